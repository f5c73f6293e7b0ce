// Everything here works on product moments. The priors keep them well conditioned, and a forecast
// needs few digits.
#include "forecasting/shrunk.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "regression/kernel.hpp"
#include "regression/reduced_rank.hpp"
#include "support/dispatch.hpp"
#include "support/interrupt.hpp"

namespace cointrank {
namespace {

/// Of each diagonal entry. It lets a term that the weights have all but erased do no harm.
constexpr double kRidge = 1e-10;

Matrix weighted_moments(const Matrix& columns, const Vector& weights) {
  constexpr Index kPiece = 512;
  const Index width = columns.cols();
  Matrix moments = Matrix::Zero(width, width);
  Matrix piece;
  for (Index first = 0; first < columns.rows(); first += kPiece) {
    heed_interrupts();
    const Index count = std::min(kPiece, columns.rows() - first);
    piece.setZero(padded_rows(count), width);
    const Vector roots = weights.segment(first, count).cwiseSqrt();
    piece.topRows(count) = roots.asDiagonal() * columns.middleRows(first, count);
    active_kernels().add_products({piece.data(), piece.rows(), count, width}, moments.data());
  }
  moments = moments.selfadjointView<Eigen::Lower>();
  moments.diagonal().array() += kRidge * (moments.diagonal().array() + 1.0);
  return moments;
}

/// The Cholesky factor, in its lower triangle, with `precisions` added to the short-run block. It
/// may have rows of padding below.
Matrix factor(const Matrix& moments, const Blocks& blocks, const Vector& precisions) {
  // Up to here the kernel is faster than Eigen, which works in blocks that fit the cache.
  constexpr Index kMostForKernel = 128;
  const Index size = moments.rows();
  Matrix lower(padded_rows(size), size);
  lower.topRows(size) = moments;
  lower.bottomRows(lower.rows() - size).setZero();
  lower.diagonal().segment(blocks.fixed, blocks.short_run) += precisions;
  if (size > kMostForKernel) {
    heed_interrupts();
    return Eigen::LLT<Matrix>(lower.topRows(size)).matrixLLT();
  }
  active_kernels().factorise({lower.data(), lower.rows(), size, size}, size);
  return lower;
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
  const Matrix upper = factor(moments, blocks, precisions)
                           .topRows(moments.rows())
                           .transpose()
                           .triangularView<Eigen::Upper>();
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
  Matrix beta(blocks.restricted, most);
  if (most > 0) beta = relations(moments, blocks, precisions.rowwise().minCoeff()).leftCols(most);
  Matrix products(free + most, moments.cols());
  products.topRows(free) = moments.topRows(free);
  products.bottomRows(most) = beta.transpose() * moments.middleRows(free, blocks.restricted);
  Matrix gram(free + most, free + most);
  gram.leftCols(free) = products.leftCols(free);
  gram.rightCols(most) = products.middleCols(free, blocks.restricted) * beta;

  const Index width = free + blocks.restricted;
  std::vector<Matrix> coefficients(ranks.size(), Matrix::Zero(width, n));
  for (Index equation = 0; equation < n && gram.size() > 0; ++equation) {
    const Matrix lower = factor(gram, blocks, precisions.col(equation));
    const Vector half = lower.topRows(gram.rows())
                            .triangularView<Eigen::Lower>()
                            .solve(products.col(width + equation));
    for (std::size_t i = 0; i < ranks.size(); ++i) {
      const Index size = free + ranks[i];
      if (size == 0) continue;
      const Vector solution = lower.topLeftCorner(size, size)
                                  .transpose()
                                  .triangularView<Eigen::Upper>()
                                  .solve(half.head(size));
      coefficients[i].col(equation).head(free) = solution.head(free);
      coefficients[i].col(equation).tail(blocks.restricted) =
          beta.leftCols(ranks[i]) * solution.tail(ranks[i]);
    }
  }
  return coefficients;
}

}  // namespace cointrank
