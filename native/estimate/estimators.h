// Estimates and bounds for one sketch. Algorithm numbers are those of Otmar Ertl, "New cardinality
// estimation algorithms for HyperLogLog sketches", arXiv:1702.01284.
#pragma once

#include "estimate/evidence.h"

namespace nuniq {

enum class Method : uint8_t { Improved, MaxLikelihood, Original, Fgra, Martingale };

inline constexpr auto kMethods = std::to_array<Named<Method>>({
    {Method::Improved, "improved"},
    {Method::MaxLikelihood, "ml"},
    {Method::Original, "original"},
    {Method::Fgra, "fgra"},
    {Method::Martingale, "martingale"},
});

struct Interval {
  double lower = 0;
  double upper = 0;
};

struct Solution {
  double count = 0;
  int iterations = 0;
};

double originalEstimate(const Parameters& parameters, const Histogram& histogram);  // Algorithm 5
double improvedEstimate(const Parameters& parameters, const Histogram& histogram);  // Algorithm 6
Solution maximizeLikelihood(const Evidence& evidence, double sigma);                // Algorithm 8
double fgraEstimate(const Parameters& parameters, const Histogram& histogram);

inline Method defaultMethod(const Parameters& parameters) {
  return parameters.isUltra() ? Method::MaxLikelihood : Method::Improved;
}

// The relative standard error × √m of the maximum-likelihood estimate.
inline double likelihoodSigma(const Parameters& parameters) {
  return parameters.isUltra() ? 0.7608621 : 1.037;
}

// Of the default estimate, for counts well above the number of registers.
double relativeError(const Parameters& parameters);

double estimateFromRegisters(const Parameters& parameters, const Histogram& histogram, Method method);
double estimateFromTokens(const Parameters& parameters,
                          const std::array<uint32_t, kLevelCount>& tokensPerLevel);
// The default estimate, at the cost of a pass over the content.
double estimateOf(const SketchView& sketch);

Interval boundsFromRegisters(const Parameters& parameters, const Histogram& histogram, double estimate,
                             double confidence);
Interval boundsFromTokens(const Parameters& parameters, double tokenCount, double estimate,
                          double confidence);
Interval boundsOf(const SketchView& sketch, double confidence);
// How many of `count` values are expected to share a token with another.
double expectedTokenCollisions(double count);

}  // namespace nuniq
