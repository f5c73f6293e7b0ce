#include "known_breaks.hpp"

#include <utility>

#include "reduced_rank.hpp"

namespace cointrank {

std::optional<Vector> fit_known_breaks(const Regressors& regressors, Index lags,
                                       const std::vector<Index>& breaks) {
  const Blocks blocks = regressors.blocks(lags);
  const auto rows = [&](Index begin, Index end) { return regressors.rows(lags, begin, end); };
  Triangle triangle(blocks.width());
  Index start = 0;
  for (const Index next : breaks) {
    triangle.absorb(start + lags, next, rows);
    start = next;
  }
  triangle.absorb(start + lags, regressors.observations(), rows);
  return checked_log_determinants(std::move(triangle), blocks);
}

}  // namespace cointrank
