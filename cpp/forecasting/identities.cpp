#include "forecasting/identities.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace cointrank {
namespace {

Eigen::ArrayXd changes_of(const Eigen::ArrayXd& values) {
  return values.tail(values.size() - 1) - values.head(values.size() - 1);
}

/// Changes that differ at all differ by a step of the grid, or more. So many of those differences
/// may be `hidden` by exceptions.
double most_grid(const Eigen::ArrayXd& values, double resolution, Index hidden) {
  Eigen::ArrayXd changes = changes_of(values);
  std::sort(changes.begin(), changes.end());
  const double rounding = 8.0 * resolution * values.abs().maxCoeff();
  const Eigen::ArrayXd all = changes_of(changes);
  Eigen::ArrayXd gaps = (all > rounding).select(all, std::numeric_limits<double>::infinity());
  std::nth_element(gaps.begin(), gaps.begin() + hidden, gaps.end());
  return gaps(hidden);
}

/// One of so many interleaved `sets` of rows has no exception, and its error is within that of the
/// whole sample. The columns are in units of their noise.
bool no_set_is_tight(const Matrix& scaled, Index sets) {
  for (Index first = 0; first < sets; ++first) {
    Matrix rows = scaled(Eigen::seq(first, scaled.rows() - 1, sets), Eigen::all);
    rows.rowwise() -= rows.colwise().mean().eval();
    Matrix moments = rows.transpose() * rows;
    moments.diagonal().array() -= 2.0 * static_cast<double>(scaled.rows());
    if (!moments.allFinite() || moments.llt().info() != Eigen::Success) return false;
  }
  return true;
}

}  // namespace

bool are_far_apart(const Levels& own, const IdentityNoise& noise, Index exceptions) {
  const auto in_noise = [&noise](const Eigen::ArrayXd& values, double grid) -> Vector {
    const double usual = std::sqrt(changes_of(values).square().mean());
    return values /
           std::min(std::max(noise.rounding * grid, noise.least * usual), noise.most * usual);
  };
  Matrix plain(own.rows(), own.cols());
  Matrix logs(own.rows(), own.cols());
  Index positive = 0;
  for (Index j = 0; j < own.cols(); ++j) {
    const Eigen::ArrayXd values = own.col(j);
    const double grid = most_grid(values, noise.resolution, 4 * exceptions);
    plain.col(j) = in_noise(values, grid);
    const Index others = (values <= 0.0).count();
    if (others == 0) logs.col(positive++) = in_noise(values.log(), grid / values.minCoeff());
    if (others > 0 && others <= exceptions) return false;
  }
  return no_set_is_tight(plain, exceptions + 1) &&
         (positive == 0 || no_set_is_tight(logs.leftCols(positive), exceptions + 1));
}

}  // namespace cointrank
