#include "regression/whiten.hpp"

#include <algorithm>
#include <cmath>

#include "support/dispatch.hpp"
#include "support/interrupt.hpp"

namespace cointrank {
namespace {

/// Variation within this multiple of the data's rounding error is not signal.
constexpr double kRoundingMargin = 4.0;
constexpr Index kRowsToCopy = 1024;
/// The values from which a step is long enough to be worth a check for Ctrl-C.
constexpr Index kLargeSystem = 100'000;

using Column = Matrix::ColXpr;

double mean_product(const Column& a, const Column& b) {
  return active_kernels().dot(a.data(), b.data(), a.size()) / static_cast<double>(a.size());
}

void subtract(Column from, double multiple, const Column& other) {
  active_kernels().combine(1.0, from.data(), -multiple, other.data(), from.size());
}

void scale(Column column, double factor) {
  active_kernels().combine(factor, column.data(), 0.0, column.data(), column.size());
}

/// Scales each column to about one by a power of two, which rounds nothing and rules out overflow.
/// It may let a NaN through.
bool equilibrate(Matrix& series, Vector& log_scales) {
  constexpr double kLogTwo = 0.6931471805599453;
  for (Index j = 0; j < series.cols(); ++j) {
    const double largest = series.col(j).cwiseAbs().maxCoeff();
    if (!std::isnormal(largest)) return false;
    const int exponent = std::ilogb(largest);
    scale(series.col(j), std::ldexp(1.0, -exponent));
    log_scales(j) = exponent * kLogTwo;
  }
  return true;
}

void remove_absorbed_terms(Matrix& series, int absorbed) {
  if (absorbed < 1) return;
  const auto rows = static_cast<double>(series.rows());
  Matrix terms = Matrix::Ones(series.rows(), std::min(absorbed, 2));
  for (Index t = 0; absorbed > 1 && t < series.rows(); ++t)
    terms(t, 1) = static_cast<double>(t) - (0.5 * (rows - 1.0));
  for (Index k = 0; k < terms.cols(); ++k) {
    const double square = k == 0 ? 1.0 : ((rows * rows) - 1.0) / 12.0;
    for (const Column column : series.colwise())
      subtract(column, mean_product(terms.col(k), column) / square, terms.col(k));
  }
}

/// Modified Gram-Schmidt to a mean square of one. `noise` is the square of each column's rounding
/// error, and is carried into the new basis. The transform is triangular, so exogenous series stay
/// exogenous.
bool orthonormalise(Matrix& series, Vector& noise, Vector& log_scales) {
  for (Index j = 0; j < series.cols(); ++j) {
    if (series.size() > kLargeSystem) heed_interrupts();
    const Column column = series.col(j);
    double removed = 0.0;
    for (Index i = 0; i < j; ++i) {
      const double overlap = mean_product(series.col(i), column);
      subtract(column, overlap, series.col(i));
      removed += overlap * overlap;
      noise(j) += overlap * overlap * noise(i);
    }
    const double left = mean_product(column, column);
    const bool is_signal = left > std::max(kCollinear * kCollinear * (left + removed), noise(j));
    if (!is_signal) return false;  // NaN ends here too.
    scale(column, 1.0 / std::sqrt(left));
    noise(j) /= left;
    log_scales(j) += 0.5 * std::log(left);
  }
  return true;
}

}  // namespace

std::optional<Whitened> whiten(const Levels& data, const Model& model) {
  const Index rows = data.rows();
  const Index series = data.cols();
  Whitened result{Matrix(rows, series), Matrix(rows, series)};
  // In pieces that stay in cache while their columns are drawn apart.
  for (Index first = 0; first < rows; first += kRowsToCopy) {
    const Index count = std::min(kRowsToCopy, rows - first);
    result.levels.middleRows(first, count) = data.middleRows(first, count);
  }
  Vector log_scales(series);
  const double rounding = kRoundingMargin * model.resolution;
  Vector noise = Vector::Constant(series, rounding * rounding);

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
