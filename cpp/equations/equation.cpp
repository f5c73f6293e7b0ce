#include "equations/equation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "regression/reduced_rank.hpp"

namespace cointrank {

Standardised::Standardised(const Levels& data, const Equation& equation)
    : levels(data.rows(), data.cols()) {
  for (Index j = levels.cols() - 1; j >= 0; --j) {
    levels.col(j) = data.col(j);
    unit = std::max(levels.col(j).cwiseAbs().maxCoeff(), std::numeric_limits<double>::min());
    const double origin = equation.powers > 0 ? levels(0, j) : 0.0;
    levels.col(j) = (levels.col(j).array() - origin) * (1.0 / unit);
  }
}

Matrix error_correction_rows(const Series& levels, const Series& terms, const Orders& orders,
                             Index leads, Index first) {
  const Index count = levels.rows() - first;
  const Index others = levels.cols() - 1;
  const Index lagged = std::accumulate(orders.begin(), orders.end(), Index{0});
  Matrix rows(count, terms.cols() + 1 + (others * (1 + leads)) + lagged);
  rows.leftCols(terms.cols()) = terms.bottomRows(count);
  Index next = terms.cols();
  rows.col(next++) = levels.col(0).segment(first - 1, count);
  for (Index j = 1; j <= others; ++j) rows.col(next++) = levels.col(j).tail(count);

  const auto add_change = [&](Index j, Index lag) {
    const Index known = count + std::min<Index>(lag, 0);
    rows.col(next).tail(count - known).setZero();
    rows.col(next++).head(known) =
        levels.col(j).segment(first - lag, known) - levels.col(j).segment(first - lag - 1, known);
  };
  const Index longest = *std::max_element(orders.begin(), orders.end());
  for (Index lag = -leads; lag < longest; ++lag) {
    for (Index j = lag > 0 ? 0 : 1; j <= others; ++j) {
      if (lag < orders[static_cast<std::size_t>(j)]) add_change(j, lag);
    }
  }
  add_change(0, 0);
  return rows;
}

Regression::Regression(Matrix rows, const Vector& roots, Index first, Index fixed)
    : triangle_(rows.cols()), fixed_(fixed), rows_(static_cast<double>(rows.rows())) {
  if (roots.size() > 0) {
    const auto own = roots.segment(first, rows.rows()).array();
    rows.array().colwise() *= own;
    rows_ = static_cast<double>((own > 0.0).count());
  }
  triangle_.absorb(rows);
  usable_ = triangle_.first_collinear();
  if (usable_ >= fixed) return;
  Blocks blocks{fixed, rows.cols() - fixed - 1, 0, 1};
  dropped_ = drop_redundant_terms(triangle_, blocks);
  fixed_ = blocks.fixed;
  usable_ = triangle_.first_collinear();
}

double Regression::degrees_of_freedom() const {
  return rows_ - static_cast<double>(triangle_.upper().cols() - 1);
}

double Regression::variance() const {
  const Index last = triangle_.upper().cols() - 1;
  return std::pow(triangle_.upper()(last, last), 2) / degrees_of_freedom();
}

Matrix Regression::factor_from(Index column) const {
  const Index size = triangle_.upper().cols() - fixed_ - column;
  return triangle_.upper().bottomRightCorner(size, size);
}

Vector Regression::coefficients() const {
  const Matrix& upper = triangle_.upper();
  const Index last = upper.cols() - 1;
  Vector kept = upper.col(last).head(last);
  for (Index j = last - 1; j >= 0; --j) {
    kept(j) /= upper(j, j);
    kept.head(j) -= kept(j) * upper.col(j).head(j);
  }
  Vector all = Vector::Zero(last + static_cast<Index>(dropped_.size()));
  for (Index j = 0, next = 0; j < all.size(); ++j) {
    if (!std::binary_search(dropped_.begin(), dropped_.end(), j)) all(j) = kept(next++);
  }
  return all;
}

/// Rows of the inverse of the regressors' factor, as columns, and from their diagonal on.
Matrix Regression::inverse_rows(Index column, Index count) const {
  const Index start = fixed_ + column;
  const Index size = triangle_.upper().cols() - 1 - start;
  const auto upper = triangle_.upper().block(start, start, size, size);
  Matrix inverse = Matrix::Identity(size, count);
  for (auto own : inverse.colwise()) {
    for (Index j = 0; j < size; ++j)
      own(j) = (own(j) - upper.col(j).head(j).dot(own.head(j))) / upper(j, j);
  }
  return inverse;
}

double Regression::own_squares(Index column) const {
  return 1.0 / inverse_rows(column, 1).squaredNorm();
}

double Regression::t_ratio(Index column) const {
  const Vector own = inverse_rows(column, 1);
  const Index last = triangle_.upper().cols() - 1;
  const auto explained = triangle_.upper().col(last).head(last).tail(own.size());
  return own.dot(explained) / std::sqrt(own.squaredNorm() * variance());
}

double Regression::f_ratio(Index column, Index count) const {
  // Wald's statistic is the squared length of the fit's projection on those rows.
  const Matrix own = inverse_rows(column, count);
  const Index last = triangle_.upper().cols() - 1;
  Matrix both(own.rows(), count + 1);
  both << own, triangle_.upper().col(last).head(last).tail(own.rows());
  Triangle projection(count + 1);
  projection.absorb(both);
  return projection.upper().col(count).head(count).squaredNorm() /
         (static_cast<double>(count) * variance());
}

Index common_order(const Series& levels, const Series& terms, const Equation& equation,
                   Index leads) {
  const Index most = equation.orders.front();
  if (equation.penalty == 0.0 || most == 1) return most;
  const Index n = levels.cols();
  const Orders all(static_cast<std::size_t>(n), most);
  Matrix rows = error_correction_rows(levels, terms, all, leads, most);
  if (leads > 0) rows.conservativeResize(rows.rows() - leads, Eigen::NoChange);
  const Regression fit(std::move(rows), equation.roots, most, terms.cols());

  // The orders are nested, so one factor has the residual sum of squares of each.
  const Index shortest = n + ((n - 1) * (leads + 1));
  const Vector left = fit.factor_from(shortest).rightCols(1);
  Index best = 1;
  double least = std::numeric_limits<double>::infinity();
  for (Index order = 1; order <= most; ++order) {
    const Index added = n * (order - 1);
    if (shortest + added > fit.usable()) break;
    const double criterion = (fit.rows() * std::log(left.tail(left.size() - added).squaredNorm())) +
                             (equation.penalty * static_cast<double>(added));
    if (criterion < least) {
      least = criterion;
      best = order;
    }
  }
  return best;
}

Vector static_residuals(const Series& levels, const Equation& equation) {
  const Index fixed = equation.terms.cols();
  const Index others = levels.cols() - 1;
  Matrix rows(levels.rows(), fixed + others + 1);
  rows.leftCols(fixed) = equation.terms;
  rows.middleCols(fixed, others) = levels.rightCols(others);
  rows.rightCols(1) = levels.col(0);
  const Regression fit(std::move(rows), equation.roots, 0, fixed);
  if (!fit.is_regular()) return {};
  const Vector slopes = fit.coefficients();
  Vector residuals = levels.col(0);
  for (Index j = 0; j < fixed; ++j) residuals -= slopes(j) * equation.terms.col(j);
  for (Index j = 0; j < others; ++j) residuals -= slopes(fixed + j) * levels.col(j + 1);
  return residuals;
}

}  // namespace cointrank
