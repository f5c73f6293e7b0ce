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
  std::uint64_t bits();

 private:
  double uniform();
  double normal_tail();

  std::array<std::uint64_t, 4> state_{};
};

}  // namespace cointrank
