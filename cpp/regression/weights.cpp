// Each round fits the changes by weighted least squares, measures every row's residual, smooths
// those sizes into a local variance, and sets new weights. The levels are left out: with them, the
// weights would favour the rows that happen to support a relation.
#include "regression/weights.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "regression/local_variances.hpp"
#include "regression/reduced_rank.hpp"
#include "regression/regressors.hpp"
#include "regression/triangle.hpp"
#include "support/dispatch.hpp"
#include "support/interrupt.hpp"

namespace cointrank {
namespace {

using Array = Eigen::ArrayXd;

constexpr int kRounds = 4;
/// A slip of several digits hides every other residual, and takes more rounds to weigh down.
constexpr int kMostRounds = 10;
/// A round that lowers the log determinant of the covariance by this much calls for another.
constexpr double kStillFalling = 1.5;
/// From this multiple of the bound on, a row counts for ever less the larger its residual is.
constexpr double kGross = 3.0;
/// The values from which a step is worth a check for Ctrl-C.
constexpr Index kLongWork = 100'000;

/// The regression of the changes on their own past and the unrestricted terms.
class Pilot {
 public:
  Pilot(Whitened system, const Model& model, Index lags, const std::vector<Index>& breaks)
      : judged_(Array::Ones(system.levels.rows())), fitted_(judged_) {
    const Index rows = judged_.size();
    std::vector<Index> starts = breaks;
    starts.push_back(0);
    // A regime's early rows lack some lags. They are judged with zeros for those, but not fitted.
    for (const Index start : starts) {
      system.differences.row(start).setZero();
      judged_(start) = 0.0;
      fitted_.segment(start, std::min(lags, rows - start)) = 0.0;
    }
    const Regressors regressors(system, model, lags);
    blocks_ = regressors.blocks(lags);
    blocks_.restricted = 0;
    columns_.resize(rows, blocks_.width());
    columns_ << regressors.all().topLeftCorner(rows, blocks_.unrestricted()),
        regressors.all().topRightCorner(rows, blocks_.responses);
  }

  /// The coefficients come from one set of weights, and the covariance from another.
  std::optional<ResidualSizes> sizes(const Array& for_fit, const Array& for_covariance) {
    const Array weights = for_fit * fitted_;
    Triangle triangle = factor(columns_, weights);
    const std::vector<Index> dropped = drop_redundant_terms(triangle, blocks_);
    if (!dropped.empty()) drop_columns(dropped);
    if (triangle.first_collinear() < blocks_.width()) return std::nullopt;

    const Index free = blocks_.unrestricted();
    const Index n = blocks_.responses;
    basis_ = columns_;
    divide(basis_, triangle.upper(), free);
    auto residuals = basis_.rightCols(n);
    const Array left = 1.0 - weights * basis_.leftCols(free).rowwise().squaredNorm().array();

    ResidualSizes result;
    // A row with a dummy of its own has no residual.
    result.counted = judged_ * (left > kCollinear).cast<double>();
    const Triangle spread =
        factor(residuals, for_covariance * result.counted / left.max(kCollinear));
    if (spread.first_collinear() < n) return std::nullopt;
    divide(residuals, spread.upper(), n);
    const double scale = result.counted.sum() / static_cast<double>(n);
    result.values =
        scale * result.counted * residuals.rowwise().squaredNorm().array() / left.max(kCollinear);
    result.log_det = 2.0 * spread.upper().diagonal().array().abs().log().sum();
    return result;
  }

  [[nodiscard]] Index equations() const { return blocks_.responses; }

 private:
  static Triangle factor(const Eigen::Ref<const Matrix>& rows, const Array& weights) {
    const Vector roots = weights.sqrt();
    Triangle triangle(rows.cols());
    triangle.absorb(0, rows.rows(), [&](Index begin, Index end) -> Matrix {
      return roots.segment(begin, end - begin).asDiagonal() * rows.middleRows(begin, end - begin);
    });
    return triangle;
  }

  /// Orthonormalises the first `count` columns by their factor, and takes them out of the others.
  static void divide(Eigen::Ref<Matrix> rows, const Matrix& upper, Index count) {
    const auto combine = active_kernels().combine;
    for (Index j = 0; j < count; ++j) {
      if (rows.size() > kLongWork) heed_interrupts();
      combine(1.0 / upper(j, j), &rows(0, j), 0.0, &rows(0, j), rows.rows());
      for (Index k = j + 1; k < rows.cols(); ++k)
        combine(1.0, &rows(0, k), -upper(j, k), &rows(0, j), rows.rows());
    }
  }

  void drop_columns(const std::vector<Index>& dropped) {
    std::vector<Index> kept;
    for (Index column = 0; column < columns_.cols(); ++column) {
      if (!std::binary_search(dropped.begin(), dropped.end(), column)) kept.push_back(column);
    }
    columns_ = Matrix(columns_(Eigen::all, kept));
  }

  Array judged_;
  Array fitted_;
  Blocks blocks_;
  Matrix columns_;
  Matrix basis_;
};

/// The rows after a gross outlier have it among their regressors, where it would pull the fit.
Array spared_by_lags(const Array& gross, Index lags) {
  Array worst = Array::Ones(gross.size());
  for (Index lag = 1; lag < lags; ++lag) {
    const Index rest = gross.size() - lag;
    worst.tail(rest) = worst.tail(rest).cwiseMax(gross.head(rest));
  }
  return worst.square().inverse();
}

/// Whether some series stands still in most rows, as a policy rate does. All its moves then look
/// like outliers, and weighing them down in earnest would leave a constant.
bool is_mostly_idle(const Levels& data, Index equations) {
  const Index changes = data.rows() - 1;
  const auto idle = data.bottomRightCorner(changes, equations).array() ==
                    data.topRightCorner(changes, equations).array();
  return 2 * idle.colwise().count().maxCoeff() > changes;
}

/// Only bounds the residuals that are large beside the mean square of all, which is one.
RowWeights gentle_weights(const ResidualSizes& sizes, double bound, Index n) {
  const Array excess = sizes.values / bound;
  const Array weights = excess.max(1.0).inverse();
  return {weights / weights.mean(), Vector::Ones(excess.size()),
          sizes.values * static_cast<double>(n), excess};
}

}  // namespace

std::optional<RowWeights> robust_weights(const Levels& data, const Model& model, Index lags,
                                         const std::vector<Index>& breaks) {
  auto system = whiten(data, model);
  if (!system) return std::nullopt;
  Pilot pilot(std::move(*system), model, lags, breaks);
  const Index n = pilot.equations();
  LocalVariances smoother(n);
  const double bound = smoother.bound();
  const bool is_idle = is_mostly_idle(data, n);

  std::optional<RowWeights> result;
  Array weights = Array::Ones(data.rows());
  Array for_fit = weights;
  double last_log_det = 0.0;
  for (int round = 1; round <= kMostRounds; ++round) {
    const auto sizes = pilot.sizes(for_fit, weights);
    if (!sizes) break;  // Only in the first round is that the fault of the data.
    if (is_idle) return gentle_weights(*sizes, bound, n);
    const Array& variances = smoother.update(*sizes);
    const Array excess = sizes->values / (bound * variances);
    const Array gross = (excess / kGross).max(1.0);
    weights = (variances * excess.max(1.0) * gross).inverse();
    for_fit = weights * spared_by_lags(gross, lags);
    result = {weights / weights.mean(), variances, excess * bound * static_cast<double>(n), excess};

    if (round >= kRounds && sizes->log_det > last_log_det - kStillFalling) break;
    last_log_det = sizes->log_det;
  }
  return result;
}

}  // namespace cointrank
