#pragma once

#include <vector>

#include "simulation/random.hpp"
#include "support/types.hpp"

namespace cointrank {

/// y[t] = A1 y[t-1] + ... + Ap y[t-p] + input[t].
struct Autoregression {
  RowMatrix coefficients;  ///< [A1 ... Ap].
  RowMatrix start;         ///< The p rows before the first input, oldest first.
};

/// `path` holds the inputs after p rows of room. Writes the start there and runs the process.
void recurse(const Autoregression& process, Eigen::Ref<RowMatrix> path);

/// The standard deviations of the forecast errors, a row for each step, given the covariance of
/// the shocks.
RowMatrix forecast_errors(const RowMatrix& coefficients, const Matrix& covariance, Index steps);

/// The inputs of a bootstrap sample: the drift, plus residuals drawn anew in the free rows.
struct Resampler {
  RowMatrix drift;
  RowMatrix residuals;
  std::vector<Index> free_rows;
  /// Keep each residual in its row and flip its sign at random; otherwise draw with replacement.
  bool wild = true;
  /// Of the rows' weights, or empty. A residual drawn into another row takes that row's scale.
  Vector roots;
};

/// `inputs` is row-major, with the shape of the drift.
void draw_inputs(const Resampler& resampler, RandomStream random, double* inputs);

}  // namespace cointrank
