#pragma once

#include <optional>
#include <vector>

#include "regression/model.hpp"

namespace cointrank {

/// The maximum-likelihood fit of responses = unrestricted block * `unrestricted` +
/// restricted block * beta * alpha'.
struct Estimates {
  Vector eigenvalues;  ///< Squared canonical correlations, descending, one for each response.
  Matrix alpha;
  Matrix beta;          ///< Scaled so that the partialled relations have orthonormal columns.
  Matrix unrestricted;  ///< A row for each fixed and short-run column; zero for dropped ones.
  Matrix errors;        ///< Product moments of the residuals.
  Matrix upper;         ///< Triangular factor of the product moments, without dropped columns.
  std::vector<Index> dropped;  ///< Fixed columns that earlier ones span.
};

/// Columns other than fixed ones must not be collinear, which `fit_known_breaks` can tell.
Estimates estimate_reduced_rank(const Matrix& rows, Blocks blocks, Index rank);

/// The same from a system in the caller's units, but with the series before the restricted terms
/// in beta. Empty if the regression is collinear.
std::optional<Estimates> estimate_known_breaks(const Levels& data, const Model& model, Index lags,
                                               const std::vector<Index>& breaks, Index rank);

}  // namespace cointrank
