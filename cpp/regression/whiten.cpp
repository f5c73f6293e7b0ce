#include "regression/whiten.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace cointrank {
namespace {

/// Variation within this multiple of the data's rounding error is not signal.
constexpr double kRoundingMargin = 4.0;

/// Scales each column to about one by a power of two, which rounds nothing and rules out overflow.
bool equilibrate(Matrix& series, Vector& log_scales) {
  if (!series.allFinite()) return false;
  for (Index j = 0; j < series.cols(); ++j) {
    const double largest = series.col(j).cwiseAbs().maxCoeff();
    if (largest < std::numeric_limits<double>::min()) return false;
    const double scale = std::ldexp(1.0, std::ilogb(largest));
    series.col(j) *= 1.0 / scale;
    log_scales(j) += std::log(scale);
  }
  return true;
}

void remove_absorbed_terms(Matrix& series, int absorbed) {
  if (absorbed < 1) return;
  const double half = 0.5 * static_cast<double>(series.rows() - 1);
  const Vector time = Vector::LinSpaced(series.rows(), -half, half);
  const double time_squares = time.squaredNorm();
  for (auto column : series.colwise()) {
    column.array() -= column.mean();
    if (absorbed > 1) column -= (time.dot(column) / time_squares) * time;
  }
}

/// Modified Gram-Schmidt to a mean square of one. `noise` is each column's rounding error, and is
/// carried into the new basis. The transform is triangular, so exogenous series stay exogenous.
bool orthonormalise(Matrix& series, Vector& noise, Vector& log_scales) {
  const auto rows = static_cast<double>(series.rows());
  for (Index j = 0; j < series.cols(); ++j) {
    auto column = series.col(j);
    const double before = std::sqrt(column.squaredNorm() / rows);
    for (Index i = 0; i < j; ++i) {
      const double overlap = series.col(i).dot(column) / rows;
      column -= overlap * series.col(i);
      noise(j) = std::hypot(noise(j), overlap * noise(i));
    }
    const double after = std::sqrt(column.squaredNorm() / rows);
    if (after <= std::max(kCollinear * before, noise(j))) return false;
    column *= 1.0 / after;
    noise(j) /= after;
    log_scales(j) += std::log(after);
  }
  return true;
}

}  // namespace

std::optional<Whitened> whiten(const Levels& data, const Model& model) {
  const Index rows = data.rows();
  const Index series = data.cols();
  Whitened result{data, Matrix(rows, series)};
  Vector log_scales = Vector::Zero(series);
  Vector noise = Vector::Constant(series, kRoundingMargin * model.resolution);

  if (!equilibrate(result.levels, log_scales)) return std::nullopt;
  remove_absorbed_terms(result.levels, model.absorbed);
  if (!orthonormalise(result.levels, noise, log_scales)) return std::nullopt;

  result.differences.row(0).setZero();
  result.differences.bottomRows(rows - 1) =
      result.levels.bottomRows(rows - 1) - result.levels.topRows(rows - 1);
  if (!orthonormalise(result.differences, noise, log_scales)) return std::nullopt;

  result.log_scale = 2.0 * log_scales.tail(series - model.exogenous).sum();
  return result;
}

}  // namespace cointrank
