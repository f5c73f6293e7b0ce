// Impulses, steps and slopes, whose products come from running sums. For kernel.cpp alone.
#pragma once

#include "support/lane_algebra.hpp"
#include "wald/kernel.hpp"

namespace cointrank::COINTRANK_TARGET {

/// Each is the change in the next.
enum Shape : char { kImpulse, kStep, kSlope };

struct Term {
  Shape shape;
  Index offset;  ///< Its first row, counted from the break if `moves`, or else from the start.
  bool moves;

  /// Its column for this part of `filter_inputs`.
  [[nodiscard]] Term part(Index j) const {
    if (j == 1) return {shape, offset + 1, moves};
    return {shape == kSlope ? kStep : kImpulse, offset + (j == 0 ? 0 : j - 1), moves};
  }
};

/// Consecutive dates, one in each lane, and the sums over time that depend on them.
class Dates {
 public:
  Dates(const WaldTask& task, Index first) : task_(&task), first_(first) {
    double dates[kLanes];  // NOLINT(*-c-arrays): no library code may be inlined here.
    for (Index i = 0; i < kLanes; ++i) dates[i] = static_cast<double>(first + i);
    dates_ = load(dates);
  }

  /// Of a term with a column of the data.
  [[nodiscard]] Lanes product(Term term, Index column) const {
    return at(term, task_->products + (((term.shape * task_->width) + column) * task_->stride));
  }

  /// Of two terms. From the later start on, each is a line in the rows u = 0, 1, ... that remain.
  [[nodiscard]] Lanes product(Term a, Term b) const {
    // Every break comes after the terms that do not move have started.
    const bool is_first_later = a.moves == b.moves ? a.offset > b.offset : a.moves;
    const Term late = is_first_later ? a : b;
    const auto power = [&](Index k) { return at(late, task_->powers + (k * task_->stride)); };
    const Lanes first_a = value(a, start(late));
    const Lanes first_b = value(b, start(late));
    if (a.shape == kImpulse || b.shape == kImpulse) return power(0) * first_a * first_b;
    Lanes total = power(1) * first_a * first_b;
    if (a.shape == kSlope) total += power(2) * first_b;
    if (b.shape == kSlope) total += power(2) * first_a;
    if (a.shape == kSlope && b.shape == kSlope) total += power(3);
    return total;
  }

 private:
  /// The entry of a column in the term's first row.
  [[nodiscard]] Lanes at(Term term, const double* column) const {
    return term.moves ? load(column + term.offset + first_) : splat(column[term.offset]);
  }

  [[nodiscard]] Lanes start(Term term) const {
    return (term.moves ? dates_ : Lanes{}) + static_cast<double>(term.offset);
  }

  /// In a row that is not before its start.
  [[nodiscard]] Lanes value(Term term, Lanes row) const {
    if (term.shape == kStep) return splat(1.0);
    const Lanes elapsed = row - start(term);
    return term.shape == kSlope ? elapsed + 1.0 : greater(1.0 - elapsed, Lanes{});
  }

  const WaldTask* task_;
  Index first_;
  Lanes dates_{};
};

}  // namespace cointrank::COINTRANK_TARGET
