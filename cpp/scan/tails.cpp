#include "scan/tails.hpp"

#include <algorithm>

#include "scan/kernel.hpp"
#include "support/memory.hpp"

namespace cointrank {

Tails::Tails(Index rows, Index first, Index last, const Vector& roots)
    : rows_(rows),
      first_(first),
      roots_(Eigen::ArrayXd::Ones(rows - first)),
      centres_(last - first + 1),
      step_scales_(centres_.size()),
      slope_scales_(centres_.size()) {
  if (roots.size() > 0) roots_ = roots.tail(rows - first);
  // Time counts 1, 2, ... from the start. As the start moves back, its weighted mean and squares
  // are updated from positive terms alone, so that no digits cancel.
  double total = 0.0;
  double moment = 0.0;
  double squares = 0.0;
  for (Index t = rows - first - 1; t >= 0; --t) {
    const double weight = roots_(t) * roots_(t);
    if (total > 0.0) squares += weight * moment * moment / (total * (total + weight));
    total += weight;
    moment += total;
    if (t >= centres_.size()) continue;
    centres_(t) = moment / total;
    step_scales_(t) = total;
    slope_scales_(t) = squares;
  }
  step_scales_ = step_scales_.sqrt().inverse();
  slope_scales_ = slope_scales_.sqrt().inverse();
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
    Eigen::Array2d weighted = sum;  // Times 1, 2, ... from the start on.
    for (Index t = rows_ - first_ - 1; t >= 0; --t) {
      sum += roots_(t) * Eigen::Array2d(columns(first_ + t, j), columns(first_ + t, k));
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
