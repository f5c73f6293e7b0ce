#include "forecasting/smoothing.hpp"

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

RowMatrix smoothing_losses(const Levels& values, const Vector& weights, const RowMatrix& settings,
                           double bound) {
  RowMatrix losses = RowMatrix::Zero(values.cols(), settings.cols());
  for (Index column = 0; column < values.cols(); ++column) {
    Smoother smoother(settings, RowMatrix::Zero(2, settings.cols()));
    auto loss = losses.row(column).transpose().array();
    for (Index row = 0; row < values.rows(); ++row) {
      smoother.advance(values(row, column) - smoother.expected(), bound);
      loss += weights(row) * smoother.error.square();
    }
  }
  return losses;
}

}  // namespace cointrank
