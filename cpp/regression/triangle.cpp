#include "regression/triangle.hpp"

#include <cmath>

#include "regression/kernel.hpp"
#include "support/dispatch.hpp"
#include "support/interrupt.hpp"

namespace cointrank {

void Triangle::absorb(const Eigen::Ref<const Matrix>& rows) {
  const Index width = upper_.cols();
  if (width == 0 || rows.rows() == 0) return;
  // Pieces that stay in the nearest cache, unless that would make them too short.
  const Index most = padded_rows(std::clamp<Index>(4000 / width, 128, kPiece));
  Matrix piece(padded_rows(std::min(most, rows.rows())), width);
  for (Index first = 0; first < rows.rows(); first += most) {
    heed_interrupts();
    const Index count = std::min(most, rows.rows() - first);
    piece.topRows(count) = rows.middleRows(first, count);
    piece.middleRows(count, padded_rows(count) - count).setZero();
    active_kernels().absorb({piece.data(), piece.rows(), count, width}, upper_.data());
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
