// The Kalman filter and smoother (Durbin and Koopman 2012, chapter 4), for
//   x[t] = T x[t-1] + R (input[t] + shock[t]),    y[t] = Z[t] x[t],
// where some entries of y[t] are observed without noise, and the others are NaN.
#pragma once

#include <Eigen/SparseCore>

#include "support/types.hpp"

namespace cointrank {

struct StateSpace {
  Eigen::SparseMatrix<double> transition;  ///< T.
  Matrix impact;                           ///< R.
  Matrix design;                           ///< The part of Z[t] that never changes.
  /// The last columns of each Z[t], stacked. It may have no columns.
  Levels varying;
  /// The covariance of each row's shocks, stacked; or one that serves all rows.
  Levels covariances;
  /// S, where S'S is the covariance of the state before the first row.
  Matrix start_root;
};

/// Several systems may share a model and its observations, and differ in their starts and inputs.
/// Means have a column for each system, and run by row and then by entry of y.
struct Smoothed {
  Matrix filtered;
  Matrix means;
  RowMatrix predicted_variances;  ///< Of what is observed, given the earlier rows alone.
  RowMatrix filtered_variances;
  RowMatrix variances;
  Matrix start;  ///< The state before the first row, given all rows.
  Vector start_variances;
  Matrix end_covariance;  ///< Of the state at the last row.
  /// The sum of the states' smoothed covariances, each times its row's weight.
  Matrix scatter;
  /// It is NaN if some observations have a singular covariance, and nothing else then holds.
  Vector loglik;
};

/// `inputs` run by row and then by shock. Without `weights` there is no `scatter`.
Smoothed smooth_states(const StateSpace& model, const Levels& values, const Matrix& starts,
                       const Matrix& inputs, const Vector& weights);

}  // namespace cointrank
