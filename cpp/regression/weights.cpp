// Each round fits the changes by weighted least squares, measures every row's residual, smooths
// those sizes into a local variance, and sets new weights. The levels are left out: with them, the
// weights would favour the rows that happen to support a relation.
#include "regression/weights.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "regression/reduced_rank.hpp"
#include "regression/regressors.hpp"
#include "regression/triangle.hpp"
#include "support/discounted.hpp"

namespace cointrank {
namespace {

using Array = Eigen::ArrayXd;

constexpr int kRounds = 4;
/// A slip of several digits hides every other residual, and takes more rounds to weigh down.
constexpr int kMostRounds = 10;
/// A round that lowers the log determinant of the covariance by this much calls for another.
constexpr double kStillFalling = 1.5;
/// The standard normal's 99% point.
constexpr double kNormalBound = 2.3263478740408408;
/// From this multiple of the bound on, a row counts for ever less the larger its residual is.
constexpr double kGross = 3.0;
/// The share of the typical variance in every local one, so that no calm spell rules the fit.
constexpr double kFloor = 0.05;
constexpr int kWidestBand = 64;

/// The quantile of chi-square(n) / n that matches a normal one (Wilson and Hilferty).
double mean_square_quantile(Index n, double normal) {
  const double variance = 2.0 / (9.0 * static_cast<double>(n));
  return std::pow(1.0 - variance + (normal * std::sqrt(variance)), 3);
}

/// Each row's squared Mahalanobis residual, divided by the number of equations.
struct Sizes {
  Array values;
  Array counted;  ///< One in the rows that have a residual; elsewhere both arrays are zero.
  double log_det = 0.0;

  [[nodiscard]] double mean(const Array& other) const { return other.sum() / counted.sum(); }

  /// The median, unless most rows do not move at all.
  [[nodiscard]] double typical(const Array& other) const {
    std::vector<double> kept;
    for (Index row = 0; row < other.size(); ++row) {
      if (counted(row) > 0.0) kept.push_back(other(row));
    }
    const auto at_share = [&kept](double share) {
      const auto place =
          kept.begin() + static_cast<Index>(share * static_cast<double>(kept.size()));
      std::nth_element(kept.begin(), place, kept.end());
      return *place;
    };
    const double median = at_share(0.5);
    return std::max({median, 0.05 * at_share(0.9), std::numeric_limits<double>::epsilon()});
  }
};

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
  std::optional<Sizes> sizes(const Array& for_fit, const Array& for_covariance) {
    const Array weights = for_fit * fitted_;
    Triangle triangle = factor(columns_, weights);
    const std::vector<Index> dropped = drop_redundant_terms(triangle, blocks_);
    if (!dropped.empty()) drop_columns(dropped);
    if (triangle.first_collinear() < blocks_.width()) return std::nullopt;

    const Index free = blocks_.unrestricted();
    const Index n = blocks_.responses;
    Matrix basis = columns_.leftCols(free);
    divide(basis, triangle.upper().topLeftCorner(free, free));
    Matrix residuals = columns_.rightCols(n) - basis * triangle.upper().topRightCorner(free, n);
    const Array left = 1.0 - weights * basis.rowwise().squaredNorm().array();

    Sizes result;
    // A row with a dummy of its own has no residual.
    result.counted = judged_ * (left > kCollinear).cast<double>();
    const Triangle spread =
        factor(residuals, for_covariance * result.counted / left.max(kCollinear));
    if (spread.first_collinear() < n) return std::nullopt;
    divide(residuals, spread.upper());
    const double scale = result.counted.sum() / static_cast<double>(n);
    result.values =
        scale * result.counted * residuals.rowwise().squaredNorm().array() / left.max(kCollinear);
    result.log_det = 2.0 * spread.upper().diagonal().array().abs().log().sum();
    return result;
  }

  [[nodiscard]] Index equations() const { return blocks_.responses; }

 private:
  static Triangle factor(const Matrix& rows, const Array& weights) {
    const Vector roots = weights.sqrt();
    Triangle triangle(rows.cols());
    triangle.absorb(0, rows.rows(), [&](Index begin, Index end) -> Matrix {
      return roots.segment(begin, end - begin).asDiagonal() * rows.middleRows(begin, end - begin);
    });
    return triangle;
  }

  static void divide(Matrix& rows, const Matrix& upper) {
    if (rows.size() > 0) upper.triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(rows);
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
};

/// The likeliest of a constant and of moving averages that leave out their own row. The averages
/// pay Schwarz's penalty, so that steady volatility gets equal weights.
Array local_variances(const Sizes& sizes, const Array& capped, Index n) {
  const auto deviance = [&](const Array& variances) {
    return (sizes.counted * variances.log() + capped / variances).sum();
  };
  Array best = Array::Constant(capped.size(), sizes.mean(capped));
  double least = deviance(best) - (2.0 * std::log(sizes.counted.sum()) / static_cast<double>(n));
  const double floor = kFloor * sizes.typical(capped);
  for (int band = 2; band <= kWidestBand; band *= 2) {
    const double discount = std::exp(-1.0 / band);
    const Array mass = sums_around(sizes.counted, discount).max(std::numeric_limits<double>::min());
    Array smooth = ((1.0 - kFloor) * sums_around(capped, discount) / mass) + floor;
    const double value = deviance(smooth);
    if (value < least) {
      least = value;
      best = std::move(smooth);
    }
  }
  return best;
}

/// The most that each row's variance can plausibly be, from the median size around it. Without
/// this, a few outliers in a row would raise each other's variance in every round.
Array ceilings(const Sizes& sizes, Index n) {
  constexpr Index kWindow = 15;
  constexpr double kRoom = 3.0;
  const Index rows = sizes.values.size();
  const Index width = std::min(kWindow, rows);
  Array medians(rows);
  std::vector<double> window;
  for (Index row = 0; row < rows; ++row) {
    const double* first = &sizes.values(std::clamp<Index>(row - (width / 2), 0, rows - width));
    window.assign(first, first + width);
    std::nth_element(window.begin(), window.begin() + (width / 2), window.end());
    medians(row) = window[window.size() / 2];
  }
  return kRoom / mean_square_quantile(n, 0.0) * medians.max(sizes.typical(sizes.values));
}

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
RowWeights gentle_weights(const Sizes& sizes, double bound, Index n) {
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
  const double bound = mean_square_quantile(n, kNormalBound);

  const bool is_idle = is_mostly_idle(data, n);

  std::optional<RowWeights> result;
  Array weights = Array::Ones(data.rows());
  Array for_fit = weights;
  Array variances;
  double last_log_det = 0.0;
  for (int round = 1; round <= kMostRounds; ++round) {
    const auto sizes = pilot.sizes(for_fit, weights);
    if (!sizes) break;  // Only in the first round is that the fault of the data.
    if (is_idle) return gentle_weights(*sizes, bound, n);
    if (round == 1) {
      const double typical = sizes->typical(sizes->values) / mean_square_quantile(n, 0.0);
      variances.setConstant(data.rows(), typical);
    }
    const Array caps = bound * variances.min(ceilings(*sizes, n));
    variances = local_variances(*sizes, sizes->values.min(caps), n);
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
