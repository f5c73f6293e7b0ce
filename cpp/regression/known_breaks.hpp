#pragma once

#include <optional>
#include <vector>

#include "regression/regressors.hpp"
#include "regression/triangle.hpp"

namespace cointrank {

/// The regression's triangular factor, without the first `impulses` rows of each later regime.
Triangle factor_regimes(const Regressors& regressors, Index lags, const std::vector<Index>& breaks,
                        Index impulses);

/// log det(e'e) at each rank, by QR, of the regression that leaves out the first `lags` rows of
/// every regime, as impulse dummies would. `breaks` are the first rows of the later regimes, in
/// order; their steps and slopes are among the model's terms. Empty if the columns are collinear.
std::optional<Vector> fit_known_breaks(const Regressors& regressors, Index lags,
                                       const std::vector<Index>& breaks);

}  // namespace cointrank
