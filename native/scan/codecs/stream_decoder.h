#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>

#include "base/bytes.h"
#include "base/names.h"

namespace nuniq {

enum class Compression : uint8_t { None, Gzip, Zstd, ZipStored, ZipDeflated };

inline constexpr auto kCompressions = std::to_array<Named<Compression>>({
    {Compression::None, "none"},
    {Compression::Gzip, "gzip"},
    {Compression::Zstd, "zstd"},
    {Compression::ZipStored, "zipStored"},
    {Compression::ZipDeflated, "zipDeflated"},
});

// An object of JSON that holds an array of any length. All names are dotted paths.
struct Wrapper {
  std::string array;
  std::vector<std::string> names;  // that are wanted
  // Of those, the ones that elements may lack, and so may not come after them.
  std::vector<std::string> doubtful;
  // For each of the first long objects, all of its members that the names need, if a pass before has found
  // them.
  std::vector<std::string> arounds;
  bool givesAround = false;                 // this is that pass, and its text is a line for each of those
  uint64_t wholeBytes = uint64_t{4} << 20;  // an object is cut only past this
};

// How stored bytes become the text that readers take.
struct Decoding {
  Compression compression = Compression::None;
  // What a zip file's directory says of its member's text.
  uint32_t crc = 0;
  uint64_t size = 0;
  bool splitsJson = false;
  std::optional<Wrapper> wrapper;  // in JSON that is split

  bool isNone() const { return compression == Compression::None && !splitsJson && !wrapper; }
};

// Compressed text stopped making sense partway. What came before that is good.
struct Damage {
  const char* kind;  // "cut off", "damaged" or "followed"
  std::string message;
};

// Moves as much as fits, and leaves the rest of each.
inline void pour(Bytes& from, MutableBytes& into) {
  const size_t count = std::min(from.size(), into.size());
  std::copy_n(from.begin(), count, into.begin());
  from = from.subspan(count);
  into = into.subspan(count);
}

class StreamDecoder {
 public:
  static std::unique_ptr<StreamDecoder> of(const Decoding& decoding);

  virtual ~StreamDecoder() = default;
  // Goes on until either is used up, and leaves the rest of each.
  virtual std::optional<Damage> decodeSome(Bytes& in, MutableBytes& out) = 0;
  // Once there is no more input, and no more output comes.
  virtual std::optional<Damage> end() const = 0;
};

}  // namespace nuniq
