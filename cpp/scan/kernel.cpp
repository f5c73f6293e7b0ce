// The likelihood at every rank for every break date, as an update of the no-break regression.
//
// A break adds p + 2 regressors D: p impulses, a step and a slope. With the no-break columns
// orthonormalised to Q = [Q2 Q1 Q0] (unrestricted, restricted, responses), a date needs only D'Q:
// p rows of Q and two running sums. In the basis where the no-break residuals are Q0, the responses
// are Q0 + Q1 M, and the residual moments are the Schur complements of
//
//   full rank:  | I - D'[Q2 Q1][Q2 Q1]'D   D'Q0 |     rank 0:  | I - U'Q2 Q2'U   U'(Q0 + Q1 M) |
//               |           .               I   |              |       .            I + M'M    |
//
// where U is D without the slope, which is restricted. The eigenvalues of the second relative to
// the first are 1 / (1 - lambda), and give the determinant at every rank in between.
#include "scan/kernel.hpp"

#include "support/lane_algebra.hpp"
#include "support/lanes.hpp"

namespace cointrank::COINTRANK_TARGET {
namespace {

/// With positive sizes, for that many series and lags in a model with a constant and a trend alone:
/// the compiler then knows every loop's length. With zeros, for any model.
template <Index kSeries, Index kLags>
class Scanner {
  static constexpr bool kFixed = kSeries > 0;

 public:
  static bool suits(const KernelTask& task) {
    return task.responses == kSeries && task.lags == kLags && task.restricted == kSeries + 1 &&
           task.unrestricted == 1 + (kSeries * (kLags - 1));
  }

  /// `vectors` holds `kernel_vectors` for the task's sizes.
  Scanner(const KernelTask& task, Lanes* vectors)
      : task_(task),
        products_{vectors, width()},
        full_{products_.row(added()), added() + n()},
        null_{full_.row(added() + n()), added() + n()},
        values_(null_.row(added() + n())),
        work_(values_ + n()),
        reciprocals_(task.numbers),
        null_moments_(reciprocals_ + width()),
        tile_(null_moments_ + (n() * n())) {
    for (Index k = 0; k < width(); ++k) reciprocals_[k] = 1.0 / task.upper[(k * width()) + k];
    for (Index i = 0; i < n(); ++i) {
      for (Index j = 0; j <= i; ++j) {
        double sum = i == j ? 1.0 : 0.0;
        for (Index k = 0; k < restricted(); ++k) sum += explained(k, i) * explained(k, j);
        null_moments_[(i * n()) + j] = sum;
      }
    }
  }

  void run() const {
    for (Index start = 0; start < task_.dates; start += kTileDates) {
      const Index count = task_.dates - start < kTileDates ? task_.dates - start : kTileDates;
      fill_tile(start, count + lags() - 1);
      for (Index offset = 0; offset < count; offset += kLanes) {
        gather_products(start + offset, offset);
        project_break_terms();
        border_with_responses();
        solve(start + offset);
      }
    }
  }

 private:
  [[nodiscard]] Index n() const { return kFixed ? kSeries : task_.responses; }
  [[nodiscard]] Index lags() const { return kFixed ? kLags : task_.lags; }
  [[nodiscard]] Index restricted() const { return kFixed ? kSeries + 1 : task_.restricted; }
  [[nodiscard]] Index unrestricted() const {
    return kFixed ? 1 + (kSeries * (kLags - 1)) : task_.unrestricted;
  }
  [[nodiscard]] Index regressors() const { return unrestricted() + restricted(); }
  [[nodiscard]] Index width() const { return regressors() + n(); }
  [[nodiscard]] Index added() const { return lags() + 2; }
  [[nodiscard]] Index tile_stride() const { return kTileDates + lags() + kMaxLanes; }

  [[nodiscard]] double explained(Index k, Index response) const {
    return task_.explained[(response * restricted()) + k];
  }

  /// Takes two sets of columns into the orthonormal basis. In pairs, the sums overlap in time.
  void orthonormalise(Lanes* first, Lanes* second) const {
    for (Index k = 0; k < width(); ++k) {
      const double* column = task_.upper + (k * width());
      Lanes a = first[k];
      Lanes b = second[k];
      for (Index j = 0; j < k; ++j) {
        a -= column[j] * first[j];
        b -= column[j] * second[j];
      }
      first[k] = a * reciprocals_[k];
      second[k] = b * reciprocals_[k];
    }
  }

  /// Rows of Q, each of which serves as an impulse's products at p neighbouring dates.
  void fill_tile(Index start, Index rows) const {
    Lanes* first = products_.row(0);
    Lanes* second = products_.row(1);
    for (Index row = 0; row < rows; row += 2 * kLanes) {
      const Index next = row + kLanes < rows ? row + kLanes : row;
      for (Index k = 0; k < width(); ++k) {
        first[k] = load(task_.values[k] + start + row);
        second[k] = load(task_.values[k] + start + next);
      }
      orthonormalise(first, second);
      for (Index k = 0; k < width(); ++k) {
        store(tile_ + (k * tile_stride()) + row, first[k]);
        store(tile_ + (k * tile_stride()) + next, second[k]);
      }
    }
  }

  /// D'Q, a row for each impulse, then the step, then the slope.
  void gather_products(Index date, Index offset) const {
    Lanes* step = products_.row(lags());
    Lanes* slope = products_.row(lags() + 1);
    for (Index k = 0; k < width(); ++k) {
      const double* rows = tile_ + (k * tile_stride()) + offset;
      for (Index i = 0; i < lags(); ++i) products_(i, k) = load(rows + i);
      step[k] = load(task_.step_products[k] + date);
      slope[k] = load(task_.slope_products[k] + date);
    }
    orthonormalise(step, slope);
  }

  /// The top left blocks of the two matrices in the comment at the top.
  void project_break_terms() const {
    const Index free = added() - 1;
    for (Index i = 0; i < added(); ++i) {
      const Lanes* a = products_.row(i);
      for (Index j = 0; j <= i; ++j) {
        const Lanes* b = products_.row(j);
        Lanes sum = splat(i == j ? 1.0 : 0.0);
        for (Index k = 0; k < unrestricted(); ++k) sum -= a[k] * b[k];
        if (i < free) null_(i, j) = sum;
        for (Index k = unrestricted(); k < regressors(); ++k) sum -= a[k] * b[k];
        full_(i, j) = sum;
      }
    }
  }

  /// Their last n rows.
  void border_with_responses() const {
    const Index free = added() - 1;
    for (Index c = 0; c < n(); ++c) {
      for (Index i = 0; i < added(); ++i) full_(added() + c, i) = products_(i, regressors() + c);
      for (Index i = 0; i < free; ++i) {
        const Lanes* tied = products_.row(i) + unrestricted();
        Lanes sum = products_(i, regressors() + c);
        for (Index k = 0; k < restricted(); ++k) sum += explained(k, c) * tied[k];
        null_(free + c, i) = sum;
      }
      for (Index d = 0; d <= c; ++d) {
        full_(added() + c, added() + d) = splat(c == d ? 1.0 : 0.0);
        null_(free + c, free + d) = splat(null_moments_[(c * n()) + d]);
      }
    }
  }

  void solve(Index date) const {
    const LaneMatrix full = full_.corner(added());
    const LaneMatrix null = null_.corner(added() - 1);
    eliminate(null_, added() - 1 + n(), added() - 1);
    Lanes health = eliminate(full_, added() + n(), added());
    health *= eliminate(full, n(), n());
    standardise(null, full, n(), work_);
    health *= eigenvalues(null, n(), values_, work_);
    store(task_.health + date, health);

    Lanes determinant = splat(1.0);
    for (Index i = 0; i < n(); ++i) determinant *= full(i, i);
    store(task_.determinants + (n() * task_.stride) + date, determinant);
    for (Index i = 0; i < n(); ++i) {
      determinant *= values_[i];
      store(task_.determinants + ((n() - 1 - i) * task_.stride) + date, determinant);
    }
  }

  KernelTask task_;
  // Carved from the two kinds of scratch memory in this order.
  LaneMatrix products_;
  LaneMatrix full_;
  LaneMatrix null_;
  Lanes* values_;
  Lanes* work_;
  double* reciprocals_;
  double* null_moments_;
  double* tile_;
};

/// One function for each size, with everything inlined so that the sizes reach every loop.
template <Index kSeries, Index kLags>
COINTRANK_FLATTEN void run_scanner(const KernelTask& task) {
  // In a local array the vectors can stay in registers.
  // NOLINTNEXTLINE(*-avoid-c-arrays): the library's array is off limits here; see kernel.hpp.
  Lanes vectors[kernel_vectors(kSeries, kLags, 2 + (kSeries * (kLags + 1)))];
  Scanner<kSeries, kLags>(task, &vectors[0]).run();
}

template <Index kSeries, Index... kLags>
bool run_fixed(const KernelTask& task) {
  return (... ||
          (Scanner<kSeries, kLags>::suits(task) && (run_scanner<kSeries, kLags>(task), true)));
}

}  // namespace

void scan_dates(const KernelTask& task) {
  if (run_fixed<2, 1, 2, 3, 4>(task) || run_fixed<3, 1, 2, 3, 4>(task)) return;
  // NOLINTNEXTLINE(*-reinterpret-cast): the memory is aligned for this.
  Scanner<0, 0>(task, reinterpret_cast<Lanes*>(task.vectors)).run();
}

}  // namespace cointrank::COINTRANK_TARGET
