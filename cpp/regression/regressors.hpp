#pragma once

#include "regression/model.hpp"
#include "regression/whiten.hpp"

namespace cointrank {

/// The columns of the error-correction regression, built once for all lag orders up to a largest.
/// The regression of order p uses rows p and later, and leaves out the longer lags. Each row is
/// scaled by the root of its weight, so whatever is built on these columns is weighted too.
class Regressors {
 public:
  Regressors(const Whitened& system, const Model& model, Index max_lags);

  [[nodiscard]] Index observations() const { return observations_; }
  [[nodiscard]] Index max_lags() const { return max_lags_; }
  [[nodiscard]] Blocks blocks(Index lags) const;
  /// Those of the model.
  [[nodiscard]] const Vector& roots() const { return roots_; }
  /// What a row was scaled by.
  [[nodiscard]] double root(Index row) const { return roots_.size() > 0 ? roots_(row) : 1.0; }

  /// Every column at the largest order. Rows of zeros follow the sample, so that vector loads
  /// may run past its end.
  [[nodiscard]] const Matrix& all() const { return all_; }
  /// Rows [begin, end) of the regression of this order.
  [[nodiscard]] Matrix rows(Index lags, Index begin, Index end) const;

 private:
  Index observations_;
  Index series_;
  Index max_lags_;
  Blocks widest_;
  Vector roots_;
  Matrix all_;
};

}  // namespace cointrank
