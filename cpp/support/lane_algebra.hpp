// Small symmetric problems, a different one in each lane, solved without branching on the data.
// Symmetric matrices are read from, and kept in, their lower triangles.
#pragma once

#include "support/lanes.hpp"

namespace cointrank::COINTRANK_TARGET {

/// Stands in for a pivot that rounding has made zero or negative.
constexpr double kLeastPivot = 1e-16;
/// Keeps squares of converged off-diagonal entries clear of zero and of slow subnormal numbers.
constexpr double kLeastSquare = 1e-60;

/// Runs the first `count` steps of an LDL' factorisation, which leaves the Schur complement in the
/// rest of `a`. Multipliers go below the diagonal and pivots on it. Returns the least pivot.
inline Lanes eliminate(LaneMatrix a, Index size, Index count) {
  Lanes least = splat(1.0);
  for (Index k = 0; k < count; ++k) {
    a(k, k) = greater(a(k, k), splat(kLeastPivot));
    least = lesser(least, a(k, k));
    const Lanes reciprocal = 1.0 / a(k, k);
    for (Index i = size - 1; i > k; --i) {
      const Lanes multiplier = a(i, k) * reciprocal;
      for (Index j = k + 1; j <= i; ++j) a(i, j) -= multiplier * a(j, k);
      a(i, k) = multiplier;
    }
  }
  return least;
}

/// Turns the eigenproblem of `a` relative to L D L', as `eliminate` left it, into an ordinary one.
inline void standardise(LaneMatrix a, LaneMatrix ldl, Index n, Lanes* work) {
  for (Index k = 0; k < n; ++k) {
    for (Index i = k + 1; i < n; ++i) {
      const Lanes multiplier = ldl(i, k);
      const Lanes before = a(i, k);
      for (Index j = 0; j <= k; ++j) a(i, j) -= multiplier * a(k, j);
      work[i] = before;
      for (Index j = k + 1; j <= i; ++j) a(i, j) -= multiplier * work[j] + a(i, k) * ldl(j, k);
    }
  }
  for (Index i = 0; i < n; ++i) {
    work[i] = 1.0 / root(ldl(i, i));
    for (Index j = 0; j <= i; ++j) a(i, j) *= work[i] * work[j];
  }
}

/// Householder reduction to a tridiagonal matrix, whose off-diagonal entries are returned squared.
inline void tridiagonalise(LaneMatrix a, Index n, Lanes* diagonal, Lanes* squares, Lanes* work) {
  for (Index m = n - 1; m > 1; --m) {
    Lanes* u = a.row(m);
    Lanes norm_squared{};
    for (Index i = 0; i < m; ++i) norm_squared += u[i] * u[i];
    diagonal[m] = u[m];
    squares[m - 1] = norm_squared;

    const Lanes norm = u[m - 1] < 0.0 ? -root(norm_squared) : root(norm_squared);
    const Lanes half_length = norm_squared + u[m - 1] * norm;
    const Lanes scale = half_length > kLeastSquare ? 1.0 / half_length : Lanes{};
    u[m - 1] += norm;
    Lanes overlap{};
    for (Index i = 0; i < m; ++i) {
      Lanes sum{};
      for (Index j = 0; j <= i; ++j) sum += a(i, j) * u[j];
      for (Index j = i + 1; j < m; ++j) sum += a(j, i) * u[j];
      work[i] = sum * scale;
      overlap += work[i] * u[i];
    }
    overlap *= 0.5 * scale;
    for (Index i = 0; i < m; ++i) {
      work[i] -= overlap * u[i];
      for (Index j = 0; j <= i; ++j) a(i, j) -= u[i] * work[j] + work[i] * u[j];
    }
  }
  diagonal[0] = a(0, 0);
  if (n > 1) {
    diagonal[1] = a(1, 1);
    squares[0] = a(1, 0) * a(1, 0);
  }
}

/// The eigenvalue of [[a, e], [e, b]] nearer to `b`, given e squared.
inline Lanes nearer_eigenvalue(Lanes a, Lanes b, Lanes square) {
  const Lanes half_gap = 0.5 * (a - b);
  const Lanes radius = root(half_gap * half_gap + square);
  return b + half_gap - (half_gap < 0.0 ? -radius : radius);
}

/// One shifted QR step on rows 0..last, in the root-free form of Pal, Walker and Kahan.
inline void qr_sweep(Lanes* diagonal, Lanes* squares, Index last) {
  const Lanes shift = nearer_eigenvalue(diagonal[last - 1], diagonal[last], squares[last - 1]);
  Lanes cosine = splat(1.0);  // Both squared.
  Lanes sine{};
  Lanes gamma = diagonal[0] - shift;
  Lanes pivot = gamma * gamma;
  for (Index i = 0; i < last; ++i) {
    const Lanes square = greater(squares[i], splat(kLeastSquare));
    const Lanes total = pivot + square;
    if (i > 0) squares[i - 1] = sine * total;
    const Lanes if_singular = cosine * square;
    const Lanes reciprocal = 1.0 / total;
    const Lanes secant = total / pivot;
    cosine = pivot * reciprocal;
    sine = square * reciprocal;
    const Lanes previous = gamma;
    gamma = cosine * (diagonal[i + 1] - shift) - sine * previous;
    diagonal[i] = previous + (diagonal[i + 1] - gamma);
    pivot = cosine > kLeastSquare * kLeastSquare ? gamma * gamma * secant : if_singular;
  }
  squares[last - 1] = sine * pivot;
  diagonal[last] = shift + gamma;
}

/// Writes the eigenvalues of a positive definite `a` in ascending order, and destroys `a`. `work`
/// holds 2n vectors. Returns one in the lanes that converged and zero in the others.
inline Lanes eigenvalues(LaneMatrix a, Index n, Lanes* values, Lanes* work) {
  constexpr int kMaxSweeps = 30;
  Lanes* squares = work + n;
  tridiagonalise(a, n, values, squares, work);

  Lanes trace{};
  for (Index i = 0; i < n; ++i) trace += values[i];
  const Lanes negligible = 1e-32 * trace * trace;
  Lanes converged = splat(1.0);
  for (Index last = n - 1; last > 1; --last) {
    for (int sweep = 0; sweep < kMaxSweeps && any_greater(squares[last - 1], negligible); ++sweep) {
      qr_sweep(values, squares, last);
    }
    converged = squares[last - 1] <= negligible ? converged : Lanes{};
  }
  if (n > 1) {
    const Lanes sum = values[0] + values[1];
    values[1] = nearer_eigenvalue(values[0], values[1], squares[0]);
    values[0] = sum - values[1];
  }

  for (Index i = 1; i < n; ++i) {
    for (Index j = i; j > 0; --j) {
      const Lanes low = lesser(values[j - 1], values[j]);
      values[j] = greater(values[j], values[j - 1]);
      values[j - 1] = low;
    }
  }
  return converged;
}

}  // namespace cointrank::COINTRANK_TARGET
