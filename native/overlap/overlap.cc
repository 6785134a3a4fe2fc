// The overlap of two sketches: the cases that need no search, and the joint fit for the rest.
#include "overlap/overlap.h"
#include "overlap/comparable.h"

#include <cmath>
#include <limits>

#include "estimate/quantiles.h"
#include "sketch/sketch.h"

namespace nuniq {

namespace {

std::array<double, kQuantityCount> quantitiesOf(const Vec3& counts) {
  const double all = sum(counts);
  // Equal sets have Jaccard 1, also when both are empty or saturated.
  const double jaccard = counts[kShared] == all ? 1 : counts[kShared] / all;
  return {counts[kOnlyA], counts[kOnlyB], counts[kShared], all, jaccard};
}

// The default estimate of the union of `sketches`, recorded as `parameters`.
double estimateAs(const Parameters& parameters, std::initializer_list<const SketchView*> sketches) {
  HeapSketch merged(parameters);
  for (const SketchView* sketch : sketches) merged->merge(*sketch);
  return merged->estimate();
}

Vec3 inclusionExclusion(const SketchView& a, const SketchView& b, const Vec3& ifSaturated) {
  const Parameters common = commonParameters(a.parameters, b.parameters);
  const double sizeOfA = estimateAs(common, {&a});
  const double sizeOfB = estimateAs(common, {&b});
  if (std::isinf(sizeOfA + sizeOfB)) return ifSaturated;
  const double shared =
      std::clamp(sizeOfA + sizeOfB - estimateAs(common, {&a, &b}), 0.0, std::min(sizeOfA, sizeOfB));
  return {sizeOfA - shared, sizeOfB - shared, shared};
}

OverlapBounds boundsFromSizes(Interval a, Interval b) {
  const double shared = std::min(a.upper, b.upper);
  const double all = std::max(a.lower, b.lower);
  return {Interval{std::max(0.0, a.lower - shared), a.upper},
          Interval{std::max(0.0, b.lower - shared), b.upper}, Interval{0, shared},
          Interval{all, a.upper + b.upper},
          all == 0 ? Interval{1, 1} : Interval{0, std::min(1.0, shared / all)}};
}

// Two token sets are exact but for collisions, each of which moves a part by one.
OverlapBounds boundsFromTokenPair(const JointLevel& tokens, double confidence) {
  const double all = tokens.hitEmpty + tokens.emptyHit + tokens.hitHit;
  const double slack = poissonRange(expectedTokenCollisions(all), confidence).upper;
  const Interval shared = {std::max(0.0, tokens.hitHit - slack), tokens.hitHit + slack};
  return {Interval{tokens.hitEmpty, tokens.hitEmpty + slack},
          Interval{tokens.emptyHit, tokens.emptyHit + slack}, shared, Interval{all, all + slack},
          Interval{shared.lower / (all + slack), std::min(1.0, shared.upper / all)}};
}

// Folded to a dense sketch's precision, tokens lose their near-exact count. This puts it back.
void restoreSize(Vec3& counts, size_t only, const SketchView& sparse) {
  const double scale = estimateOf(sparse) / (counts[only] + counts[kShared]);
  counts[only] *= scale;
  counts[kShared] *= scale;
}

// No part of a set is larger than the set, and a sparse sketch knows its size well.
void capBounds(OverlapBounds& bounds, size_t only, const SketchView& sparse, double confidence) {
  const double most = boundsOf(sparse, confidence).upper;
  for (const size_t part : {only, kShared}) bounds[part].upper = std::min(bounds[part].upper, most);
}

Overlap solve(const SketchView& a, const SketchView& b, const JointEvidence& evidence, OverlapMethod method,
              std::optional<double> confidence) {
  const Sizes sizes = sizesOf(evidence);
  Overlap result;
  Vec3 counts{};
  if (sizes.a == 0 || sizes.b == 0 || std::isinf(sizes.both)) {
    // Their own estimates, because folding to common parameters can saturate a sketch that is not.
    counts = {estimateOf(a), estimateOf(b), 0};
    if (std::isinf(counts[kOnlyA]) && std::isinf(counts[kOnlyB])) counts = {0, 0, kInfinity};
    if (confidence) result.bounds = boundsFromSizes(boundsOf(a, *confidence), boundsOf(b, *confidence));
  } else if (method == OverlapMethod::MaxLikelihood || confidence) {
    const Fit fit = fitJointly(evidence, sizes);
    counts = fit.counts;
    if (confidence) {
      result.bounds = a.isNearExact() && b.isNearExact() ? boundsFromTokenPair(evidence.totals(), *confidence)
                                                         : profileBounds(evidence, sizes, fit, *confidence);
    }
    if (a.isDense() != b.isDense()) {
      const size_t only = a.isDense() ? kOnlyB : kOnlyA;
      restoreSize(counts, only, a.isDense() ? b : a);
      if (confidence) capBounds(result.bounds, only, a.isDense() ? b : a, *confidence);
    }
  } else {
    counts = {sizes.a, sizes.b, 0};
  }
  result.estimates =
      quantitiesOf(method == OverlapMethod::MaxLikelihood ? counts : inclusionExclusion(a, b, counts));
  return result;
}

}  // namespace

Overlap overlap(const SketchView& first, const SketchView& second, OverlapMethod method,
                std::optional<double> confidence) {
  first.parameters.checkHashesLike(second.parameters);
  const Comparable comparable(std::array{first, second});
  const SketchView& a = comparable[0];
  const SketchView& b = comparable[1];
  // Rounding depends on which sketch comes first, so the evidence decides the order.
  const JointEvidence evidence = jointEvidence(a, b);
  const JointEvidence swapped = evidence.swapped();
  const bool swap = swapped < evidence;
  Overlap result =
      swap ? solve(b, a, swapped, method, confidence) : solve(a, b, evidence, method, confidence);
  auto& [estimates, bounds] = result;
  if (swap) {
    std::swap(estimates[kOnlyA], estimates[kOnlyB]);
    std::swap(bounds[kOnlyA], bounds[kOnlyB]);
  } else if (swapped == evidence && evidence.emptyInA > 0 && a.isDense() == b.isDense() &&
             method == OverlapMethod::MaxLikelihood) {
    // Unless it is saturated, and so went unused, symmetric evidence has a symmetric answer.
    estimates[kOnlyA] = estimates[kOnlyB] = (estimates[kOnlyA] + estimates[kOnlyB]) / 2;
    bounds[kOnlyB] = bounds[kOnlyA];
  }
  for (size_t i = 0; confidence && i < kQuantityCount; ++i) {
    bounds[i] = {std::min(bounds[i].lower, estimates[i]), std::max(bounds[i].upper, estimates[i])};
  }
  return result;
}

}  // namespace nuniq
