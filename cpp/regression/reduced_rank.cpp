#include "regression/reduced_rank.hpp"

#include <Eigen/SVD>
#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

namespace cointrank {

namespace {

/// Hestenes's method: rotates pairs of columns until all are orthogonal. Descending.
Vector squared_singular_values(Matrix columns) {
  constexpr int kMostSweeps = 60;
  constexpr double kSquaredCosine = 1e-28;
  const Index rows = columns.rows();
  bool is_settled = false;
  for (int sweep = 0; sweep < kMostSweeps && !is_settled; ++sweep) {
    is_settled = true;
    for (Index i = 1; i < columns.cols(); ++i) {
      for (Index j = 0; j < i; ++j) {
        double* const a = columns.data() + (j * rows);
        double* const b = columns.data() + (i * rows);
        double first = 0.0;
        double second = 0.0;
        double overlap = 0.0;
        for (Index k = 0; k < rows; ++k) {
          first += a[k] * a[k];
          second += b[k] * b[k];
          overlap += a[k] * b[k];
        }
        if (overlap * overlap <= kSquaredCosine * first * second) continue;
        is_settled = false;
        const double gap = 0.5 * (second - first);
        const double radius = std::sqrt((gap * gap) + (overlap * overlap));
        const double reach = gap + std::copysign(radius, gap);
        const double scale = 1.0 / std::sqrt(2.0 * radius * std::abs(reach));
        const double cosine = reach * scale;
        const double sine = overlap * scale;
        for (Index k = 0; k < rows; ++k) {
          const double before = a[k];
          a[k] = (cosine * before) - (sine * b[k]);
          b[k] = (sine * before) + (cosine * b[k]);
        }
      }
    }
  }
  Vector squares = columns.colwise().squaredNorm();
  std::sort(squares.begin(), squares.end(), std::greater<>());
  return squares;
}

}  // namespace

void explain(const Strided& upper, const Blocks& blocks, Matrix& explained) {
  const Index first = blocks.width() - blocks.responses;
  explained.resize(blocks.restricted, blocks.responses);
  // Plain loops: Eigen's solver costs more to set up than these small ones take.
  for (Index c = 0; c < blocks.responses; ++c) {
    const double reciprocal = 1.0 / upper(first + c, first + c);
    for (Index k = 0; k < blocks.restricted; ++k) {
      double sum = upper(blocks.unrestricted() + k, first + c);
      for (Index d = 0; d < c; ++d) sum -= explained(k, d) * upper(first + d, first + c);
      explained(k, c) = sum * reciprocal;
    }
  }
}

Matrix explained_part(const Matrix& upper, const Blocks& blocks) {
  Matrix explained;
  explain(Strided(upper.data(), upper.rows(), upper.cols(), {upper.rows(), 1}), blocks, explained);
  return explained;
}

Vector singular_values(const Matrix& matrix, Matrix* left) {
  if (left == nullptr) return squared_singular_values(matrix).cwiseSqrt();
  // Squaring up here keeps Eigen's pivoted QR, slow to compile and to run, out of the SVD.
  using Svd = Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner>;
  const Index size = std::max(matrix.rows(), matrix.cols());
  Matrix padded = Matrix::Zero(size, size);
  padded.topLeftCorner(matrix.rows(), matrix.cols()) = matrix;
  const Svd svd(padded, Eigen::ComputeFullU);
  if (svd.info() != Eigen::Success) {
    // Eigen leaves its results uninitialised if the matrix is not finite.
    constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
    *left = Matrix::Constant(matrix.rows(), size, kNan);
    return Vector::Constant(matrix.cols(), kNan);
  }
  *left = svd.matrixU().topRows(matrix.rows());
  return svd.singularValues().head(matrix.cols());
}

Vector log_determinants(const Matrix& explained, double at_full_rank) {
  const Index n = explained.cols();
  const Vector squares = squared_singular_values(explained);
  Vector result(n + 1);
  result(n) = at_full_rank;
  for (Index rank = n - 1; rank >= 0; --rank)
    result(rank) = result(rank + 1) + std::log1p(squares(rank));
  return result;
}

Vector log_determinants(const Matrix& upper, const Blocks& blocks) {
  const auto pivots = upper.diagonal().tail(blocks.responses).array();
  return log_determinants(explained_part(upper, blocks), 2.0 * pivots.abs().log().sum());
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
