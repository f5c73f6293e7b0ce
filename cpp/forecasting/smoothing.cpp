#include "forecasting/smoothing.hpp"

#include <limits>

#include "support/dispatch.hpp"

namespace cointrank {

Smoother::Smoother(const RowMatrix& settings, const RowMatrix& state)
    : autocorrelation(settings.row(0)),
      gain(settings.row(1)),
      damping(settings.row(2)),
      error(state.row(0)),
      slope(state.row(1)) {}

void smooth(Smoother& smoother, Eigen::Ref<RowMatrix> values, double bound) {
  for (auto row : values.rowwise()) {
    smoother.advance(row.transpose().array() - smoother.expected(), bound);
    row = smoother.error.transpose();
  }
}

RowMatrix unexplained(const Levels& columns, const Eigen::Ref<const RowMatrix>& coefficients) {
  const Matrix by_equation = coefficients;
  const Index width = coefficients.rows();
  const auto dot = active_kernels().dot;
  RowMatrix left = columns.rightCols(coefficients.cols());
  for (Index row = 0; row < left.rows(); ++row) {
    for (Index i = 0; i < left.cols(); ++i) {
      left(row, i) -= dot(columns.row(row).data(), &by_equation(0, i), width);
    }
  }
  return left;
}

RowMatrix likely_settings(const RowMatrix& values, const Vector& weights, double rows,
                          const RowMatrix& grid, double bound) {
  RowMatrix settings(grid.rows(), values.cols());
  for (Index column = 0; column < values.cols(); ++column) {
    Smoother smoother(grid, RowMatrix::Zero(2, grid.cols()));
    Eigen::ArrayXd losses =
        Eigen::ArrayXd::Constant(grid.cols(), std::numeric_limits<double>::min());
    for (Index row = 0; row < values.rows(); ++row) {
      smoother.advance(values(row, column) - smoother.expected(), bound);
      losses += weights(row) * smoother.error.square();
    }
    const Vector odds = (losses.minCoeff() / losses).pow(rows / 2.0);
    settings.col(column) = grid * odds / odds.sum();
  }
  return settings;
}

}  // namespace cointrank
