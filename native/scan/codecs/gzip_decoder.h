#pragma once

#include "scan/codecs/inflater.h"
#include "scan/codecs/stream_decoder.h"

namespace nuniq {

// Any number of gzip members, as in RFC 1952, and then any number of zeros.
class GzipDecoder final : public StreamDecoder {
 public:
  // Also takes zlib's wrapper, which some writers of Parquet use.
  bool decodeAll(Bytes in, MutableBytes out);
  std::optional<Damage> decodeSome(Bytes& in, MutableBytes& out) override;
  std::optional<Damage> end() const override;

 private:
  enum class Part : uint8_t { Start, ExtraLength, Extra, Name, Comment, HeaderCheck, Body, Trailer, Zeros };

  // These return false if they need more input.
  bool step(size_t wanted);
  bool readStart();
  bool readZlibStart();
  bool readOptional();
  bool readBody(size_t wanted);
  bool readTrailer();

  void takeHeader(size_t bytes);
  bool fail(const char* why);

  BitInput input_;
  Inflater inflater_;
  Part part_ = Part::Start;
  bool isZlib_ = false;
  uint8_t flags_ = 0;
  size_t extraLeft_ = 0;
  uint32_t check_ = 0;  // of the header, and then of the text
  uint32_t length_ = 0;
  Bytes ready_;
  std::optional<Damage> damage_;
};

}  // namespace nuniq
