// Exponential smoothing of what a regression leaves, u:
//   e[t] = u[t] + autocorrelation * e[t-1] - damping * slope[t-1]
//   slope[t] = damping * slope[t-1] + gain * e[t], with e cut off at a bound.
// If u is a series' change, this is Holt's damped trend with alpha = 1 - autocorrelation.
#pragma once

#include "support/types.hpp"

namespace cointrank {

/// Each array has an entry for each series that is smoothed.
struct Smoother {
  Eigen::ArrayXd autocorrelation;
  Eigen::ArrayXd gain;
  Eigen::ArrayXd damping;
  Eigen::ArrayXd error;  ///< The latest.
  Eigen::ArrayXd slope;

  /// From rows of autocorrelation, gain and damping, and of error and slope.
  Smoother(const RowMatrix& settings, const RowMatrix& state);

  /// What the next u is expected to be.
  [[nodiscard]] auto expected() const { return (damping * slope) - (autocorrelation * error); }

  /// Takes in the errors of that expectation.
  template <typename Errors>
  void advance(const Errors& errors, double bound) {
    error = errors;
    slope = (damping * slope) + (gain * error.min(bound).max(-bound));
  }
};

/// What a member's regression leaves of the changes, which are the last of the `columns`.
RowMatrix unexplained(const Levels& columns, const Eigen::Ref<const RowMatrix>& coefficients);

/// Runs through `values`, a column for each series, and replaces them with their errors.
void smooth(Smoother& smoother, Eigen::Ref<RowMatrix> values, double bound);

/// For each column of `values`, the mean of the `grid`'s columns of settings under their
/// likelihood. The `weights` amount to so many `rows`.
RowMatrix likely_settings(const RowMatrix& values, const Vector& weights, double rows,
                          const RowMatrix& grid, double bound);

}  // namespace cointrank
