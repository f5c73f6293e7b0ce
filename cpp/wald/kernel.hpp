// Only plain data crosses into the code built for one instruction set: see support/kernels.hpp.
#pragma once

#include <cstddef>

#include "wald/hypothesis.hpp"

namespace cointrank {

/// Wald statistics at consecutive dates. The data are `width` columns: those of `filter_inputs`,
/// then any dummies, a constant and a trend.
struct WaldTask {
  BreakHypothesis hypothesis;
  std::ptrdiff_t rows;
  std::ptrdiff_t series;  ///< The modelled ones.
  std::ptrdiff_t exogenous;
  std::ptrdiff_t width;
  std::ptrdiff_t first_date;
  std::ptrdiff_t dates;

  /// Three blocks of `width` columns, `stride` apart: in row s, the column's product with an
  /// impulse at s, with a step from s, and with a slope 1, 2, ... from s. All are weighted.
  const double* products;
  /// Four columns, `stride` apart: in row s, its weight, and the weighted sums of 1, u and u
  /// squared over the rows s + u for u = 0, 1, ...
  const double* powers;
  std::ptrdiff_t stride;
  const double* moments;  ///< Of the columns, from row `lags` on.

  /// The columns of step 1, in the order of `Blocks`, with the levels last among the restricted.
  /// `width` stands for the break's step, and `width` + 1 for its slope.
  const std::ptrdiff_t* order;
  std::ptrdiff_t unrestricted;
  std::ptrdiff_t restricted;

  /// Out, each with room for `kMaxLanes` more than `dates`.
  double* inside;
  double* outside;
  double* determinant;  ///< Of e'e, over the product of the responses' entries in `moments`.
  double* pivot_ratio;  ///< Rounding errors grow as the reciprocal of this.
  /// Room for `wald_scratch_size` of the widest vectors, and aligned for them.
  double* scratch;
};

std::ptrdiff_t wald_scratch_size(const WaldTask& task);

#ifdef COINTRANK_TARGET
namespace COINTRANK_TARGET {
void scan_wald(const WaldTask& task);
}
#endif

}  // namespace cointrank
