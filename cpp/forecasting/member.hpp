#pragma once

#include "forecasting/smoothing.hpp"

namespace cointrank {

/// The changes of the modelled series in a member of an average, before smoothing.
struct Member {
  /// A column for each equation. The rows are for the terms, the exogenous series' current changes,
  /// all series' changes at each lag, and all series' lagged levels.
  Matrix coefficients;
  Index exogenous = 0;
};

/// Continues `levels` from row `known` on, where only the exogenous columns are filled in. `terms`
/// has a row for each step. `shock` is the first step's error; there are none later.
void project(const Member& member, Smoother smoother, const Eigen::Ref<const RowMatrix>& terms,
             const Vector& shock, Index known, RowMatrix& levels);

/// Whether a VECM has a root beyond one: whether, from an arbitrary start, its changes still grow
/// by `most_growth` in the second half of so many `steps`. Both matrices have a column for each
/// equation. The rows are for the changes at each lag, and for the levels.
bool explodes(const Matrix& lagged, const Matrix& pull, Index steps, double most_growth);

}  // namespace cointrank
