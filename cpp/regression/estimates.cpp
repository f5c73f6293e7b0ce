#include "regression/estimates.hpp"

#include <algorithm>
#include <limits>

#include "regression/moments.hpp"
#include "regression/reduced_rank.hpp"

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
  const Index restricted = blocks.restricted;
  const Index n = blocks.responses;
  Matrix left;
  const Eigen::ArrayXd odds =
      singular_values(explained_part(triangle.upper(), blocks), &left).array().square();
  result.eigenvalues = odds / (1.0 + odds);

  const Matrix& upper = result.upper;
  result.beta = left.leftCols(rank);
  result.alpha = upper.block(free, free + restricted, restricted, n).transpose() * result.beta;
  Matrix unexplained = upper.bottomRightCorner(restricted + n, n);
  unexplained.topRows(restricted) -= result.beta * result.alpha.transpose();
  result.errors = unexplained.transpose().lazyProduct(unexplained);
  const auto solve = [&upper](Index first, Index size, Matrix& target) {
    if (target.size() == 0) return;
    upper.block(first, first, size, size).triangularView<Eigen::Upper>().solveInPlace(target);
  };
  solve(free, restricted, result.beta);
  Matrix rest = upper.topRightCorner(free, n);
  rest -= upper.block(0, free, free, restricted) * result.beta * result.alpha.transpose();
  solve(0, free, rest);
  result.unrestricted(kept.head(free), Eigen::all) = rest;
  return result;
}

std::optional<Estimates> estimate_known_breaks(const Levels& data, const Model& model, Index lags,
                                               const std::vector<Index>& breaks, Index rank) {
  // Only a whitened system shows whether a small remainder is signal or rounding.
  auto system = whiten(data, model);
  if (!system) return std::nullopt;
  const auto is_regular = [&](const Regressors& whitened) {
    Moments moments;
    return log_determinants_by_order(whitened, {lags}, breaks, moments).allFinite();
  };
  if (!is_regular(Regressors(*system, model, lags))) return std::nullopt;

  const Index end = data.rows();
  system->levels = data;
  system->differences.bottomRows(end - 1) = data.bottomRows(end - 1) - data.topRows(end - 1);
  const Regressors regressors(*system, model, lags);
  std::vector<Index> rows;
  auto next = breaks.begin();
  for (Index row = 0, start = 0; row < end; ++row) {
    if (next != breaks.end() && row == *next) start = *next++;
    if (row >= start + lags) rows.push_back(row);
  }
  Estimates result =
      estimate_reduced_rank(regressors.all()(rows, Eigen::all), regressors.blocks(lags), rank);
  const Matrix beta = result.beta;
  result.beta.topRows(data.cols()) = beta.bottomRows(data.cols());
  result.beta.bottomRows(model.restricted.cols()) = beta.topRows(model.restricted.cols());
  return result;
}

}  // namespace cointrank
