// The likelihood of a regression whose coefficients are random walks. A search asks for it hundreds
// of times, and the general filter, which keeps all that a smoother needs, is far slower.
#pragma once

#include "support/types.hpp"

namespace cointrank {

/// `rows` has the regressors and then the response, which is NaN in a row that is not observed.
/// `settings` has the variance of each coefficient's step, over that of the errors' shocks, and
/// then the errors' autoregressive root. Coefficients start from zero, with the variance `prior`.
///
/// Returns -2 log-likelihood, up to a constant, and the shocks' variance that maximises it. The
/// first rows, one for each coefficient, only start the filter.
Vector drift_likelihood(const Levels& rows, const Eigen::RowVectorXd& settings, double prior);

}  // namespace cointrank
