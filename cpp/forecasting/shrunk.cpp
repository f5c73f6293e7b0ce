// Everything here works on product moments. The priors keep them well conditioned, and a forecast
// needs few digits.
#include "forecasting/shrunk.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "regression/reduced_rank.hpp"

namespace cointrank {
namespace {

/// Of each diagonal entry. It lets a term that the weights have all but erased do no harm.
constexpr double kRidge = 1e-10;

Matrix weighted_moments(const Matrix& columns, const Vector& weights) {
  constexpr Index kPiece = 512;
  Matrix moments = Matrix::Zero(columns.cols(), columns.cols());
  for (Index first = 0; first < columns.rows(); first += kPiece) {
    const Index count = std::min(kPiece, columns.rows() - first);
    const Matrix piece =
        weights.segment(first, count).cwiseSqrt().asDiagonal() * columns.middleRows(first, count);
    moments.selfadjointView<Eigen::Lower>().rankUpdate(piece.transpose());
  }
  moments = moments.selfadjointView<Eigen::Lower>();
  moments.diagonal().array() += kRidge * (moments.diagonal().array() + 1.0);
  return moments;
}

/// The upper Cholesky factor, with `precisions` added to the short-run block.
Matrix factor(Matrix moments, const Blocks& blocks, const Vector& precisions) {
  moments.diagonal().segment(blocks.fixed, blocks.short_run) += precisions;
  return moments.llt().matrixU();
}

/// One equation's precisions, at the posterior mean of the log tightness under rank 0.
Vector precisions_for(const Matrix& moments, const Blocks& blocks, const Shrinkage& prior,
                      Index equation) {
  const Index free = blocks.unrestricted();
  Indices used = Indices::LinSpaced(free + 1, 0, free);
  used(free) = free + blocks.restricted + equation;
  const Matrix own = moments(used, used);
  const Eigen::ArrayXd logs = prior.tightness.array().log();
  Eigen::ArrayXd evidence(logs.size());
  for (Index i = 0; i < logs.size(); ++i) {
    const Vector precisions = prior.precisions.col(equation) * std::exp(-2.0 * logs(i));
    const Eigen::ArrayXd pivots = factor(own, blocks, precisions).diagonal().array().log();
    evidence(i) = -pivots.head(free).sum() - (static_cast<double>(blocks.short_run) * logs(i)) -
                  (prior.rows * pivots(free));
  }
  const Eigen::ArrayXd odds = (evidence - evidence.maxCoeff()).exp();
  return prior.precisions.col(equation) * std::exp(-2.0 * (odds * logs).sum() / odds.sum());
}

/// Johansen's relations, the strongest first, given the shrunk dynamics.
Matrix relations(const Matrix& moments, const Blocks& blocks, const Vector& precisions) {
  const Matrix upper = factor(moments, blocks, precisions);
  Matrix beta;
  singular_values(explained_part(upper, blocks), &beta);
  const Index free = blocks.unrestricted();
  upper.block(free, free, blocks.restricted, blocks.restricted)
      .triangularView<Eigen::Upper>()
      .solveInPlace(beta);
  return beta;
}

}  // namespace

std::vector<Matrix> shrunk_vecms(const Matrix& columns, const Vector& weights, const Blocks& blocks,
                                 const Shrinkage& prior, const std::vector<Index>& ranks) {
  const Index n = blocks.responses;
  const Index free = blocks.unrestricted();
  const Index most = *std::max_element(ranks.begin(), ranks.end());
  const Matrix moments = weighted_moments(columns, weights);
  Matrix precisions(blocks.short_run, n);
  for (Index equation = 0; equation < n; ++equation) {
    precisions.col(equation) = precisions_for(moments, blocks, prior, equation);
  }

  // The regressors with the relations in place of the levels. Each rank uses the leading ones.
  Matrix basis = Matrix::Identity(free + blocks.restricted, free + most);
  if (most > 0) {
    basis.bottomRightCorner(blocks.restricted, most) =
        relations(moments, blocks, precisions.rowwise().minCoeff()).leftCols(most);
  }
  const Matrix products = basis.transpose() * moments.topRows(basis.rows());
  const Matrix gram = products.leftCols(basis.rows()) * basis;

  std::vector<Matrix> coefficients(ranks.size(), Matrix::Zero(basis.rows(), n));
  for (Index equation = 0; equation < n && gram.size() > 0; ++equation) {
    const Matrix upper = factor(gram, blocks, precisions.col(equation));
    Matrix half = products.col(basis.rows() + equation);
    upper.transpose().triangularView<Eigen::Lower>().solveInPlace(half);
    for (std::size_t i = 0; i < ranks.size(); ++i) {
      const Index size = free + ranks[i];
      if (size == 0) continue;
      const Matrix solution =
          upper.topLeftCorner(size, size).triangularView<Eigen::Upper>().solve(half.topRows(size));
      coefficients[i].col(equation) = basis.leftCols(size) * solution;
    }
  }
  return coefficients;
}

}  // namespace cointrank
