#include "forecasting/member.hpp"

#include <limits>

#include "support/dispatch.hpp"
#include "support/interrupt.hpp"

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

bool explodes(const Matrix& lagged, const Matrix& pull, Index steps, double most_growth) {
  // A root that is barely explosive would show in the changes at some hundred times this size.
  constexpr double kDiedOut = 1e-6;
  constexpr Index kBlock = 32;
  const Index n = pull.cols();
  const Index known = lagged.rows();
  const auto dot = active_kernels().dot;
  // The changes run from the newest to the oldest, so that each row's regressors lie together.
  Vector changes = Eigen::ArrayXd::LinSpaced((kBlock * n) + known, 1.0, 99.0).square().sin();
  Vector levels = Eigen::ArrayXd::LinSpaced(n, 1.0, 9.0).square().cos();
  double size = 1.0;
  double halfway = 1.0;
  for (Index done = 0; done < steps; done += kBlock) {
    heed_interrupts();
    if (2 * done <= steps) halfway = size;
    for (Index first = (kBlock - 1) * n; first >= 0; first -= n) {
      for (Index i = 0; i < n; ++i) {
        changes(first + i) = pull.col(i).dot(levels) +
                             dot(lagged.data() + (i * known), changes.data() + first + n, known);
      }
      levels += changes.segment(first, n);
    }
    changes.tail(known) = changes.head(known).eval();
    size = changes.norm();
    if (size < kDiedOut) return false;
    if (!(size < 1.0 / kDiedOut)) return true;
  }
  return size > most_growth * halfway;
}

}  // namespace cointrank
