// A quick check that no series is determined by the others, as in `_checks/identities.py`.
#pragma once

#include "support/types.hpp"

namespace cointrank {

/// What each series may add to an identity: `rounding` steps of its grid, kept between `least` and
/// `most` standard deviations of its changes.
struct IdentityNoise {
  double rounding;
  double least;
  double most;
  double resolution;
};

/// Whether every combination of the series, in their `own` units or in logarithms, is far noisier
/// than an identity may be, whichever `exceptions` rows are left out. False means only "maybe not".
bool are_far_apart(const Levels& own, const IdentityNoise& noise, Index exceptions);

}  // namespace cointrank
