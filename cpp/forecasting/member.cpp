#include "forecasting/member.hpp"

#include <limits>

namespace cointrank {

void project(const Member& member, Smoother smoother, const Eigen::Ref<const RowMatrix>& terms,
             const Vector& shock, Index known, RowMatrix& levels) {
  const Index series = levels.cols();
  const Index n = member.coefficients.cols();
  Vector regressors(member.coefficients.rows());
  Eigen::ArrayXd errors = shock;
  for (Index row = known; row < levels.rows(); ++row) {
    Index next = 0;
    for (const double term : terms.row(row - known)) regressors(next++) = term;
    for (Index lag = 0; lag < known; ++lag) {
      for (Index j = 0; j < (lag == 0 ? member.exogenous : series); ++j) {
        regressors(next++) = levels(row - lag, j) - levels(row - lag - 1, j);
      }
    }
    regressors.tail(series) = levels.row(row - 1);
    for (Index i = 0; i < n; ++i) {
      const Index column = member.exogenous + i;
      levels(row, column) = levels(row - 1, column) + member.coefficients.col(i).dot(regressors) +
                            smoother.expected()(i) + errors(i);
    }
    smoother.advance(errors, std::numeric_limits<double>::infinity());
    errors.setZero();
  }
}

}  // namespace cointrank
