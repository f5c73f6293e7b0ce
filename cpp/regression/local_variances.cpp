#include "regression/local_variances.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

namespace cointrank {
namespace {

/// The standard normal's 99% point.
constexpr double kNormalBound = 2.3263478740408408;
/// The share of the typical variance in every local one, so that no calm spell rules the fit.
constexpr double kFloor = 0.05;

/// The quantile of chi-square(n) / n that matches a normal one (Wilson and Hilferty).
double mean_square_quantile(Index n, double normal) {
  const double variance = 2.0 / (9.0 * static_cast<double>(n));
  return std::pow(1.0 - variance + (normal * std::sqrt(variance)), 3);
}

/// The median of the counted sizes, unless most rows do not move at all. Counting is much faster
/// than selecting, so a `guess` is tried first.
double typical_size(const Eigen::ArrayXd& sizes, const Eigen::ArrayXd& counted, double guess) {
  constexpr double kLeastShare = 0.05;
  const double count = counted.sum();
  const auto idle = sizes.size() - static_cast<Index>(count);  // Their zeros sort first.
  const auto place = [&](double share) { return idle + static_cast<Index>(share * count); };
  const auto select = [&sizes](Index k) {
    std::vector<double> copy(sizes.begin(), sizes.end());
    std::nth_element(copy.begin(), copy.begin() + k, copy.end());
    return copy[static_cast<std::size_t>(k)];
  };
  const bool is_median =
      guess > 0.0 && (sizes < guess).count() == place(0.5) && (sizes == guess).any();
  double typical = is_median ? guess : select(place(0.5));
  if ((kLeastShare * sizes <= typical).count() <= place(0.9))
    typical = kLeastShare * select(place(0.9));
  return std::max(typical, std::numeric_limits<double>::epsilon());
}

double median_around(const Eigen::ArrayXd& sizes, Index row) {
  constexpr Index kWindow = 15;
  const Index width = std::min(kWindow, sizes.size());
  std::array<double, kWindow> window{};
  double* const first = window.data();
  std::copy_n(&sizes(std::clamp<Index>(row - (width / 2), 0, sizes.size() - width)), width, first);
  std::nth_element(first, first + (width / 2), first + width);
  return first[width / 2];
}

}  // namespace

LocalVariances::LocalVariances(Index equations)
    : equations_(equations),
      bound_(mean_square_quantile(equations, kNormalBound)),
      median_(mean_square_quantile(equations, 0.0)) {
  for (int band = 0; band < kBands; ++band) discounts_(band) = std::exp(-std::ldexp(0.5, -band));
}

const Eigen::ArrayXd& LocalVariances::update(const ResidualSizes& sizes) {
  if (counted_.size() == 0 || (counted_ != sizes.counted).any()) {
    counted_ = sizes.counted;
    const double least = std::numeric_limits<double>::min();
    shares_ = (1.0 - kFloor) / sums_around(counted_, discounts_).max(least);
  }
  const double typical = typical_size(sizes.values, counted_, 0.0);
  if (variances_.size() == 0) variances_.setConstant(counted_.size(), typical / median_);
  const Eigen::ArrayXd tamed = capped(sizes.values, typical);
  smooth(tamed, typical_size(tamed, counted_, typical));
  return variances_;
}

/// No variance is plausible far above the median size around its row. Without that ceiling, a few
/// outliers in a row would raise each other's variance in every round.
Eigen::ArrayXd LocalVariances::capped(const Eigen::ArrayXd& sizes, double typical) const {
  constexpr double kRoom = 3.0;
  const double multiple = bound_ * kRoom / median_;
  Eigen::ArrayXd result = sizes.min(bound_ * variances_);
  for (Index row = 0; row < result.size(); ++row) {
    if (result(row) <= multiple * typical) continue;
    result(row) = std::min(result(row), multiple * std::max(median_around(sizes, row), typical));
  }
  return result;
}

/// Takes the likeliest of a constant and of moving averages that leave out their own row. The
/// averages pay Schwarz's penalty, so that steady volatility gets equal weights.
void LocalVariances::smooth(const Eigen::ArrayXd& sizes, double typical) {
  // Logarithms are slow, so they are taken of products, which are folded before they overflow.
  constexpr Index kFactors = 8;
  constexpr double kSafe = 1e100;
  DiscountedSums<kBands> means = sums_around(sizes, discounts_);
  Discounts<kBands> deviances = Discounts<kBands>::Zero();
  Discounts<kBands> products = Discounts<kBands>::Ones();
  for (Index row = 0; row < sizes.size(); ++row) {
    const Discounts<kBands> local = (means.col(row) * shares_.col(row)) + (kFloor * typical);
    means.col(row) = local;
    deviances += sizes(row) / local;
    if (counted_(row) > 0.0) products *= local;
    if (row % kFactors > 0 || (products.max(products.inverse()) < kSafe).all()) continue;
    deviances += products.log();
    products.setOnes();
  }
  deviances += products.log();

  const double count = counted_.sum();
  const double steady = sizes.sum() / count;
  const double penalty = 2.0 * std::log(count) / static_cast<double>(equations_);
  Index best = 0;
  if (deviances.minCoeff(&best) < (count * (std::log(steady) + 1.0)) - penalty) {
    variances_ = means.row(best).transpose();
  } else {
    variances_.setConstant(steady);
  }
}

}  // namespace cointrank
