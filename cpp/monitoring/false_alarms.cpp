#include "monitoring/false_alarms.hpp"

#include <algorithm>
#include <cmath>

#include "monitoring/watch.hpp"

namespace cointrank {

double peak_evidence(const SteadySpread& design, RandomStream random) {
  const Index rows = design.terms.rows();
  const Index series = 1 + design.walks;
  RowMatrix shocks(rows + 1, series);
  random.fill_normal(shocks.data(), shocks.size());
  const double own = std::sqrt(1.0 - (design.correlation * design.correlation));
  if (design.walks > 0) shocks.col(1) = own * shocks.col(1) + design.correlation * shocks.col(0);
  shocks(0, 0) /= std::sqrt(1.0 - (design.root * design.root));

  RowMatrix regressors(rows, series + design.terms.cols());
  regressors.rightCols(design.terms.cols()) = design.terms;
  Vector changes(rows);
  for (Index j = 0; j < series; ++j) {
    double level = shocks(0, j);
    for (Index t = 0; t < rows; ++t) {
      regressors(t, j) = level;
      const double change = shocks(t + 1, j) - (j == 0 ? (1.0 - design.root) * level : 0.0);
      if (j == 0) changes(t) = change;
      level += change;
    }
  }

  Watch watch(changes.head(design.sample_rows), regressors.topRows(design.sample_rows),
              regressors.cols());
  double peak = 0.0;
  for (Index t = design.sample_rows; t < rows; ++t)
    peak = std::max(peak, watch.step(changes(t), &regressors(t, 0)));
  return peak;
}

}  // namespace cointrank
