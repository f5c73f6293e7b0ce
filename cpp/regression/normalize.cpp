#include "regression/normalize.hpp"

#include <Eigen/LU>

#include "regression/reduced_rank.hpp"

namespace cointrank {

Vector change_sizes(const Levels& data) {
  const Index changes = data.rows() - 1;
  return (data.bottomRows(changes) - data.topRows(changes)).cwiseAbs().colwise().mean();
}

Pivot choose_pivot(const Matrix& beta, const Vector& sizes, const std::vector<Index>& candidates,
                   double least) {
  Pivot pivot;
  const Index rank = beta.cols();
  if (rank == 0) return pivot;
  Matrix left;
  singular_values(sizes.asDiagonal() * beta.topRows(sizes.size()), &left);
  const Matrix basis = left.leftCols(rank).transpose();
  for (const Index row : candidates) {
    if (static_cast<Index>(pivot.rows.size()) == rank) break;
    pivot.rows.push_back(row);
    const double cosine = singular_values(basis(Eigen::all, pivot.rows)).minCoeff();
    if (cosine >= least) {
      pivot.cosine = cosine;
    } else {
      pivot.rows.pop_back();
    }
  }
  return pivot;
}

void normalize(Matrix& alpha, Matrix& beta, const Vector& sizes, const std::vector<Index>& rows) {
  if (rows.empty()) return;
  const Matrix pivot = beta(rows, Eigen::all).transpose();
  const Vector units = sizes(rows);
  alpha *= pivot;
  const Matrix solved = Matrix(pivot * units.asDiagonal()).partialPivLu().solve(beta.transpose());
  beta = (solved.transpose() * units.asDiagonal()).array() + 0.0;  // No negative zeros.
  beta(rows, Eigen::all) = Matrix::Identity(beta.cols(), beta.cols());
}

}  // namespace cointrank
