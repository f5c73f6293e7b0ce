#pragma once

#include "simulation/random.hpp"
#include "support/types.hpp"

namespace cointrank {

/// A spread that never stops reverting: a first-order autoregression, beside some random walks.
struct SteadySpread {
  double root;
  Index walks;
  double correlation;  ///< Of its shocks with the first walk's.
  RowMatrix terms;  ///< Deterministic regressors, in the sample and then the rows that are watched.
  Index sample_rows;
};

/// The most evidence that a watch finds in one draw of it.
double peak_evidence(const SteadySpread& design, RandomStream random);

}  // namespace cointrank
