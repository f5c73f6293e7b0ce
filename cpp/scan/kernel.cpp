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
//
// Only each rank's best date is wanted. So a first pass in single precision, with twice the lanes,
// rules out the dates that are worse by more than its rounding error could explain.
#include "scan/kernel.hpp"

#include "scan/date_fits.hpp"

namespace cointrank::COINTRANK_TARGET {
namespace {

/// The relative error allowed for in a rough determinant at a pivot ratio of one: 100 times the
/// rounding of one operation.
constexpr double kRoughError = 6e-6;
/// The same in double precision, with more to spare.
constexpr double kExactError = 1e-12;
/// Beyond this an error is no longer proportional to its cause, so the date is always listed.
constexpr double kMostError = 0.25;
constexpr double kUnbounded = 3e38;
/// A smaller determinant may have lost digits to underflow.
constexpr double kLeastDeterminant = 1e-30;

template <typename Shape>
class Shortlist {
  using L = RoughLanes;

 public:
  Shortlist(const ScanTask& task, L* vectors)
      : task_(&task),
        fits_(task, vectors),
        best_(fits_.end()),
        base_error_(
            splat<L>(kRoughError * fits_.largest_moment() / root(task.factor_pivot_ratio))) {
    for (Index rank = 0; rank <= fits_.n(); ++rank) best_[rank] = splat<L>(kUnbounded);
  }

  /// Starting near the best date gives tight bounds early.
  [[nodiscard]] Index run() const {
    const Index tiles = (task_->dates + kTileDates - 1) / kTileDates;
    for (Index i = 0; i < tiles; ++i) {
      const Index first = (((task_->likely_date / kTileDates) + i) % tiles) * kTileDates;
      const Index count = lesser(task_->dates - first, kTileDates);
      fits_.tile().fill(first, count);
      for (Index offset = 0; offset < count; offset += kRoughLanes) bound(first + offset, offset);
      share_bounds();
    }
    return list();
  }

 private:
  [[nodiscard]] float* row(Index rank) const {
    return task_->rough_determinants + (rank * task_->stride);
  }

  /// Stores lower bounds on the determinants, and keeps the least of the upper ones.
  void bound(Index date, Index offset) const {
    const Index n = fits_.n();
    L error = base_error_ / fits_.start(offset);
    const auto put = [&](Index rank, L determinant) { store(row(rank) + date, determinant); };
    const bool is_hopeless = fits_.is_hopeless(best_[1], error);
    if (is_hopeless) {
      fits_.finish_ends(put);
    } else {
      error /= fits_.finish(put);
    }

    L unbounded = error < splat<L>(kMostError) ? L{} : splat<L>(kUnbounded);
    const L shrink = unbounded > L{} ? L{} : 1.0F - error;
    if (date + kRoughLanes > task_->dates) unbounded = greater(unbounded, overhang(date));
    for (Index rank = 0; rank <= n; ++rank) {
      const L determinant = load(row(rank) + date);
      put(rank, greater(determinant * shrink, L{}));
      if (is_hopeless && rank > 0 && rank < n) continue;
      const L most = greater(unbounded + splat<L>(kLeastDeterminant), determinant * (1.0F + error));
      best_[rank] = lesser(most, best_[rank]);
    }
  }

  /// Unbounded in the lanes past the last date.
  [[nodiscard]] L overhang(Index date) const {
    Small<float, kRoughLanes> lanes{};
    for (Index i = task_->dates - date; i < kRoughLanes; ++i)
      lanes[i] = static_cast<float>(kUnbounded);
    return load(&lanes[0]);
  }

  void share_bounds() const {
    for (Index rank = 0; rank <= fits_.n(); ++rank) best_[rank] = least_lane(best_[rank]);
  }

  [[nodiscard]] Index list() const {
    Index count = 0;
    for (Index date = 0; date < task_->dates; date += kRoughLanes) {
      L open{};
      for (Index rank = 0; rank <= fits_.n(); ++rank) {
        const L least = lesser(load(row(rank) + date), splat<L>(kUnbounded));
        open = least > best_[rank] ? open : splat<L>(1.0);
      }
      if (!any_greater(open, L{})) continue;
      for (Index i = 0; i < kRoughLanes && date + i < task_->dates; ++i) {
        task_->listed[count] = date + i;
        count += lane(open, i) > 0 ? 1 : 0;
      }
    }
    return count;
  }

  const ScanTask* task_;
  DateFits<L, Shape> fits_;
  L* best_;  ///< For each rank, a determinant that some date is sure not to exceed.
  L base_error_;
};

template <typename Shape>
void fit_listed(const ScanTask& task, Index count, Lanes* vectors) {
  const DateFits<Lanes, Shape> fits(task, vectors);
  const double base_error = kExactError * fits.largest_moment();
  const Lanes best = splat(task.at_rank_one);
  for (Index next = 0; next < count;) {
    // Dates that lie close together share a tile.
    const Index first = task.listed[next];
    Index last = first;
    for (++next; next < count; ++next) {
      if (task.listed[next] > last + kLanes || task.listed[next] >= first + kTileDates) break;
      last = task.listed[next];
    }
    fits.tile().fill(first, last - first + 1);
    for (Index date = first; date <= last; date += kLanes) {
      const auto put = [&](Index row, Lanes value) {
        store(task.determinants + (row * task.stride) + date, value);
      };
      Lanes pivot_ratio = task.factor_pivot_ratio * fits.start(date - first);
      if (fits.is_hopeless(best, base_error / pivot_ratio)) {
        fits.finish_ends(put);
      } else {
        pivot_ratio *= fits.finish(put);
      }
      put(fits.n() + 1, pivot_ratio);
    }
  }
}

/// One function for each size, with everything inlined so that the sizes reach every loop.
template <typename L, Index kSeries, Index kLags>
COINTRANK_FLATTEN Index run(const ScanTask& task, Index count) {
  // In a local array the vectors can stay in registers.
  Small<L, scan_vectors(kSeries, kLags)> local;  // NOLINT(*-member-init)
  L* vectors = kLags > 0 ? &local[0] : static_cast<L*>(task.vectors);
  if constexpr (kIsRough<L>) {
    return Shortlist<Sizes<kSeries, kLags>>(task, vectors).run();
  } else {
    fit_listed<Sizes<kSeries, kLags>>(task, count, vectors);
    return count;
  }
}

using Run = Index (*)(const ScanTask&, Index);

template <typename L, Index kSeries, Index... kLags>
void choose(const ScanTask& task, Run& chosen) {
  ((chosen = Sizes<kSeries, kLags>::suit(task) ? run<L, kSeries, kLags> : chosen), ...);
}

template <typename L>
Run run_for(const ScanTask& task) {
  Run chosen = run<L, 0, 0>;
  choose<L, 4, 0>(task, chosen);
  choose<L, 5, 0>(task, chosen);
  choose<L, 2, 1, 2, 3, 4>(task, chosen);
  choose<L, 3, 1, 2, 3, 4>(task, chosen);
  return chosen;
}

}  // namespace

Index shortlist_dates(const ScanTask& task) { return run_for<RoughLanes>(task)(task, 0); }

void fit_dates(const ScanTask& task, Index count) { run_for<Lanes>(task)(task, count); }

}  // namespace cointrank::COINTRANK_TARGET
