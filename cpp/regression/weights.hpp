#pragma once

#include <optional>
#include <vector>

#include "regression/model.hpp"

namespace cointrank {

/// An entry for each row of a sample.
struct RowWeights {
  Vector weights;  ///< For least squares. Positive, with a mean of one.
  /// The local variance of the residuals, up to a common factor.
  Vector variances;
  /// The squared Mahalanobis residual over its local variance: about chi-square with a degree of
  /// freedom for each equation. Zero in a row that has no residual.
  Vector distances;
  /// The distance over the bound beyond which a row is weighted down.
  Vector excess;
};

/// Weights for changing volatility and for outliers, from the residuals of the model with rank 0.
/// `model` must have no weights of its own. The first row of each regime is taken to be a jump, and
/// is not judged. Empty if the regression is collinear.
std::optional<RowWeights> robust_weights(const Levels& data, const Model& model, Index lags,
                                         const std::vector<Index>& breaks);

}  // namespace cointrank
