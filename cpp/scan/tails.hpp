#pragma once

#include "support/types.hpp"

namespace cointrank {

/// Each column's products with a step and with a centred slope, both of length one, that start at
/// a given row and run to the end. Row 0 is for the first start; zeros follow the last.
struct TailProducts {
  Matrix step;
  Matrix slope;
};

/// The steps and slopes that start at each of some consecutive rows. All systems can share them.
/// Like the columns that they meet, they are scaled by the roots of the rows' weights.
class Tails {
 public:
  /// `first` and `last` are included, and at least two rows must start at `last`.
  /// `roots` are those of `Model`.
  Tails(Index rows, Index first, Index last, const Vector& roots);

  [[nodiscard]] TailProducts products(const Matrix& columns) const;

 private:
  Index rows_;
  Index first_;
  Eigen::ArrayXd roots_;  ///< From the first start on.
  Eigen::ArrayXd centres_;
  Eigen::ArrayXd step_scales_;
  Eigen::ArrayXd slope_scales_;
};

}  // namespace cointrank
