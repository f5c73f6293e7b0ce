// A vector of doubles as wide as the target allows, one break date in each lane.
// For the kernels alone; see kernel.hpp on why nothing here may call into a library.
#pragma once

#include <cstddef>

#if defined(__AVX2__)
#include <immintrin.h>
#elif !defined(__GNUC__)
#include <math.h>
#include <string.h>
#endif

namespace cointrank::COINTRANK_TARGET {

using Index = std::ptrdiff_t;

#if defined(__GNUC__)

#define COINTRANK_FLATTEN __attribute__((flatten))

#if defined(__AVX512F__)
constexpr Index kLanes = 8;
#elif defined(__AVX2__)
constexpr Index kLanes = 4;
#else
constexpr Index kLanes = 2;
#endif

using Lanes = double __attribute__((vector_size(kLanes * sizeof(double)), may_alias));

inline Lanes load(const double* source) {
  Lanes result;
  __builtin_memcpy(&result, source, sizeof result);
  return result;
}

inline void store(double* target, Lanes value) { __builtin_memcpy(target, &value, sizeof value); }

inline Lanes root(Lanes x) {
#if defined(__AVX512F__)
  return _mm512_maskz_sqrt_pd(0xff, x);
#elif defined(__AVX2__)
  return _mm256_sqrt_pd(x);
#else
  return Lanes{__builtin_sqrt(x[0]), __builtin_sqrt(x[1])};
#endif
}

inline bool any_greater(Lanes a, Lanes b) {
#if defined(__AVX512F__)
  return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ) != 0;
#elif defined(__AVX2__)
  return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ)) != 0;
#else
  return a[0] > b[0] || a[1] > b[1];
#endif
}

#else  // A compiler without vector extensions gets one lane.

#define COINTRANK_FLATTEN

constexpr Index kLanes = 1;
using Lanes = double;
inline Lanes load(const double* source) { return *source; }
inline void store(double* target, Lanes value) { *target = value; }
inline Lanes root(Lanes x) { return sqrt(x); }
inline bool any_greater(Lanes a, Lanes b) { return a > b; }

#endif

inline Lanes splat(double value) { return value - Lanes{}; }

/// These two return `b` where either is NaN.
inline Lanes lesser(Lanes a, Lanes b) { return a < b ? a : b; }
inline Lanes greater(Lanes a, Lanes b) { return a > b ? a : b; }

/// A row-major matrix in each lane, in memory that it does not own.
struct LaneMatrix {
  Lanes* data;
  Index stride;

  Lanes& operator()(Index i, Index j) const { return data[(i * stride) + j]; }
  [[nodiscard]] Lanes* row(Index i) const { return data + (i * stride); }
  /// The part below and right of diagonal entry `i`, that entry included.
  [[nodiscard]] LaneMatrix corner(Index i) const { return {row(i) + i, stride}; }
};

}  // namespace cointrank::COINTRANK_TARGET
