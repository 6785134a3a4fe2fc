#include "overlap/joint_evidence.h"

#include <utility>

#include "kernels/kernels.h"
#include "overlap/comparable.h"

namespace nuniq {

namespace {

void addLevels(JointEvidence& evidence, Levels levels, double JointLevel::*kind, double count) {
  for (; levels != 0; levels &= levels - 1) evidence.levels[highestLevel(levels)].*kind += count;
}

// `count` registers of which A knows `a` and B knows `b`.
void addRegisters(JointEvidence& evidence, KnownCells a, KnownCells b, double count) {
  evidence.emptyInA += count * weightOf(a.empty, evidence.q);
  evidence.emptyInB += count * weightOf(b.empty, evidence.q);
  evidence.emptyInBoth += count * weightOf(a.empty & b.empty, evidence.q);
  addLevels(evidence, a.hit & b.empty, &JointLevel::hitEmpty, count);
  addLevels(evidence, a.empty & b.hit, &JointLevel::emptyHit, count);
  addLevels(evidence, a.hit & b.hit, &JointLevel::hitHit, count);
  addLevels(evidence, a.hit & ~(b.hit | b.empty), &JointLevel::hitUnknown, count);
  addLevels(evidence, b.hit & ~(a.hit | a.empty), &JointLevel::unknownHit, count);
}

JointEvidence emptyEvidence(const Parameters& parameters) {
  return {static_cast<double>(parameters.registerCount()), parameters.q};
}

// How often each pair of register values occurs, over the ranges that occur at all.
class PairTable {
 public:
  PairTable(Bytes a, Bytes b)
      : rows_(kernels().byteRange(a.data(), a.size())),
        columns_(kernels().byteRange(b.data(), b.size())),
        width_(columns_.max - columns_.min + 1),
        counts_(static_cast<size_t>(rows_.max - rows_.min + 1) * width_) {
    const auto origin = static_cast<uint16_t>(rows_.min * width_ + columns_.min);
    const auto last = static_cast<uint16_t>(counts_.size() - 1);
    const auto width = static_cast<uint16_t>(width_);
    uint32_t* const counts = counts_.data();
    // Positions first, because that part vectorises.
    std::array<uint16_t, 512> positions;
    for (size_t first = 0; first < a.size(); first += positions.size()) {
      const size_t length = std::min(positions.size(), a.size() - first);
      for (size_t i = 0; i < length; ++i) {
        positions[i] = std::min(static_cast<uint16_t>(a[first + i] * width + b[first + i] - origin), last);
      }
      for (size_t i = 0; i < length; i += 4) {
        for (size_t j = 0; j < 4; ++j) ++counts[positions[i + j]];
      }
    }
  }

  ByteRange rows() const { return rows_; }
  ByteRange columns() const { return columns_; }
  uint32_t at(int row, int column) const {
    return counts_[(row - rows_.min) * width_ + column - columns_.min];
  }

 private:
  ByteRange rows_;
  ByteRange columns_;
  int width_;
  std::vector<uint32_t> counts_;
};

JointEvidence ofDensePair(const SketchView& a, const SketchView& b) {
  JointEvidence evidence = emptyEvidence(a.parameters);
  const PairTable pairs(a.registers, b.registers);
  for (int row = pairs.rows().min; row <= pairs.rows().max; ++row) {
    const KnownCells knownToA = knownCells(a.parameters, static_cast<uint8_t>(row));
    for (int column = pairs.columns().min; column <= pairs.columns().max; ++column) {
      const uint32_t count = pairs.at(row, column);
      if (count != 0)
        addRegisters(evidence, knownToA, knownCells(b.parameters, static_cast<uint8_t>(column)), count);
    }
  }
  return evidence;
}

// Tokens know every cell, at any precision.
JointEvidence ofSparseAndDense(const SketchView& sparse, const SketchView& dense) {
  const Parameters& parameters = dense.parameters;
  const Levels all = allLevels(parameters.q);
  JointEvidence evidence = emptyEvidence(parameters);
  Histogram withoutTokens = countRegisters(dense);
  const std::vector<Token> tokens = sparse.sortedTokens();
  for (size_t i = 0; i < tokens.size();) {
    const uint32_t index = indexOf(parameters.cellOf(tokens[i]));
    Levels hit = 0;
    for (; i < tokens.size() && indexOf(parameters.cellOf(tokens[i])) == index; ++i) {
      hit |= levelBit(levelOf(parameters.cellOf(tokens[i])));
    }
    addRegisters(evidence, {hit, all & ~hit}, knownCells(parameters, dense.registers[index]), 1);
    --withoutTokens[dense.registers[index]];
  }
  for (size_t value = 0; value < withoutTokens.size(); ++value) {
    if (withoutTokens[value] == 0) continue;
    addRegisters(evidence, {0, all}, knownCells(parameters, static_cast<uint8_t>(value)),
                 withoutTokens[value]);
  }
  return evidence;
}

// In order, and distinct.
std::vector<Cell> cellsOf(const SketchView& sparse, const Parameters& parameters) {
  std::vector<Cell> cells = sparse.sortedTokens();
  if (!parameters.hasShortTokens()) return cells;
  for (Cell& cell : cells) cell = parameters.cellOf(cell);
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  return cells;
}

JointEvidence ofSparsePair(const SketchView& a, const SketchView& b) {
  const Parameters parameters = parametersOfTokens(std::array{a, b});
  JointEvidence evidence = emptyEvidence(parameters);
  const std::vector<Cell> ofA = cellsOf(a, parameters);
  const std::vector<Cell> ofB = cellsOf(b, parameters);
  for (size_t i = 0, j = 0; i < ofA.size() || j < ofB.size();) {
    const bool inA = j == ofB.size() || (i < ofA.size() && ofA[i] <= ofB[j]);
    const bool inB = i == ofA.size() || (j < ofB.size() && ofB[j] <= ofA[i]);
    JointLevel& level = evidence.levels[levelOf(inA ? ofA[i] : ofB[j])];
    (inA && inB ? level.hitHit : (inA ? level.hitEmpty : level.emptyHit)) += 1;
    i += inA ? 1 : 0;
    j += inB ? 1 : 0;
  }
  evidence.emptyInA = evidence.emptyInB = evidence.emptyInBoth = evidence.registerCount;
  for (int k = 1; k <= evidence.q + 1; ++k) {
    const JointLevel& level = evidence.levels[k];
    const double weight = levelWeight(k, evidence.q);
    evidence.emptyInA -= (level.hitEmpty + level.hitHit) * weight;
    evidence.emptyInB -= (level.emptyHit + level.hitHit) * weight;
    evidence.emptyInBoth -= (level.hitEmpty + level.emptyHit + level.hitHit) * weight;
  }
  return evidence;
}

}  // namespace

SketchView reduced(const SketchView& sketch, Parameters common, std::vector<uint8_t>& registers) {
  if (sketch.parameters.isUltra() && common.q == common.maxQ()) common.type = SketchType::UltraLogLog;
  if (common == sketch.parameters) return sketch;
  registers.resize(common.registerCount());
  absorb(common, registers, sketch);
  return {common, registers, {}};
}

JointEvidence JointEvidence::swapped() const {
  JointEvidence other = *this;
  std::swap(other.emptyInA, other.emptyInB);
  for (JointLevel& level : other.levels) {
    std::swap(level.hitEmpty, level.emptyHit);
    std::swap(level.hitUnknown, level.unknownHit);
  }
  return other;
}

JointLevel JointEvidence::totals() const {
  JointLevel sum;
  for (const JointLevel& level : levels) {
    sum = {sum.hitEmpty + level.hitEmpty, sum.emptyHit + level.emptyHit, sum.hitHit + level.hitHit,
           sum.hitUnknown + level.hitUnknown, sum.unknownHit + level.unknownHit};
  }
  return sum;
}

Evidence JointEvidence::ofA() const {
  Evidence evidence{registerCount, q, emptyInA};
  for (int k = 0; k < kLevelCount; ++k)
    evidence.hits[k] = levels[k].hitEmpty + levels[k].hitHit + levels[k].hitUnknown;
  return evidence;
}

// The cells that both sketches know, which are those that their merge knows.
Evidence JointEvidence::ofUnion() const {
  Evidence evidence{registerCount, q, emptyInBoth};
  for (int k = 0; k < kLevelCount; ++k)
    evidence.hits[k] = levels[k].hitEmpty + levels[k].emptyHit + levels[k].hitHit;
  return evidence;
}

JointEvidence jointEvidence(const SketchView& a, const SketchView& b) {
  if (!a.isDense()) return b.isDense() ? ofSparseAndDense(a, b) : ofSparsePair(a, b);
  if (!b.isDense()) return ofSparseAndDense(b, a).swapped();
  const Parameters common = commonParameters(a.parameters, b.parameters);
  std::vector<uint8_t> registersOfA;
  std::vector<uint8_t> registersOfB;
  return ofDensePair(reduced(a, common, registersOfA), reduced(b, common, registersOfB));
}

}  // namespace nuniq
