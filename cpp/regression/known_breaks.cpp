#include "regression/known_breaks.hpp"

#include "regression/reduced_rank.hpp"

namespace cointrank {

Triangle factor_regimes(const Regressors& regressors, Index lags, const std::vector<Index>& breaks,
                        Index impulses) {
  const auto rows = [&](Index begin, Index end) { return regressors.rows(lags, begin, end); };
  Triangle triangle(regressors.blocks(lags).width());
  Index start = lags;
  for (const Index next : breaks) {
    triangle.absorb(start, next, rows);
    start = next + impulses;
  }
  triangle.absorb(start, regressors.observations(), rows);
  return triangle;
}

std::optional<Vector> fit_known_breaks(const Regressors& regressors, Index lags,
                                       const std::vector<Index>& breaks) {
  return checked_log_determinants(factor_regimes(regressors, lags, breaks, lags),
                                  regressors.blocks(lags));
}

}  // namespace cointrank
