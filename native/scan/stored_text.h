#pragma once

#include "scan/block.h"
#include "scan/codecs/stream_decoder.h"
#include "scan/file.h"

namespace nuniq {

// The text of a compressed file, for one lane at a time.
class StoredText {
 public:
  // The first `skipped` bytes of the text are not given.
  StoredText(Compression compression, uint64_t fileBytes, uint64_t skipped)
      : fileBytes_(fileBytes), skipped_(skipped), decoder_(StreamDecoder::of(compression)) {}

  // Fills the next block, and says how it ends.
  void load(const File& file, Block& block);
  const std::optional<Damage>& damage() const { return damage_; }

 private:
  // Returns less only at the end.
  size_t decode(const File& file, std::span<char> into);

  uint64_t fileBytes_;
  uint64_t skipped_;
  uint64_t position_ = 0;
  std::unique_ptr<StreamDecoder> decoder_;
  std::vector<uint8_t> stored_;
  Bytes unread_;
  std::optional<Damage> damage_;
};

}  // namespace nuniq
