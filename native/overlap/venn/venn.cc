// Empty and saturated sketches stay out of the joint fit, and sparse ones get their near-exact sizes back
// after it.
#include "overlap/venn/venn.h"

#include <cmath>
#include <tuple>

#include "base/error.h"

namespace nuniq {

namespace {

bool isBefore(const SketchView& a, const SketchView& b) {
  const auto keyOf = [](const SketchView& sketch) {
    const Parameters& parameters = sketch.parameters;
    return std::tuple(parameters.type, parameters.precision, parameters.q, asText(sketch.registers));
  };
  return keyOf(a) != keyOf(b) ? keyOf(a) < keyOf(b) : a.sortedTokens() < b.sortedTokens();
}

bool isEmpty(const SketchView& sketch) {
  const auto isZero = [](uint32_t value) { return value == 0; };
  return std::all_of(sketch.registers.begin(), sketch.registers.end(), isZero) &&
         std::all_of(sketch.tokens.begin(), sketch.tokens.end(), isZero);
}

// Only a sketch whose first register is saturated is worth a count of them all.
bool isSaturated(const SketchView& sketch) {
  return sketch.isDense() && topLevel(sketch.parameters, sketch.registers[0]) > sketch.parameters.q &&
         std::isinf(estimateOf(sketch));
}

// Of the regions that have all of `sets`, and any of `others`.
std::pair<bool, bool> alwaysAndSometimes(const Rule& rule, Sets sets, Sets others) {
  std::pair<bool, bool> holds{true, false};
  forEachSubset(others & ~sets, [&](Sets rest) {
    if ((sets | rest) == 0) return;
    holds = {holds.first && rule[sets | rest], holds.second || rule[sets | rest]};
  });
  return holds;
}

}  // namespace

Sets Venn::Group::outward(Sets region) const {
  Sets sets = 0;
  for (size_t i = 0; i < members.size(); ++i) sets |= (region >> i & 1) != 0 ? members[i] : 0;
  return sets;
}

VennEvidence Venn::evidenceOf(const Group& group) const {
  std::vector<SketchView> views(group.members.size());
  for (size_t i = 0; i < views.size(); ++i) views[i] = sketches_[std::countr_zero(group.members[i])];
  return views.empty() ? VennEvidence{} : vennEvidence(views);
}

void Venn::checkCount(size_t sketches) {
  if (sketches > kMaxSets) throw Error(ErrorCode::Limit, "too many sketches for one joint fit");
}

Venn::Venn(std::span<const SketchView> sketches, ByRegion fit) : sketches_(sketches) {
  checkCount(sketches.size());
  const auto sketchOf = [&](Sets set) -> const SketchView& { return sketches_[std::countr_zero(set)]; };
  std::vector<Sets>& members = joint_.members;
  for (size_t i = 0; i < sketches.size(); ++i) {
    sketches.front().parameters.checkHashesLike(sketches[i].parameters);
    if (isSaturated(sketches_[i])) {
      saturated_ |= 1U << i;
    } else if (!isEmpty(sketches[i])) {
      members.push_back(1U << i);
    }
  }
  // Rounding depends on which sketch comes first, so their content decides the order.
  std::sort(members.begin(), members.end(),
            [&](Sets a, Sets b) { return isBefore(sketchOf(a), sketchOf(b)); });
  do {
    joint_.evidence = evidenceOf(joint_);
    for (size_t i = 0; i < members.size(); ++i)
      saturated_ |= joint_.evidence.emptyWeights[size_t{1} << i] == 0 ? members[i] : 0;
  } while (std::erase_if(members, [this](Sets set) { return (set & saturated_) != 0; }) != 0);

  fit.resize(fit.empty() ? 0 : joint_.evidence.all + 1);
  joint_.fit = fit.empty() && !members.empty() ? fitRegions(joint_.evidence).counts : std::move(fit);
  regions_.resize(size_t{1} << sketches.size());
  for (Sets region = 1; region < joint_.fit.size(); ++region)
    regions_[joint_.outward(region)] = joint_.fit[region];

  std::copy_if(members.begin(), members.end(), std::back_inserter(sparse_.members),
               [&](Sets set) { return sketchOf(set).isNearExact(); });
  if (!sparse_.members.empty()) restoreSparseSizes();

  // As for two sketches: those that are saturated are taken to be equal, and to share nothing with any other.
  Sets infinite = 0;
  for (Sets set = 1; set <= saturated_; set *= 2) {
    const double size = (set & saturated_) != 0 ? estimateOf(sketchOf(set)) : 0;
    if (std::isinf(size))
      infinite |= set;
    else if (size > 0)
      regions_[set] = size;
  }
  if (infinite != 0) regions_[infinite] = std::numeric_limits<double>::infinity();
}

// Folded to a dense sketch's precision, tokens lose their near-exact counts. This puts them back.
void Venn::restoreSparseSizes() {
  const Sets dense = joint_.all() & ~sparse_.all();
  sparse_.evidence = dense == 0 ? joint_.evidence : evidenceOf(sparse_);
  sparse_.fit = dense == 0 ? joint_.fit : fitRegions(sparse_.evidence).counts;
  for (Sets region = 1; dense != 0 && region < sparse_.fit.size(); ++region) {
    const Sets sets = sparse_.outward(region);
    double folded = 0;
    forEachSubset(dense, [&](Sets rest) { folded += regions_[sets | rest]; });
    if (folded == 0) regions_[sets] = folded = 1;
    forEachSubset(dense, [&](Sets rest) { regions_[sets | rest] *= sparse_.fit[region] / folded; });
  }
}

Venn::Projection Venn::project(const Rule& rule, const Group& group, Sets others) const {
  Projection projection;
  for (Sets region = 1; region < group.fit.size(); ++region) {
    const auto [always, sometimes] = alwaysAndSometimes(rule, group.outward(region), others);
    projection.always[region] = always;
    projection.sometimes[region] = sometimes;
  }
  return projection;
}

// Only the regions of the joint fit's own sets are looked at.
Interval Venn::boundsOfJoint(const Rule& rule, double confidence) {
  const Sets dense = joint_.all() & ~sparse_.all();
  const auto [always, sometimes] = project(rule, sparse_, dense);
  const bool isWithinSparse = !alwaysAndSometimes(rule, 0, dense).second;
  const auto ofTokens = [&](const Rule& part) {
    return part.none() ? Interval{} : boundsFromTokens(sparse_.evidence, sparse_.fit, part, confidence);
  };
  if (isWithinSparse && always == sometimes) return ofTokens(always);
  if (!profile_) profile_.emplace(joint_.evidence, joint_.fit);
  Interval bounds = profile_->bounds(project(rule, joint_, 0).always, confidence);
  bounds.lower = std::max(bounds.lower, ofTokens(always).lower);
  if (isWithinSparse) bounds.upper = std::min(bounds.upper, ofTokens(sometimes).upper);
  return bounds;
}

// Any element may be in a saturated set, or not.
Interval Venn::boundsWithSaturated(const Rule& rule, double confidence) {
  const Projection projection = project(rule, joint_, saturated_);
  const auto boundsOfPart = [&](const Rule& part) {
    Rule outer;
    for (Sets region = 1; region < joint_.fit.size(); ++region) outer[joint_.outward(region)] = part[region];
    return boundsOfJoint(outer, confidence);
  };
  Interval bounds{boundsOfPart(projection.always).lower, boundsOfPart(projection.sometimes).upper};
  for (Sets set = 1; set <= saturated_; set *= 2) {
    if ((set & saturated_) == 0) continue;
    const Interval size = boundsOf(sketches_[std::countr_zero(set)], confidence);
    const auto [always, sometimes] = alwaysAndSometimes(rule, set, saturated_);
    if (sometimes) bounds.upper += size.upper;
    if (always) bounds.lower = std::max(bounds.lower, size.lower - boundsOfPart(~projection.always).upper);
  }
  return bounds;
}

Interval Venn::bounds(const Rule& rule, double confidence) {
  const Interval bounds =
      saturated_ == 0 ? boundsOfJoint(rule, confidence) : boundsWithSaturated(rule, confidence);
  const double estimate = sumOver(rule, regions_);
  return {std::min(bounds.lower, estimate), std::max(bounds.upper, estimate)};
}

}  // namespace nuniq
