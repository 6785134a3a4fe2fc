#pragma once

#include "overlap/comparable.h"
#include "overlap/venn/venn_bounds.h"

namespace nuniq {

// The regions of up to eight sets, from one joint fit. It always answers: no size is NaN or negative. The
// order of the sketches changes nothing but the regions' names.
class Venn {
 public:
  // The sketches must outlive it. Given the `fit()` of the same ones, it skips the search.
  explicit Venn(std::span<const SketchView> sketches, ByRegion fit = {});
  Venn(const Venn&) = delete;
  Venn& operator=(const Venn&) = delete;

  static void checkCount(size_t sketches);

  const ByRegion& regions() const { return regions_; }
  const ByRegion& fit() const { return joint_.fit; }
  Interval bounds(const Rule& rule, double confidence);

 private:
  // Some of the sketches, in an order of their own, and the fit of just those.
  struct Group {
    std::vector<Sets> members;
    VennEvidence evidence;
    ByRegion fit;

    Sets all() const { return outward((1U << members.size()) - 1); }
    Sets outward(Sets region) const;
  };

  // What a rule says of a group's regions, whichever of the `others` an element is in too.
  struct Projection {
    Rule always;
    Rule sometimes;
  };

  VennEvidence evidenceOf(const Group& group) const;
  void restoreSparseSizes();
  Projection project(const Rule& rule, const Group& group, Sets others) const;
  Interval boundsOfJoint(const Rule& rule, double confidence);
  Interval boundsWithSaturated(const Rule& rule, double confidence);

  Comparable sketches_;
  Group joint_;
  Group sparse_;
  Sets saturated_ = 0;  // at the parameters that they would be compared at
  ByRegion regions_;
  std::optional<VennProfile> profile_;
};

}  // namespace nuniq
