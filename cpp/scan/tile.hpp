// The break terms' products with the no-break columns, in the basis where those are orthonormal.
// For kernel.cpp alone, which has the notation.
#pragma once

#include "scan/kernel.hpp"
#include "support/lane_algebra.hpp"

namespace cointrank::COINTRANK_TARGET {

/// With positive sizes, for that many series and lags in a model with a constant and a trend alone:
/// the compiler then knows every loop's length. With zero lags, for any model of that many
/// series. With zeros, for any model.
template <Index kSeries, Index kLags>
class Sizes {
  static constexpr bool kFixed = kLags > 0;

 public:
  static bool suit(const ScanTask& task) {
    if (!kFixed) return task.responses == kSeries;
    return task.responses == kSeries && task.lags == kLags && task.restricted == kSeries + 1 &&
           task.unrestricted == 1 + (kSeries * (kLags - 1));
  }

  explicit Sizes(const ScanTask& task)
      : n_(task.responses),
        lags_(task.lags),
        restricted_(task.restricted),
        unrestricted_(task.unrestricted) {}

  [[nodiscard]] Index n() const { return kSeries > 0 ? kSeries : n_; }
  [[nodiscard]] Index lags() const { return kFixed ? kLags : lags_; }
  [[nodiscard]] Index restricted() const { return kFixed ? kSeries + 1 : restricted_; }
  [[nodiscard]] Index unrestricted() const {
    return kFixed ? 1 + (kSeries * (kLags - 1)) : unrestricted_;
  }
  [[nodiscard]] Index regressors() const { return unrestricted() + restricted(); }
  [[nodiscard]] Index width() const { return regressors() + n(); }
  [[nodiscard]] Index added() const { return lags() + 2; }

 private:
  Index n_;
  Index lags_;
  Index restricted_;
  Index unrestricted_;
};

/// For a run of dates. Its columns are those of Q, and then Q0 + Q1 M. Each has three parts: its
/// rows, which serve as the impulses' products, and its products with the step and with the slope.
template <typename L, typename Shape>
class Tile {
  using Real = Number<L>;
  static constexpr Index kCount = kIsRough<L> ? kRoughLanes : kLanes;
  static constexpr Index kParts = 3;
  /// Columns at a time: with the parts, enough sums to keep the multipliers busy.
  static constexpr Index kBlock = 4;

 public:
  explicit Tile(const ScanTask& task)
      : task_(&task),
        size_(task),
        numbers_(static_cast<Real*>(task.numbers)),
        multiples_(numbers_ + ((size_.width() + size_.n()) * stride())),
        explained_(multiples_ + (size_.width() * padded_width())) {
    const Index width = size_.width();
    for (Index j = 0; j < width; ++j) {
      const double* column = task.lower + (j * task.lower_stride);
      Real* row = multiples_ + (j * padded_width());
      row[j] = static_cast<Real>(1.0 / column[j]);
      for (Index k = j + 1; k < width; ++k) row[k] = static_cast<Real>(column[k]);
      for (Index k = width; k < padded_width(); ++k) row[k] = 0;
    }
    for (Index k = 0; k < size_.restricted() * size_.n(); ++k)
      explained_[k] = static_cast<Real>(task.explained[k]);
  }

  /// For `dates` dates from `first` on.
  void fill(Index first, Index dates) const {
    Index row = 0;
    for (; row < dates + size_.lags() - 1; row += kCount) {
      for (Index k = 0; k < size_.width(); k += kBlock) orthonormalise(k, first + row, row);
      add_null_responses(row);
    }
    // Lanes past the last date read on, and must do so reproducibly.
    for (Index k = 0; k < size_.width() + size_.n(); ++k) store(at(k, 0, row), L{});
  }

  /// Where break term `term` has its products at the date `offset` into the run. The terms are the
  /// impulses, the step and the slope, and the columns lie `stride` apart.
  [[nodiscard]] const Real* products(Index term, Index offset) const {
    const Index lags = size_.lags();
    return term < lags ? at(0, 0, offset + term) : at(0, term - lags + 1, offset);
  }

  [[nodiscard]] Index stride() const { return kParts * part_length(); }

 private:
  [[nodiscard]] Index part_length() const {
    return kTileDates + (kCount * (((size_.lags() + kCount - 2) / kCount) + 1));
  }
  [[nodiscard]] Index padded_width() const { return size_.width() + kBlock - 1; }
  [[nodiscard]] Real* at(Index column, Index part, Index row) const {
    return numbers_ + (column * stride()) + (part * part_length()) + row;
  }

  [[nodiscard]] L source(const ByDate& matrix, Index k, Index date) const {
    const Index column = k < size_.unrestricted() ? k : k + task_->skipped;
    const double* numbers = matrix.first + (column * matrix.stride) + date;
    if constexpr (kIsRough<L>) {
      return load_rounded(numbers);
    } else {
      return load(numbers);
    }
  }

  /// Forward substitution for the block of columns from `first`.
  void orthonormalise(Index first, Index date, Index row) const {
    Small<Small<L, kParts>, kBlock> sums{};
    for (Index c = 0; c < kBlock; ++c) {
      if (first + c >= size_.width()) continue;
      sums[c] = {source(task_->values, first + c, date),
                 source(task_->step_products, first + c, date),
                 source(task_->slope_products, first + c, date)};
    }
    for (Index j = 0; j < first; ++j) {
      const Real* multiples = multiples_ + (j * padded_width()) + first;
      Small<L, kParts> earlier{load(at(j, 0, row)), load(at(j, 1, row)), load(at(j, 2, row))};
      for (Index c = 0; c < kBlock; ++c) {
        for (Index part = 0; part < kParts; ++part) sums[c][part] -= multiples[c] * earlier[part];
      }
    }
    for (Index c = 0; c < kBlock; ++c) {
      if (first + c >= size_.width()) continue;
      const Real* multiples = multiples_ + ((first + c) * padded_width()) + first;
      for (Index part = 0; part < kParts; ++part) {
        const L done = multiples[c] * sums[c][part];
        for (Index later = c + 1; later < kBlock; ++later)
          sums[later][part] -= multiples[later] * done;
        store(at(first + c, part, row), done);
      }
    }
  }

  /// The slope is restricted, so rank 0 has no need of it.
  void add_null_responses(Index row) const {
    for (Index c = 0; c < size_.n(); ++c) {
      L rows = load(at(size_.regressors() + c, 0, row));
      L step = load(at(size_.regressors() + c, 1, row));
      for (Index k = 0; k < size_.restricted(); ++k) {
        const Real multiple = explained_[(c * size_.restricted()) + k];
        rows += multiple * load(at(size_.unrestricted() + k, 0, row));
        step += multiple * load(at(size_.unrestricted() + k, 1, row));
      }
      store(at(size_.width() + c, 0, row), rows);
      store(at(size_.width() + c, 1, row), step);
    }
  }

  const ScanTask* task_;
  Shape size_;
  // Carved from the task's numbers in this order.
  Real* numbers_;
  Real* multiples_;  ///< The rows of the upper factor, with reciprocals on the diagonal.
  Real* explained_;

 public:
  /// The first of the task's numbers that it leaves free.
  [[nodiscard]] Real* end() const { return explained_ + (size_.restricted() * size_.n()); }
};

}  // namespace cointrank::COINTRANK_TARGET
