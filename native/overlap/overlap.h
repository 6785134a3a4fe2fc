#pragma once

#include <optional>

#include "estimate/estimators.h"
#include "overlap/joint_fit.h"

namespace nuniq {

enum class OverlapMethod : uint8_t { MaxLikelihood, InclusionExclusion };

inline constexpr auto kOverlapMethods = std::to_array<Named<OverlapMethod>>({
    {OverlapMethod::MaxLikelihood, "ml"},
    {OverlapMethod::InclusionExclusion, "inclusion-exclusion"},
});

// After kOnlyA, kOnlyB and kShared.
inline constexpr size_t kUnion = 3;
inline constexpr size_t kJaccard = 4;
inline constexpr size_t kQuantityCount = 5;

using OverlapBounds = std::array<Interval, kQuantityCount>;

struct Overlap {
  std::array<double, kQuantityCount> estimates{};
  OverlapBounds bounds{};  // zero unless a confidence was given
};

// Always answers: no part is NaN or negative. Swapping the sketches swaps the answer exactly.
Overlap overlap(const SketchView& first, const SketchView& second, OverlapMethod method,
                std::optional<double> confidence);

// By profile likelihood, which holds near a boundary where a symmetric interval does not.
OverlapBounds profileBounds(const JointEvidence& evidence, const Sizes& sizes, const Fit& fit,
                            double confidence);

}  // namespace nuniq
