// Searches for the date at which a relation changes, in time that is linear in the rows.
#pragma once

#include "equations/equation.hpp"
#include "regression/regressors.hpp"

namespace cointrank {

/// The candidates for the first row of a new regime.
struct Dates {
  Index first = 0;
  Index count = 0;
};

/// Gregory and Hansen's regressions, in which the first `shifting` regressors change their
/// coefficients. The terms come first, and then the other series.
struct RelationSearch {
  Dates dates;
  Index shifting = 0;
  /// Whether the statistic is that of the whole system's error correction at the least-squares
  /// date, and not the least of the residuals' Dickey-Fuller t-ratios.
  bool in_system = false;
};

/// Returns the statistic; its order in levels, which is chosen at the least-squares date; for each
/// date, the share of the stable regression's sum of squares that is left; and for each date, any
/// Dickey-Fuller t-ratio. Whatever is singular is NaN.
Vector scan_relation(const Series& levels, const Equation& equation, const RelationSearch& search);

/// For each date, the likelihood ratio of two regimes with their own coefficients, at full rank,
/// against the coefficients of the whole sample. Each regime has its own covariance either way.
/// NaN where a regression is singular.
Vector scan_regimes(const Regressors& regressors, Dates dates);

/// The `log_determinants` of the regimes on either side of a date, in a row for each, or NaN.
RowMatrix fit_regimes(const Regressors& regressors, Index date);

}  // namespace cointrank
