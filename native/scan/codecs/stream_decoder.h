#pragma once

#include <memory>
#include <optional>
#include <string>

#include "base/bytes.h"

namespace nuniq {

enum class Compression : uint8_t { None, Gzip, Zstd };

// Compressed text stopped making sense partway. What came before that is good.
struct Damage {
  const char* kind;  // "cut off", "damaged" or "followed"
  std::string message;
};

class StreamDecoder {
 public:
  static std::unique_ptr<StreamDecoder> of(Compression compression);

  virtual ~StreamDecoder() = default;
  // Goes on until either is used up, and leaves the rest of each.
  virtual std::optional<Damage> decodeSome(Bytes& in, MutableBytes& out) = 0;
  // Once there is no more input, and no more output comes.
  virtual std::optional<Damage> end() const = 0;
};

}  // namespace nuniq
