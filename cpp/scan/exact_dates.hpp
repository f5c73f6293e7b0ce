#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "regression/regressors.hpp"

namespace cointrank {

/// Receives a date, and log det(e'e) at each rank unless the regression is collinear there.
using DateCallback = std::function<void(Index, const std::optional<Vector>&)>;

/// Fits the trend-break model by QR at each of `dates`, which must ascend. For dates where the
/// kernel's moments would lose too many digits. Neighbours share the rows that they have in common,
/// so the sample is passed over once and not once for each date.
void fit_exact_dates(const Regressors& regressors, Index lags, const std::vector<Index>& dates,
                     const DateCallback& report);

}  // namespace cointrank
