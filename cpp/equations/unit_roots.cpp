#include "equations/unit_roots.hpp"

#include <cmath>
#include <utility>

#include "equations/long_run_variance.hpp"

namespace cointrank {
namespace {

RootTest t_ratio_at(const Series& series, const Series& terms, const Equation& equation,
                    Index order) {
  const Regression fit(error_correction_rows(series, terms, {order}, 0, order), equation.roots,
                       order, terms.cols());
  return fit.is_regular() ? RootTest{fit.t_ratio(0), order} : RootTest{};
}

/// Takes one regressor out of the moments of those after it. False if next to nothing was left of
/// its sum of `squares`.
bool partial_out(Eigen::Matrix4d& moments, Index k, double squares) {
  if (!(moments(k, k) > 1e-11 * squares)) return false;
  const Eigen::Vector4d own = moments.col(k);
  moments -= own * (own.transpose() / own(k));
  return true;
}

}  // namespace

RootTest dickey_fuller(const Series& series, const Series& terms, const Equation& equation) {
  return t_ratio_at(series, terms, equation, common_order(series, terms, equation, 0));
}

RootTest dickey_fuller_gls(const Series& series, const Equation& equation) {
  const Matrix& terms = equation.terms;
  const Vector residuals = static_residuals(series, equation);
  if (residuals.size() == 0) return {};
  const Index order = common_order(residuals, terms.leftCols(0), equation, 0);

  const Index count = series.rows();
  const double root = 1.0 - ((equation.powers > 1 ? 13.5 : 7.0) / static_cast<double>(count));
  Matrix levels(count, terms.cols() + 1);
  levels.leftCols(terms.cols()) = terms;
  levels.rightCols(1) = series;
  Matrix differences = levels;
  differences.bottomRows(count - 1) -= root * levels.topRows(count - 1);
  const Regression fit(std::move(differences), equation.roots, 0, terms.cols());
  if (!fit.is_regular()) return {};
  const Vector detrended = series.col(0) - terms * fit.coefficients();
  return t_ratio_at(detrended, terms.leftCols(0), equation, order);
}

RootTest kpss(const Series& series, const Equation& equation) {
  Vector residuals = static_residuals(series, equation);
  if (residuals.size() == 0) return {};
  // It is the residuals times their whole weights that add up to zero.
  if (equation.roots.size() > 0) residuals.array() *= equation.roots.array().square();
  double sum = 0.0;
  double squares = 0.0;
  for (const double residual : residuals) {
    sum += residual;
    squares += sum * sum;
  }
  const Index bandwidth = settled_bandwidth(residuals, equation.bandwidth);
  const auto count = static_cast<double>(residuals.size());
  return {squares / (count * count * long_run_variance(residuals, bandwidth)), bandwidth};
}

RootTest zivot_andrews(const Series& series, const Equation& equation, bool in_level,
                       bool in_trend) {
  const Index order = common_order(series, equation.terms, equation, 0);
  Matrix basis = error_correction_rows(series, equation.terms, {order}, 0, order);
  const Index others = basis.cols() - 2;
  basis.col(equation.terms.cols()).swap(basis.col(others));
  const Regression fit(basis, equation.roots, order, 0);
  if (!fit.is_regular()) return {};

  // The columns become orthonormal, so a break's terms meet them only through running sums.
  const Matrix upper = fit.factor_from(0);
  for (Index j = 0; j < basis.cols(); ++j) {
    basis.col(j) -= basis.leftCols(j) * upper.col(j).head(j);
    basis.col(j) /= upper(j, j);
  }
  const Eigen::Matrix2d last = upper.bottomRightCorner<2, 2>();
  const double free = fit.degrees_of_freedom() - (in_level && in_trend ? 2.0 : 1.0);
  const Index count = series.rows();
  // A slope counts from one, so without a step its kink lies a row before its date.
  const Index trimmed = count * 15 / 100;
  const Index shift = in_level ? 1 : 0;

  RootTest best{std::numeric_limits<double>::infinity(), order};
  Vector step = Vector::Zero(basis.cols());
  Vector slope = step;
  Eigen::Vector3d own = Eigen::Vector3d::Zero();  // Step by step, step by slope, slope by slope.
  for (Index date = count - 1; date >= trimmed + shift && date > order + 1; --date) {
    const double weight = equation.roots.size() > 0 ? std::pow(equation.roots(date), 2) : 1.0;
    step += weight * basis.row(date - order).transpose();
    slope += step;
    own(0) += weight;
    own(2) += (2.0 * own(1)) + own(0);
    own(1) += own(0);
    if (date >= count - trimmed + shift) continue;

    // These are the moments of the step, the slope, the lagged level and the change.
    Eigen::Matrix4d moments;
    moments(0, 0) = own(0) - step.head(others).squaredNorm();
    moments(0, 1) = moments(1, 0) = own(1) - step.head(others).dot(slope.head(others));
    moments(1, 1) = own(2) - slope.head(others).squaredNorm();
    moments.block<2, 1>(2, 0) = last.transpose() * step.tail<2>();
    moments.block<2, 1>(2, 1) = last.transpose() * slope.tail<2>();
    moments.topRightCorner<2, 2>() = moments.bottomLeftCorner<2, 2>().transpose();
    moments.bottomRightCorner<2, 2>() = last.transpose() * last;
    if (in_level && !partial_out(moments, 0, own(0))) continue;
    if (in_trend && !partial_out(moments, 1, own(2))) continue;
    const double left = (moments(2, 2) * moments(3, 3)) - std::pow(moments(2, 3), 2);
    if (!(left > 1e-11 * std::pow(last(0, 0) * last(1, 1), 2))) continue;
    const double statistic = moments(2, 3) * std::sqrt(free / left);
    if (statistic <= best.statistic) best = {statistic, order, date};
  }
  return best.date > 0 ? best : RootTest{};
}

RootTest engle_granger(const Series& levels, const Equation& equation) {
  const Vector residuals = static_residuals(levels, equation);
  if (residuals.size() == 0) return {};
  return dickey_fuller(residuals, equation.terms.leftCols(0), equation);
}

RootTest phillips_ouliaris(const Series& levels, const Equation& equation) {
  const Vector residuals = static_residuals(levels, equation);
  if (residuals.size() == 0) return {};
  const Index pairs = residuals.size() - 1;
  Vector earlier = residuals.head(pairs);
  Vector errors = residuals.tail(pairs);
  if (equation.roots.size() > 0) {
    earlier.array() *= equation.roots.tail(pairs).array();
    errors.array() *= equation.roots.tail(pairs).array();
  }
  const double squares = earlier.squaredNorm();
  const double root = earlier.dot(errors) / squares;
  errors -= root * earlier;
  const Index bandwidth = settled_bandwidth(errors, equation.bandwidth);
  const double long_run = long_run_variance(errors, bandwidth) * static_cast<double>(pairs);
  const double bias = 0.5 * (long_run - errors.squaredNorm()) / squares;
  const auto count = static_cast<double>(residuals.size());
  return {(root - 1.0 - bias) * std::sqrt(count * squares / long_run), bandwidth};
}

}  // namespace cointrank
