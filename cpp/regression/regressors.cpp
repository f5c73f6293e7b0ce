#include "regression/regressors.hpp"

#include "scan/kernel.hpp"
#include "support/memory.hpp"

namespace cointrank {

Regressors::Regressors(const Whitened& system, const Model& model, Index max_lags)
    : observations_(system.levels.rows()),
      series_(system.levels.cols()),
      max_lags_(max_lags),
      widest_{model.unrestricted.cols(), model.exogenous + (series_ * (max_lags - 1)),
              model.restricted.cols() + series_, series_ - model.exogenous},
      roots_(model.roots),
      all_(tall_matrix(observations_ + kMaxLanes, widest_.width())) {
  all_.setZero();
  Index next = 0;
  const auto append = [&](const Eigen::Ref<const Matrix>& block, Index lag) {
    all_.block(lag, next, observations_ - lag, block.cols()) = block.topRows(observations_ - lag);
    next += block.cols();
  };
  append(model.unrestricted, 0);
  append(system.differences.leftCols(model.exogenous), 0);
  for (Index lag = 1; lag < max_lags; ++lag) append(system.differences, lag);
  append(model.restricted, 0);
  append(system.levels, 1);
  append(system.differences.rightCols(widest_.responses), 0);
  weigh_rows(all_.topRows(observations_), roots_);
}

Blocks Regressors::blocks(Index lags) const {
  Blocks result = widest_;
  result.short_run -= series_ * (max_lags_ - lags);
  return result;
}

Indices Regressors::columns(Index lags) const {
  const Blocks used = blocks(lags);
  const Index skipped = widest_.short_run - used.short_run;
  Indices result(used.width());
  for (Index j = 0; j < result.size(); ++j) result(j) = j < used.unrestricted() ? j : j + skipped;
  return result;
}

Matrix Regressors::rows(Index lags, Index begin, Index end) const {
  return all_(Eigen::seqN(begin, end - begin), columns(lags));
}

}  // namespace cointrank
