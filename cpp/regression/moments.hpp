#pragma once

#include <optional>
#include <vector>

#include "regression/regressors.hpp"

namespace cointrank {

/// Product moments for every lag order from one pass over the rows that they share, and their
/// Cholesky factor at one order. It keeps its memory from one system to the next.
class Moments {
 public:
  /// `regressors` must outlive the calls that follow.
  void sum(const Regressors& regressors);
  void factorise(Index lags);

  /// The factor is its lower triangle, in the leading rows and columns.
  [[nodiscard]] const Matrix& lower() const { return lower_; }
  /// The smallest share of a column's sum of squares that the earlier columns leave. Rounding
  /// errors grow as its reciprocal. Zero if the factorisation failed.
  [[nodiscard]] double pivot_ratio() const { return pivot_ratio_; }
  /// The least pivot ratio at which moments give a statistic to nine digits.
  [[nodiscard]] double least_to_report() const;
  /// The factor's `explained_part`, if its pivot ratio is positive.
  [[nodiscard]] const Matrix& explained() const { return explained_; }
  /// As `fit_known_breaks` gives them without breaks. It takes over where the pivot ratio is too
  /// low.
  [[nodiscard]] std::optional<Vector> log_determinants() const;

 private:
  const Regressors* regressors_ = nullptr;
  Index lags_ = 0;
  Matrix shared_;
  Matrix lower_;
  Vector squares_;
  Matrix explained_;
  double pivot_ratio_ = 0.0;
};

/// `fit_known_breaks` in a row for each of `orders`, with NaN where it is empty. Without breaks it
/// takes the quicker way through `moments`.
RowMatrix log_determinants_by_order(const Regressors& regressors, const std::vector<Index>& orders,
                                    const std::vector<Index>& breaks, Moments& moments);

}  // namespace cointrank
