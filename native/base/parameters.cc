// Which parameters are possible, and which combine.
#include "base/parameters.h"

#include "base/error.h"

namespace nuniq {

namespace {

std::string shapeOf(const Parameters& parameters) {
  return "precision " + std::to_string(parameters.precision) + " and q " + std::to_string(parameters.q);
}

[[noreturn]] void refuse(const std::string& why) { throw Error(ErrorCode::InvalidOption, why); }

}  // namespace

std::string Parameters::hashing() const {
  const std::string name = std::string("'") + nameOf(hash, kHashKinds) + "'";
  return seed == 0 ? name : name + " with seed " + std::to_string(seed);
}

void Parameters::checkValid() const {
  switch (flaw()) {
    case Flaw::None:
      return;
    case Flaw::OutOfRange:
      if (hasShortTokens() && precision > maxPrecision())
        refuse("precision must be at most 24 with hash 'bigquery', got " + std::to_string(precision));
      refuse("impossible sketch parameters");
    case Flaw::ForeignUltra:
      refuse(std::string("hash must be 'xxh3' or 'external' for an UltraLogLog (other systems keep "
                         "HyperLogLogs), got \"") +
             nameOf(hash, kHashKinds) + "\"");
    case Flaw::NarrowUltra:
      refuse("q must be left out for an UltraLogLog, got " + std::to_string(q));
    case Flaw::SeededForeign:
      refuse(std::string("seed must be 0 with hash '") + nameOf(hash, kHashKinds) + "', got " +
             std::to_string(seed));
  }
}

void Parameters::checkHashesLike(const Parameters& other) const {
  if (hashesLike(other)) return;
  throw Error(ErrorCode::Incompatible,
              "sketches with different hashes cannot be combined: " + hashing() + " and " + other.hashing());
}

void Parameters::checkCanAbsorb(const Parameters& source) const {
  checkHashesLike(source);
  if (isUltra() && !source.isUltra()) {
    throw Error(
        ErrorCode::Incompatible,
        "a HyperLogLog cannot become part of an UltraLogLog: it never recorded the two levels below each "
        "register's top. Use union(), which gives a HyperLogLog");
  }
  if (precision > source.precision || q > source.qAt(precision)) {
    throw Error(ErrorCode::Incompatible, "a sketch with " + shapeOf(source) +
                                             " is too coarse to merge into one with " + shapeOf(*this) +
                                             ". Use union(), which gives a sketch at the coarser setting");
  }
}

Parameters commonParameters(const Parameters& a, const Parameters& b) {
  a.checkHashesLike(b);
  Parameters common = a;
  common.type = std::min(a.type, b.type);
  common.precision = std::min(a.precision, b.precision);
  common.q = static_cast<uint8_t>(std::min(a.qAt(common.precision), b.qAt(common.precision)));
  return common;
}

}  // namespace nuniq
