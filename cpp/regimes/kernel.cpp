// The rows are cut into a stretch for each lane. A first pass sums each stretch, which tells every
// lane what comes before it. In a second, all lanes step through their stretches together, adding a
// row to their moments and solving the regression for a date.
#include "regimes/kernel.hpp"

#include "support/lane_algebra.hpp"

namespace cointrank::COINTRANK_TARGET {
namespace {

/// A column that keeps less than this share of its sum of squares is lost in rounding.
constexpr double kLeastShare = 1e-11;

/// Hands out the task's memory.
class Room {
 public:
  explicit Room(void* vectors) : next_(static_cast<Lanes*>(vectors)) {}

  LaneMatrix zeros(Index rows, Index columns) {
    const LaneMatrix matrix{next_, columns};
    for (Index i = 0; i < rows * columns; ++i) *next_++ = Lanes{};
    return matrix;
  }

 private:
  Lanes* next_;
};

/// So many rows from the `first`, with a stretch of them in each lane, and `margin` rows more on
/// either side of it.
class Stretches {
 public:
  Stretches(const TimeRows& table, Index first, Index count, Index margin, Room& room)
      : heed_interrupts_(table.heed_interrupts),
        count_(count),
        steps_((count + kLanes - 1) / kLanes),
        margin_(margin),
        rows_(room.zeros(steps_ + (2 * margin), table.width)) {
    for (Index step = -margin; step < steps_ + margin; ++step) {
      for (Index j = 0; j < table.width; ++j) {
        Small<double, kLanes> values{};
        for (Index i = 0; i < kLanes; ++i) {
          const Index t = (i * steps_) + step;
          if (t >= 0 && t < count) values[i] = table.data[(j * table.rows) + first + t];
        }
        rows_(step + margin, j) = load(&values[0]);
      }
    }
  }

  /// Any other rows are zero.
  [[nodiscard]] const Lanes* row(Index step) const { return rows_.row(step + margin_); }

  /// Each lane's row number.
  [[nodiscard]] Lanes numbers(Index step) const {
    Small<double, kLanes> values{};
    for (Index i = 0; i < kLanes; ++i) values[i] = static_cast<double>((i * steps_) + step);
    return load(&values[0]);
  }

  template <typename Work>
  void for_each_step(Index width, const Work& work) const {
    const Index between_checks = 1 + (10'000'000 / (width * width * width));
    for (Index step = 0, due = between_checks; step < steps_; ++step) {
      work(step);
      if (step < due) continue;
      heed_interrupts_();
      due += between_checks;
    }
  }

  void put(double* results, Index step, Lanes values) const {
    for (Index i = 0; i < kLanes && (i * steps_) + step < count_; ++i)
      results[(i * steps_) + step] = lane(values, i);
  }

 private:
  void (*heed_interrupts_)();
  Index count_;
  Index steps_;
  Index margin_;
  LaneMatrix rows_;
};

void add_row(LaneMatrix moments, const Lanes* row, Index width, Lanes weight) {
  for (Index i = 0; i < width; ++i) {
    const Lanes scaled = weight * row[i];
    for (Index j = 0; j <= i; ++j) moments(i, j) += scaled * row[j];
  }
}

/// Turns each lane's own sums into those of the lanes before it. Any `rest` gets all the others.
void sum_earlier_lanes(LaneMatrix sums, Index width, LaneMatrix rest = {}) {
  for (Index i = 0; i < width; ++i) {
    for (Index j = 0; j <= i; ++j) {
      Small<double, kLanes + 1> before{};
      Small<double, kLanes + 1> after{};
      for (Index k = 0, last = kLanes - 1; k < kLanes; ++k, --last) {
        before[k + 1] = before[k] + lane(sums(i, j), k);
        after[last] = after[last + 1] + lane(sums(i, j), last);
      }
      sums(i, j) = load(&before[0]);
      if (rest.data != nullptr) rest(i, j) = load(&after[0]);
    }
  }
}

/// Eliminates all columns. Returns one in the lanes where none is collinear, and otherwise zero.
Lanes eliminate_regular(LaneMatrix moments, Index width, Lanes* squares) {
  for (Index i = 0; i < width; ++i) squares[i] = moments(i, i);
  eliminate(moments, width, width);
  Lanes is_regular = splat(1.0);
  for (Index i = 0; i < width; ++i) {
    const Lanes least = greater(kLeastShare * squares[i], splat(kLeastPivot<Lanes>));
    is_regular = moments(i, i) > least ? is_regular : Lanes{};
  }
  return is_regular;
}

/// The regression in levels for a date, from the moments on either side of it.
class ShiftedFit {
 public:
  ShiftedFit(Index columns, Index shifting, Room& room)
      : columns_(columns),
        shifting_(shifting),
        size_(columns + shifting),
        before_(room.zeros(columns, columns)),
        after_(room.zeros(columns, columns)),
        factor_(room.zeros(size_, size_)),
        work_(room.zeros(1, size_).data),
        spreads_(room.zeros(2, columns)) {}

  void add(const Lanes* row) const { add_row(before_, row, columns_, row[columns_]); }
  void start() const { sum_earlier_lanes(before_, columns_, after_); }

  void pass(const Lanes* row) const {
    add(row);
    add_row(after_, row, columns_, -row[columns_]);
  }

  /// Returns the sum of squared residuals. The regressors are the shifting ones in the first
  /// regime alone, and then all, with the shifting ones in the second regime alone.
  [[nodiscard]] Lanes solve() const {
    for (Index i = 0; i < columns_; ++i) {
      for (Index j = 0; j <= i && j < shifting_; ++j) {
        if (i < shifting_) factor_(i, j) = before_(i, j);
        factor_(shifting_ + i, shifting_ + j) = after_(i, j);
      }
      for (Index j = 0; j < shifting_; ++j)
        factor_(shifting_ + i, j) = i < shifting_ ? Lanes{} : before_(i, j);
      for (Index j = shifting_; j <= i; ++j)
        factor_(shifting_ + i, shifting_ + j) = before_(i, j) + after_(i, j);
    }
    return eliminate_regular(factor_, size_, work_) * factor_(size_ - 1, size_ - 1);
  }

  /// After `solve`, returns the weights that turn a row into its residual: a row of them for each
  /// regime.
  [[nodiscard]] LaneMatrix spreads() const {
    work_[size_ - 1] = splat(1.0);
    for (Index j = size_ - 2; j >= 0; --j) {
      Lanes sum{};
      for (Index i = j + 1; i < size_; ++i) sum -= factor_(i, j) * work_[i];
      work_[j] = sum;
    }
    for (Index j = 0; j < columns_; ++j) {
      spreads_(0, j) = work_[j < shifting_ ? j : shifting_ + j];
      spreads_(1, j) = work_[shifting_ + j];
    }
    return spreads_;
  }

 private:
  Index columns_;
  Index shifting_;
  Index size_;
  LaneMatrix before_;
  LaneMatrix after_;
  LaneMatrix factor_;
  Lanes* work_;
  LaneMatrix spreads_;
};

/// The Dickey-Fuller regression of a date's residuals. Within a regime they are a weighted sum of
/// the columns, so their moments are quadratic forms in those of the columns' own lags. Only the
/// few rows whose lags reach across the date are summed afresh.
class ResidualRoot {
 public:
  ResidualRoot(const Stretches& rows, Index columns, Index lags, Room& room)
      : rows_(&rows),
        columns_(columns),
        lags_(lags),
        width_(columns * (lags + 1)),
        before_(room.zeros(width_, width_)),
        after_(room.zeros(width_, width_)),
        moments_(room.zeros(lags + 1, lags + 1)),
        row_(room.zeros(1, width_).data),
        residuals_(room.zeros(1, 2 * lags).data) {}

  void add(Index step) const { add_lags(before_, step, 1.0); }

  void start() const {
    sum_earlier_lanes(before_, width_, after_);
    for (Index step = 0; step < lags_; ++step) add_lags(after_, step, -1.0);
  }

  void pass(Index step) const {
    add(step);
    add_lags(after_, step + lags_, -1.0);
  }

  [[nodiscard]] Lanes t_ratio(Index step, LaneMatrix spreads) const {
    for (Index i = 0; i <= lags_; ++i) {
      for (Index j = 0; j <= i; ++j)
        moments_(i, j) = form(before_, i, j, spreads.row(0)) + form(after_, i, j, spreads.row(1));
    }
    for (Index i = 0; i < 2 * lags_; ++i) {
      const Lanes* row = rows_->row(step - lags_ + i);
      Lanes sum{};
      for (Index j = 0; j < columns_; ++j) sum += row[j] * spreads(i < lags_ ? 0 : 1, j);
      residuals_[i] = sum;
    }
    for (Index i = 0; i < lags_; ++i) {
      stack_lags(residuals_ + lags_ + i, 1, 1);
      add_row(moments_, row_, lags_ + 1, weight(step + i));
    }
    const Lanes is_regular = eliminate_regular(moments_, lags_ + 1, row_);
    const Lanes precision = moments_(lags_ - 1, lags_ - 1) / moments_(lags_, lags_);
    return is_regular > Lanes{} ? moments_(lags_, lags_ - 1) * root(precision) : Lanes{};
  }

 private:
  /// The first rows lack their lags, and so count for nothing.
  [[nodiscard]] Lanes weight(Index step) const {
    const Lanes own = rows_->row(step)[columns_ + 1];
    if (step >= lags_) return own;
    return rows_->numbers(step) >= splat(static_cast<double>(lags_)) ? own : Lanes{};
  }

  /// Writes the lagged changes, the lagged level and the change, each for `count` columns.
  void stack_lags(const Lanes* now, Index stride, Index count) const {
    for (Index j = 0; j < count; ++j) {
      const auto at = [&](Index lag) { return now[j - (lag * stride)]; };
      for (Index lag = 1; lag < lags_; ++lag) row_[((lag - 1) * count) + j] = at(lag) - at(lag + 1);
      row_[((lags_ - 1) * count) + j] = at(1);
      row_[(lags_ * count) + j] = at(0) - at(1);
    }
  }

  void add_lags(LaneMatrix moments, Index step, double sign) const {
    stack_lags(rows_->row(step), columns_ + 2, columns_);
    add_row(moments, row_, width_, sign * weight(step));
  }

  /// The product moment of two of the residuals' regressors, of which `j` is not the later.
  [[nodiscard]] Lanes form(LaneMatrix moments, Index i, Index j, const Lanes* spread) const {
    Lanes sum{};
    for (Index a = 0; a < columns_; ++a) {
      const Lanes* row = moments.row((i * columns_) + a) + (j * columns_);
      Lanes inner{};
      for (Index b = 0; b < (i == j ? a : columns_); ++b) inner += row[b] * spread[b];
      sum += spread[a] * (i == j ? inner + inner + row[a] * spread[a] : inner);
    }
    return sum;
  }

  const Stretches* rows_;
  Index columns_;
  Index lags_;
  Index width_;
  LaneMatrix before_;
  LaneMatrix after_;
  LaneMatrix moments_;
  Lanes* row_;
  Lanes* residuals_;
};

/// With positive sizes, and everything inlined, the compiler unrolls the loops over the columns.
template <Index kColumns, Index kShifting>
COINTRANK_FLATTEN void scan_shifts_of(const ShiftTask& task) {
  Room room(task.table.vectors);
  const Stretches rows(task.table, 0, task.table.rows, task.lags, room);
  const Index columns = kColumns > 0 ? kColumns : task.table.width - 2;
  const Index width = columns * (task.lags + 1);
  const ShiftedFit fit(columns, kShifting > 0 ? kShifting : task.shifting, room);
  const ResidualRoot root(rows, columns, task.lags, room);
  const bool tests = task.lags > 0;

  rows.for_each_step(width, [&](Index step) {
    fit.add(rows.row(step));
    if (tests) root.add(step);
  });
  fit.start();
  if (tests) root.start();
  rows.for_each_step(width, [&](Index step) {
    const Lanes squares = fit.solve();
    const Lanes result = tests ? root.t_ratio(step, fit.spreads()) : squares;
    rows.put(task.results, step, squares > Lanes{} ? result : Lanes{});
    fit.pass(rows.row(step));
    if (tests) root.pass(step);
  });
}

}  // namespace

COINTRANK_FLATTEN void scan_growing(const GrowingTask& task) {
  Room room(task.table.vectors);
  const Stretches head(task.table, 0, task.fewest_rows, 0, room);
  const Stretches rows(task.table, task.fewest_rows, task.count, 0, room);
  const Index width = task.table.width;
  const Index n = task.responses;
  const LaneMatrix moments = room.zeros(width, width);
  const LaneMatrix factor = room.zeros(width, width);
  const LaneMatrix alone = room.zeros(n, n);
  Lanes* const squares = room.zeros(1, width).data;

  rows.for_each_step(width, [&](Index step) { add_row(moments, rows.row(step), width, splat(1)); });
  sum_earlier_lanes(moments, width);
  head.for_each_step(width, [&](Index step) { add_row(factor, head.row(step), width, splat(1)); });
  for (Index i = 0; i < width; ++i) {
    for (Index j = 0; j <= i; ++j) moments(i, j) += total(factor(i, j));
  }
  rows.for_each_step(width, [&](Index step) {
    for (Index i = 0; i < width; ++i) {
      for (Index j = 0; j <= i; ++j) factor(i, j) = moments(i, j);
    }
    for (Index i = 0; i < n; ++i) {
      for (Index j = 0; j <= i; ++j) alone(i, j) = moments(width - n + i, width - n + j);
    }
    const Lanes is_regular = eliminate_regular(factor, width, squares);
    eliminate(alone, n, n);
    Lanes ratio = splat(1.0);
    for (Index i = 0; i < n; ++i) ratio *= alone(i, i) / factor(width - n + i, width - n + i);
    rows.put(task.ratios, step, is_regular > Lanes{} ? ratio : Lanes{});
    add_row(moments, rows.row(step), width, splat(1));
  });
}

void scan_shifts(const ShiftTask& task) {
  const Index columns = task.table.width - 2;
  if (columns == 3 && task.shifting == 2) {
    scan_shifts_of<3, 2>(task);
  } else if (columns == 4 && task.shifting == 3) {
    scan_shifts_of<4, 3>(task);
  } else {
    scan_shifts_of<0, 0>(task);
  }
}

}  // namespace cointrank::COINTRANK_TARGET
