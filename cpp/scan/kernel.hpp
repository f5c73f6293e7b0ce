// The pass over break dates, one in each vector lane. See support/kernels.hpp for the rules.
#pragma once

#include "support/kernels.hpp"

namespace cointrank {

/// Where a column-major matrix has the first candidate date.
struct ByDate {
  const double* first;
  std::ptrdiff_t stride;
};

/// A scan at one lag order. Dates count from the first candidate.
struct ScanTask {
  std::ptrdiff_t dates;
  std::ptrdiff_t lags;
  std::ptrdiff_t unrestricted;  ///< Block widths of the no-break regression.
  std::ptrdiff_t restricted;
  std::ptrdiff_t responses;
  std::ptrdiff_t skipped;  ///< Columns of longer lags, which follow the unrestricted ones.

  /// Each column's values, and its products with the new regime's step and slope. These start after
  /// the impulses, are orthogonal and have length one. All must reach `lags` dates past the last.
  ByDate values;
  ByDate step_products;
  ByDate slope_products;

  const double* lower;  ///< Cholesky factor of the no-break moments, column-major.
  std::ptrdiff_t lower_stride;
  double factor_pivot_ratio;  ///< See `Moments`.
  const double* explained;    ///< The factor's `explained_part`, column-major.

  std::ptrdiff_t likely_date;  ///< A guess at the best. It affects only the speed.
  std::ptrdiff_t* listed;      ///< Dates, ascending.
  /// A determinant that some date does not exceed at rank 1. Where `fit_dates` finds a greater one
  /// at full rank, it may give that for every rank but 0.
  double at_rank_one;

  /// Out, `stride` apart for each rank: det(e'e) over that of the full-rank no-break model. Then
  /// a row of pivot ratios: rounding errors at a date grow as their reciprocal.
  double* determinants;
  float* rough_determinants;  ///< Room for the same in single precision.
  std::ptrdiff_t stride;
  /// `scan_vectors` of the widest kind, aligned, and then room for `scan_numbers` doubles.
  void* vectors;
  void* numbers;
};

#ifdef COINTRANK_TARGET
namespace COINTRANK_TARGET {

/// Scans every date in single precision, lists those that rounding error leaves a chance of being
/// the best at some rank, and returns their count.
std::ptrdiff_t shortlist_dates(const ScanTask& task);

/// Scans the first `count` listed dates. Entries for other dates may be overwritten.
void fit_dates(const ScanTask& task, std::ptrdiff_t count);

}  // namespace COINTRANK_TARGET
#endif

/// Dates whose orthonormalised products the kernel holds at once.
constexpr std::ptrdiff_t kTileDates = 128;

/// Only constant expressions may call these from the kernel's side of the boundary.
constexpr std::ptrdiff_t scan_vectors(std::ptrdiff_t n, std::ptrdiff_t lags) {
  return (2 * (lags + 2 + n) * (lags + 2 + n)) + (4 * n) + 1;
}

constexpr std::ptrdiff_t scan_numbers(std::ptrdiff_t n, std::ptrdiff_t lags, std::ptrdiff_t width) {
  const std::ptrdiff_t tile = 3 * (width + n) * (kTileDates + lags + (3 * kMaxLanes));
  return tile + ((width + 4) * (width + 4)) + (n * (width + n));
}

}  // namespace cointrank
