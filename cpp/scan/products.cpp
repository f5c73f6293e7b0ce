// Product moments of a tall matrix, with the rows in vector lanes.
#include "scan/kernel.hpp"
#include "support/lanes.hpp"

namespace cointrank::COINTRANK_TARGET {
namespace {

/// Rows that stay in cache while all pairs of columns use them. A multiple of every `kLanes`.
constexpr Index kTileRows = 256;
/// Enough independent sums to keep the multipliers busy.
constexpr Index kBlock = 3;

double total(Lanes value) {
  double parts[kLanes];  // NOLINT(*-avoid-c-arrays): see kernel.hpp.
  store(&parts[0], value);
  double sum = 0.0;
  for (const double part : parts) sum += part;
  return sum;
}

/// Adds the products of the block of columns from `i` with that from `j`, over [begin, end).
void add_block(const ProductsTask& task, Index i, Index j, Index begin, Index end) {
  // A block that overhangs the matrix repeats its last column.
  const auto at = [&task](Index column, Index row) {
    const Index inside = column < task.width ? column : task.width - 1;
    return load(task.columns + (inside * task.stride) + row);
  };
  Lanes storage[kBlock * kBlock]{};  // NOLINT(*-avoid-c-arrays)
  const LaneMatrix sums{&storage[0], kBlock};
  for (Index row = begin; row < end; row += kLanes) {
    for (Index a = 0; a < kBlock; ++a) {
      for (Index b = 0; b < kBlock; ++b) sums(a, b) += at(i + a, row) * at(j + b, row);
    }
  }
  for (Index a = 0; a < kBlock; ++a) {
    for (Index b = 0; b < kBlock; ++b) {
      if (i + a >= task.width || j + b > i + a) continue;
      task.lower[((j + b) * task.width) + i + a] += total(sums(a, b));
    }
  }
}

}  // namespace

void add_products(const ProductsTask& task) {
  for (Index begin = 0; begin < task.rows; begin += kTileRows) {
    const Index end = begin + kTileRows < task.rows ? begin + kTileRows : task.rows;
    for (Index i = 0; i < task.width; i += kBlock) {
      for (Index j = 0; j <= i; j += kBlock) add_block(task, i, j, begin, end);
    }
  }
}

}  // namespace cointrank::COINTRANK_TARGET
