#pragma once

#include "support/types.hpp"

namespace cointrank {

/// Each column's products with a step and with a centred slope, both of length one, that start at
/// a given row and run to the end. Row 0 is for the first start; zeros follow the last.
struct TailProducts {
  Matrix step;
  Matrix slope;
};

/// The steps and slopes that start at each of some consecutive rows. Systems can share them.
/// Like the columns that they meet, they are scaled by the roots of the rows' weights.
class Tails {
 public:
  /// The starts run from `first` to `lags` after `last`, where at least two rows must be left.
  /// `roots` are those of `Model`.
  Tails(Index rows, Index first, Index last, Index lags, const Vector& roots);

  /// `result` must be empty, or have served tails of this shape before.
  void products(const Matrix& columns, TailProducts& result) const;

 private:
  Index rows_;
  Index first_;
  Index padding_;
  Eigen::ArrayXd roots_;  ///< From the first start on.
  Eigen::ArrayXd centres_;
  Eigen::ArrayXd step_scales_;
  Eigen::ArrayXd slope_scales_;
};

}  // namespace cointrank
