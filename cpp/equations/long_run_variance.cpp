#include "equations/long_run_variance.hpp"

#include <algorithm>
#include <cmath>

#include "support/dispatch.hpp"
#include "support/interrupt.hpp"

namespace cointrank {

Matrix one_sided_covariance(const Eigen::Ref<const Matrix>& rows, Index bandwidth) {
  const auto dot = active_kernels().dot;
  const Index count = rows.rows();
  Matrix sums = Matrix::Zero(rows.cols(), rows.cols());
  for (Index lag = 0; lag <= std::min(bandwidth, count - 1); ++lag) {
    if (lag % 64 == 63) heed_interrupts();
    const double weight = 1.0 - (static_cast<double>(lag) / static_cast<double>(bandwidth + 1));
    for (Index j = 0; j < rows.cols(); ++j) {
      for (Index i = 0; i < rows.cols(); ++i)
        sums(i, j) += weight * dot(rows.col(i).data() + lag, rows.col(j).data(), count - lag);
    }
  }
  return sums / static_cast<double>(count);
}

double long_run_variance(const Vector& values, Index bandwidth) {
  return (2.0 * one_sided_covariance(values, bandwidth)(0, 0)) -
         (values.squaredNorm() / static_cast<double>(values.size()));
}

Index settled_bandwidth(const Vector& values, Index given) {
  if (given >= 0) return given;
  const auto dot = active_kernels().dot;
  const auto count = static_cast<double>(values.size());
  const auto reach = std::min(static_cast<Index>(std::pow(count, 2.0 / 9.0)), values.size() - 1);
  double level = values.squaredNorm();
  double slope = 0.0;
  for (Index lag = 1; lag <= reach; ++lag) {
    const double product = 2.0 * dot(values.data() + lag, values.data(), values.size() - lag);
    level += product;
    slope += static_cast<double>(lag) * product;
  }
  // Where the first step finds next to no variance, the rule would take the whole sample.
  const double chosen = 1.1447 * std::cbrt(count * std::pow(slope / level, 2));
  return static_cast<Index>(std::fmin(chosen, 2.0 * std::sqrt(count)));
}

}  // namespace cointrank
