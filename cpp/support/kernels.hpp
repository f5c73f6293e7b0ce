// The boundary between portable code and code built for one instruction set. Only plain data
// crosses it: an inline function shared by both sides could be linked in its AVX form for all.
#pragma once

#include <cstddef>

namespace cointrank {

/// Numbers in the widest vector. Arrays that kernels read need this much room after their end.
constexpr std::ptrdiff_t kMaxLanes = 16;

// Each is defined in its folder's kernel.hpp.
template <typename Number>
struct Columns;
struct GrowingTask;
struct ScanTask;
struct ShiftTask;
struct WaldTask;

/// The functions that are built once for each instruction set.
struct Kernels {
  double (*dot)(const double*, const double*, std::ptrdiff_t);
  void (*combine)(double, double*, double, const double*, std::ptrdiff_t);
  void (*add_products)(const Columns<const double>&, double*);
  void (*absorb)(const Columns<double>&, double*);
  bool (*factorise)(const Columns<double>&, std::ptrdiff_t);
  std::ptrdiff_t (*shortlist_dates)(const ScanTask&);
  void (*fit_dates)(const ScanTask&, std::ptrdiff_t);
  void (*scan_wald)(const WaldTask&);
  void (*scan_growing)(const GrowingTask&);
  void (*scan_shifts)(const ShiftTask&);
};

namespace baseline {
Kernels kernels();
}
namespace avx2 {
Kernels kernels();
}
namespace avx512 {
Kernels kernels();
}

}  // namespace cointrank
