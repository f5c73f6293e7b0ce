#pragma once

#include <vector>

#include "model.hpp"

namespace cointrank {

/// The maximum-likelihood fit of responses = unrestricted block * `unrestricted` +
/// restricted block * beta * alpha'.
struct Estimates {
  Vector eigenvalues;  ///< Squared canonical correlations, descending, one for each response.
  Matrix alpha;
  Matrix beta;          ///< Scaled so that the partialled relations have orthonormal columns.
  Matrix unrestricted;  ///< A row for each fixed and short-run column; zero for dropped ones.
  Matrix upper;         ///< Triangular factor of the product moments, without dropped columns.
  std::vector<Index> dropped;  ///< Fixed columns that earlier ones span.
};

/// Columns other than fixed ones must not be collinear, which `fit_known_breaks` can tell.
Estimates estimate_reduced_rank(const Matrix& rows, Blocks blocks, Index rank);

}  // namespace cointrank
