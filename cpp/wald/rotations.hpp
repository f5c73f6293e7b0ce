// Plane rotations of small matrices, a different one in each lane. For kernel.cpp alone.
#pragma once

#include "support/lane_algebra.hpp"

namespace cointrank::COINTRANK_TARGET {

inline void rotate(Lanes& a, Lanes& b, Lanes cosine, Lanes sine) {
  const Lanes first = cosine * a - sine * b;
  b = sine * a + cosine * b;
  a = first;
}

/// One sweep of Jacobi's method on a symmetric matrix stored in full. Returns whether it moved.
inline bool jacobi_sweep(LaneMatrix a, LaneMatrix vectors, Index n, Lanes negligible) {
  bool moved = false;
  for (Index p = 0; p < n; ++p) {
    for (Index q = p + 1; q < n; ++q) {
      const Lanes square = a(p, q) * a(p, q);
      if (!any_greater(square, negligible)) continue;
      moved = true;
      const Lanes half_gap = 0.5 * (a(q, q) - a(p, p));
      const Lanes radius = root(half_gap * half_gap + square);
      const Lanes ratio = a(p, q) / (half_gap + (half_gap < 0.0 ? -radius : radius));
      // Lanes that have converged stand still, so a date's result ignores its neighbours.
      const Lanes tangent = square > negligible ? ratio : Lanes{};
      const Lanes cosine = 1.0 / root(1.0 + tangent * tangent);
      const Lanes sine = tangent * cosine;
      a(p, p) -= tangent * a(p, q);
      a(q, q) += tangent * a(p, q);
      a(p, q) = a(q, p) = square > negligible ? Lanes{} : a(p, q);
      for (Index k = 0; k < n; ++k) {
        rotate(vectors(p, k), vectors(q, k), cosine, sine);
        if (k == p || k == q) continue;
        rotate(a(p, k), a(q, k), cosine, sine);
        a(k, p) = a(p, k);
        a(k, q) = a(q, k);
      }
    }
  }
  return moved;
}

/// Leaves the eigenvalues of a positive semidefinite `a` on its diagonal, largest first, and the
/// eigenvectors in the rows of `vectors`. Returns whether every lane converged.
inline bool diagonalise(LaneMatrix a, LaneMatrix vectors, Index n) {
  constexpr int kMaxSweeps = 30;
  Lanes trace{};
  for (Index i = 0; i < n; ++i) {
    trace += a(i, i);
    for (Index j = 0; j < n; ++j) vectors(i, j) = splat(i == j ? 1.0 : 0.0);
  }
  int sweeps = 0;
  while (sweeps < kMaxSweeps && jacobi_sweep(a, vectors, n, 1e-31 * trace * trace)) ++sweeps;

  for (Index i = 1; i < n; ++i) {
    for (Index j = i; j > 0; --j) {
      const auto misplaced = a(j, j) > a(j - 1, j - 1);
      const auto exchange = [&misplaced](Lanes& x, Lanes& y) {
        const Lanes first = misplaced ? y : x;
        y = misplaced ? x : y;
        x = first;
      };
      for (Index k = 0; k < n; ++k) exchange(vectors(j - 1, k), vectors(j, k));
      exchange(a(j - 1, j - 1), a(j, j));
    }
  }
  return sweeps < kMaxSweeps;
}

/// Rotates the `n` columns of `a` until the `count` rows from `first` are lower triangular.
inline void triangularise_rows(LaneMatrix a, Index rows, Index n, Index first, Index count) {
  for (Index i = 0; i < count; ++i) {
    Lanes* const row = a.row(first + i);
    for (Index j = i + 1; j < n; ++j) {
      const Lanes square = row[i] * row[i] + row[j] * row[j];
      const Lanes reciprocal = 1.0 / root(square);
      const Lanes cosine = square > kLeastSquare<Lanes> ? row[i] * reciprocal : splat(1.0);
      const Lanes sine = square > kLeastSquare<Lanes> ? -row[j] * reciprocal : Lanes{};
      for (Index k = 0; k < rows; ++k) rotate(a(k, i), a(k, j), cosine, sine);
      row[j] = Lanes{};
    }
  }
}

}  // namespace cointrank::COINTRANK_TARGET
