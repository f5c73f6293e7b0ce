#include "regression/reduced_rank.hpp"

#include <Eigen/SVD>
#include <algorithm>
#include <cmath>

namespace cointrank {

Matrix explained_part(const Matrix& upper, const Blocks& blocks) {
  const Index n = blocks.responses;
  Matrix explained = upper.block(blocks.unrestricted(), blocks.width() - n, blocks.restricted, n);
  if (explained.size() == 0) return explained;  // Eigen's solver would take its first entry.
  upper.bottomRightCorner(n, n).triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(
      explained);
  return explained;
}

Vector singular_values(const Matrix& matrix, Matrix* left) {
  // Squaring up here keeps Eigen's pivoted QR, slow to compile and to run, out of the SVD.
  using Svd = Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner>;
  if (left == nullptr) {
    Triangle square(matrix.cols());
    square.absorb(matrix);
    return Svd(square.upper()).singularValues();
  }
  const Index size = std::max(matrix.rows(), matrix.cols());
  Matrix padded = Matrix::Zero(size, size);
  padded.topLeftCorner(matrix.rows(), matrix.cols()) = matrix;
  const Svd svd(padded, Eigen::ComputeFullU);
  *left = svd.matrixU().topRows(matrix.rows());
  return svd.singularValues().head(matrix.cols());
}

Vector log_determinants(const Matrix& upper, const Blocks& blocks) {
  const Index n = blocks.responses;
  const Vector singular = singular_values(explained_part(upper, blocks));
  Vector result(n + 1);
  result(n) = 2.0 * upper.diagonal().tail(n).array().abs().log().sum();
  for (Index rank = n - 1; rank >= 0; --rank) {
    result(rank) = result(rank + 1) + std::log1p(singular(rank) * singular(rank));
  }
  return result;
}

std::vector<Index> drop_redundant_terms(Triangle& triangle, Blocks& blocks) {
  std::vector<Index> dropped;
  for (Index j = triangle.first_collinear(); j < blocks.fixed; j = triangle.first_collinear()) {
    dropped.push_back(j + static_cast<Index>(dropped.size()));
    triangle = triangle.without(j);
    --blocks.fixed;
  }
  return dropped;
}

std::optional<Vector> checked_log_determinants(Triangle triangle, Blocks blocks) {
  drop_redundant_terms(triangle, blocks);
  if (triangle.first_collinear() < blocks.width()) return std::nullopt;
  return log_determinants(triangle.upper(), blocks);
}

}  // namespace cointrank
