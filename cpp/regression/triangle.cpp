#include "regression/triangle.hpp"

#include <Eigen/Householder>
#include <cmath>

namespace cointrank {

void Triangle::absorb(const Matrix& rows) {
  // Each reflection involves one row of the triangle, so only that row is stacked on the new ones.
  const Index width = upper_.cols();
  Matrix stack(rows.rows() + 1, width);
  stack.bottomRows(rows.rows()) = rows;
  Vector workspace(width);
  for (Index j = 0; j < width; ++j) {
    const Index later = width - j - 1;
    stack.row(0) = upper_.row(j);
    double tau = 0.0;
    stack.col(j).makeHouseholderInPlace(tau, upper_(j, j));
    stack.rightCols(later).applyHouseholderOnTheLeft(stack.col(j).tail(rows.rows()), tau,
                                                     workspace.data());
    upper_.row(j).tail(later) = stack.row(0).tail(later);
  }
}

Index Triangle::first_collinear() const {
  Index j = 0;
  while (j < upper_.cols() && std::abs(upper_(j, j)) > kCollinear * upper_.col(j).norm()) ++j;
  return j;
}

Triangle Triangle::without(Index column) const {
  const Index width = upper_.cols() - 1;
  Matrix rest(width + 1, width);
  rest.leftCols(column) = upper_.leftCols(column);
  rest.rightCols(width - column) = upper_.rightCols(width - column);
  Triangle result(width);
  result.absorb(rest);
  return result;
}

}  // namespace cointrank
