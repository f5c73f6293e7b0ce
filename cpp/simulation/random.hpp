#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace cointrank {

/// Random numbers that depend on a seed and a work item, never on the thread that draws them.
/// The standard library's distributions differ between compilers, so none is used.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, std::uint64_t item);

  /// Writes `count` standard normal draws.
  void fill_normal(double* values, std::ptrdiff_t count);

  /// Blackman and Vigna's xoshiro256++.
  std::uint64_t bits() {
    auto& [a, b, c, d] = state_;
    const std::uint64_t result = rotate_left(a + d, 23U) + a;
    const std::uint64_t shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotate_left(d, 45U);
    return result;
  }

 private:
  static std::uint64_t rotate_left(std::uint64_t word, unsigned places) {
    return (word << places) | (word >> (64U - places));
  }

  double uniform();
  double normal_tail();

  std::array<std::uint64_t, 4> state_{};
};

}  // namespace cointrank
