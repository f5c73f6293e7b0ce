#include "autoregression.hpp"

namespace cointrank {

void recurse(const Autoregression& process, Eigen::Ref<RowMatrix> path) {
  const Index lags = process.start.rows();
  const Index series = process.start.cols();
  path.topRows(lags) = process.start;
  // Plain loops: Eigen's products cost more to set up than these small ones take.
  for (Index t = lags; t < path.rows(); ++t) {
    for (Index i = 0; i < series; ++i) {
      double sum = path(t, i);
      for (Index lag = lags; lag >= 1; --lag) {
        const double* weights = &process.coefficients(i, (lag - 1) * series);
        const double* past = &path(t - lag, 0);
        for (Index j = 0; j < series; ++j) sum += weights[j] * past[j];
      }
      path(t, i) = sum;
    }
  }
}

void draw_inputs(const Resampler& resampler, RandomStream& random, Eigen::Ref<RowMatrix> inputs) {
  inputs = resampler.drift;
  for (const Index row : resampler.free_rows) {
    const auto bits = random.bits();
    if (resampler.wild) {
      const double sign = 1.0 - (2.0 * static_cast<double>(bits >> 63U));
      inputs.row(row) += sign * resampler.residuals.row(row);
    } else {
      inputs.row(row) +=
          resampler.residuals.row(resampler.free_rows[bits % resampler.free_rows.size()]);
    }
  }
}

}  // namespace cointrank
