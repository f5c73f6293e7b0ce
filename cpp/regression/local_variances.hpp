// From the sizes of a regression's residuals to the variance that each row has.
#pragma once

#include "support/discounted.hpp"
#include "support/types.hpp"

namespace cointrank {

/// Each row's squared Mahalanobis residual, divided by the number of equations.
struct ResidualSizes {
  Eigen::ArrayXd values;
  Eigen::ArrayXd counted;  ///< One in the rows that have a residual; elsewhere both are zero.
  double log_det = 0.0;
};

/// Follows one sample through the rounds of its weights.
class LocalVariances {
 public:
  explicit LocalVariances(Index equations);

  /// The size, over its variance, beyond which a residual is weighted down.
  [[nodiscard]] double bound() const { return bound_; }

  /// Smooths the sizes, each capped by what the last round made plausible.
  const Eigen::ArrayXd& update(const ResidualSizes& sizes);

 private:
  /// The bandwidths are 2, 4, 8, ... rows.
  static constexpr int kBands = 6;

  [[nodiscard]] Eigen::ArrayXd capped(const Eigen::ArrayXd& sizes, double typical) const;
  void smooth(const Eigen::ArrayXd& sizes, double typical);

  Index equations_;
  double bound_;
  double median_;  ///< Of a Gaussian size with a variance of one.
  Discounts<kBands> discounts_;
  Eigen::ArrayXd counted_;
  DiscountedSums<kBands> shares_;  ///< These turn discounted sums into means.
  Eigen::ArrayXd variances_;
};

}  // namespace cointrank
