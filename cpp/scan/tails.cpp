#include "scan/tails.hpp"

#include <algorithm>

#include "memory.hpp"
#include "scan/kernel.hpp"

namespace cointrank {

Tails::Tails(Index rows, Index first, Index last) : rows_(rows), first_(first) {
  const Eigen::ArrayXd lengths = Eigen::ArrayXd::LinSpaced(
      last - first + 1, static_cast<double>(rows - first), static_cast<double>(rows - last));
  centres_ = 0.5 * (lengths + 1.0);
  step_scales_ = lengths.sqrt().inverse();
  slope_scales_ = (12.0 / (lengths * (lengths.square() - 1.0))).sqrt();
}

TailProducts Tails::products(const Matrix& columns) const {
  const Index starts = centres_.size();
  const Index width = columns.cols();
  TailProducts result{tall_matrix(starts + kMaxLanes, width),
                      tall_matrix(starts + kMaxLanes, width)};
  result.step.bottomRows<kMaxLanes>().setZero();
  result.slope.bottomRows<kMaxLanes>().setZero();

  // Two columns share a vector, since a running sum cannot spread over rows.
  for (Index j = 0; j < width; j += 2) {
    const Index k = std::min(j + 1, width - 1);
    Eigen::Array2d sum = Eigen::Array2d::Zero();
    Eigen::Array2d weighted = sum;  // With weights 1, 2, ... from the start on.
    for (Index t = rows_ - first_ - 1; t >= 0; --t) {
      sum += Eigen::Array2d(columns(first_ + t, j), columns(first_ + t, k));
      weighted += sum;
      if (t >= starts) continue;
      const Eigen::Array2d step = sum * step_scales_(t);
      const Eigen::Array2d slope = (weighted - centres_(t) * sum) * slope_scales_(t);
      result.step(t, j) = step(0);
      result.step(t, k) = step(1);
      result.slope(t, j) = slope(0);
      result.slope(t, k) = slope(1);
    }
  }
  return result;
}

}  // namespace cointrank
