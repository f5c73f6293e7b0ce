// Vectors of numbers as wide as the target allows, with a row or a break date in each lane.
// For the kernels alone; see kernels.hpp on why nothing here may call into a library.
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

/// A local array, since the library's is off limits.
template <typename T, Index kSize>
struct Small {
  T items[kSize];  // NOLINT(*-avoid-c-arrays)

  T& operator[](Index i) { return items[i]; }
};

#if defined(__GNUC__)

#define COINTRANK_FLATTEN __attribute__((flatten))

#if defined(__AVX512F__)
constexpr Index kLanes = 8;
#elif defined(__AVX2__)
constexpr Index kLanes = 4;
#else
constexpr Index kLanes = 2;
#endif
constexpr Index kRoughLanes = 2 * kLanes;

using Lanes = double __attribute__((vector_size(kLanes * sizeof(double))));
using RoughLanes = float __attribute__((vector_size(kRoughLanes * sizeof(float))));

inline Lanes load(const double* source) {
  Lanes result;
  __builtin_memcpy(&result, source, sizeof result);
  return result;
}

inline RoughLanes load(const float* source) {
  RoughLanes result;
  __builtin_memcpy(&result, source, sizeof result);
  return result;
}

inline RoughLanes load_rounded(const double* source) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  return _mm256_set_m128(_mm256_cvtpd_ps(load(source + kLanes)), _mm256_cvtpd_ps(load(source)));
#else
  double wide __attribute__((vector_size(kRoughLanes * sizeof(double))));
  __builtin_memcpy(&wide, source, sizeof wide);
  return __builtin_convertvector(wide, RoughLanes);
#endif
}

// Through a type of its own, so that the compiler knows that a store changes only numbers.
inline void store(double* target, Lanes value) {
  using Unaligned __attribute__((aligned(sizeof(double)))) = Lanes;
  *reinterpret_cast<Unaligned*>(target) = value;  // NOLINT(*-reinterpret-cast)
}

inline void store(float* target, RoughLanes value) {
  using Unaligned __attribute__((aligned(sizeof(float)))) = RoughLanes;
  *reinterpret_cast<Unaligned*>(target) = value;  // NOLINT(*-reinterpret-cast)
}

template <typename L>
auto lane(L value, Index i) {
  return value[i];
}

inline double root(double x) { return __builtin_sqrt(x); }

#if defined(__AVX512F__)
inline Lanes root(Lanes x) { return _mm512_maskz_sqrt_pd(0xff, x); }
inline RoughLanes root(RoughLanes x) { return _mm512_maskz_sqrt_ps(0xffff, x); }
inline bool any_greater(Lanes a, Lanes b) { return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ) != 0; }
inline bool any_greater(RoughLanes a, RoughLanes b) {
  return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ) != 0;
}
#elif defined(__AVX2__)
inline Lanes root(Lanes x) { return _mm256_sqrt_pd(x); }
inline RoughLanes root(RoughLanes x) { return _mm256_sqrt_ps(x); }
inline bool any_greater(Lanes a, Lanes b) {
  return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ)) != 0;
}
inline bool any_greater(RoughLanes a, RoughLanes b) {
  return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GT_OQ)) != 0;
}
#else
inline Lanes root(Lanes x) { return Lanes{root(x[0]), root(x[1])}; }
inline RoughLanes root(RoughLanes x) {
  for (Index i = 0; i < kRoughLanes; ++i) x[i] = __builtin_sqrtf(x[i]);
  return x;
}
inline bool any_greater(Lanes a, Lanes b) { return a[0] > b[0] || a[1] > b[1]; }
inline bool any_greater(RoughLanes a, RoughLanes b) {
  const auto is_greater = a > b;
  return is_greater[0] + is_greater[1] + is_greater[2] + is_greater[3] != 0;
}
#endif

#else  // A compiler without vector extensions gets one lane.

#define COINTRANK_FLATTEN

constexpr Index kLanes = 1;
constexpr Index kRoughLanes = 1;
using Lanes = double;
using RoughLanes = float;

template <typename L>
L load(const L* source) {
  return *source;
}
inline RoughLanes load_rounded(const double* source) { return static_cast<float>(*source); }
template <typename L>
void store(L* target, L value) {
  *target = value;
}
template <typename L>
L lane(L value, Index /*unused*/) {
  return value;
}
inline Lanes root(Lanes x) { return sqrt(x); }
inline RoughLanes root(RoughLanes x) { return sqrtf(x); }
template <typename L>
bool any_greater(L a, L b) {
  return a > b;
}

#endif

/// The type of the numbers in a vector.
template <typename L>
using Number = decltype(lane(L{}, 0));

template <typename L = Lanes>
L splat(double value) {
  return static_cast<Number<L>>(value) - L{};
}

inline double total(Lanes value) {
  double sum = lane(value, 0);
  if constexpr (kLanes > 1) {
    // In pairs, the additions overlap in time.
    sum += lane(value, kLanes / 2);
    for (Index i = 1; i < kLanes / 2; ++i) sum += lane(value, i) + lane(value, i + (kLanes / 2));
  }
  return sum;
}

/// These two return `b` where either is NaN.
template <typename L>
L lesser(L a, L b) {
  return a < b ? a : b;
}
template <typename L>
L greater(L a, L b) {
  return a > b ? a : b;
}

/// In every lane.
template <typename L>
L least_lane(L value) {
  auto least = lane(value, 0);
  for (std::size_t i = 1; i < sizeof value / sizeof least; ++i)
    least = lesser(least, lane(value, static_cast<Index>(i)));
  return least - L{};
}

/// A row-major matrix in each lane, in memory that it does not own.
template <typename L>
struct MatrixOf {
  L* data;
  Index stride;

  L& operator()(Index i, Index j) const { return data[(i * stride) + j]; }
  [[nodiscard]] L* row(Index i) const { return data + (i * stride); }
  /// The part below and right of diagonal entry `i`, that entry included.
  [[nodiscard]] MatrixOf corner(Index i) const { return {row(i) + i, stride}; }
};

using LaneMatrix = MatrixOf<Lanes>;

}  // namespace cointrank::COINTRANK_TARGET
