#pragma once

#include <vector>

#include "regression/model.hpp"

namespace cointrank {

/// Normal priors, centred on zero, for the short-run coefficients.
struct Shrinkage {
  /// A row for each short-run column and a column for each equation: the prior's precision, in
  /// units of the equation's error variance, at a tightness of one.
  Matrix precisions;
  /// The standard deviations to try. Each equation weighs them by its marginal likelihood.
  Vector tightness;
  /// The number of rows that the weights amount to.
  double rows = 0.0;
};

/// Weighted VECMs with shrunk dynamics. Returns the coefficients at each rank: a row for each
/// regressor of `columns`, which should be of moderate size, and a column for each equation.
std::vector<Matrix> shrunk_vecms(const Matrix& columns, const Vector& weights, const Blocks& blocks,
                                 const Shrinkage& prior, const std::vector<Index>& ranks);

}  // namespace cointrank
