#pragma once

#include <optional>
#include <vector>

#include "regression/model.hpp"
#include "regression/triangle.hpp"

namespace cointrank {

/// The fitted part of the responses that the restricted block explains, in a basis where the
/// full-rank residuals are orthonormal. Its squared singular values are lambda / (1 - lambda) for
/// the eigenvalues lambda of Johansen's problem |lambda S11 - S10 inv(S00) S01| = 0.
/// `upper` is any triangular factor of the regression's product moments.
Matrix explained_part(const Matrix& upper, const Blocks& blocks);
/// The same, into memory that may be used again.
void explain(const Strided& upper, const Blocks& blocks, Matrix& explained);

/// The singular values of a matrix, descending, as many as it has columns. `left`, if given,
/// receives the left singular vectors in its leading columns.
Vector singular_values(const Matrix& matrix, Matrix* left = nullptr);

/// log det(e'e) of the reduced-rank regression, for each rank from 0 to the number of responses.
Vector log_determinants(const Matrix& upper, const Blocks& blocks);
/// The same from the explained part, and the one at full rank.
Vector log_determinants(const Matrix& explained, double at_full_rank);

/// Removes the fixed terms that earlier ones span, and returns their former positions.
std::vector<Index> drop_redundant_terms(Triangle& triangle, Blocks& blocks);

/// `log_determinants` after dropping redundant fixed terms. Empty if any other column is collinear.
std::optional<Vector> checked_log_determinants(Triangle triangle, Blocks blocks);

}  // namespace cointrank
