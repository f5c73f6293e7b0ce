#pragma once

#include "regression/model.hpp"
#include "wald/kernel.hpp"

namespace cointrank {

/// A column for each date from `first_date` on: the two parts of the Wald statistic, and log
/// det(e'e). NaN where the regression is collinear. The cost is linear in the rows, except at dates
/// where moments would lose too many digits: those are fitted by QR. `given` is as for `wald_at`.
Eigen::Matrix3Xd wald_profile(const Matrix& levels, const BreakHypothesis& hypothesis,
                              Index first_date, Index dates, const Model& given);

}  // namespace cointrank
