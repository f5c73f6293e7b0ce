#include "wald/gls.hpp"

#include <cmath>

#include "regression/estimates.hpp"
#include "regression/known_breaks.hpp"
#include "regression/reduced_rank.hpp"

namespace cointrank {
namespace {

Matrix compressed(const Matrix& rows) {
  Triangle triangle(rows.cols());
  triangle.absorb(0, rows.rows(), [&](Index begin, Index end) -> Matrix {
    return rows.middleRows(begin, end - begin);
  });
  return triangle.upper();
}

}  // namespace

Matrix filter_inputs(const Matrix& levels, Index lags) {
  const Index rows = levels.rows();
  const Index n = levels.cols();
  Matrix inputs = Matrix::Zero(rows, (lags + 1) * n);
  inputs.block(1, n, rows - 1, n) = levels.topRows(rows - 1);
  inputs.leftCols(n) = levels - inputs.middleCols(n, n);
  for (Index lag = 1; lag < lags; ++lag) {
    inputs.block(lag, (lag + 1) * n, rows - lag, n) = inputs.topLeftCorner(rows - lag, n);
  }
  return inputs;
}

std::optional<FirstStep> first_step(const Matrix& levels, const Model& model, Index lags,
                                    const std::vector<Index>& breaks, Index impulses) {
  // The filter links levels and changes, so here they must share a basis.
  const Regressors regressors(Whitened{levels, filter_inputs(levels, 1).leftCols(levels.cols())},
                              model, lags);
  Blocks blocks = regressors.blocks(lags);
  Triangle triangle = factor_regimes(regressors, lags, breaks, impulses);
  const bool has_all_terms = drop_redundant_terms(triangle, blocks).empty();
  if (triangle.first_collinear() < blocks.width()) return std::nullopt;
  return FirstStep{triangle.upper(), blocks, levels.rows() - lags, model.exogenous, has_all_terms};
}

Filter estimate_filter(const FirstStep& step, Index rank) {
  const Index x = step.exogenous;
  const Blocks& blocks = step.blocks;
  const Index n = blocks.responses;
  const Estimates fit = estimate_reduced_rank(step.upper, blocks, rank);
  Matrix to_residuals(blocks.width(), n);
  to_residuals << -fit.unrestricted, -fit.beta * fit.alpha.transpose(), Matrix::Identity(n, n);
  Matrix root = compressed(step.upper * to_residuals);

  Filter filter;
  filter.log_det = 2.0 * root.diagonal().array().abs().log().sum();
  root /= std::sqrt(static_cast<double>(step.nobs));  // Omega = root' root.
  filter.series = x + n;
  const auto in_input_order = [&] {
    Matrix rows((2 * n) + x + blocks.short_run, n);
    rows << to_residuals.middleRows(blocks.fixed, x), to_residuals.bottomRows(n),
        to_residuals.middleRows(blocks.width() - (2 * n) - x, x + n),
        to_residuals.middleRows(blocks.fixed + x, blocks.short_run - x);
    return rows;
  };
  filter.polynomial = in_input_order();
  root.triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(to_residuals);
  filter.weights = in_input_order();
  filter.fixed_weights = to_residuals.topRows(blocks.fixed);

  // Where Omega is the identity, the two sets of directions are B and its orthogonal complement.
  Matrix rotation;
  singular_values(root * fit.beta.bottomRows(n), &rotation);
  filter.basis = root.transpose() * rotation;
  return filter;
}

Gls regress_on_terms(const Matrix& filtered, const Matrix& terms, const Filter& filter,
                     const Vector& roots) {
  const Index n = filtered.cols();
  const Index count = terms.cols();
  const Index parts = filter.weights.rows() / filter.series;
  // All equations share their few scalar regressors, so the sample is compressed once for all.
  Matrix rows(filtered.rows(), (parts * count) + n);
  rows << filter_inputs(terms, parts - 1), filtered;
  weigh_rows(rows, roots);
  const Matrix brief = compressed(rows);

  Matrix stacked = Matrix::Zero(parts * count * n, (count * n) + 1);
  for (Index part = 0; part < parts; ++part) {
    const Matrix effect =
        filter.weights.middleRows(((part + 1) * filter.series) - n, n).transpose() * filter.basis;
    for (Index row = 0; row < parts * count; ++row) {
      for (Index term = 0; term < count; ++term) {
        stacked.block(row * n, term * n, n, n) += brief(row, (part * count) + term) * effect;
      }
    }
  }
  stacked.rightCols(1) = brief.topRightCorner(parts * count, n).transpose().reshaped();

  Gls result{compressed(stacked), Matrix()};
  Matrix solution = result.upper.topRightCorner(count * n, 1);
  result.upper.topLeftCorner(count * n, count * n)
      .triangularView<Eigen::Upper>()
      .solveInPlace(solution);
  solution.resize(n, count);
  result.coefficients = (filter.basis * solution).transpose();
  return result;
}

std::optional<Vector> fit_detrended(const Matrix& levels, const Model& model, const Matrix& terms,
                                    Index lags, const std::vector<Index>& breaks, Index null_rank) {
  const auto step = first_step(levels, model, lags, breaks, lags);
  if (!step) return std::nullopt;
  const Model bare{Matrix(levels.rows(), 0), Matrix(levels.rows(), 0), 0, 0, 0.0, model.roots};
  const Filter filter = estimate_filter(*step, null_rank);
  const Gls gls =
      regress_on_terms(filter_inputs(levels, lags) * filter.weights, terms, filter, model.roots);
  const RowMatrix rest = levels - terms * gls.coefficients;
  const auto system = whiten(Levels(rest.data(), rest.rows(), rest.cols()), bare);
  if (!system) return std::nullopt;
  return fit_known_breaks(Regressors(*system, bare, lags), lags, {});
}

}  // namespace cointrank
