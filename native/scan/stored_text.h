#pragma once

#include "scan/block.h"
#include "scan/codecs/stream_decoder.h"
#include "scan/file.h"

namespace nuniq {

// The text of a compressed file, for one lane at a time.
class StoredText {
 public:
  // It is stored from `first` to `end`. The first `skipped` bytes of the text are not given.
  StoredText(const Decoding& decoding, uint64_t first, uint64_t end, uint64_t skipped)
      : end_(end), skipped_(skipped), position_(first), decoder_(StreamDecoder::of(decoding)) {}

  // Fills the next block, and says how it ends.
  void load(const File& file, Block& block);
  // Returns less only at the end.
  size_t decode(const File& file, std::span<char> into);
  const std::optional<Damage>& damage() const { return damage_; }

 private:
  uint64_t end_;
  uint64_t skipped_;
  uint64_t position_;
  std::unique_ptr<StreamDecoder> decoder_;
  std::vector<uint8_t> stored_;
  Bytes unread_;
  std::optional<Damage> damage_;
};

// A member of a zip file, in memory, for a format that is not read from start to end.
std::unique_ptr<File> unpack(const File& archive, const Decoding& decoding, uint64_t first, uint64_t end);

}  // namespace nuniq
