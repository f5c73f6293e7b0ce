// The three steps of wald.cpp from product moments, a break date in each lane.
//
// The lag polynomial turns a step or a slope into a few impulses, steps and slopes, each times a
// matrix. Their products with each other and with the data are running sums, so the work at a date
// does not grow with the sample.
#include "wald/kernel.hpp"

#include "wald/lane_terms.hpp"
#include "wald/rotations.hpp"

namespace cointrank::COINTRANK_TARGET {
namespace {

class WaldScanner {
 public:
  explicit WaldScanner(const WaldTask& task)
      : task_(task),
        n_(task.series),
        rank_(task.hypothesis.rank),
        parts_(task.hypothesis.lags + 1),
        inputs_(task.width - 2),
        regressors_(task.unrestricted + task.restricted),
        lasting_(task.hypothesis.trend ? 2 : 1),
        terms_(lasting_ + (task.hypothesis.level && task.hypothesis.slope ? 2 : 1)),
        // NOLINTNEXTLINE(*-reinterpret-cast): the scratch memory is aligned for this.
        free_(reinterpret_cast<Lanes*>(task.scratch)),
        moments_(carve(regressors_ + n_, regressors_ + n_)),
        explained_(carve(n_, task.restricted)),
        odds_(carve(n_, n_)),
        vectors_(carve(n_, n_)),
        basis_(carve(n_, n_)),
        filter_(carve(n_, inputs_)),
        effects_(carve(parts_ * n_, n_)),
        overlaps_(carve(parts_ * n_, parts_ * n_)),
        normal_(carve((terms_ * n_) + 1, (terms_ * n_) + 1)),
        reordered_(carve((2 * n_) + 1, (2 * n_) + 1)),
        work_(free_) {}

  void run() {
    for (Index i = 0; i < task_.dates; i += kLanes) {
      const Dates dates(task_, task_.first_date + i);
      pivot_ratio_ = splat(1.0);
      factor_moments(dates);
      store(task_.determinant + i, reduce_rank());
      find_filter();
      find_effects();
      fill_normal_matrix(dates);
      fill_normal_vector(dates);
      for (Index j = 0; j < terms_ * n_; ++j) work_[j] = normal_(j, j);
      eliminate(normal_, (terms_ * n_) + 1, lasting_ * n_);
      watch_pivots(normal_, lasting_ * n_, work_);
      store(task_.inside + i, explained_last(0, rank_));
      store(task_.outside + i, explained_last(rank_, n_));
      store(task_.pivot_ratio + i, pivot_ratio_);
    }
  }

 private:
  LaneMatrix carve(Index rows, Index columns) {
    const LaneMatrix matrix{free_, columns};
    free_ += rows * columns;
    return matrix;
  }

  /// Of step 2: the constant and the trend, then the shifts that are tested.
  [[nodiscard]] Term term(Index i) const {
    if (i < lasting_) return {i == 0 ? kStep : kSlope, 0, false};
    return {i == lasting_ && task_.hypothesis.level ? kStep : kSlope, 0, true};
  }

  void watch_pivots(LaneMatrix ldl, Index count, const Lanes* before) {
    for (Index j = 0; j < count; ++j) pivot_ratio_ = lesser(pivot_ratio_, ldl(j, j) / before[j]);
  }

  /// Step 1's moments as L D L'. Impulses drop their rows, so the step and slope start after them.
  void factor_moments(const Dates& dates) {
    const Index size = regressors_ + n_;
    const Index width = task_.width;
    const Index impulses = task_.hypothesis.impulses;
    const auto added = [&](Index a) { return Term{a == width ? kStep : kSlope, impulses, true}; };
    const auto moment = [&](Index a, Index b) {
      if (a < width && b < width) return splat(task_.moments[(a * width) + b]);
      if (a < width) return dates.product(added(b), a);
      return b < width ? dates.product(added(a), b) : dates.product(added(a), added(b));
    };
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j <= i; ++j) moments_(i, j) = moment(task_.order[i], task_.order[j]);
      work_[i] = moments_(i, i);
    }
    Lanes* const row = work_ + size;
    for (Index lag = 0; lag < impulses; ++lag) {
      const Term impulse{kImpulse, lag, true};
      const Lanes scale = 1.0 / root(dates.product(impulse, impulse));
      for (Index i = 0; i < size; ++i) {
        const Index column = task_.order[i];
        row[i] = column < width ? scale * dates.product(impulse, column) : Lanes{};
        for (Index j = 0; j <= i; ++j) moments_(i, j) -= row[i] * row[j];
      }
    }
    eliminate(moments_, size, size);
    watch_pivots(moments_, size, work_);
  }

  /// Solves Johansen's eigenproblem in the form of `explained_part`, and returns the determinant.
  /// Leaves on the diagonal of `odds_` each direction's residual variance over its full-rank one,
  /// and in `work_` the reciprocal roots of the responses' pivots.
  Lanes reduce_rank() {
    const LaneMatrix own = moments_.corner(regressors_);
    const LaneMatrix restricted = moments_.corner(task_.unrestricted);
    Lanes determinant = splat(1.0);
    for (Index i = 0; i < n_; ++i) {
      determinant *= own(i, i) / work_[regressors_ + i];
      work_[i] = 1.0 / root(own(i, i));
      for (Index k = 0; k < task_.restricted; ++k) {
        Lanes sum = restricted(task_.restricted + i, k);
        for (Index j = 0; j < i; ++j) sum -= own(i, j) * explained_(j, k);
        explained_(i, k) = sum;
      }
      for (Index j = 0; j <= i; ++j) {
        Lanes sum{};
        for (Index k = 0; k < task_.restricted; ++k) {
          sum += explained_(i, k) * restricted(k, k) * explained_(j, k);
        }
        odds_(i, j) = odds_(j, i) = sum * work_[i] * work_[j];
      }
    }
    if (!diagonalise(odds_, vectors_, n_)) pivot_ratio_ = Lanes{};
    for (Index i = 0; i < n_; ++i) {
      odds_(i, i) = i < rank_ ? splat(1.0) : 1.0 + odds_(i, i);
      determinant *= odds_(i, i);
    }
    return determinant;
  }

  /// The weights that give errors of unit covariance, an eigenvector to an equation. Only the
  /// first `rank_` equations involve the restricted block, and their weights on it span B.
  void find_filter() {
    const LaneMatrix own = moments_.corner(regressors_);
    const Index size = regressors_ + n_;
    const Index first = (task_.hypothesis.trend ? 1 : 0) + (task_.hypothesis.slope ? 1 : 0);
    const auto nobs = static_cast<double>(task_.rows - task_.hypothesis.lags);
    Lanes* const weights = work_ + n_;
    for (Index e = 0; e < n_; ++e) {
      const Lanes deviation = root(odds_(e, e) / nobs);
      const Lanes scale = 1.0 / deviation;
      for (Index i = 0; i < regressors_; ++i) weights[i] = Lanes{};
      for (Index i = 0; i < n_; ++i) {
        weights[regressors_ + i] = vectors_(e, i) * work_[i] * scale;
        // The inverse of the weights on the current changes.
        vectors_(e, i) *= own(i, i) * work_[i] * deviation;
        basis_(i, e) = vectors_(e, i);
        for (Index j = 0; j < i; ++j) basis_(i, e) += own(i, j) * vectors_(e, j);
      }
      for (Index i = size - 1; i >= first; --i) {
        if (e >= rank_ && task_.unrestricted <= i && i < regressors_) weights[i] = Lanes{};
        const Lanes weight = weights[i];
        for (Index j = first; j < i; ++j) weights[j] -= moments_(i, j) * weight;
      }
      for (Index i = first; i < size; ++i) {
        if (task_.order[i] < inputs_) filter_(e, task_.order[i]) = weights[i];
      }
    }
  }

  /// Each part's effect on the errors, for shifts in the directions of `Filter::basis`, and the
  /// products of those effects.
  void find_effects() {
    for (Index part = 0; part < parts_; ++part) {
      const Index own = (part * (task_.exogenous + n_)) + task_.exogenous;
      for (Index e = 0; e < n_; ++e) {
        for (Index j = 0; j < n_; ++j) {
          Lanes sum{};
          for (Index k = 0; k < n_; ++k) sum += filter_(e, own + k) * basis_(k, j);
          effects_((part * n_) + e, j) = sum;
        }
      }
    }
    triangularise_rows(effects_, parts_ * n_, n_, n_, rank_);
    for (Index a = 0; a < parts_ * n_; a += n_) {
      for (Index b = 0; b <= a; b += n_) fill_overlap(a, b);
    }
  }

  void fill_overlap(Index a, Index b) {
    for (Index i = 0; i < n_; ++i) {
      for (Index j = 0; j < n_; ++j) {
        Lanes sum{};
        for (Index e = 0; e < n_; ++e) sum += effects_(a + e, i) * effects_(b + e, j);
        overlaps_(a + i, b + j) = overlaps_(b + j, a + i) = sum;
      }
    }
  }

  void fill_normal_matrix(const Dates& dates) {
    for (Index a = 0; a < terms_; ++a) {
      for (Index b = 0; b <= a; ++b) {
        for (Index k = 0; k < parts_; ++k) {
          for (Index l = 0; l < parts_; ++l) {
            work_[(k * parts_) + l] = dates.product(term(a).part(k), term(b).part(l));
          }
        }
        combine_overlaps({&normal_(a * n_, b * n_), normal_.stride});
      }
    }
  }

  /// The sum of the blocks of `overlaps_`, weighted by `work_`.
  void combine_overlaps(LaneMatrix block) const {
    for (Index i = 0; i < n_; ++i) {
      for (Index j = 0; j < n_; ++j) {
        Lanes sum{};
        for (Index k = 0; k < parts_; ++k) {
          const Lanes* const row = overlaps_.row((k * n_) + i) + j;
          for (Index l = 0; l < parts_; ++l) sum += work_[(k * parts_) + l] * row[l * n_];
        }
        block(i, j) = sum;
      }
    }
  }

  /// The right-hand side goes in the last row, so that elimination solves for it on the way.
  void fill_normal_vector(const Dates& dates) {
    Lanes* const row = normal_.row(terms_ * n_);
    for (Index j = 0; j <= terms_ * n_; ++j) row[j] = Lanes{};
    for (Index a = 0; a < terms_; ++a) {
      for (Index k = 0; k < parts_; ++k) {
        const Term part = term(a).part(k);
        for (Index j = 0; j < inputs_; ++j) work_[j] = dates.product(part, j);
        for (Index e = 0; e < n_; ++e) {
          Lanes error{};
          for (Index j = 0; j < inputs_; ++j) error += filter_(e, j) * work_[j];
          for (Index j = 0; j < n_; ++j) row[(a * n_) + j] += effects_((k * n_) + e, j) * error;
        }
      }
    }
  }

  /// As in wald.cpp. `work_` holds the diagonal of the normal equations as it first was.
  Lanes explained_last(Index begin, Index end) {
    const LaneMatrix rest = normal_.corner(lasting_ * n_);
    const Index shifts = terms_ - lasting_;
    const Index size = shifts * n_;
    // Cycling the directions until these come last keeps the shifts of a direction together.
    const auto source = [&](Index i) {
      const Index direction = end + (shifts == 2 ? i / 2 : i);
      return (shifts == 2 ? (i % 2) * n_ : 0) + (direction < n_ ? direction : direction - n_);
    };
    Lanes* const before = work_ + (terms_ * n_);
    for (Index i = 0; i < size; ++i) {
      const Index a = source(i);
      for (Index j = 0; j <= i; ++j) {
        const Index b = source(j);
        reordered_(i, j) = a < b ? rest(b, a) : rest(a, b);
      }
      reordered_(size, i) = rest(size, a);
      before[i] = work_[(lasting_ * n_) + a];
    }
    reordered_(size, size) = Lanes{};
    eliminate(reordered_, size + 1, size);
    watch_pivots(reordered_, size, before);
    Lanes sum{};
    for (Index i = size - ((end - begin) * shifts); i < size; ++i) {
      sum += reordered_(size, i) * reordered_(size, i) * reordered_(i, i);
    }
    return sum;
  }

  Lanes pivot_ratio_{};
  WaldTask task_;
  Index n_;
  Index rank_;
  Index parts_;
  Index inputs_;  ///< The columns that the filter acts on.
  Index regressors_;
  Index lasting_;  ///< Terms of step 2 that do not depend on the date.
  Index terms_;
  // Carved from the scratch memory in this order; `wald_scratch_size` bounds their sum.
  Lanes* free_;
  LaneMatrix moments_;
  LaneMatrix explained_;
  LaneMatrix odds_;
  LaneMatrix vectors_;
  LaneMatrix basis_;
  LaneMatrix filter_;
  LaneMatrix effects_;
  LaneMatrix overlaps_;
  LaneMatrix normal_;
  LaneMatrix reordered_;
  Lanes* work_;
};

}  // namespace

void scan_wald(const WaldTask& task) { WaldScanner(task).run(); }

}  // namespace cointrank::COINTRANK_TARGET
