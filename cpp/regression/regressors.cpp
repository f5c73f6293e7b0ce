#include "regression/regressors.hpp"

#include <algorithm>

#include "support/interrupt.hpp"
#include "support/kernels.hpp"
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
  constexpr Index kLongColumn = 10'000;
  Index next = 0;
  const auto append = [&](const Eigen::Ref<const Matrix>& block, Index lag) {
    for (Index j = 0; j < block.cols(); ++j) {
      if (observations_ > kLongColumn) heed_interrupts();
      double* const column = &all_(0, next++);
      std::fill_n(column, lag, 0.0);
      std::copy_n(&block.coeffRef(0, j), observations_ - lag, column + lag);
      std::fill_n(column + observations_, kMaxLanes, 0.0);
    }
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

Matrix Regressors::rows(Index lags, Index begin, Index end) const {
  const Blocks used = blocks(lags);
  const Index later = used.restricted + used.responses;
  const auto all_columns = all_.middleRows(begin, end - begin);
  Matrix result(end - begin, used.width());
  result.leftCols(used.unrestricted()) = all_columns.leftCols(used.unrestricted());
  result.rightCols(later) = all_columns.rightCols(later);
  return result;
}

}  // namespace cointrank
