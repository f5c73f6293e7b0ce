// Long-run covariances by Bartlett's kernel. No mean is taken out.
#pragma once

#include "support/types.hpp"

namespace cointrank {

/// G(0) + the sum over j of (1 - j / (bandwidth + 1)) G(j), with G(j) the mean of w(t) w(t-j)'.
Matrix one_sided_covariance(const Eigen::Ref<const Matrix>& rows, Index bandwidth);

double long_run_variance(const Vector& values, Index bandwidth);

/// The given bandwidth, or if that is negative Newey and West's (1994) choice, with the first step
/// of Hobijn, Franses and Ooms (2004).
Index settled_bandwidth(const Vector& values, Index given);

}  // namespace cointrank
