// Gosinska and Welfe's Wald statistic at one date, by QR.
#pragma once

#include <optional>

#include "support/types.hpp"
#include "wald/hypothesis.hpp"

namespace cointrank {

struct Wald {
  double inside = 0.0;   ///< The part that tests the shift in the cointegrating relations.
  double outside = 0.0;  ///< The part that tests the rest of it.
  double log_det = 0.0;  ///< Of e'e in step 1.
  /// A row for the shift in level, then in slope, as far as they are tested; a column a series.
  Matrix shifts;
  /// Times its own transpose, the covariance of `shifts` laid out row after row.
  Matrix spread;
  Matrix stochastic;  ///< The series less their estimated deterministic part.
};

/// `date` is the first row of the new regime, and `roots` are those of `Model`. Empty if the
/// regression is collinear.
std::optional<Wald> wald_at(const Matrix& levels, const BreakHypothesis& hypothesis, Index date,
                            const Vector& roots);

}  // namespace cointrank
