#include "reduced_rank.hpp"

#include <Eigen/SVD>
#include <cmath>

namespace cointrank {

Matrix explained_part(const Matrix& upper, const Blocks& blocks) {
  const Index n = blocks.responses;
  Matrix explained = upper.block(blocks.unrestricted(), blocks.width() - n, blocks.restricted, n);
  upper.bottomRightCorner(n, n).triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(
      explained);
  return explained;
}

Vector log_determinants(const Matrix& upper, const Blocks& blocks) {
  const Index n = blocks.responses;
  // Squaring up here keeps Eigen's pivoted QR, slow to compile and to run, out of the SVD.
  Triangle square(n);
  square.absorb(explained_part(upper, blocks));
  const Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner> svd(square.upper());
  Vector result(n + 1);
  result(n) = 2.0 * upper.diagonal().tail(n).array().abs().log().sum();
  for (Index rank = n - 1; rank >= 0; --rank) {
    const double singular = svd.singularValues()(rank);
    result(rank) = result(rank + 1) + std::log1p(singular * singular);
  }
  return result;
}

std::optional<Vector> checked_log_determinants(Triangle triangle, Blocks blocks) {
  for (Index j = triangle.first_collinear(); j < blocks.width(); j = triangle.first_collinear()) {
    if (j >= blocks.fixed) return std::nullopt;
    triangle = triangle.without(j);
    --blocks.fixed;
  }
  return log_determinants(triangle.upper(), blocks);
}

}  // namespace cointrank
