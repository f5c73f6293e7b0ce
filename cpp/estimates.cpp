#include "estimates.hpp"

#include <algorithm>
#include <limits>

#include "reduced_rank.hpp"

namespace cointrank {

Estimates estimate_reduced_rank(const Matrix& rows, Blocks blocks, Index rank) {
  // Columns are scaled to one for the factorisation, so that no square overflows.
  const Vector scales =
      rows.cwiseAbs().colwise().maxCoeff().cwiseMax(std::numeric_limits<double>::min());
  Triangle triangle(blocks.width());
  triangle.absorb(0, rows.rows(), [&](Index begin, Index end) -> Matrix {
    return rows.middleRows(begin, end - begin) * scales.cwiseInverse().asDiagonal();
  });

  Estimates result;
  result.unrestricted = Matrix::Zero(blocks.unrestricted(), blocks.responses);
  result.dropped = drop_redundant_terms(triangle, blocks);
  Indices kept(blocks.width());
  for (Index column = 0, next = 0; column < rows.cols(); ++column) {
    if (!std::binary_search(result.dropped.begin(), result.dropped.end(), column)) {
      kept(next++) = column;
    }
  }
  result.upper = triangle.upper() * scales(kept).asDiagonal();

  const Index free = blocks.unrestricted();
  const Index tied = blocks.restricted;
  const Index n = blocks.responses;
  Matrix left;
  const Eigen::ArrayXd odds =
      singular_values(explained_part(triangle.upper(), blocks), &left).array().square();
  result.eigenvalues = odds / (1.0 + odds);

  const Matrix& upper = result.upper;
  result.beta = left.leftCols(rank);
  result.alpha = upper.block(free, free + tied, tied, n).transpose() * result.beta;
  const auto solve = [&upper](Index first, Index size, Matrix& target) {
    if (target.size() == 0) return;
    upper.block(first, first, size, size).triangularView<Eigen::Upper>().solveInPlace(target);
  };
  solve(free, tied, result.beta);
  Matrix rest = upper.topRightCorner(free, n);
  rest -= upper.block(0, free, free, tied) * result.beta * result.alpha.transpose();
  solve(0, free, rest);
  result.unrestricted(kept.head(free), Eigen::all) = rest;
  return result;
}

}  // namespace cointrank
