// One regression in error-correction form, which every single-equation test is built on.
#pragma once

#include <vector>

#include "regression/triangle.hpp"

namespace cointrank {

using Series = Eigen::Ref<const Matrix>;
using Orders = std::vector<Index>;

/// What the systems of a batch share. The first series of each is the dependent one.
struct Equation {
  /// Deterministic terms and dummies, a row for each observation.
  Matrix terms;
  /// How many powers of time, from the zeroth, are among the terms.
  Index powers = 0;
  /// The square root of each row's weight, or empty. A row of weight zero is left out.
  Vector roots;
  /// The lags in levels, for each series or for all. They are ceilings if there is a penalty.
  Orders orders;
  /// What the information criterion charges for a coefficient, or zero if the orders are given.
  double penalty = 0.0;
  /// Of Bartlett's kernel. It is chosen from the data if it is negative.
  Index bandwidth = -1;
  /// The least order in a search that gives each series its own.
  Index least = 0;
};

/// A system's series in units near one, and from their first row if a constant absorbs that.
struct Standardised {
  Standardised(const Levels& data, const Equation& equation);

  Matrix levels;
  double unit = 1.0;  ///< Of the dependent series.
};

/// The rows from `first` on, in these columns: the terms; y(t-1); each x(t); the x's changes from
/// `leads` rows ahead, with zeros past the end; the changes at lags 0, 1, ... of the series whose
/// order reaches that far; and last the change of y.
Matrix error_correction_rows(const Series& levels, const Series& terms, const Orders& orders,
                             Index leads, Index first);

/// Weighted least squares of the last column on the others.
class Regression {
 public:
  /// `rows` start at row `first` of the sample. Any of the first `fixed` columns that is redundant
  /// is left out, and columns are numbered from the first after those.
  Regression(Matrix rows, const Vector& roots, Index first, Index fixed);

  /// Whether no column, the response included, is a combination of those before it.
  [[nodiscard]] bool is_regular() const { return usable_ == triangle_.upper().cols(); }
  /// The number of columns before the first collinear one.
  [[nodiscard]] Index usable() const { return usable_ - fixed_; }
  [[nodiscard]] double rows() const { return rows_; }
  [[nodiscard]] double degrees_of_freedom() const;
  [[nodiscard]] double variance() const;
  /// The triangular factor of the columns from this one on, once the earlier ones are taken out.
  [[nodiscard]] Matrix factor_from(Index column) const;
  /// For all regressors, the fixed ones included. A redundant one has zero.
  [[nodiscard]] Vector coefficients() const;
  /// The sum of squares that the other regressors leave of this one.
  [[nodiscard]] double own_squares(Index column) const;
  [[nodiscard]] double t_ratio(Index column) const;
  /// The F statistic that `count` coefficients from this one on are zero.
  [[nodiscard]] double f_ratio(Index column, Index count) const;

 private:
  [[nodiscard]] Matrix inverse_rows(Index column, Index count) const;

  Triangle triangle_;
  std::vector<Index> dropped_;
  Index fixed_;
  Index usable_;
  double rows_;
};

/// The one order for all series that the criterion prefers on a common sample, or the given one.
Index common_order(const Series& levels, const Series& terms, const Equation& equation,
                   Index leads);

/// What weighted least squares on the terms and the other series leaves of the first. It is empty
/// if they are collinear.
Vector static_residuals(const Series& levels, const Equation& equation);

}  // namespace cointrank
