#include "scan/tails.hpp"

#include <algorithm>

#include "support/kernels.hpp"
#include "support/memory.hpp"

namespace cointrank {

Tails::Tails(Index rows, Index first, Index last, Index lags, const Vector& roots)
    : rows_(rows),
      first_(first),
      padding_(lags + kMaxLanes),
      roots_(Eigen::ArrayXd::Ones(rows - first)),
      centres_(last + lags - first + 1),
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

void Tails::products(const Matrix& columns, TailProducts& result) const {
  const Index starts = centres_.size();
  const Index width = columns.cols();
  for (Matrix* matrix : {&result.step, &result.slope}) {
    if (matrix->size() > 0) continue;
    *matrix = tall_matrix(starts + padding_, width);
    matrix->bottomRows(padding_).setZero();
  }

  // Two columns share a vector, since a running sum cannot spread over rows.
  const double* const roots = roots_.data();
  const double* const centres = centres_.data();
  const double* const step_scales = step_scales_.data();
  const double* const slope_scales = slope_scales_.data();
  for (Index j = 0; j < width; j += 2) {
    const Index k = std::min(j + 1, width - 1);
    const double* const left = &columns(first_, j);
    const double* const right = &columns(first_, k);
    double* const steps = &result.step(0, j);
    double* const slopes = &result.slope(0, j);
    const Index gap = (k - j) * result.step.rows();
    Eigen::Array2d sum = Eigen::Array2d::Zero();
    Eigen::Array2d weighted = sum;  // Times 1, 2, ... from the start on.
    for (Index t = rows_ - first_ - 1; t >= 0; --t) {
      sum += roots[t] * Eigen::Array2d(left[t], right[t]);
      weighted += sum;
      if (t >= starts) continue;
      const Eigen::Array2d step = sum * step_scales[t];
      const Eigen::Array2d slope = (weighted - centres[t] * sum) * slope_scales[t];
      steps[t] = step(0);
      steps[t + gap] = step(1);
      slopes[t] = slope(0);
      slopes[t + gap] = slope(1);
    }
  }
}

}  // namespace cointrank
