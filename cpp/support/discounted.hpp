#pragma once

#include "support/types.hpp"

namespace cointrank {

/// For each entry, the sum of the others that lie a multiple of `stride` away, each discounted once
/// for every stride.
inline Eigen::ArrayXd sums_around(const Eigen::ArrayXd& values, double discount, Index stride = 1) {
  const Index size = values.size();
  Eigen::ArrayXd before = Eigen::ArrayXd::Zero(size);
  Eigen::ArrayXd after = before;
  for (Index i = stride, mirror = size - 1 - stride; i < size; ++i, --mirror) {
    before(i) = discount * (before(i - stride) + values(i - stride));
    after(mirror) = discount * (after(mirror + stride) + values(mirror + stride));
  }
  return before + after;
}

}  // namespace cointrank
