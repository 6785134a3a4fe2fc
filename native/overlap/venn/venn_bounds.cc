#include "overlap/venn/venn_bounds.h"

#include <limits>
#include <numeric>

#include "overlap/profile.h"
#include "overlap/venn/lean_fit.h"

namespace nuniq {

namespace {

constexpr int kMaxProbes = 60;

}  // namespace

VennProfile::VennProfile(const VennEvidence& evidence, ByRegion fit)
    : evidence_(evidence), full_{likelihoodAt(evidence, std::move(fit)), {}}, curvatures_(evidence.all + 1) {
  std::vector<Sets> regions(evidence.all);
  std::iota(regions.begin(), regions.end(), 1);
  const Matrix curvature = curvatureAt(evidence, full_.best, regions);
  for (const Sets region : regions) curvatures_[region] = curvature[region - 1][region - 1];
  if (std::optional<VennPoint> lean = leanFit(evidence, full_.best)) {
    Rule pinned;
    for (const Sets region : regions) pinned[region] = lean->counts[region] == 0;
    lean_ = {std::move(*lean), pinned};
  }
}

// Noise can only raise a region that is truly empty, and many such regions add up to a bias that one profile
// does not see. So the bounds also take in those of a fit that leaves the doubtful regions out.
Interval VennProfile::bounds(const Rule& rule, double confidence) const {
  const double threshold = thresholdFor(confidence, sumOver(rule, evidence_.cleanHits()));
  Interval bounds{edge(full_, rule, threshold, -1), edge(full_, rule, threshold, 1)};
  if (lean_ && sumOver(rule, lean_->best.counts) < sumOver(rule, full_.best.counts)) {
    if (bounds.lower > 0) bounds.lower = std::min(bounds.lower, edge(*lean_, rule, threshold, -1));
  } else if (lean_) {
    bounds.upper = std::max(bounds.upper, edge(*lean_, rule, threshold, 1));
  }
  // Counts are whole, so with few events to go by the next whole number is as plausible.
  return {std::floor(bounds.lower), std::ceil(bounds.upper)};
}

double VennProfile::edge(const Model& model, const Rule& rule, double threshold, double side) const {
  const double estimate = sumOver(rule, model.best.counts);
  return edgeOfFixedSets([&](double mean) { return poissonShortfall(estimate, mean); }, threshold, estimate,
                         edgeOfRate(model, rule, threshold, side), side < 0 ? 0 : kInfinity);
}

// How far one region could go if all others stayed where they are.
double VennProfile::firstReach(const Model& model, const Rule& rule, double threshold, double side) const {
  double reach = 0;
  for (Sets region = 1; region <= evidence_.all; ++region) {
    if (!rule[region] || model.pinned[region]) continue;
    const double slope = std::abs(model.best.slopes[region]);
    const double alone =
        2 * threshold / (slope + std::sqrt(slope * slope + 2 * threshold * curvatures_[region]));
    reach = std::max(reach, side < 0 ? std::min(alone, model.best.counts[region]) : alone);
  }
  return reach;
}

// Newton's method on the square root of the shortfall, which is nearly linear, kept between its probes.
double VennProfile::edgeOfRate(const Model& model, const Rule& rule, double threshold, double side) const {
  const double estimate = sumOver(rule, model.best.counts);
  const double span = side < 0 ? estimate : std::numeric_limits<double>::infinity();
  double reach = std::min(1.5 * firstReach(model, rule, threshold, side), 0.9 * span);
  if (reach == 0 || std::isinf(reach)) return estimate + side * reach;
  double inside = 0;
  double outside = kInfinity;
  VennPoint point = model.best;
  for (int probe = 0; probe < kMaxProbes; ++probe) {
    const Pull pull{rule, estimate + side * reach, 2000 * threshold / (reach * reach)};
    point = ascend(evidence_, std::move(point), {model.pinned, pull, 1e-3});
    const double value = sumOver(rule, point.counts);
    const double reached = side * (value - estimate);
    const double shortfall = std::max(0.0, model.best.logLikelihood - point.logLikelihood);
    const double slope = pull.stiffness * (reach - reached);
    const double ratio = std::sqrt(shortfall / threshold);
    const bool hasSlope = slope > 0 && ratio > 1e-2;
    const double next = hasSlope ? reached + (1 - ratio) * 2 * threshold * ratio / slope : kInfinity;
    if (std::abs(ratio - 1) < 0.02 && std::abs(next - reached) < 0.1 * reached)
      return estimate + side * std::min(next, span);
    if (ratio < 1 && reached > 0.997 * span) return 0;
    (ratio < 1 ? inside : outside) = ratio < 1 ? reach : std::min(reach, std::max(reached, inside));
    if (outside - inside < 1e-3 * inside) break;
    if (std::isinf(outside)) {
      reach = std::min({std::max(next, 1.01 * reach), 10 * reach, span});
    } else {
      reach = next > inside && next < outside ? next : (inside + outside) / 2;
    }
    if (inside >= span) return 0;
  }
  return estimate + side * std::min(outside, span);
}

Interval boundsFromTokens(const VennEvidence& evidence, const ByRegion& fit, const Rule& rule,
                          double confidence) {
  // Two elements that share a token look like one that is in the sets of both. These are the expected numbers
  // of such pairs, by how much each hides from the sum: −1, 0, 1 or 2.
  std::array<double, 4> pairs{};
  for (Sets a = 1; a <= evidence.all; ++a) {
    for (Sets b = 1; b <= evidence.all; ++b) {
      const int hidden = int{rule[a]} + int{rule[b]} - int{rule[a | b]};
      pairs[hidden + 1] += fit[a] * fit[b] * expectedTokenCollisions(2) / 2;
    }
  }
  const double tokens = sumOver(rule, evidence.cleanHits());
  const Interval added = poissonRange(pairs[0], confidence);
  const Interval single = poissonRange(pairs[2], confidence);
  const Interval twice = poissonRange(pairs[3], confidence);
  return {std::max(0.0, tokens - added.upper + single.lower + 2 * twice.lower),
          tokens - added.lower + single.upper + 2 * twice.upper};
}

}  // namespace nuniq
