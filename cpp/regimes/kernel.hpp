// Regressions that change at each date in turn, by running moments. See support/kernels.hpp for the
// rules.
#pragma once

#include "support/kernels.hpp"

namespace cointrank {

/// A column-major table of rows in time order, and what a kernel may use while it reads them.
struct TimeRows {
  const double* data;
  std::ptrdiff_t rows;
  std::ptrdiff_t width;
  void* vectors;  ///< Aligned room for `running_vectors` of the widest kind.
  void (*heed_interrupts)();
};

/// Not for the kernel's side of the boundary. Narrower vectors hold fewer rows each, but never
/// need more memory in all.
constexpr std::ptrdiff_t running_vectors(std::ptrdiff_t rows, std::ptrdiff_t width,
                                         std::ptrdiff_t lags) {
  const std::ptrdiff_t stacked = (width + 1) * (lags + 2);
  return ((width + 1) * ((rows / (kMaxLanes / 2)) + 2)) + (3 * stacked * (stacked + 2));
}

/// Regressions on the first rows of a table, whose last columns are the responses.
struct GrowingTask {
  TimeRows table;
  std::ptrdiff_t responses;
  std::ptrdiff_t fewest_rows;
  std::ptrdiff_t count;
  /// Entry i is for `fewest_rows` + i rows. It receives the determinant of the responses' moments
  /// over that of the residuals', or zero if the regression is singular.
  double* ratios;
};

/// A regression in levels, whose first coefficients shift. The table's columns are the regressors,
/// the response, the rows' weights, and their weights in the residuals' autoregression.
struct ShiftTask {
  TimeRows table;
  std::ptrdiff_t shifting;
  /// The order in levels of the residuals' autoregression, or 0 to fit none.
  std::ptrdiff_t lags;
  /// Entry t is for a new regime from row t, and is zero if that is singular. It receives the sum
  /// of squared residuals; or, with `lags`, their Dickey-Fuller t-ratio for one degree of freedom.
  double* results;
};

#ifdef COINTRANK_TARGET
namespace COINTRANK_TARGET {

void scan_growing(const GrowingTask& task);
void scan_shifts(const ShiftTask& task);

}  // namespace COINTRANK_TARGET
#endif

}  // namespace cointrank
