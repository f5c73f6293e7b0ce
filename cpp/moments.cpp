#include "moments.hpp"

#include <Eigen/Cholesky>

namespace cointrank {

Moments::Moments(const Regressors& regressors)
    : regressors_(&regressors),
      shared_(Matrix::Zero(regressors.all().cols(), regressors.all().cols())) {
  const Index first = regressors.max_lags();
  shared_.selfadjointView<Eigen::Lower>().rankUpdate(
      regressors.all().middleRows(first, regressors.observations() - first).transpose());
}

MomentFactor Moments::factor(Index lags) const {
  const Indices columns = regressors_->columns(lags);
  const Matrix early = regressors_->rows(lags, lags, regressors_->max_lags());
  Matrix moments = shared_(columns, columns);
  for (const auto row : early.rowwise()) moments.noalias() += row.transpose() * row;

  const Eigen::LLT<Matrix> cholesky(moments);
  MomentFactor result{cholesky.matrixU()};
  if (cholesky.info() == Eigen::Success) {
    result.health =
        (result.upper.diagonal().array().square() / moments.diagonal().array()).minCoeff();
  }
  return result;
}

}  // namespace cointrank
