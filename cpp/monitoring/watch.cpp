#include "monitoring/watch.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace cointrank {
namespace {

// The variance is a blend of two exponential means of squares, each capped.
constexpr double kRecentRate = 0.06;
constexpr double kLastingRate = 0.01;
constexpr double kLastingShare = 0.2;
constexpr double kLargestSquare = 9.0;
/// The median of chi-square(1).
constexpr double kMedianSquare = 0.455;
/// A row whose error or pull is over 2.5 times the usual teaches no more than one at that size.
/// Otherwise the regression would learn a large shift before the evidence could show it.
constexpr double kUsualSquare = 6.25;
/// The shift in level that the bets expect, in the spread's standard deviations, and their limit.
constexpr double kShift = 1.5;
constexpr double kLargestStake = 0.7;
/// Of the evidence, for each of the two directions of a shift.
constexpr double kShiftShare = 0.15;
/// Far beyond any boundary. It keeps the sums finite.
constexpr double kMostEvidence = 1e30;

/// Twice the logistic function of 2x, or 1 + tanh(x). Its mean is one if x is as likely as -x.
double payout(double x) { return 2.0 / (1.0 + std::exp(-2.0 * x)); }

/// The coefficients, and then their covariance.
Matrix weighted_fit(const Eigen::Ref<const Vector>& changes,
                    const Eigen::Ref<const RowMatrix>& regressors, const Vector& weights) {
  const Index width = regressors.cols();
  const Matrix columns = regressors;
  Matrix moments(width, width);
  Matrix solved(width, width + 1);
  for (Index i = 0; i < width; ++i) {
    const Vector weighted = weights.cwiseProduct(columns.col(i));
    solved(i, 0) = weighted.dot(changes);
    for (Index j = 0; j <= i; ++j) moments(i, j) = moments(j, i) = weighted.dot(columns.col(j));
  }
  solved.rightCols(width).setIdentity();
  moments.llt().solveInPlace(solved);
  return solved;
}

}  // namespace

Watch::Watch(Vector state, Index regressors, Index pulling)
    : width_(regressors), pulling_(pulling), state_(std::move(state)), gain_(regressors) {}

Watch::Watch(const Eigen::Ref<const Vector>& changes, const Eigen::Ref<const RowMatrix>& regressors,
             Index pulling)
    : Watch(Vector::Zero(state_size(regressors.cols())), regressors.cols(), pulling) {
  Vector weights = Vector::Ones(changes.size());
  const Vector first = weighted_fit(changes, regressors, weights).col(0);
  const Vector squares = (changes - regressors.lazyProduct(first)).cwiseAbs2();
  std::vector<double> sorted(squares.begin(), squares.end());
  const auto middle = sorted.begin() + (squares.size() / 2);
  std::nth_element(sorted.begin(), middle, sorted.end());
  state_(kLeast) = (1e-12 * squares.mean()) + std::numeric_limits<double>::min();
  state_(kRecent) = state_(kLasting) = *middle / kMedianSquare;
  for (Index t = 0; t < squares.size(); ++t) {
    weights(t) = 1.0 / std::max(variance(), squares(t) / kUsualSquare);
    follow_variance(squares(t));
  }
  const Matrix fit = weighted_fit(changes, regressors, weights);
  std::copy_n(fit.data(), fit.size(), &state_(kFields));
  const Vector pulls = regressors.leftCols(pulling).lazyProduct(fit.col(0).head(pulling));
  const double explained = std::max(weights.dot(pulls.cwiseAbs2()), 1.0);
  state_(kStrength) = explained / static_cast<double>(pulls.size());
}

double Watch::variance() const {
  return ((1.0 - kLastingShare) * state_(kRecent)) + (kLastingShare * state_(kLasting)) +
         state_(kLeast);
}

void Watch::follow_variance(double square) {
  const double capped = std::min(square, kLargestSquare * variance());
  state_(kRecent) += kRecentRate * (capped - state_(kRecent));
  state_(kLasting) += kLastingRate * (capped - state_(kLasting));
}

double Watch::step(double change, const double* regressors) {
  // Plain loops: Eigen's products cost more to set up than these small ones take.
  double* const slopes = &state_(kFields);
  double* const covariance = slopes + width_;
  double predicted = 0.0;
  double pull = 0.0;
  double doubt = 0.0;  // The variance that estimation adds to the prediction.
  for (Index i = 0; i < width_; ++i) {
    double sum = 0.0;
    for (Index j = 0; j < width_; ++j) sum += covariance[(i * width_) + j] * regressors[j];
    gain_(i) = sum;
    doubt += sum * regressors[i];
    predicted += slopes[i] * regressors[i];
    if (i < pulling_) pull = predicted;
  }
  const double noise = variance();
  const double total = noise + std::max(doubt, 0.0);
  const double error = change - predicted;

  // Each sum gains a new bet in every row, and all its bets ride on the error's sign and size.
  const double stake = std::min(kShift * std::sqrt(strength()), kLargestStake);
  const double upward = payout(stake * error / std::sqrt(total));
  const auto ride = [this](Field sum, double factor) {
    return state_(sum) = std::min((state_(sum) + 1.0) * factor, kMostEvidence);
  };
  const double evidence =
      ((1.0 - (2.0 * kShiftShare)) * ride(kDead, payout(-pull * error / total))) +
      (kShiftShare * (ride(kUp, upward) + ride(kDown, 2.0 - upward)));

  const double unusual = std::max(error * error, pull * pull / strength()) / kUsualSquare;
  const double share = 1.0 / (std::max(noise, unusual) + total - noise);
  for (Index i = 0; i < width_; ++i) {
    slopes[i] += share * error * gain_(i);
    for (Index j = 0; j < width_; ++j)
      covariance[(i * width_) + j] -= share * (gain_(i) * gain_(j));
  }
  follow_variance(error * error * noise / total);
  return evidence;
}

}  // namespace cointrank
