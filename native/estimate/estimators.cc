#include "estimate/estimators.h"

#include <cmath>
#include <numeric>

#include "base/error.h"
#include "registers/token_table.h"

namespace nuniq {

namespace {

double likelihoodEstimate(const Parameters& parameters, const Histogram& histogram) {
  const Evidence evidence = evidenceOfRegisters(parameters, histogram);
  const double firstOrderBias = parameters.isUltra() ? 0.48147376527720065 : 1.01015908095854;
  return maximizeLikelihood(evidence, likelihoodSigma(parameters)).count /
         (1 + firstOrderBias / evidence.registerCount);
}

bool hasSaturatedRegister(const Parameters& parameters, const Histogram& histogram) {
  const auto first = histogram.begin() + ptrdiff_t{4} * (parameters.q + 1);
  return std::any_of(first, first + 4, [](uint32_t count) { return count != 0; });
}

}  // namespace

double relativeError(const Parameters& parameters) {
  const double sigma = parameters.isUltra() ? likelihoodSigma(parameters) : 1.039;
  return sigma / std::sqrt(static_cast<double>(parameters.registerCount()));
}

double estimateFromRegisters(const Parameters& parameters, const Histogram& histogram, Method method) {
  if (method == Method::MaxLikelihood) return likelihoodEstimate(parameters, histogram);
  if (method == Method::Improved && !parameters.isUltra()) return improvedEstimate(parameters, histogram);
  if (method == Method::Original && !parameters.isUltra()) return originalEstimate(parameters, histogram);
  if (method == Method::Fgra && parameters.isUltra()) {
    return hasSaturatedRegister(parameters, histogram) ? likelihoodEstimate(parameters, histogram)
                                                       : fgraEstimate(parameters, histogram);
  }
  throw Error(ErrorCode::InvalidOption, "that estimator does not apply to this type of sketch");
}

double estimateFromTokens(const Parameters& parameters,
                          const std::array<uint32_t, kLevelCount>& tokensPerLevel) {
  const double tokens = std::accumulate(tokensPerLevel.begin(), tokensPerLevel.end(), 0.0);
  if (tokens <= 1) return tokens;
  if (parameters.hasShortTokens()) {
    const double slots = std::ldexp(1, parameters.shortTokenBits());
    return -slots * std::log1p(-tokens / slots);
  }
  // Tokens know every cell, so their error is a little below UltraLogLog's.
  const double estimate = maximizeLikelihood(evidenceOfTokens(parameters, tokensPerLevel), 0.7).count;
  return std::max(estimate, tokens);
}

double estimateOf(const SketchView& sketch) {
  if (sketch.isDense()) {
    return estimateFromRegisters(sketch.parameters, countRegisters(sketch), defaultMethod(sketch.parameters));
  }
  std::array<uint32_t, kLevelCount> tokensPerLevel{};
  TokenTable::visitGathered(sketch.tokens, [&](Token token) { ++tokensPerLevel[levelOf(token)]; });
  return estimateFromTokens(sketch.parameters, tokensPerLevel);
}

Interval boundsOf(const SketchView& sketch, double confidence) {
  const double estimate = estimateOf(sketch);
  if (sketch.isDense())
    return boundsFromRegisters(sketch.parameters, countRegisters(sketch), estimate, confidence);
  const size_t free = std::count(sketch.tokens.begin(), sketch.tokens.end(), 0U);
  return boundsFromTokens(sketch.parameters, static_cast<double>(sketch.tokens.size() - free), estimate,
                          confidence);
}

}  // namespace nuniq
