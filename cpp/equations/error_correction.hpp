// Tests for error correction in the equation of the first series, given the others.
#pragma once

#include "equations/equation.hpp"

namespace cointrank {

/// The orders, one for each series, that the criterion prefers among all up to the equation's, on
/// a common sample. The first is at least one. They are empty if the largest model is singular.
Orders best_orders(const Series& levels, const Equation& equation);

/// Pesaran, Shin and Smith's F and t, and the F of the regressors' levels alone, or NaN. With
/// `restricted`, the first tests the last of the terms too.
Eigen::Vector3d bounds_statistics(const Series& levels, const Equation& equation,
                                  const Orders& orders, bool restricted);

/// One unit's part in Westerlund's statistics, or NaN: the adjustment, its t-ratio, the ratio of
/// long-run standard deviations, the lagged level's own sum of squares, the residual variance, the
/// degrees of freedom and the lag order.
Vector westerlund_parts(const Standardised& system, const Equation& equation, Index leads);

}  // namespace cointrank
