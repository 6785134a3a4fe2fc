// A sketch's parameters, and how they split a hash into a register index and a level.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>

#include "base/names.h"

namespace nuniq {

// These numbers are stored in serialized sketches.
enum class SketchType : uint8_t { HyperLogLog = 0, UltraLogLog = 1 };
enum class HashKind : uint8_t {
  Xxh3 = 0,
  External = 1,
  Redis = 2,
  Postgres = 3,
  DataSketches = 4,
  BigQuery = 5,
  Trino = 6
};

inline constexpr auto kSketchTypes = std::to_array<Named<SketchType>>({
    {SketchType::HyperLogLog, "hll"},
    {SketchType::UltraLogLog, "ull"},
});
inline constexpr auto kHashKinds = std::to_array<Named<HashKind>>({
    {HashKind::Xxh3, "xxh3"},
    {HashKind::External, "external"},
    {HashKind::Redis, "redis"},
    {HashKind::Postgres, "postgres"},
    {HashKind::DataSketches, "datasketches"},
    {HashKind::BigQuery, "bigquery"},
    {HashKind::Trino, "trino"},
});

inline constexpr int kMinPrecision = 4;
inline constexpr int kMaxPrecision = 26;
inline constexpr int kLevelCount = 64;

// A (register, level) pair: index << 6 | level. Levels start at 1, so no cell is zero.
using Cell = uint32_t;
// A cell at the highest precision, from which the cell at every other precision follows.
using Token = Cell;

constexpr Cell makeCell(uint32_t index, int level) { return index << 6 | static_cast<uint32_t>(level); }
constexpr uint32_t indexOf(Cell cell) { return cell >> 6; }
constexpr int levelOf(Cell cell) { return static_cast<int>(cell & 63); }
constexpr Token withoutLevel(Token token) { return makeCell(indexOf(token), 0); }

// The top `precision` bits, and the position of the first 1 among the next q (q + 1 if none).
constexpr Cell cellOfHash(uint64_t hash, int precision, int q) {
  const uint64_t sentinel = uint64_t{1} << (63 - q);
  return makeCell(static_cast<uint32_t>(hash >> (64 - precision)),
                  std::countl_zero(hash << precision | sentinel) + 1);
}

// The least hash that has this cell.
constexpr uint64_t hashOfCell(Cell cell, int precision) {
  return uint64_t{indexOf(cell)} << (64 - precision) | uint64_t{1} << (63 - precision) >> (levelOf(cell) - 1);
}

struct Parameters {
  uint64_t seed = 0;
  SketchType type = SketchType::HyperLogLog;
  HashKind hash = HashKind::Xxh3;
  uint8_t precision = 0;
  uint8_t q = 0;
  uint32_t unused = 0;  // in place of padding, so that equal parameters have equal bytes

  bool operator==(const Parameters&) const = default;

  bool isUltra() const { return type == SketchType::UltraLogLog; }
  bool hasForeignHash() const { return hash > HashKind::External; }
  size_t registerCount() const { return size_t{1} << precision; }

  // More distinct tokens than this make a sketch dense. It is part of the stored format, and never
  // falls as the precision rises, so reducing a dense sketch gives what recording would have.
  size_t tokenLimit() const { return std::clamp<size_t>(registerCount() / 8, 16, size_t{1} << 18); }

  // DataSketches takes the level from a second hash word, so dropped index bits do not feed it.
  // Its values arrive here as ready tokens in place of hashes.
  bool hasIndependentLevels() const { return hash == HashKind::DataSketches; }
  int maxQ() const { return hasIndependentLevels() ? 62 : 64 - precision; }

  // BigQuery's small sketches keep only a few more bits of a hash than a register does. So that they can be
  // united with ours, ours forget the same bits.
  bool hasShortTokens() const { return hash == HashKind::BigQuery; }
  int shortTokenBits() const { return std::clamp(precision + 5, 10, 25); }
  int maxPrecision() const { return hasShortTokens() ? 24 : kMaxPrecision; }

  // Those bits; and if they leave the register's level open, the next 1 too.
  uint64_t shortened(uint64_t hashed) const {
    const uint64_t rest = hashed & ~uint64_t{0} >> shortTokenBits();
    const uint64_t kept = hashed - rest + ((hashed - rest) << precision == 0 ? std::bit_floor(rest) : 0);
    // A token whose level can never be asked for has level 1.
    return (kept << precision) >> (64 - kMaxPrecision + precision) != 0
               ? kept | uint64_t{1} << (63 - kMaxPrecision)
               : kept;
  }

  // Of a token that was made with parameters at least as fine.
  Token adopted(Token token) const {
    return hasShortTokens() ? tokenOf(shortened(hashOfCell(token, kMaxPrecision))) : token;
  }

  // The most q that this sketch can supply at a precision no higher than its own.
  int qAt(int lowerPrecision) const { return hasIndependentLevels() ? q : q + precision - lowerPrecision; }

  Parameters ofTokens() const {
    Parameters tokens = *this;
    tokens.precision = kMaxPrecision;
    tokens.q = static_cast<uint8_t>(tokens.maxQ());
    return tokens;
  }

  Token tokenOf(uint64_t hashed) const {
    return hasIndependentLevels() ? static_cast<Token>(hashed)
                                  : cellOfHash(hashed, kMaxPrecision, 64 - kMaxPrecision);
  }

  // The cell here of a cell whose index is `extraBits` longer (Algorithm 3, for one cell).
  Cell fold(Cell cell, int extraBits) const {
    const uint32_t dropped = indexOf(cell) & ((1U << extraBits) - 1);
    int level = levelOf(cell);
    if (!hasIndependentLevels()) {
      level = extraBits + (dropped != 0 ? 1 - static_cast<int>(std::bit_width(dropped)) : level);
    }
    return makeCell(indexOf(cell) >> extraBits, std::min(level, q + 1));
  }

  Cell cellOf(Token token) const { return fold(token, kMaxPrecision - precision); }

  enum class Flaw : uint8_t { None, OutOfRange, ForeignUltra, NarrowUltra, SeededForeign };

  Flaw flaw() const {
    if (type > SketchType::UltraLogLog || hash > HashKind::Trino) return Flaw::OutOfRange;
    if (isUltra() && hasForeignHash()) return Flaw::ForeignUltra;
    if (precision < kMinPrecision || precision > maxPrecision() || q > maxQ()) return Flaw::OutOfRange;
    if (isUltra() && q != maxQ()) return Flaw::NarrowUltra;
    return hash != HashKind::Xxh3 && seed != 0 ? Flaw::SeededForeign : Flaw::None;
  }

  bool isValid() const { return flaw() == Flaw::None; }
  bool hashesLike(const Parameters& other) const { return hash == other.hash && seed == other.seed; }
  // For messages. It is the same for all parameters that hash alike.
  std::string hashing() const;

  // These throw an error that gives the reason.
  void checkValid() const;
  void checkHashesLike(const Parameters& other) const;
  // That registers recorded as `source` hold all that those with these parameters would.
  void checkCanAbsorb(const Parameters& source) const;
};

// The finest parameters that can absorb both.
Parameters commonParameters(const Parameters& a, const Parameters& b);

}  // namespace nuniq
