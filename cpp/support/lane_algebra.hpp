// Small symmetric problems, a different one in each lane, solved without branching on the data.
// Symmetric matrices are read from, and kept in, their lower triangles.
#pragma once

#include "support/lanes.hpp"

namespace cointrank::COINTRANK_TARGET {

template <typename L>
constexpr bool kIsRough = sizeof(Number<L>) == sizeof(float);

/// Stands in for a pivot that rounding has made zero or negative.
template <typename L>
constexpr double kLeastPivot = kIsRough<L> ? 1e-7 : 1e-16;
/// Keeps squares of converged off-diagonal entries clear of zero and of slow subnormal numbers.
template <typename L>
constexpr double kLeastSquare = kIsRough<L> ? 1e-16 : 1e-60;
/// The square of an off-diagonal entry that has converged, over that of the trace.
template <typename L>
constexpr double kNegligible = kIsRough<L> ? 1e-13 : 1e-32;

/// Runs the first `count` steps of an LDL' factorisation, which leaves the Schur complement in the
/// rest of `a`. Multipliers go below the diagonal and pivots on it. Returns the least pivot.
template <typename L>
L eliminate(MatrixOf<L> a, Index size, Index count) {
  L least = splat<L>(1.0);
  for (Index k = 0; k < count; ++k) {
    a(k, k) = greater(a(k, k), splat<L>(kLeastPivot<L>));
    least = lesser(least, a(k, k));
    const L reciprocal = 1.0F / a(k, k);
    for (Index i = size - 1; i > k; --i) {
      const L multiplier = a(i, k) * reciprocal;
      for (Index j = k + 1; j <= i; ++j) a(i, j) -= multiplier * a(j, k);
      a(i, k) = multiplier;
    }
  }
  return least;
}

/// Turns the eigenproblem of `a` relative to L D L', as `eliminate` left it, into an ordinary one.
template <typename L>
void standardise(MatrixOf<L> a, MatrixOf<L> ldl, Index n, L* work) {
  for (Index k = 0; k < n; ++k) {
    for (Index i = k + 1; i < n; ++i) {
      const L multiplier = ldl(i, k);
      const L before = a(i, k);
      for (Index j = 0; j <= k; ++j) a(i, j) -= multiplier * a(k, j);
      work[i] = before;
      for (Index j = k + 1; j <= i; ++j) a(i, j) -= multiplier * work[j] + a(i, k) * ldl(j, k);
    }
  }
  for (Index i = 0; i < n; ++i) {
    work[i] = 1.0F / root(ldl(i, i));
    for (Index j = 0; j <= i; ++j) a(i, j) *= work[i] * work[j];
  }
}

/// Householder reduction to a tridiagonal matrix, whose off-diagonal entries are returned squared.
template <typename L>
void tridiagonalise(MatrixOf<L> a, Index n, L* diagonal, L* squares, L* work) {
  for (Index m = n - 1; m > 1; --m) {
    L* u = a.row(m);
    L norm_squared{};
    for (Index i = 0; i < m; ++i) norm_squared += u[i] * u[i];
    diagonal[m] = u[m];
    squares[m - 1] = norm_squared;

    const L norm = u[m - 1] < 0.0F ? -root(norm_squared) : root(norm_squared);
    const L half_length = norm_squared + u[m - 1] * norm;
    const L scale = half_length > splat<L>(kLeastSquare<L>) ? 1.0F / half_length : L{};
    u[m - 1] += norm;
    L overlap{};
    for (Index i = 0; i < m; ++i) {
      L sum{};
      for (Index j = 0; j <= i; ++j) sum += a(i, j) * u[j];
      for (Index j = i + 1; j < m; ++j) sum += a(j, i) * u[j];
      work[i] = sum * scale;
      overlap += work[i] * u[i];
    }
    overlap *= 0.5F * scale;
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
template <typename L>
L nearer_eigenvalue(L a, L b, L square) {
  const L half_gap = 0.5F * (a - b);
  const L radius = root(half_gap * half_gap + square);
  return b + half_gap - (half_gap < 0.0F ? -radius : radius);
}

/// One shifted QR step on rows 0..last, in the root-free form of Pal, Walker and Kahan.
template <typename L>
void qr_sweep(L* diagonal, L* squares, Index last) {
  const L shift = nearer_eigenvalue(diagonal[last - 1], diagonal[last], squares[last - 1]);
  L cosine = splat<L>(1.0);  // Both squared.
  L sine{};
  L gamma = diagonal[0] - shift;
  L pivot = gamma * gamma;
  for (Index i = 0; i < last; ++i) {
    const L square = greater(squares[i], splat<L>(kLeastSquare<L>));
    const L total = pivot + square;
    if (i > 0) squares[i - 1] = sine * total;
    const L if_singular = cosine * square;
    const L reciprocal = 1.0F / total;
    const L secant = total / pivot;
    cosine = pivot * reciprocal;
    sine = square * reciprocal;
    const L previous = gamma;
    gamma = cosine * (diagonal[i + 1] - shift) - sine * previous;
    diagonal[i] = previous + (diagonal[i + 1] - gamma);
    pivot =
        cosine > splat<L>(kLeastSquare<L> * kLeastSquare<L>) ? gamma * gamma * secant : if_singular;
  }
  squares[last - 1] = sine * pivot;
  diagonal[last] = shift + gamma;
}

/// Writes the eigenvalues of a positive definite `a` in ascending order, and destroys `a`. `work`
/// holds 2n vectors. Returns one in the lanes that converged and zero in the others.
template <typename L>
L eigenvalues(MatrixOf<L> a, Index n, L* values, L* work) {
  constexpr int kMaxSweeps = 30;
  L* squares = work + n;
  tridiagonalise(a, n, values, squares, work);

  L trace{};
  for (Index i = 0; i < n; ++i) trace += values[i];
  const L negligible = splat<L>(kNegligible<L>) * trace * trace;
  L converged = splat<L>(1.0);
  for (Index last = n - 1; last > 1; --last) {
    for (int sweep = 0; sweep < kMaxSweeps && any_greater(squares[last - 1], negligible); ++sweep) {
      qr_sweep(values, squares, last);
    }
    converged = squares[last - 1] <= negligible ? converged : L{};
  }
  if (n > 1) {
    const L sum = values[0] + values[1];
    values[1] = nearer_eigenvalue(values[0], values[1], squares[0]);
    values[0] = sum - values[1];
  }

  for (Index i = 1; i < n; ++i) {
    for (Index j = i; j > 0; --j) {
      const L low = lesser(values[j - 1], values[j]);
      values[j] = greater(values[j], values[j - 1]);
      values[j - 1] = low;
    }
  }
  return converged;
}

}  // namespace cointrank::COINTRANK_TARGET
