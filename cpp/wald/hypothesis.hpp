// Plain data, since the kernels include it: see support/kernels.hpp.
#pragma once

#include <cstddef>

namespace cointrank {

/// The model under which a break is tested, and what may break.
struct BreakHypothesis {
  std::ptrdiff_t lags;
  std::ptrdiff_t rank;
  bool trend;  ///< Whether there is a linear trend. If not, the constant is restricted.
  bool level;  ///< Whether the level may shift.
  bool slope;  ///< Whether the slope may. It needs a trend.
  /// Rows that step 1 fits exactly at the break: `lags` if the level may shift, else one fewer.
  std::ptrdiff_t impulses;
};

}  // namespace cointrank
