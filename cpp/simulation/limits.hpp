#pragma once

#include <cstdint>
#include <vector>

#include "support/types.hpp"

namespace cointrank {

/// The limit in distribution of a rank statistic: a regression of Brownian increments on Brownian
/// motions and a polynomial in each regime (Kurita and Nielsen 2019, Theorems 4 and 5).
struct Limit {
  Index equations = 1;  ///< Increments that are regressed: modelled series less the rank.
  Index trends = 1;     ///< Brownian motions among the regressors.
  /// Powers of time in each regime, from the zeroth. The highest is tested; the rest are
  /// partialled out.
  Index powers = 0;
  std::vector<double> regimes{1.0};  ///< Lengths, as shares of the sample.
  Index terms = 0;  ///< Terms of the Brownian motions' series expansion that are drawn.
  /// Tie each regime's motions down at its end, as GLS detrending does (Trenkler, Saikkonen and
  /// Luetkepohl 2008).
  bool bridges = false;
};

/// Fills each row of `draws` with one draw: every equation's share of the trace statistic, then the
/// max-eigenvalue statistic. Row i depends on `seed` and `first + i` alone.
void sample_limit(const Limit& limit, std::uint64_t seed, std::uint64_t first,
                  Eigen::Ref<RowMatrix> draws);

}  // namespace cointrank
