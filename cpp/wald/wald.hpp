// Gosinska and Welfe's Wald statistic at one date, by QR.
#pragma once

#include <optional>

#include "regression/model.hpp"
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
  Matrix stochastic;  ///< The series less the modelled ones' deterministic part.
};

/// `date` is the first row of the new regime. The unrestricted terms of `given` are its dummies
/// alone, and step 2 takes their coefficients and those of the exogenous series from step 1.
/// Empty if the regression is collinear, or the break's terms span a dummy.
std::optional<Wald> wald_at(const Matrix& levels, const BreakHypothesis& hypothesis, Index date,
                            const Model& given);

}  // namespace cointrank
