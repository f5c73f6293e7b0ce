// One series' seasonal pattern. Its `changes` start in season 0, and are NaN where none was seen.
#pragma once

#include "support/types.hpp"

namespace cointrank {

/// An analysis of variance by season, on ranks, so that no outlier makes a pattern or hides one.
struct SeasonalVariance {
  double between;
  double within;
  Index cycles;  ///< The whole cycles, counted from the end, of which half or more was seen.
};

SeasonalVariance seasonal_variance(const Eigen::ArrayXd& changes, Index seasons);

/// The seasonal part of the levels, over their rows and then two more cycles. The pattern changes
/// slowly, with the one of the `half_lives`, in cycles, that predicts it best. Surprises beyond
/// `outlying` times their median size are no part of it.
Eigen::ArrayXd seasonal_part(Eigen::ArrayXd changes, Index seasons, const Vector& half_lives,
                             double outlying);

}  // namespace cointrank
