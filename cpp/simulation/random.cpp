#include "simulation/random.hpp"

#include <cmath>

namespace cointrank {
namespace {

/// Steele, Lea and Flood's SplitMix64, which spreads a seed over the generator's state.
std::uint64_t split_mix(std::uint64_t& counter) {
  counter += 0x9e3779b97f4a7c15U;
  std::uint64_t z = counter;
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31U);
}

/// The top 52 bits as a number strictly between 0 and 1.
double unit_interval(std::uint64_t word) {
  return (static_cast<double>(static_cast<std::int64_t>(word >> 12U)) + 0.5) * 0x1p-52;
}

// Marsaglia and Tsang's ziggurat: strips of equal area under the normal density.
constexpr std::size_t kStrips = 256;
constexpr double kTailStart = 3.6541528853610088;
constexpr double kStripArea = 4.928673233974655e-3;

double density(double x) { return std::exp(-0.5 * x * x); }

std::array<double, kStrips + 1> strip_edges() {
  std::array<double, kStrips + 1> edges{kStripArea / density(kTailStart), kTailStart};
  for (std::size_t i = 2; i < kStrips; ++i) {
    edges[i] = std::sqrt(-2.0 * std::log((kStripArea / edges[i - 1]) + density(edges[i - 1])));
  }
  return edges;
}

}  // namespace

RandomStream::RandomStream(std::uint64_t seed, std::uint64_t item) {
  std::uint64_t counter = split_mix(seed) ^ item;
  counter = split_mix(counter);
  for (auto& word : state_) word = split_mix(counter);
}

double RandomStream::uniform() { return unit_interval(bits()); }

double RandomStream::normal_tail() {
  while (true) {
    const double excess = -std::log(uniform()) / kTailStart;
    if (-2.0 * std::log(uniform()) > excess * excess) return kTailStart + excess;
  }
}

void RandomStream::fill_normal(double* values, std::ptrdiff_t count) {
  static const auto edges = strip_edges();
  for (std::ptrdiff_t filled = 0; filled < count;) {
    const std::uint64_t word = bits();
    const std::size_t strip = word % kStrips;
    double x = ((2.0 * unit_interval(word)) - 1.0) * edges[strip];
    if (std::abs(x) >= edges[strip + 1]) {
      if (strip == 0) {
        x = std::copysign(normal_tail(), x);
      } else {
        const double bottom = density(edges[strip]);
        if (bottom + (uniform() * (density(edges[strip + 1]) - bottom)) >= density(x)) continue;
      }
    }
    values[filled++] = x;
  }
}

}  // namespace cointrank
