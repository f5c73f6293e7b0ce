// The likelihood of a regression whose coefficients are random walks. A search asks for it hundreds
// of times, and the general filter, which keeps all that a smoother needs, is far slower.
#pragma once

#include "support/types.hpp"

namespace cointrank {

/// `rows` has the regressors and then the response, which is NaN in a row that is not observed.
/// Coefficients start from zero, with the variance `prior`, and `steps` has the variance of each
/// one's step. Both are relative to the variance of the noise.
///
/// Returns -2 log-likelihood, up to a constant, and the noise's variance that maximises it. The
/// first rows, one for each coefficient, only start the filter.
Vector drift_likelihood(const Levels& rows, const Vector& steps, double prior);

}  // namespace cointrank
