// The stored form of one sketch, plain or compressed. docs/format.md is its specification.
#pragma once

#include <optional>
#include <vector>

#include "registers/view.h"
#include "stored/header.h"

namespace nuniq {

// Of compressed tokens: their count, and the last state of each of four blocks.
inline constexpr size_t kFewestCompressedBytes = sizeof(uint32_t) + 4 * sizeof(uint64_t);

constexpr size_t storedBytes(size_t payloadBytes, bool martingale) {
  return kHeaderBytes + payloadBytes + (martingale ? sizeof(double) : 0);
}

constexpr uint8_t sketchFlags(bool sparse, bool martingale) {
  return static_cast<uint8_t>((sparse ? kSparseFlag : 0) | (martingale ? kMartingaleFlag : 0));
}

struct StoredSketch {
  Parameters parameters;
  Bytes registers;
  std::vector<Token> tokens;  // a copy, because stored bytes may be misaligned
  std::optional<double> martingale;

  SketchView view() const { return {parameters, registers, tokens}; }
};

// Validates registers, or sorted tokens, as both sketches and maps store them.
StoredSketch parsePayload(const Parameters& parameters, bool sparse, Bytes payload);
// Validates everything. Compressed bytes must be decompressed first.
StoredSketch parseSketch(Bytes stored);

size_t payloadBytes(const SketchView& sketch);
void writePayload(const SketchView& sketch, uint8_t* out);
// Adds the header and the martingale estimate around a payload that is already in place.
void finishSketch(MutableBytes stored, const Parameters& parameters, bool sparse,
                  std::optional<double> martingale);
// `stored` must have storedBytes(payloadBytes(sketch), martingale) bytes.
void writeSketch(MutableBytes stored, const SketchView& sketch, std::optional<double> martingale);
std::vector<uint8_t> serialize(const SketchView& sketch, std::optional<double> martingale = std::nullopt);

// Gives the plain form if compressing would not make it smaller.
std::vector<uint8_t> compress(const SketchView& sketch, std::optional<double> martingale);
// The plain form of bytes that have kCompressedFlag. The header alone decides how large it can be.
std::vector<uint8_t> decompress(Bytes stored);

}  // namespace nuniq
