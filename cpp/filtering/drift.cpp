#include "filtering/drift.hpp"

#include <cmath>

#include "support/interrupt.hpp"

namespace cointrank {

Vector drift_likelihood(const Levels& rows, const Vector& steps, double prior) {
  const Index size = steps.size();
  Vector mean = Vector::Zero(size);
  Vector gain(size);
  Matrix covariance = prior * Matrix::Identity(size, size);
  double squares = 0.0;
  double log_variances = 0.0;
  Index seen = 0;
  // Plain loops: Eigen's products cost more to set up than these small ones take.
  for (Index t = 0; t < rows.rows(); ++t) {
    if (t % 1024 == 1023) heed_interrupts();
    for (Index i = 0; t > 0 && i < size; ++i) covariance(i, i) += steps(i);
    double error = rows(t, size);
    if (std::isnan(error)) continue;
    double variance = 1.0;
    for (Index i = 0; i < size; ++i) {
      gain(i) = 0.0;
      for (Index j = 0; j < size; ++j) gain(i) += covariance(j, i) * rows(t, j);
      variance += rows(t, i) * gain(i);
      error -= rows(t, i) * mean(i);
    }
    const double precision = 1.0 / variance;
    for (Index i = 0; i < size; ++i) {
      mean(i) += gain(i) * error * precision;
      for (Index j = 0; j < size; ++j) covariance(j, i) -= gain(i) * gain(j) * precision;
    }
    if (++seen <= size) continue;
    squares += error * error * precision;
    log_variances += std::log(variance);
  }
  const auto count = static_cast<double>(seen - size);
  return Vector{{log_variances + (count * std::log(squares / count)), squares / count}};
}

}  // namespace cointrank
