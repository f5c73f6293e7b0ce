// A sequential test that one spread goes on reverting as it did. `docs/spreads.md` has the method.
#pragma once

#include "support/types.hpp"

namespace cointrank {

/// The spread's changes are regressed on what is known a row earlier. The first `pulling`
/// regressors make its pull back towards zero, and the others are lagged changes. All that a watch
/// has learnt is in one vector, whose size does not grow.
class Watch {
 public:
  /// Learns from a sample, whose regressors must be far from collinear.
  Watch(const Eigen::Ref<const Vector>& changes, const Eigen::Ref<const RowMatrix>& regressors,
        Index pulling);
  /// Resumes from a `state`, which has `state_size` entries.
  Watch(Vector state, Index regressors, Index pulling);

  static Index state_size(Index regressors) { return kFields + (regressors * (regressors + 1)); }
  [[nodiscard]] const Vector& state() const { return state_; }
  /// The mean square of the pull in the sample, over that of the noise.
  [[nodiscard]] double strength() const { return state_(kStrength); }
  /// Of the noise in the next row.
  [[nodiscard]] double variance() const;

  /// Takes the next row, and returns the evidence that the relation has changed by now.
  double step(double change, const double* regressors);

 private:
  enum Field : unsigned char { kRecent, kLasting, kLeast, kStrength, kDead, kUp, kDown, kFields };

  void follow_variance(double square);

  Index width_;
  Index pulling_;
  Vector state_;  ///< The fields, the coefficients, and their covariance.
  Vector gain_;
};

}  // namespace cointrank
