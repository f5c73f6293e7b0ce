// The boundary between portable code and code built for one instruction set. Only plain data
// crosses it: an inline function shared by both sides could be linked in its AVX form for all.
#pragma once

#include <cstddef>

namespace cointrank {

/// Dates in the widest vector. Arrays indexed by date need this much room after their last one.
constexpr std::ptrdiff_t kMaxLanes = 8;

/// A scan of consecutive break dates at one lag order.
struct KernelTask {
  std::ptrdiff_t dates;
  std::ptrdiff_t lags;
  std::ptrdiff_t unrestricted;  ///< Block widths of the no-break regression.
  std::ptrdiff_t restricted;
  std::ptrdiff_t responses;

  /// For each column, from the first date on: its values, and its products with the new regime's
  /// step and slope. These start after the impulses, are orthogonal and have length one.
  const double* const* values;
  const double* const* step_products;
  const double* const* slope_products;

  const double* upper;      ///< Triangular factor of the no-break moments, column-major.
  const double* explained;  ///< Its `explained_part`, column-major.

  /// Out, `stride` apart for each rank: det(e'e) over that of the full-rank no-break model.
  double* determinants;
  std::ptrdiff_t stride;
  /// Out: rounding errors at a date grow as the reciprocal of this.
  double* health;
  /// Scratch memory: `kernel_vectors` of the widest kind, aligned, and `kernel_numbers` doubles.
  double* vectors;
  double* numbers;
};

/// X'X for a column-major X, in which `kMaxLanes` zeros follow each column.
struct ProductsTask {
  const double* columns;
  std::ptrdiff_t stride;
  std::ptrdiff_t rows;
  std::ptrdiff_t width;
  double* lower;  ///< The products are added to the lower triangle of this square matrix.
};

struct WaldTask;  // See breaks/kernel.hpp.

/// The functions that are built once for each instruction set.
struct Kernel {
  void (*scan_dates)(const KernelTask&) = nullptr;
  void (*add_products)(const ProductsTask&) = nullptr;
  void (*scan_wald)(const WaldTask&) = nullptr;
};

namespace baseline {
void scan_dates(const KernelTask& task);
void add_products(const ProductsTask& task);
}  // namespace baseline
namespace avx2 {
void scan_dates(const KernelTask& task);
void add_products(const ProductsTask& task);
}  // namespace avx2
namespace avx512 {
void scan_dates(const KernelTask& task);
void add_products(const ProductsTask& task);
}  // namespace avx512

/// Dates whose orthonormalised rows the kernel holds at once.
constexpr std::ptrdiff_t kTileDates = 128;

/// Only constant expressions may call this from the kernel's side of the boundary.
constexpr std::ptrdiff_t kernel_vectors(std::ptrdiff_t n, std::ptrdiff_t lags,
                                        std::ptrdiff_t width) {
  const std::ptrdiff_t added = lags + 2;
  return (added * width) + (2 * (added + n) * (added + n)) + (3 * n);
}

constexpr std::ptrdiff_t kernel_numbers(std::ptrdiff_t n, std::ptrdiff_t lags,
                                        std::ptrdiff_t width) {
  return width + (n * n) + (width * (kTileDates + lags + kMaxLanes));
}

}  // namespace cointrank
