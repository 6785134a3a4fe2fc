// Confidence bounds for one sketch.
#include <cmath>
#include <numeric>

#include "estimate/estimators.h"
#include "estimate/quantiles.h"

namespace nuniq {

namespace {

// Below this variance the error is a handful of collisions, which no bell curve describes.
constexpr double kFewCollisions = 3;

// The inverse Fisher information is the variance for a Poisson-distributed count. A user's count is
// fixed, so the count's own variance comes off.
double varianceAt(const Parameters& parameters, double count) {
  const auto m = static_cast<double>(parameters.registerCount());
  const int depth = parameters.isUltra() ? 2 : 0;
  double information = 0;
  for (int level = 1; level <= parameters.q + 1; ++level) {
    // A cell is known if nothing was hit more than `depth` levels above it.
    const double hidingWeight = level + depth <= parameters.q ? levelWeight(level + depth, parameters.q) : 0;
    const double weight = levelWeight(level, parameters.q) / m;
    information += m * std::exp(-count * hidingWeight / m) * weight * weight / std::expm1(count * weight);
  }
  return std::max(1 / information - count, 0.0);
}

// Each hit cell is a value for certain; the values hidden behind them are a Poisson count.
Interval hitsPlusCollisions(double hits, double collisions, double estimate, double confidence) {
  const Interval hidden = poissonRange(collisions, confidence);
  return {std::min(hits + hidden.lower, estimate), std::max(hits + hidden.upper, estimate)};
}

}  // namespace

double expectedTokenCollisions(double count) {
  // Two values share a token's index with probability 2^−26, and its level with Σ 4^−k = 1/3.
  return count * (count - 1) / 2 * 0x1p-26 / 3;
}

Interval boundsFromTokens(const Parameters& parameters, double tokenCount, double estimate,
                          double confidence) {
  const double collisions =
      parameters.hasShortTokens() ? estimate - tokenCount : expectedTokenCollisions(tokenCount);
  return hitsPlusCollisions(tokenCount, collisions, estimate, confidence);
}

Interval boundsFromRegisters(const Parameters& parameters, const Histogram& histogram, double estimate,
                             double confidence) {
  if (estimate == 0) return {0, 0};
  const auto m = static_cast<double>(parameters.registerCount());
  if (std::isinf(estimate)) {
    // The least count at which every register is saturated as often as the tail allows.
    const double emptyChance = -std::expm1(std::log((1 - confidence) / 2) / m);
    return {-std::log(emptyChance) * m / levelWeight(parameters.q + 1, parameters.q), estimate};
  }
  const double variance = varianceAt(parameters, estimate);
  if (variance < kFewCollisions && estimate < m / 2) {
    const auto hits = evidenceOfRegisters(parameters, histogram).hits;
    return hitsPlusCollisions(std::accumulate(hits.begin(), hits.end(), 0.0), variance, estimate, confidence);
  }
  const double factor = std::exp(normalHalfWidth(confidence) * std::sqrt(variance) / estimate);
  return {estimate / factor, estimate * factor};
}

}  // namespace nuniq
