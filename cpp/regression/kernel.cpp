#include "regression/kernel.hpp"

#include "support/lanes.hpp"

namespace cointrank::COINTRANK_TARGET {
namespace {

/// Enough independent sums to keep the multipliers busy.
constexpr Index kBlock = 3;
/// A sum of squares below the least normal number counts as zero.
constexpr double kLeastNormal = 0x1p-1022;

template <typename Number>
Number* column(const Columns<Number>& x, Index j) {
  return x.data + (j * x.stride);
}

/// Adds the products of the block of columns from `i` with that from `j`.
void add_block(const Columns<const double>& x, double* lower, Index i, Index j) {
  // A block that overhangs the matrix repeats its last column.
  const auto at = [&x](Index k, Index row) {
    return load(column(x, k < x.width ? k : x.width - 1) + row);
  };
  Small<Lanes, kBlock * kBlock> sums{};
  for (Index row = 0; row < x.rows; row += kLanes) {
    for (Index a = 0; a < kBlock; ++a) {
      for (Index b = 0; b < kBlock; ++b) sums[(a * kBlock) + b] += at(i + a, row) * at(j + b, row);
    }
  }
  Small<double, kBlock * kBlock> totals{};
  for (Index k = 0; k < kBlock * kBlock; ++k) totals[k] = total(sums[k]);
  for (Index a = 0; a < kBlock && i + a < x.width; ++a) {
    for (Index b = 0; b < kBlock && j + b <= i + a; ++b)
      lower[((j + b) * x.width) + i + a] += totals[(a * kBlock) + b];
  }
}

/// In one pass over `kCount` columns from `first`: takes `multiples` of `last` from them, and puts
/// their products with `next` in the place of those multiples.
template <Index kCount>
void reflect(const Columns<double>& x, Index first, const double* last, const double* next,
             double* multiples) {
  Small<Lanes, kCount> factors{};
  Small<Lanes, kCount> sums{};
  for (Index c = 0; c < kCount; ++c) factors[c] = splat(multiples[first + c]);
  double* const start = column(x, first);
  const Index stride = x.stride;
  for (Index row = 0, rows = x.rows; row < rows; row += kLanes) {
    const Lanes old = load(last + row);
    Small<Lanes, kCount> values{};
    for (Index c = 0; c < kCount; ++c) {
      values[c] = load(start + (c * stride) + row) - (factors[c] * old);
      store(start + (c * stride) + row, values[c]);
    }
    const Lanes pivot = load(next + row);  // It may be one of these columns.
    for (Index c = 0; c < kCount; ++c) sums[c] += values[c] * pivot;
  }
  for (Index c = 0; c < kCount; ++c) multiples[first + c] = total(sums[c]);
}

}  // namespace

double dot(const double* a, const double* b, Index count) {
  Small<Lanes, 4> sums{};
  Index i = 0;
  for (; i + (4 * kLanes) <= count; i += 4 * kLanes) {
    for (Index k = 0; k < 4; ++k)
      sums[k] += load(a + i + (k * kLanes)) * load(b + i + (k * kLanes));
  }
  for (; i + kLanes <= count; i += kLanes) sums[0] += load(a + i) * load(b + i);
  double sum = total((sums[0] + sums[1]) + (sums[2] + sums[3]));
  for (; i < count; ++i) sum += a[i] * b[i];
  return sum;
}

void combine(double a, double* y, double b, const double* x, Index count) {
  Index i = 0;
  for (; i + kLanes <= count; i += kLanes) store(y + i, (a * load(y + i)) + (b * load(x + i)));
  for (; i < count; ++i) y[i] = (a * y[i]) + (b * x[i]);
}

void add_products(const Columns<const double>& x, double* lower) {
  for (Index i = 0; i < x.width; i += kBlock) {
    for (Index j = 0; j <= i; j += kBlock) add_block(x, lower, i, j);
  }
}

void absorb(const Columns<double>& x, double* upper) {
  // Each reflection is applied in the pass that finds the products for the next one. The first
  // column of R is zero below its top, which leaves room to hold them.
  const Index width = x.width;
  double* const held = upper;
  double corner = upper[0];
  upper[0] = 0.0;
  for (Index j = 0; j < width; ++j) {
    const double* last = column(x, j > 0 ? j - 1 : 0);
    const double* next = column(x, j);
    Index c = j;
    for (; c + 4 <= width; c += 4) reflect<4>(x, c, last, next, held);
    if (width - c == 3) reflect<3>(x, c, last, next, held);
    if (width - c == 2) reflect<2>(x, c, last, next, held);
    if (width - c == 1) reflect<1>(x, c, last, next, held);

    double& diagonal = j > 0 ? upper[(j * width) + j] : corner;
    const double squares = held[j];
    held[j] = 0.0;
    if (squares <= kLeastNormal) {
      for (c = j + 1; c < width; ++c) held[c] = 0.0;
      continue;
    }
    const double length = root((diagonal * diagonal) + squares);
    const double target = diagonal < 0.0 ? length : -length;
    const double head = diagonal - target;
    const double scale = -1.0 / (target * head);
    diagonal = target;
    for (c = j + 1; c < width; ++c) {
      double& entry = upper[(c * width) + j];
      held[c] = scale * ((head * entry) + held[c]);
      entry -= head * held[c];
    }
  }
  upper[0] = corner;
}

bool factorise(const Columns<double>& square, Index count) {
  for (Index k = 0; k < square.width; ++k) {
    double* const own = column(square, k);
    const Index top = k - (k % kLanes);
    const Index done = k < count ? k : count;
    // Taking four earlier columns at a time spares most of the loads and stores.
    Index j = 0;
    for (; j + 4 <= done; j += 4) {
      const double* const a = column(square, j);
      const double* const b = column(square, j + 1);
      const double* const c = column(square, j + 2);
      const double* const d = column(square, j + 3);
      Small<double, 4> times{{a[k], b[k], c[k], d[k]}};
      for (Index row = top; row < square.rows; row += kLanes) {
        const Lanes sum = (times[0] * load(a + row)) + (times[1] * load(b + row)) +
                          (times[2] * load(c + row)) + (times[3] * load(d + row));
        store(own + row, load(own + row) - sum);
      }
    }
    for (; j < done; ++j) {
      const double* const earlier = column(square, j);
      const double multiple = earlier[k];
      for (Index row = top; row < square.rows; row += kLanes)
        store(own + row, load(own + row) - (multiple * load(earlier + row)));
    }
    if (k >= count) continue;
    if (!(own[k] > 0.0)) return false;
    const double scale = root(1.0 / own[k]);
    for (Index row = top; row < square.rows; row += kLanes)
      store(own + row, scale * load(own + row));
  }
  return true;
}

}  // namespace cointrank::COINTRANK_TARGET
