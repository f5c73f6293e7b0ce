#pragma once

#include <algorithm>

#include "support/types.hpp"

namespace cointrank {

template <int kCount>
using Discounts = Eigen::Array<double, kCount, 1>;
template <int kCount>
using DiscountedSums = Eigen::Array<double, kCount, Eigen::Dynamic>;

/// For each entry, the sum of the others that lie a multiple of `stride` away, each discounted once
/// for every stride. The result has a row for each of the discounts.
template <int kCount>
DiscountedSums<kCount> sums_around(const Eigen::ArrayXd& values, const Discounts<kCount>& discounts,
                                   Index stride = 1) {
  DiscountedSums<kCount> sums(kCount, values.size());
  for (Index first = 0; first < std::min(stride, values.size()); ++first) {
    Discounts<kCount> running = Discounts<kCount>::Zero();
    Index i = first;
    for (; i < values.size(); i += stride) {
      sums.col(i) = running;
      running = discounts * (running + values(i));
    }
    running.setZero();
    for (i -= stride; i >= 0; i -= stride) {
      sums.col(i) += running;
      running = discounts * (running + values(i));
    }
  }
  return sums;
}

}  // namespace cointrank
