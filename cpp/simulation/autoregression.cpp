#include "simulation/autoregression.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "support/interrupt.hpp"

namespace cointrank {

namespace {

/// With a positive `kSeries`, the compiler keeps each row's sums in registers.
template <int kSeries>
void recurse_rows(const Autoregression& process, Eigen::Ref<RowMatrix>& path) {
  const Index lags = process.start.rows();
  const Index series = kSeries > 0 ? kSeries : process.start.cols();
  Eigen::Matrix<double, 1, kSeries> sums(series);
  // Plain loops: Eigen's products cost more to set up than these small ones take.
  for (Index t = lags; t < path.rows(); ++t) {
    if (kSeries < 0 && t % 64 == 0) heed_interrupts();
    sums = path.row(t);
    for (Index lag = lags; lag >= 1; --lag) {
      const double* past = &path(t - lag, 0);
      for (Index i = 0; i < series; ++i) {
        const double* weights = &process.coefficients(i, (lag - 1) * series);
        double sum = sums(i);
        for (Index j = 0; j < series; ++j) sum += weights[j] * past[j];
        sums(i) = sum;
      }
    }
    for (Index i = 0; i < series; ++i) path(t, i) = sums(i);
  }
}

}  // namespace

void recurse(const Autoregression& process, Eigen::Ref<RowMatrix> path) {
  path.topRows(process.start.rows()) = process.start;
  if (path.cols() == 2) {
    recurse_rows<2>(process, path);
  } else if (path.cols() == 3) {
    recurse_rows<3>(process, path);
  } else {
    recurse_rows<Eigen::Dynamic>(process, path);
  }
}

RowMatrix forecast_errors(const RowMatrix& coefficients, const Matrix& covariance, Index steps) {
  const Index series = coefficients.rows();
  const Autoregression at_rest{coefficients, RowMatrix::Zero(coefficients.cols() / series, series)};
  const Matrix shocks = covariance.llt().matrixU();
  RowMatrix variances = RowMatrix::Zero(steps, series);
  RowMatrix responses(at_rest.start.rows() + steps, series);
  for (const auto shock : shocks.rowwise()) {
    responses.setZero();
    responses.row(at_rest.start.rows()) = shock;
    recurse(at_rest, responses);
    variances += responses.bottomRows(steps).cwiseAbs2();
  }
  for (Index step = 1; step < steps; ++step) variances.row(step) += variances.row(step - 1);
  return variances.cwiseSqrt();
}

void draw_inputs(const Resampler& resampler, RandomStream random, double* inputs) {
  const Index series = resampler.drift.cols();
  const Vector& roots = resampler.roots;
  std::copy_n(resampler.drift.data(), resampler.drift.size(), inputs);
  for (const Index row : resampler.free_rows) {
    const auto bits = random.bits();
    Index source = row;
    double scale = 1.0 - (2.0 * static_cast<int>(bits >> 63U));
    if (!resampler.wild) {
      source = resampler.free_rows[bits % resampler.free_rows.size()];
      scale = roots.size() > 0 ? roots(source) / roots(row) : 1.0;
    }
    double* const input = inputs + (row * series);
    const double* const residual = resampler.residuals.data() + (source * series);
    for (Index j = 0; j < series; ++j) input[j] += scale * residual[j];
  }
}

}  // namespace cointrank
