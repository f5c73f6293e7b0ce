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

}  // namespace cointrank
