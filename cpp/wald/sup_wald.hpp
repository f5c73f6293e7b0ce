#pragma once

#include "support/types.hpp"
#include "wald/kernel.hpp"

namespace cointrank {

/// A column for each date from `first_date` on: the two parts of the Wald statistic, and log
/// det(e'e). NaN where the regression is collinear. The cost is linear in the rows, except at dates
/// where moments would lose too many digits: those are fitted by QR. `roots` are those of `Model`.
Eigen::Matrix3Xd wald_profile(const Matrix& levels, const BreakHypothesis& hypothesis,
                              Index first_date, Index dates, const Vector& roots);

}  // namespace cointrank
