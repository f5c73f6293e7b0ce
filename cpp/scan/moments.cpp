#include "scan/moments.hpp"

#include <Eigen/Cholesky>

namespace cointrank {

Moments::Moments(const Regressors& regressors, const Kernel& kernel)
    : regressors_(&regressors),
      shared_(Matrix::Zero(regressors.all().cols(), regressors.all().cols())) {
  const Index first = regressors.max_lags();
  const Matrix& all = regressors.all();
  kernel.add_products({all.data() + first, all.rows(), regressors.observations() - first,
                       all.cols(), shared_.data()});
}

MomentFactor Moments::factor(Index lags) const {
  const Indices columns = regressors_->columns(lags);
  const Matrix& all = regressors_->all();
  Matrix moments = Matrix::Zero(columns.size(), columns.size());
  for (Index j = 0; j < columns.size(); ++j) {
    for (Index i = j; i < columns.size(); ++i) {
      double sum = shared_(columns(i), columns(j));
      for (Index row = lags; row < regressors_->max_lags(); ++row) {
        sum += all(row, columns(i)) * all(row, columns(j));
      }
      moments(i, j) = sum;
    }
  }

  const Eigen::LLT<Matrix> cholesky(moments);
  MomentFactor result{cholesky.matrixU()};
  if (cholesky.info() == Eigen::Success) {
    result.health =
        (result.upper.diagonal().array().square() / moments.diagonal().array()).minCoeff();
  }
  return result;
}

}  // namespace cointrank
