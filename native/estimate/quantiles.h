#pragma once

#include <cmath>
#include <limits>
#include <numbers>

#include "estimate/estimators.h"

namespace nuniq {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The z for which a standard normal variable lies in [−z, z] with this probability.
inline double normalHalfWidth(double confidence) {
  // Newton's method from the left: erfc is convex there, so it never overshoots.
  double z = 0;
  for (int i = 0; i < 100; ++i) {
    const double slope = std::numbers::sqrt2 * std::numbers::inv_sqrtpi * std::exp(-z * z / 2);
    const double step = (std::erfc(z / std::numbers::sqrt2) - (1 - confidence)) / slope;
    z += step;
    if (step < 1e-9) break;
  }
  return z;
}

// The central range of a Poisson variable.
inline Interval poissonRange(double mean, double confidence) {
  // Here exp(−mean) would underflow.
  if (mean > 700) {
    const double reach = normalHalfWidth(confidence) * std::sqrt(mean);
    return {std::floor(mean - reach), std::ceil(mean + reach)};
  }
  const double tail = (1 - confidence) / 2;
  Interval range;
  double term = std::exp(-mean);
  double cumulative = term;
  while (cumulative < 1 - tail && (term > 1e-18 || range.upper < mean)) {
    range.upper += 1;
    if (cumulative <= tail) range.lower = range.upper;
    term *= mean / range.upper;
    cumulative += term;
  }
  return range;
}

}  // namespace nuniq
