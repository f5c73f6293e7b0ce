// From a tile's products to the determinants at a vector of dates. For kernel.cpp alone, which has
// the notation.
#pragma once

#include "scan/tile.hpp"

namespace cointrank::COINTRANK_TARGET {

template <typename L, typename Shape>
class DateFits {
  using Real = Number<L>;
  /// Terms at a time, each way.
  static constexpr Index kBlock = 3;

 public:
  /// `vectors` holds `scan_vectors` for the task's sizes.
  DateFits(const ScanTask& task, L* vectors)
      : size_(task),
        tile_(task),
        full_{vectors, size_.added() + n()},
        null_{full_.row(full_.stride), full_.stride},
        values_(null_.row(null_.stride)),
        work_(values_ + n()),
        null_moments_(tile_.end()) {
    const Index restricted = size_.restricted();
    for (Index i = 0; i < n(); ++i) {
      for (Index j = 0; j <= i; ++j) {
        double sum = i == j ? 1.0 : 0.0;
        for (Index k = 0; k < restricted; ++k)
          sum += task.explained[(i * restricted) + k] * task.explained[(j * restricted) + k];
        null_moments_[(i * n()) + j] = static_cast<Real>(sum);
      }
    }
  }

  [[nodiscard]] Index n() const { return size_.n(); }
  [[nodiscard]] const Tile<L, Shape>& tile() const { return tile_; }
  /// The first of the vectors that it leaves free.
  [[nodiscard]] L* end() const { return work_ + (2 * n()); }

  /// The largest diagonal entry of I + M'M.
  [[nodiscard]] Real largest_moment() const {
    Real largest = 1;
    for (Index i = 0; i < n(); ++i) largest = greater(largest, null_moments_[i * (n() + 1)]);
    return largest;
  }

  /// Takes the break terms out of both matrices, at the dates from `offset` into the tile, and
  /// factorises what is left at full rank. Returns the pivot ratio.
  [[nodiscard]] L start(Index offset) const {
    const Index added = size_.added();
    for (Index i = 0; i < added; i += kBlock) {
      for (Index j = 0; j <= i; j += kBlock) project_break_terms(i, j, offset);
    }
    border_with_responses(offset);
    eliminate(null_, added - 1 + n(), added - 1);
    const L pivot_ratio = eliminate(full_, added + n(), added);
    return pivot_ratio * eliminate(full(), n(), n());
  }

  /// After `start`.
  [[nodiscard]] L at_full_rank() const { return diagonal_product(full()); }

  /// After `start`. No rank fits better than the full one. If that is worse, in every lane, than
  /// some date is at rank 1, then the ranks between are out of the running.
  [[nodiscard]] bool is_hopeless(L at_rank_one, L error) const {
    return n() > 2 && !any_greater(at_rank_one, at_full_rank() * (1.0F - error));
  }

  /// In place of `finish`, and without eigenvalues: the ranks between get the full rank's value.
  template <typename Put>
  void finish_ends(const Put& put) const {
    eliminate(null(), n(), n());
    put(0, diagonal_product(null()));
    for (Index rank = 1; rank <= n(); ++rank) put(rank, at_full_rank());
  }

  /// Hands each rank and its determinant to `put`. Returns zero in a lane that failed, or else one.
  template <typename Put>
  [[nodiscard]] L finish(const Put& put) const {
    L determinant = at_full_rank();
    standardise(null(), full(), n(), work_);
    const L converged = eigenvalues(null(), n(), values_, work_);
    put(n(), determinant);
    for (Index i = 0; i < n(); ++i) {
      determinant *= values_[i];
      put(n() - 1 - i, determinant);
    }
    return converged;
  }

 private:
  [[nodiscard]] MatrixOf<L> full() const { return full_.corner(size_.added()); }
  [[nodiscard]] MatrixOf<L> null() const { return null_.corner(size_.added() - 1); }

  [[nodiscard]] L diagonal_product(MatrixOf<L> matrix) const {
    L product = matrix(0, 0);
    for (Index i = 1; i < n(); ++i) product *= matrix(i, i);
    return product;
  }

  /// A block of the top left parts of the two matrices. One that overhangs repeats the last term.
  void project_break_terms(Index i, Index j, Index offset) const {
    const Index last = size_.added() - 1;
    Small<const Real*, kBlock> down{};
    Small<const Real*, kBlock> across{};
    Small<Small<L, kBlock>, kBlock> sums{};
    for (Index a = 0; a < kBlock; ++a) {
      down[a] = tile_.products(lesser(i + a, last), offset);
      across[a] = tile_.products(lesser(j + a, last), offset);
      sums[a][a] = splat<L>(i == j ? 1.0 : 0.0);
    }
    const auto take_out = [&](Index begin, Index end, MatrixOf<L> target, Index terms) {
      for (Index k = begin * tile_.stride(); k < end * tile_.stride(); k += tile_.stride()) {
        for (Index a = 0; a < kBlock; ++a) {
          for (Index b = 0; b < kBlock; ++b) sums[a][b] -= load(down[a] + k) * load(across[b] + k);
        }
      }
      for (Index a = 0; a < kBlock; ++a) {
        for (Index b = 0; b < kBlock; ++b) {
          if (i + a < terms && j + b <= i + a) target(i + a, j + b) = sums[a][b];
        }
      }
    };
    take_out(0, size_.unrestricted(), null_, last);
    take_out(size_.unrestricted(), size_.regressors(), full_, last + 1);
  }

  /// Their last n rows.
  void border_with_responses(Index offset) const {
    const Index added = size_.added();
    for (Index i = 0; i < added; ++i) {
      const Real* responses = tile_.products(i, offset) + (size_.regressors() * tile_.stride());
      for (Index c = 0; c < n(); ++c) {
        full_(added + c, i) = load(responses + (c * tile_.stride()));
        if (i < added - 1) null_(added - 1 + c, i) = load(responses + ((n() + c) * tile_.stride()));
      }
    }
    for (Index c = 0; c < n(); ++c) {
      for (Index d = 0; d <= c; ++d) {
        full()(c, d) = splat<L>(c == d ? 1.0 : 0.0);
        null()(c, d) = null_moments_[(c * n()) + d] - L{};
      }
    }
  }

  Shape size_;
  Tile<L, Shape> tile_;
  // Carved from the vectors in this order.
  MatrixOf<L> full_;
  MatrixOf<L> null_;
  L* values_;
  L* work_;
  Real* null_moments_;
};

}  // namespace cointrank::COINTRANK_TARGET
