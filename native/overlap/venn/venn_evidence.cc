#include "overlap/venn/venn_evidence.h"

#include <numeric>
#include <optional>

#include "overlap/comparable.h"
#include "overlap/joint_evidence.h"

namespace nuniq {

namespace {

// A cell's code has a digit in base 3 for each sketch.
enum Digit : uint16_t { kUnknown, kEmpty, kHit };

uint32_t onesAt(Sets sets) { return sets == 0 ? 0 : (sets & 1) + 3 * onesAt(sets >> 1); }

// Levels are tallied this many at a time, so some below the first are too, and then ignored.
constexpr int kRun = 8;

class Tally {
 public:
  explicit Tally(Sets all) : codes_(2 * onesAt(all) + 1), counts_((kLevelCount + kRun) * codes_) {}

  uint32_t* row(int level) { return &counts_[(level + kRun) * codes_]; }
  size_t codeCount() const { return codes_; }

 private:
  size_t codes_;
  std::vector<uint32_t> counts_;
};

// What a dense sketch adds to the codes of a register's cells.
class DenseDigits {
 public:
  DenseDigits(const SketchView& sketch, Sets set)
      : registers_(sketch.registers.data()), flagBits_(sketch.parameters.isUltra() ? 2 : 0) {
    const auto digit = [unit = onesAt(set)](Digit value) { return static_cast<uint16_t>(value * unit); };
    for (size_t flags = 0; flags < runs_.size(); ++flags) {
      auto& run = runs_[flags];
      std::fill(run.begin() + kTop + 1, run.end(), digit(kEmpty));
      run[kTop] = digit(kHit);
      for (int below = 1; below <= flagBits_; ++below)
        run[kTop - below] = digit((flags >> (2 - below) & 1) != 0 ? kHit : kEmpty);
    }
  }

  int flagBits() const { return flagBits_; }
  int topOf(size_t index) const { return registers_[index] >> flagBits_ & 63; }
  // From this level up.
  const uint16_t* at(size_t index, int level) const {
    return &runs_[registers_[index] & 3][kTop - topOf(index) + level];
  }

 private:
  static constexpr int kTop = kLevelCount + kRun;

  const uint8_t* registers_;
  int flagBits_;
  std::array<std::array<uint16_t, kTop + kLevelCount>, 4> runs_{};
};

// Three HyperLogLogs' registers hold about a thousand combinations, so each is visited once, with its count.
template <class Visit>
void forEachCombination(std::span<const DenseDigits> three, size_t registerCount, const Visit& visit) {
  struct Slot {
    uint32_t tops = UINT32_MAX;
    uint32_t index = 0;
    uint32_t count = 0;
  };
  std::vector<Slot> slots(4096);
  for (uint32_t index = 0; index < registerCount; ++index) {
    const uint32_t tops = three[0].topOf(index) | three[1].topOf(index) << 8 | three[2].topOf(index) << 16;
    Slot& slot = slots[(tops & 15) | (tops >> 4 & 0xf0) | (tops >> 8 & 0xf00)];
    if (slot.tops != tops) {
      if (slot.count != 0) visit(slot.index, slot.count);
      slot = {tops, index, 0};
    }
    ++slot.count;
  }
  for (const Slot& slot : slots) {
    if (slot.count != 0) visit(slot.index, slot.count);
  }
}

// Counts each register's cells from its highest hit down to those that no sketch knows, and returns how many
// registers have each highest level.
template <size_t Count>
std::array<uint32_t, kLevelCount> tallyDense(std::span<const DenseDigits, Count> sketches,
                                             size_t registerCount, uint32_t baseCode, Tally& tally) {
  int depth = 0;
  for (const DenseDigits& sketch : sketches) depth = std::max(depth, sketch.flagBits());
  std::array<uint32_t, kLevelCount> tops{};
  const size_t stride = tally.codeCount();
  const auto add = [&](size_t index, uint32_t times) {
    int top = 0;
    int bottom = kLevelCount;
    for (const DenseDigits& sketch : sketches) {
      top = std::max(top, sketch.topOf(index));
      bottom = std::min(bottom, sketch.topOf(index));
    }
    tops[top] += times;
    int first = top + 1;
    do {
      first -= kRun;
      // Four codes to a word. None overflows into the next.
      std::array<uint64_t, 2> codes{};
      for (const DenseDigits& sketch : sketches) {
        codes[0] += load<uint64_t>(sketch.at(index, first));
        codes[1] += load<uint64_t>(sketch.at(index, first) + 4);
      }
      uint32_t* const counts = tally.row(first) + baseCode;
      for (size_t i = 0; i < kRun; ++i) counts[i * stride + (codes[i / 4] >> (i % 4 * 16) & 0xffff)] += times;
    } while (first > std::max(bottom - depth, 1));
  };
  if (Count == 3 && depth == 0) {
    forEachCombination(sketches, registerCount, add);
  } else {
    for (size_t index = 0; index < registerCount; ++index) add(index, 1);
  }
  return tops;
}

// Tokens know every cell. All were counted as empty, and this corrects those that are hit.
void tallySparse(std::span<const SketchView> sketches, const Parameters& parameters,
                 std::span<const DenseDigits> dense, uint32_t baseCode, Tally& tally) {
  std::vector<uint64_t> hits;
  for (size_t i = 0; i < sketches.size(); ++i) {
    for (const Token token : sketches[i].tokens) {
      if (token != 0) hits.push_back(uint64_t{parameters.cellOf(token)} << kMaxSets | 1U << i);
    }
  }
  std::sort(hits.begin(), hits.end());
  for (size_t i = 0; i < hits.size();) {
    const auto cell = static_cast<Cell>(hits[i] >> kMaxSets);
    Sets hit = 0;
    for (; i < hits.size() && hits[i] >> kMaxSets == cell; ++i) hit |= hits[i] % kMaxRegions;
    uint32_t code = baseCode;
    for (const DenseDigits& sketch : dense) code += *sketch.at(indexOf(cell), levelOf(cell));
    --tally.row(levelOf(cell))[code];
    ++tally.row(levelOf(cell))[code + onesAt(hit)];
  }
}

VennEvidence evidenceOf(Tally& tally, Sets all, const Parameters& parameters) {
  VennEvidence evidence{all, static_cast<double>(parameters.registerCount()), parameters.q};
  ByRegion weights(all + 1);
  for (Sets empty = 0; empty <= all; ++empty) {
    forEachSubset(all & ~empty, [&](Sets hit) {
      const uint32_t code = kEmpty * onesAt(empty) + kHit * onesAt(hit);
      VennEvidence::Pattern pattern{hit, empty, {}};
      for (int level = parameters.q + 1; level >= 1; --level) {
        const double count = tally.row(level)[code];
        if (count == 0) continue;
        const double weight = levelWeight(level, parameters.q) / evidence.registerCount;
        weights[empty] += count * weight;
        if (hit != 0) pattern.levels.push_back({level, weight, count});
      }
      if (!pattern.levels.empty()) evidence.patterns.push_back(std::move(pattern));
    });
  }
  evidence.emptyWeights.resize(all + 1);
  sumMeeting(weights, evidence.emptyWeights);
  return evidence;
}

}  // namespace

Evidence VennEvidence::of(Sets set) const {
  Evidence evidence{registerCount, q, emptyWeights[set] * registerCount};
  for (const Pattern& pattern : patterns) {
    if ((pattern.hit & set) == 0) continue;
    for (const Cells& cells : pattern.levels) evidence.hits[cells.level] += cells.count;
  }
  return evidence;
}

ByRegion VennEvidence::cleanHits() const {
  ByRegion hits(all + 1);
  for (const Pattern& pattern : patterns) {
    if ((pattern.hit | pattern.empty) != all) continue;
    for (const Cells& cells : pattern.levels) hits[pattern.hit] += cells.count;
  }
  return hits;
}

VennEvidence vennEvidence(std::span<const SketchView> sketches) {
  const Sets all = (1U << sketches.size()) - 1;
  std::optional<Parameters> common;
  for (const SketchView& sketch : sketches) {
    if (sketch.isDense()) common = commonParameters(common.value_or(sketch.parameters), sketch.parameters);
  }
  const Parameters parameters = common.value_or(parametersOfTokens(sketches));

  std::array<std::vector<uint8_t>, kMaxSets> registers;
  std::vector<DenseDigits> dense;
  Sets sparse = all;
  for (size_t i = 0; i < sketches.size(); ++i) {
    if (!sketches[i].isDense()) continue;
    dense.emplace_back(reduced(sketches[i], parameters, registers[i]), 1U << i);
    sparse &= ~(1U << i);
  }

  Tally tally(all);
  const uint32_t baseCode = kEmpty * onesAt(sparse);
  const size_t count = dense.empty() ? 0 : parameters.registerCount();
  const std::span<const DenseDigits> each = dense;
  // Three is the usual number, and all that retention needs, so its loops are unrolled.
  const auto tops = each.size() == 3 ? tallyDense(each.first<3>(), count, baseCode, tally)
                                     : tallyDense(each, count, baseCode, tally);
  uint32_t allEmpty = 0;
  for (int level = 1; level < kLevelCount; ++level) {
    uint32_t* const counts = tally.row(level);
    allEmpty += tops[level - 1];
    counts[size_t{kEmpty} * onesAt(all)] += allEmpty;
    const uint32_t counted = std::accumulate(counts, counts + tally.codeCount(), 0U);
    counts[baseCode] += static_cast<uint32_t>(parameters.registerCount()) - counted;
  }
  tallySparse(sketches, parameters, dense, baseCode, tally);
  return evidenceOf(tally, all, parameters);
}

}  // namespace nuniq
