// The stored form of sketches. docs/format.md is its specification.
//
//   0 magic "NUNQ"    4 version    5 content    6 type    7 precision    8 q    9 hash    10 flags
//  11 zero           12 body length, u32       16 seed, u64             24 checksum, u64   32 body
#pragma once

#include <optional>
#include <vector>

#include "core/view.h"

namespace nuniq {

inline constexpr size_t kHeaderBytes = 32;

enum class Content : uint8_t { Sketch = 0, Map = 1, Window = 2 };

inline constexpr uint8_t kSparseFlag = 1;
inline constexpr uint8_t kMartingaleFlag = 2;
inline constexpr uint8_t kCompressedFlag = 4;

struct Header {
  Content content = Content::Sketch;
  Layout layout;
  uint8_t flags = 0;
};

// Writes the header, checksum included, in front of a finished body.
void writeHeader(MutableBytes stored, const Header& header);
// Checks the header, the length and the checksum. The body's meaning is the caller's to check.
Header readHeader(Bytes stored);
void expectContent(const Header& header, Content content);

uint64_t computeChecksum(Bytes stored);
uint64_t storedChecksum(Bytes stored);

constexpr size_t storedBytes(size_t payloadBytes, bool martingale) {
  return kHeaderBytes + payloadBytes + (martingale ? sizeof(double) : 0);
}

// The most that the body of a sketch with this header can hold once inflated.
inline size_t maxSketchBodyBytes(const Layout& layout, uint8_t flags) {
  const size_t payload =
      (flags & kSparseFlag) != 0 ? layout.tokenLimit() * sizeof(Token) : layout.registerCount();
  return storedBytes(payload, (flags & kMartingaleFlag) != 0) - kHeaderBytes;
}

struct StoredSketch {
  Layout layout;
  Bytes registers;
  std::vector<Token> tokens;  // a copy, because stored bytes may be misaligned
  std::optional<double> martingale;

  SketchView view() const { return {layout, registers, tokens}; }
};

// Validates registers, or sorted tokens, as both sketches and maps store them.
StoredSketch parsePayload(const Layout& layout, bool sparse, Bytes payload);
// Validates everything. Compressed bytes must be inflated first.
StoredSketch parseSketch(Bytes stored);

size_t payloadBytes(const SketchView& sketch);
void writePayload(const SketchView& sketch, uint8_t* out);
// Adds the header and the martingale estimate around a payload that is already in place.
void finishSketch(MutableBytes stored, const Layout& layout, bool sparse, std::optional<double> martingale);
// `stored` must have storedBytes(payloadBytes(sketch), martingale) bytes.
void writeSketch(MutableBytes stored, const SketchView& sketch, std::optional<double> martingale);
std::vector<uint8_t> serialize(const SketchView& sketch, std::optional<double> martingale = std::nullopt);

}  // namespace nuniq
