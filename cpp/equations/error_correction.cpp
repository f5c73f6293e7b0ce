#include "equations/error_correction.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "equations/long_run_variance.hpp"
#include "support/interrupt.hpp"

namespace cointrank {
namespace {

constexpr double kNoStatistic = std::numeric_limits<double>::quiet_NaN();

/// Finds the best of all lag orders by branch and bound. It starts from the largest model and drops
/// lags, each series' longest first. That never lowers the residual sum of squares, so a branch
/// ends once the lags that it has already kept cost more than the best model so far.
class OrderSearch {
 public:
  /// `upper` is the factor of the changes, in the order of `error_correction_rows`, and of the
  /// response. `charge` is the factor by which a coefficient must lower the sum of squares.
  OrderSearch(const Matrix& upper, const Orders& most, Index least, double charge)
      : most_(most), orders_(most), fewest_(least), last_(upper.cols() - 1) {
    const Orders places = dropping_places();
    // Each stage has the inverse moments, the coefficients and minus the sum of squares, so that
    // dropping a column is one step of elimination.
    Matrix inverse = Matrix::Identity(last_, last_);
    upper.topLeftCorner(last_, last_).triangularView<Eigen::Upper>().solveInPlace(inverse);
    const Matrix ordered = inverse(places, Eigen::all);
    for (Index size = last_ + 1; size > 0; --size) stages_.emplace_back(Matrix::Zero(size, size));
    stages_[0].topLeftCorner(last_, last_) = ordered * ordered.transpose();
    stages_[0].row(last_).head(last_) = ordered * upper.col(last_).head(last_);
    stages_[0](last_, last_) = -std::pow(upper(last_, last_), 2);
    for (Index kept = 0; kept <= last_; ++kept)
      charges_.push_back(std::pow(charge, static_cast<double>(kept)));
  }

  Orders run() {
    visit(0, 0, 0, stages_[0]);
    return best_orders_;
  }

 private:
  /// The columns in the order in which they may be dropped. It also finds each series' end there.
  Orders dropping_places() {
    std::vector<Orders> columns(most_.size());
    for (Index lag = 0, next = 0; next < last_; ++lag) {
      for (std::size_t j = lag > 0 ? 0 : 1; j < most_.size(); ++j) {
        if (lag < most_[j]) columns[j].push_back(next++);
      }
    }
    Orders places;
    for (const Orders& own : columns) {
      places.insert(places.end(), own.rbegin(), own.rend());
      ends_.push_back(static_cast<Index>(places.size()));
    }
    return places;
  }

  /// `column` is the next that may be dropped. `stage` has it and all later ones in its corner.
  // NOLINTNEXTLINE(misc-no-recursion)
  void visit(std::size_t series, Index column, Index kept, const Matrix& stage) {
    const Index size = stage.cols();
    const double bound = -stage(size - 1, size - 1) * charges_[static_cast<std::size_t>(kept)];
    if (!(bound < least_)) return;
    if (series == most_.size()) {
      least_ = bound;
      best_orders_ = orders_;
      return;
    }
    if (++visits_ % 4096 == 0) heed_interrupts();
    const Index left = ends_[series] - column;
    const Index order = left + (series == 0 ? 1 : 0);
    if (left > 0 && order > fewest_) {
      Matrix& next = stages_[static_cast<std::size_t>(column) + 1];
      const Index rest = next.cols();
      const Index at = size - rest - 1;
      const double* const pivot = &stage.coeffRef(at + 1, at);
      const double reciprocal = 1.0 / stage(at, at);
      for (Index j = 0; j < rest; ++j) {
        const double* const source = &stage.coeffRef(at + 1, at + 1 + j);
        double* const target = &next(0, j);
        const double multiple = pivot[j] * reciprocal;
        for (Index i = j; i < rest; ++i) target[i] = source[i] - (multiple * pivot[i]);
      }
      visit(series, column + 1, kept, next);
    }
    orders_[series] = order;
    visit(series + 1, ends_[series], kept + left, stage);
  }

  Orders most_;
  Orders orders_;
  Orders best_orders_;
  Orders ends_;
  Index fewest_;
  Index last_;
  Index visits_ = 0;
  double least_ = std::numeric_limits<double>::infinity();
  std::vector<Matrix> stages_;
  std::vector<double> charges_;
};

Regression fit_at(const Series& levels, const Equation& equation, const Orders& orders,
                  Index fixed) {
  const Index first = *std::max_element(orders.begin(), orders.end());
  return {error_correction_rows(levels, equation.terms, orders, 0, first), equation.roots, first,
          fixed};
}

}  // namespace

Orders best_orders(const Series& levels, const Equation& equation) {
  if (equation.penalty == 0.0) return equation.orders;
  const Regression fit = fit_at(levels, equation, equation.orders, equation.terms.cols());
  if (!fit.is_regular()) return {};
  const double charge = std::exp(equation.penalty / fit.rows());
  return OrderSearch(fit.factor_from(levels.cols()), equation.orders, equation.least, charge).run();
}

Eigen::Vector3d bounds_statistics(const Series& levels, const Equation& equation,
                                  const Orders& orders, bool restricted) {
  if (orders.empty()) return Eigen::Vector3d::Constant(kNoStatistic);
  const Index own = restricted ? 1 : 0;
  const Regression fit = fit_at(levels, equation, orders, equation.terms.cols() - own);
  if (!fit.is_regular()) return Eigen::Vector3d::Constant(kNoStatistic);
  const Index n = levels.cols();
  return {fit.f_ratio(0, own + n), fit.t_ratio(own), fit.f_ratio(own + 1, n - 1)};
}

Vector westerlund_parts(const Standardised& system, const Equation& equation, Index leads) {
  const Matrix& levels = system.levels;
  const Index n = levels.cols();
  const Index fixed = equation.terms.cols();
  const Index order = common_order(levels, equation.terms, equation, leads);
  const Orders orders(static_cast<std::size_t>(n), order);
  const Matrix rows = error_correction_rows(levels, equation.terms, orders, leads, order);
  const Regression fit(rows.topRows(rows.rows() - leads), equation.roots, order, fixed);
  Vector parts = Vector::Constant(7, kNoStatistic);
  if (!fit.is_regular()) return parts;

  // What is left of the change by all but the regressors' changes, with their levels lagged.
  const Vector coefficients = fit.coefficients();
  const Index count = rows.rows();
  Vector left = rows.rightCols(1) - rows.leftCols(fixed + 1) * coefficients.head(fixed + 1) -
                levels.block(order - 1, 1, count, n - 1) * coefficients.segment(fixed + 1, n - 1);
  for (Index lag = 1; lag < order; ++lag) {
    const Index column = fixed + ((n - 1) * (leads + 1)) + (n * lag);
    left -= coefficients(column) * rows.col(column);
  }
  const Index pairs = levels.rows() - 1;
  Vector changes = levels.col(0).tail(pairs) - levels.col(0).head(pairs);
  if (equation.powers > 1) changes.array() -= changes.mean();
  if (equation.roots.size() > 0) {
    left.array() *= equation.roots.tail(count).array();
    changes.array() *= equation.roots.tail(pairs).array();
  }
  const double ratio =
      long_run_variance(left, equation.bandwidth) / long_run_variance(changes, equation.bandwidth);
  const double area = system.unit * system.unit;
  parts << coefficients(fixed), fit.t_ratio(0), std::sqrt(ratio), area * fit.own_squares(0),
      area * fit.variance(), fit.degrees_of_freedom(), static_cast<double>(order);
  return parts;
}

}  // namespace cointrank
