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

#include "scan/lane_algebra.hpp"
#include "scan/lanes.hpp"

namespace cointrank::COINTRANK_TARGET {
namespace {

class Scanner {
 public:
  explicit Scanner(const KernelTask& task)
      : task_(task),
        n_(task.responses),
        regressors_(task.unrestricted + task.restricted),
        width_(regressors_ + n_),
        added_(task.lags + 2),
        tile_stride_(kTileDates + task.lags + kMaxLanes),
        // NOLINTNEXTLINE(*-reinterpret-cast): the scratch memory is aligned for this.
        products_{reinterpret_cast<Lanes*>(task.scratch), width_},
        full_{products_.row(added_), added_ + n_},
        null_{full_.row(added_ + n_), added_ + n_},
        values_(null_.row(added_ + n_)),
        work_(values_ + n_),
        // NOLINTNEXTLINE(*-reinterpret-cast)
        reciprocals_(reinterpret_cast<double*>(work_ + (2 * n_))),
        null_moments_(reciprocals_ + width_),
        tile_(null_moments_ + (n_ * n_)) {
    for (Index k = 0; k < width_; ++k) reciprocals_[k] = 1.0 / task.upper[(k * width_) + k];
    for (Index i = 0; i < n_; ++i) {
      for (Index j = 0; j <= i; ++j) {
        double sum = i == j ? 1.0 : 0.0;
        for (Index k = 0; k < task.restricted; ++k) sum += explained(k, i) * explained(k, j);
        null_moments_[(i * n_) + j] = sum;
      }
    }
  }

  void run() const {
    for (Index start = 0; start < task_.dates; start += kTileDates) {
      const Index count = task_.dates - start < kTileDates ? task_.dates - start : kTileDates;
      fill_tile(start, count + task_.lags - 1);
      for (Index offset = 0; offset < count; offset += kLanes) {
        gather_products(start + offset, offset);
        project_break_terms();
        border_with_responses();
        solve(start + offset);
      }
    }
  }

 private:
  [[nodiscard]] double explained(Index k, Index response) const {
    return task_.explained[(response * task_.restricted) + k];
  }

  /// Takes two sets of columns into the orthonormal basis. In pairs, the sums overlap in time.
  void orthonormalise(Lanes* first, Lanes* second) const {
    for (Index k = 0; k < width_; ++k) {
      const double* column = task_.upper + (k * width_);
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
      for (Index k = 0; k < width_; ++k) {
        first[k] = load(task_.values[k] + start + row);
        second[k] = load(task_.values[k] + start + next);
      }
      orthonormalise(first, second);
      for (Index k = 0; k < width_; ++k) {
        store(tile_ + (k * tile_stride_) + row, first[k]);
        store(tile_ + (k * tile_stride_) + next, second[k]);
      }
    }
  }

  /// D'Q, a row for each impulse, then the step, then the slope.
  void gather_products(Index date, Index offset) const {
    Lanes* step = products_.row(task_.lags);
    Lanes* slope = products_.row(task_.lags + 1);
    for (Index k = 0; k < width_; ++k) {
      const double* rows = tile_ + (k * tile_stride_) + offset;
      for (Index i = 0; i < task_.lags; ++i) products_(i, k) = load(rows + i);
      step[k] = load(task_.step_products[k] + date);
      slope[k] = load(task_.slope_products[k] + date);
    }
    orthonormalise(step, slope);
  }

  /// The top left blocks of the two matrices in the comment at the top.
  void project_break_terms() const {
    const Index free = added_ - 1;
    for (Index i = 0; i < added_; ++i) {
      const Lanes* a = products_.row(i);
      for (Index j = 0; j <= i; ++j) {
        const Lanes* b = products_.row(j);
        Lanes sum = splat(i == j ? 1.0 : 0.0);
        for (Index k = 0; k < task_.unrestricted; ++k) sum -= a[k] * b[k];
        if (i < free) null_(i, j) = sum;
        for (Index k = task_.unrestricted; k < regressors_; ++k) sum -= a[k] * b[k];
        full_(i, j) = sum;
      }
    }
  }

  /// Their last n rows.
  void border_with_responses() const {
    const Index free = added_ - 1;
    for (Index c = 0; c < n_; ++c) {
      for (Index i = 0; i < added_; ++i) full_(added_ + c, i) = products_(i, regressors_ + c);
      for (Index i = 0; i < free; ++i) {
        const Lanes* restricted = products_.row(i) + task_.unrestricted;
        Lanes sum = products_(i, regressors_ + c);
        for (Index k = 0; k < task_.restricted; ++k) sum += explained(k, c) * restricted[k];
        null_(free + c, i) = sum;
      }
      for (Index d = 0; d <= c; ++d) {
        full_(added_ + c, added_ + d) = splat(c == d ? 1.0 : 0.0);
        null_(free + c, free + d) = splat(null_moments_[(c * n_) + d]);
      }
    }
  }

  void solve(Index date) const {
    const LaneMatrix full = full_.corner(added_);
    const LaneMatrix null = null_.corner(added_ - 1);
    eliminate(null_, added_ - 1 + n_, added_ - 1);
    Lanes health = eliminate(full_, added_ + n_, added_);
    health *= eliminate(full, n_, n_);
    standardise(null, full, n_, work_);
    health *= eigenvalues(null, n_, values_, work_);
    store(task_.health + date, health);

    Lanes determinant = splat(1.0);
    for (Index i = 0; i < n_; ++i) determinant *= full(i, i);
    store(task_.determinants + (n_ * task_.stride) + date, determinant);
    for (Index i = 0; i < n_; ++i) {
      determinant *= values_[i];
      store(task_.determinants + ((n_ - 1 - i) * task_.stride) + date, determinant);
    }
  }

  KernelTask task_;
  Index n_;
  Index regressors_;
  Index width_;
  Index added_;
  Index tile_stride_;
  // Carved from the scratch memory in this order; `kernel_scratch_size` adds them up.
  LaneMatrix products_;
  LaneMatrix full_;
  LaneMatrix null_;
  Lanes* values_;
  Lanes* work_;
  double* reciprocals_;
  double* null_moments_;
  double* tile_;
};

}  // namespace

void scan_dates(const KernelTask& task) { Scanner(task).run(); }

}  // namespace cointrank::COINTRANK_TARGET
