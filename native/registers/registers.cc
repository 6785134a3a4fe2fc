#include "registers/registers.h"

#include "kernels/kernels.h"

namespace nuniq {

const HitTable kUltraAfterHit = ultraAfterHitTable();

namespace {

// Algorithm 3. Each target register stands for a run of 2^extraBits source registers. The first
// of a run carries its levels over; any other says only that its position in the run was hit.
void absorbFiner(const Parameters& parameters, MutableBytes registers, const SketchView& source) {
  const int extraBits = source.parameters.precision - parameters.precision;
  const size_t run = size_t{1} << extraBits;
  const bool ultra = parameters.isUltra();
  const Parameters from = source.parameters;
  for (size_t target = 0; target < registers.size(); ++target) {
    const uint8_t* values = &source.registers[target * run];
    uint8_t result = registers[target];
    for (size_t i = 0; i < run; ++i) {
      if (values[i] == 0) continue;
      if (ultra && i == 0) {
        result = mergeUltra(result, static_cast<uint8_t>(values[0] + 4 * extraBits));
        continue;
      }
      const Cell cell = makeCell(static_cast<uint32_t>(i), topLevel(from, values[i]));
      const int level = levelOf(parameters.fold(cell, extraBits));
      // Levels only fall along a run, so the rest of it is below what the register can hold.
      if (!parameters.hasIndependentLevels() && level + (ultra ? 2 : 0) < topLevel(parameters, result)) break;
      result = afterHit(ultra, result, level);
    }
    registers[target] = result;
  }
}

// As `Parameters::cellOf`, but in a loop that vectorises: a float's exponent finds the first 1. A free slot
// stays zero.
void foldTokens(const Parameters& parameters, std::span<const Token> tokens, Cell* cells) {
  const int extraBits = kMaxPrecision - parameters.precision;
  const int counted = parameters.hasIndependentLevels() ? 0 : extraBits;
  const int most = parameters.q + 1;
  for (size_t i = 0; i < tokens.size(); ++i) {
    const auto dropped = static_cast<int32_t>(indexOf(tokens[i]) & ((1U << counted) - 1));
    const int firstOne = 127 - (std::bit_cast<int32_t>(static_cast<float>(dropped)) >> 23);
    const int level = std::min(counted + std::min(firstOne, levelOf(tokens[i])), most);
    cells[i] = makeCell(indexOf(tokens[i]) >> extraBits, level & -static_cast<int>(tokens[i] != 0));
  }
}

template <bool IsUltra>
void absorbTokens(const Parameters& parameters, uint8_t* registers, std::span<const Token> tokens) {
  std::array<Cell, 256> cells;
  for (size_t first = 0; first < tokens.size(); first += cells.size()) {
    const size_t count = std::min(cells.size(), tokens.size() - first);
    foldTokens(parameters, tokens.subspan(first, count), cells.data());
    for (size_t i = 0; i < count; ++i) {
      if (cells[i] != 0) hitCell(IsUltra, registers, cells[i]);
    }
  }
}

Histogram countSparse(const SketchView& sketch) {
  const Parameters& parameters = sketch.parameters;
  Histogram histogram{};
  histogram[0] = static_cast<uint32_t>(parameters.registerCount());
  uint32_t index = 0;
  uint8_t value = 0;
  for (const Token token : sketch.sortedTokens()) {
    const Cell cell = parameters.cellOf(token);
    if (indexOf(cell) != index) value = 0;
    index = indexOf(cell);
    --histogram[value];
    value = afterHit(parameters.isUltra(), value, levelOf(cell));
    ++histogram[value];
  }
  return histogram;
}

}  // namespace

void absorb(const Parameters& parameters, MutableBytes registers, const SketchView& source) {
  if (!source.isDense()) {
    (parameters.isUltra() ? absorbTokens<true> : absorbTokens<false>)(parameters, registers.data(),
                                                                      source.tokens);
  } else if (parameters == source.parameters) {
    const auto merge = parameters.isUltra() ? kernels().mergeUltra : kernels().mergeMax;
    merge(registers.data(), source.registers.data(), registers.size());
  } else {
    parameters.checkCanAbsorb(source.parameters);
    absorbFiner(parameters, registers, source);
  }
}

Histogram countRegisters(const SketchView& sketch) {
  if (!sketch.isDense()) return countSparse(sketch);
  // Neighbours often hold the same value; separate tallies keep their increments independent.
  std::array<Histogram, 4> tallies{};
  for (size_t i = 0; i < sketch.registers.size(); i += 4) {
    for (size_t lane = 0; lane < 4; ++lane) ++tallies[lane][sketch.registers[i + lane]];
  }
  for (size_t value = 0; value < 256; ++value) {
    tallies[0][value] += tallies[1][value] + tallies[2][value] + tallies[3][value];
  }
  return tallies[0];
}

bool arePossible(const Parameters& parameters, Bytes registers) {
  const ByteRange range = kernels().byteRange(registers.data(), registers.size());
  if (!parameters.isUltra()) return range.max <= parameters.q + 1;
  if (range.max >> 2 > parameters.q + 1) return false;
  if (range.min >= 12) return true;
  // Below level 3, a flag could stand for a level that does not exist.
  uint8_t impossible = 0;
  for (const uint8_t value : registers) {
    const uint8_t forbidden = static_cast<uint8_t>((value < 12 ? 1 : 0) | (value < 8 ? 2 : 0));
    impossible |= value & forbidden;
  }
  return impossible == 0;
}

}  // namespace nuniq
