// Saikkonen and Luetkepohl's estimator of the deterministic part of a cointegrated VAR, by QR.
#pragma once

#include <optional>
#include <vector>

#include "regression/model.hpp"
#include "regression/regressors.hpp"

namespace cointrank {

/// [changes, lagged levels, changes at lags 1 to `lags` - 1], with zeros before the sample: what
/// the lag polynomial acts on, in error-correction form.
Matrix filter_inputs(const Matrix& levels, Index lags);

/// The error-correction regression of step 1, compressed.
struct FirstStep {
  Matrix upper;
  Blocks blocks;
  Index nobs = 0;
  Index exogenous = 0;
  bool has_all_terms = true;  ///< False if some fixed ones were dropped as redundant.
};

/// Leaves out `impulses` rows from each of `breaks`. Empty if the columns are collinear.
std::optional<FirstStep> first_step(const Matrix& levels, const Model& model, Index lags,
                                    const std::vector<Index>& breaks, Index impulses);

/// The lag polynomial estimated in step 1, under one rank.
struct Filter {
  /// Turns a row of `filter_inputs` into errors: the transpose of [I, -Pi, -Gamma1, ...].
  Matrix polynomial;
  Matrix weights;        ///< The same, for errors of unit covariance.
  Matrix fixed_weights;  ///< Those of the fixed terms, for the same errors.
  Index series = 0;      ///< Exogenous ones included. They come first.
  /// Directions for a shift h = basis * g, in which the first `rank` entries of g vanish with
  /// B' h, and the others with B_perp' inv(Omega) h.
  Matrix basis;
  double log_det = 0.0;  ///< Of e'e.
};

Filter estimate_filter(const FirstStep& step, Index rank);

/// Step 2: the regression of the filtered series on the filtered terms.
struct Gls {
  /// Triangular factor of [regressors, response]. Regressors run by term, then by direction.
  Matrix upper;
  Matrix coefficients;  ///< A row for each term and a column for each series.
};

/// `filtered` is the series' `filter_inputs` times the filter's weights. The terms add to the
/// modelled series alone. `roots` are those of `Model`.
Gls regress_on_terms(const Matrix& filtered, const Matrix& terms, const Filter& filter,
                     const Vector& roots);

/// log det(e'e) by rank, of the model without deterministic terms, once `terms` as estimated under
/// `null_rank` are subtracted. Empty if a regression is collinear.
std::optional<Vector> fit_detrended(const Matrix& levels, const Model& model, const Matrix& terms,
                                    Index lags, const std::vector<Index>& breaks, Index null_rank);

}  // namespace cointrank
