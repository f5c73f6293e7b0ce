#pragma once

#include <vector>

#include "support/types.hpp"

namespace cointrank {

/// The mean absolute change of each series, which makes the rows of beta comparable.
Vector change_sizes(const Levels& data);

/// Rows of beta that can form an identity matrix.
struct Pivot {
  std::vector<Index> rows;
  /// Of the largest angle between those series and the space of the relations. Zero is singular.
  double cosine = 1.0;
};

/// Takes the candidates in turn, up to one for each relation, and skips any that would bring the
/// cosine below `least`. The series are the first rows of beta, one for each of `sizes`.
Pivot choose_pivot(const Matrix& beta, const Vector& sizes, const std::vector<Index>& candidates,
                   double least);

/// Makes `rows` of beta an identity matrix, and keeps alpha * beta' as it is.
void normalize(Matrix& alpha, Matrix& beta, const Vector& sizes, const std::vector<Index>& rows);

}  // namespace cointrank
