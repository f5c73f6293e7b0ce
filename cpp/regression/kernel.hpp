// Dense factorisations, with the rows in vector lanes. See support/kernels.hpp for the rules.
#pragma once

#include "support/kernels.hpp"

namespace cointrank {

/// A column-major matrix. Zeros follow each column, up to its `padded_rows`.
template <typename Number>
struct Columns {
  Number* data;
  std::ptrdiff_t stride;
  std::ptrdiff_t rows;
  std::ptrdiff_t width;
};

/// Not for the kernel's side of the boundary.
constexpr std::ptrdiff_t padded_rows(std::ptrdiff_t rows) {
  constexpr std::ptrdiff_t kWidest = kMaxLanes / 2;
  return (rows + kWidest - 1) / kWidest * kWidest;
}

#ifdef COINTRANK_TARGET
namespace COINTRANK_TARGET {

double dot(const double* a, const double* b, std::ptrdiff_t count);

/// Sets y to a y + b x.
void combine(double a, double* y, double b, const double* x, std::ptrdiff_t count);

/// Adds X'X to the lower triangle of a square, column-major matrix.
void add_products(const Columns<const double>& x, double* lower);

/// Turns a square, column-major R into the triangular factor of R stacked on X, by Householder
/// reflections. X is destroyed.
void absorb(const Columns<double>& x, double* upper);

/// Takes `count` steps of a Cholesky factorisation in the lower triangle, which leaves the Schur
/// complement to their right and rubbish above the diagonal. False if a pivot is not positive.
bool factorise(const Columns<double>& square, std::ptrdiff_t count);

}  // namespace COINTRANK_TARGET
#endif

}  // namespace cointrank
