#include "filtering/drift.hpp"

#include <cmath>

#include "support/interrupt.hpp"

namespace cointrank {
namespace {

/// The state holds the coefficients and then the error. A positive `kSize` keeps it in registers.
template <int kSize>
Vector filter_drift(const Levels& rows, const Eigen::RowVectorXd& settings, double prior) {
  using State = Eigen::Matrix<double, kSize, 1>;
  const Index last = rows.cols() - 1;
  const double root = settings(last);
  State steps = settings.transpose();
  State mean = State::Zero(last + 1);
  Eigen::Matrix<double, kSize, kSize> covariance = (mean.array() + prior).matrix().asDiagonal();
  steps(last) = 1.0;
  covariance(last, last) = 1.0 / (1.0 - (root * root));

  State design = mean;
  State gain = mean;
  double squares = 0.0;
  double log_variances = 0.0;
  Index seen = 0;
  for (Index t = 0; t < rows.rows(); ++t) {
    if (t % 1024 == 1023) heed_interrupts();
    if (!std::isnan(rows(t, last))) {
      design = rows.row(t).transpose();
      design(last) = 1.0;
      gain.noalias() = covariance * design;
      const double variance = design.dot(gain);
      const double error = rows(t, last) - design.dot(mean);
      if (++seen > last) {
        squares += error * error / variance;
        log_variances += std::log(variance);
      }
      mean += (error / variance) * gain;
      gain /= std::sqrt(variance);
      covariance.noalias() -= gain * gain.transpose();
    }
    mean(last) *= root;
    covariance.row(last) *= root;
    covariance.col(last) *= root;
    covariance.diagonal() += steps;
  }
  const auto count = static_cast<double>(seen - last);
  return Vector{{log_variances + (count * std::log(squares / count)), squares / count}};
}

}  // namespace

Vector drift_likelihood(const Levels& rows, const Eigen::RowVectorXd& settings, double prior) {
  return rows.cols() == 3 ? filter_drift<3>(rows, settings, prior)
                          : filter_drift<Eigen::Dynamic>(rows, settings, prior);
}

}  // namespace cointrank
