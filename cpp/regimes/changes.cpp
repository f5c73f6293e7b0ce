#include "regimes/changes.hpp"

#include <cmath>
#include <limits>
#include <memory>
#include <utility>

#include "regimes/kernel.hpp"
#include "regression/reduced_rank.hpp"
#include "support/dispatch.hpp"
#include "support/interrupt.hpp"

namespace cointrank {
namespace {

constexpr double kSingular = std::numeric_limits<double>::quiet_NaN();

/// Lends the kernels a table, and memory to work in.
class LentRows {
 public:
  LentRows(const Matrix& table, Index lags)
      : scratch_(kMaxLanes / 2 * (1 + running_vectors(table.rows(), table.cols(), lags))) {
    void* start = scratch_.data();
    std::size_t room = kMaxLanes * sizeof(double);
    void* const aligned = std::align(kMaxLanes / 2 * sizeof(double), 1, start, room);
    rows_ = {table.data(), table.rows(), table.cols(), aligned, heed_interrupts};
  }

  [[nodiscard]] const TimeRows& rows() const { return rows_; }

 private:
  Vector scratch_;
  TimeRows rows_{};
};

/// Takes from each column what the earlier ones explain, and scales it, so that moments lose few
/// digits. `upper` is the columns' triangular factor.
void orthonormalise_by(const Matrix& upper, Eigen::Ref<Matrix> columns) {
  const auto combine = active_kernels().combine;
  for (Index j = 0; j < columns.cols(); ++j) {
    for (Index i = 0; i < j; ++i)
      combine(1.0, &columns(0, j), -upper(i, j), &columns(0, i), columns.rows());
    columns.col(j) /= upper(j, j);
  }
}

/// The residuals of the table's regression with a new regime from `date`. Empty if it is singular.
Vector shifted_residuals(const Matrix& table, const Vector& roots, Index shifting, Index date) {
  Matrix rows(table.rows(), shifting + table.cols() - 2);
  rows << table.leftCols(shifting), table.leftCols(table.cols() - 2);
  rows.topLeftCorner(date, shifting).setZero();
  const Regression fit(rows, roots, 0, 0);
  if (!fit.is_regular()) return {};
  return rows.rightCols<1>() - (rows.leftCols(rows.cols() - 1) * fit.coefficients());
}

/// The rows from `lags` on, in these columns: a constant, the changes of the `series` at each lag,
/// their current changes, and the first one's lagged level.
Regression system_regression(const Matrix& series, const Vector& roots, Index lags) {
  const Index count = series.rows() - lags;
  const Index n = series.cols();
  Matrix rows(count, 2 + (n * lags));
  rows.col(0).setOnes();
  for (Index lag = 0; lag < lags; ++lag) {
    rows.middleCols(1 + (n * (lag > 0 ? lag - 1 : lags - 1)), n) =
        series.middleRows(lags - lag, count) - series.middleRows(lags - lag - 1, count);
  }
  rows.rightCols<1>() = series.col(0).segment(lags - 1, count);
  return {std::move(rows), roots, lags, 0};
}

/// The order that the criterion prefers for the changes of all `series`, given the first's level.
Index system_order(const Matrix& series, const Equation& equation) {
  const Index most = equation.orders.front();
  if (equation.penalty == 0.0 || most == 1) return most;
  const Regression fit = system_regression(series, equation.roots, most);
  const Index n = series.cols();
  Index best = 1;
  double least = std::numeric_limits<double>::infinity();
  for (Index order = 1; order <= most && fit.is_regular(); ++order) {
    const Matrix left = fit.factor_from(1 + (n * (order - 1)));
    Matrix columns(left.rows(), n + 1);
    columns << left.rightCols<1>(), left.middleCols(left.cols() - n - 1, n);
    Triangle triangle(n + 1);
    triangle.absorb(columns);
    const double log_det = 2.0 * triangle.upper().diagonal().tail(n).array().abs().log().sum();
    const double criterion =
        (fit.rows() * log_det) + (equation.penalty * static_cast<double>(n * n * order));
    if (criterion < least) {
      least = criterion;
      best = order;
    }
  }
  return best;
}

/// The root of Wald's statistic that no series responds to the first one's lagged level. It is
/// negative if the first reverts.
double error_correction_ratio(const Matrix& series, const Vector& roots, Index lags) {
  const Regression fit = system_regression(series, roots, lags);
  if (!fit.is_regular()) return kSingular;
  const Index n = series.cols();
  const Matrix left = fit.factor_from(1 + (n * (lags - 1)));
  const double size = left.col(n).head(n).norm() / std::sqrt(fit.variance());
  return std::copysign(size, left(0, 0) * left(0, n));
}

}  // namespace

Vector scan_relation(const Series& levels, const Equation& equation, const RelationSearch& search) {
  const Dates dates = search.dates;
  Vector result = Vector::Constant(2 + (2 * dates.count), kSingular);
  const Index count = levels.rows();
  const Index columns = equation.terms.cols() + levels.cols();
  const Vector own = equation.roots.size() > 0 ? equation.roots : Vector::Ones(count);
  // A row that is left out for its lags has a sound level, and later rows have it as their lag.
  const Vector roots = (own.array() > 0.0).select(own, 1.0);
  Matrix table(count, columns + 2);
  table << equation.terms, levels.rightCols(levels.cols() - 1), levels.col(0), roots.cwiseAbs2(),
      own.cwiseAbs2();
  const Regression stable(table.leftCols(columns), roots, 0, 0);
  if (!stable.is_regular()) return result;
  orthonormalise_by(stable.factor_from(0), table.leftCols(columns));

  const LentRows lent(table, equation.orders.front());
  Vector by_row(count);
  const auto scan = [&](Index lags) -> Vector {
    active_kernels().scan_shifts({lent.rows(), search.shifting, lags, by_row.data()});
    const auto found = by_row.segment(dates.first, dates.count).array();
    return (found == 0.0).select(kSingular, found);
  };
  const Vector shares = scan(0);
  result.segment(2, dates.count) = shares;

  Index lags = equation.orders.front();
  if (search.in_system || equation.penalty > 0.0) {
    Index best = 0;
    shares.array().isNaN().select(2.0, shares).minCoeff(&best);
    const Vector residuals = shifted_residuals(table, roots, search.shifting, dates.first + best);
    if (residuals.size() == 0) return result;
    if (search.in_system) {
      Matrix series = levels;
      series.col(0) = residuals;
      lags = system_order(series, equation);
      result.head<2>() << error_correction_ratio(series, equation.roots, lags),
          static_cast<double>(lags);
      return result;
    }
    lags = common_order(residuals, equation.terms.leftCols(0), equation, 0);
  }
  const Index used = (own.tail(count - lags).array() > 0.0).count();
  const auto freedom = static_cast<double>(used - lags);
  result.tail(dates.count) = scan(lags) * std::sqrt(freedom);
  result.head<2>() << result.tail(dates.count).minCoeff<Eigen::PropagateNumbers>(),
      static_cast<double>(lags);
  return result;
}

Vector scan_regimes(const Regressors& regressors, Dates dates) {
  const Index lags = regressors.max_lags();
  const Blocks blocks = regressors.blocks(lags);
  const Index columns = blocks.width() - blocks.responses;
  Matrix table = regressors.rows(lags, lags, regressors.observations());
  Triangle whole(blocks.width());
  whole.absorb(table);
  if (whole.first_collinear() < blocks.width()) return Vector::Constant(dates.count, kSingular);
  // The responses become the whole sample's residuals, so its coefficients are now zero.
  orthonormalise_by(whole.upper(), table);

  const LentRows lent(table, 0);
  Vector ratios(dates.count);
  Vector result = Vector::Zero(dates.count);
  // Each regime is conditional on its own first rows. The second grows backwards from the end.
  for (const Index fewest : {dates.first - lags, table.rows() - (dates.first + dates.count - 1)}) {
    active_kernels().scan_growing(
        {lent.rows(), blocks.responses, fewest, dates.count, ratios.data()});
    for (Index i = 0; i < dates.count; ++i) {
      // Counting degrees of freedom, and not rows, keeps a short regime from looking special.
      const auto freedom = static_cast<double>(fewest + i - columns);
      result(i) += ratios(i) > 0.0 ? freedom * std::log(ratios(i)) : kSingular;
    }
    table.colwise().reverseInPlace();
    result.reverseInPlace();
  }
  return result;
}

RowMatrix fit_regimes(const Regressors& regressors, Index date) {
  const Index lags = regressors.max_lags();
  const Blocks blocks = regressors.blocks(lags);
  const auto rows = [&](Index begin, Index end) { return regressors.rows(lags, begin, end); };
  RowMatrix result = RowMatrix::Constant(2, blocks.responses + 1, kSingular);
  for (const Index regime : {0, 1}) {
    Triangle triangle(blocks.width());
    triangle.absorb((regime * date) + lags, regime > 0 ? regressors.observations() : date, rows);
    if (const auto found = checked_log_determinants(triangle, blocks)) result.row(regime) = *found;
  }
  return result;
}

}  // namespace cointrank
