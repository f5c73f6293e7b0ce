#pragma once

#include "support/types.hpp"

namespace cointrank {

/// What the systems of a batch share: all of the model but its lag order and breaks.
struct Model {
  /// Deterministic terms and dummies, a row for each observation.
  Matrix unrestricted;
  /// Deterministic terms inside the cointegrating relations, a row for each observation.
  Matrix restricted;
  /// How many of the leading series are weakly exogenous.
  Index exogenous = 0;
  /// What the terms absorb when it is added to a series: 0 nothing, 1 a level, 2 a linear trend.
  int absorbed = 0;
  /// Relative rounding error of the data as the caller stored it.
  double resolution = 0.0;
  /// The square root of each row's weight in least squares. Empty if the rows count alike.
  Vector roots{};  // NOLINT(*-redundant-member-init): lists of fields may then leave it out.
};

/// What a break adds to a model beside its impulses: a new regime has the terms of the first.
struct BreakTerms {
  bool free_step;       ///< An unrestricted step.
  bool has_restricted;  ///< A slope beside a free step, and otherwise a step.

  static BreakTerms of(const Model& model) {
    const bool has_restricted = model.restricted.cols() > 0;
    return {model.absorbed > 1 || !has_restricted, has_restricted};
  }
};

/// Scales the rows of a regression by the square roots of their weights, if they have any.
inline void weigh_rows(Eigen::Ref<Matrix> rows, const Vector& roots) {
  if (roots.size() > 0) rows.array().colwise() *= roots.array();
}

/// Widths of the column blocks of an error-correction regression, in the order they stand.
struct Blocks {
  Index fixed = 0;       ///< Unrestricted deterministic terms; redundant ones are harmless.
  Index short_run = 0;   ///< Lagged differences, and current ones of exogenous series.
  Index restricted = 0;  ///< Restricted deterministic terms, then lagged levels.
  Index responses = 0;   ///< Current differences of the modelled series.

  [[nodiscard]] Index unrestricted() const { return fixed + short_run; }
  [[nodiscard]] Index width() const { return unrestricted() + restricted + responses; }
};

}  // namespace cointrank
