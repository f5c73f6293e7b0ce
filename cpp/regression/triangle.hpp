#pragma once

#include <algorithm>

#include "support/types.hpp"

namespace cointrank {

/// Rows of a regression, compressed by Householder QR into a square upper triangle with the same
/// product moments. Unlike the moments themselves, it does not square the condition number.
class Triangle {
 public:
  explicit Triangle(Index width) : upper_(Matrix::Zero(width, width)) {}

  void absorb(const Eigen::Ref<const Matrix>& rows);

  /// Absorbs rows [begin, end), fetched by `rows(begin, end)` in pieces that fit the cache.
  template <typename Rows>
  void absorb(Index begin, Index end, const Rows& rows) {
    for (; begin < end; begin += kPiece) absorb(rows(begin, std::min(begin + kPiece, end)));
  }

  /// The first column that is a combination of those before it, or the width if there is none.
  [[nodiscard]] Index first_collinear() const;
  [[nodiscard]] Triangle without(Index column) const;
  [[nodiscard]] const Matrix& upper() const { return upper_; }

 private:
  static constexpr Index kPiece = 512;

  Matrix upper_;
};

}  // namespace cointrank
