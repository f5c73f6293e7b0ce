#include "wald/sup_wald.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "regression/kernel.hpp"
#include "support/dispatch.hpp"
#include "support/interrupt.hpp"
#include "wald/gls.hpp"
#include "wald/wald.hpp"

namespace cointrank {
namespace {

/// The smallest share of a column's squares that may be left once earlier columns are removed.
constexpr double kLeastHealth = 1e-6;

struct alignas(kMaxLanes * sizeof(float)) WidestVector {
  std::array<double, kMaxLanes / 2> lanes;
};

/// The task's `products` and `moments`.
struct Sums {
  Matrix products;  ///< Rows of zeros follow the sample, so that vector loads may pass its end.
  Matrix moments;
};

Sums running_products(const Matrix& levels, Index lags, const Model& given) {
  const Vector& roots = given.roots;
  const Index rows = levels.rows();
  const Index width = ((lags + 1) * levels.cols()) + given.unrestricted.cols() + 2;
  Sums sums{Matrix(rows + kMaxLanes, 3 * width), Matrix(width, width)};
  auto& [products, moments] = sums;
  products.bottomRows(kMaxLanes).setZero();
  auto columns = products.topLeftCorner(rows, width);
  columns << filter_inputs(levels, lags), given.unrestricted, Vector::Ones(rows),
      Vector::LinSpaced(rows, -1.0, 1.0);
  weigh_rows(columns, roots);
  const auto used = columns.bottomRows(rows - lags);
  for (Index i = 0; i < width; ++i) {
    if (i > kMaxLanes) heed_interrupts();
    for (Index j = 0; j <= i; ++j) moments(i, j) = moments(j, i) = used.col(i).dot(used.col(j));
  }
  weigh_rows(columns, roots);  // Once more, for the terms that they meet.
  for (Index j = 0; j < width; ++j) {
    double step = 0.0;
    double slope = 0.0;
    for (Index t = rows - 1; t >= 0; --t) {
      step += products(t, j);
      slope += step;
      products(t, width + j) = step;
      products(t, (2 * width) + j) = slope;
    }
  }
  return sums;
}

/// See `WaldTask::powers`. It has the rows of `Sums::products`.
Matrix running_powers(Index rows, const Vector& roots) {
  Matrix powers = Matrix::Zero(rows + kMaxLanes, 4);
  for (Index t = rows - 1; t >= 0; --t) {
    const auto next = powers.row(t + 1);
    const double weight = roots.size() > 0 ? roots(t) * roots(t) : 1.0;
    powers.row(t) << weight, weight + next(1), next(1) + next(2),
        next(1) + (2.0 * next(2)) + next(3);
  }
  return powers;
}

/// See `WaldTask::order`. The terms are those of `first_step_model` in wald.cpp.
std::vector<Index> column_order(const BreakHypothesis& hypothesis, Index series,
                                const Model& given) {
  const Index constant = ((hypothesis.lags + 1) * series) + given.unrestricted.cols();
  const Index trend = constant + 1;
  const Index step = constant + 2;
  const Index slope = constant + 3;
  std::vector<Index> order;
  const auto append = [&order](Index begin, Index end) {
    for (; begin < end; ++begin) order.push_back(begin);
  };
  if (hypothesis.trend) order.push_back(constant);
  if (hypothesis.slope) order.push_back(step);
  append(0, given.exogenous);
  append(2 * series, constant);
  order.push_back(hypothesis.trend ? trend : constant);
  order.push_back(hypothesis.slope ? slope : step);
  append(series, 2 * series);
  append(given.exogenous, series);
  return order;
}

}  // namespace

std::ptrdiff_t wald_scratch_size(const WaldTask& task) {
  const Index n = task.series;
  const Index parts = task.hypothesis.lags + 1;
  const Index size = task.unrestricted + task.restricted + n;
  const Index first_step = (size * size) + (n * task.restricted) + (3 * n * n);
  const Index second_step = (n * task.width) + ((1 + parts) * parts * n * n) +
                            (((4 * n) + 1) * ((4 * n) + 1)) + (9 * n * n);
  return first_step + second_step + (2 * size) + task.width + (parts * parts) + (6 * n);
}

Eigen::Matrix3Xd wald_profile(const Matrix& levels, const BreakHypothesis& hypothesis,
                              Index first_date, Index dates, const Model& given) {
  const Index n = levels.cols() - given.exogenous;
  const auto [products, moments] = running_products(levels, hypothesis.lags, given);
  const Matrix powers = running_powers(levels.rows(), given.roots);
  const std::vector<Index> order = column_order(hypothesis, levels.cols(), given);
  Matrix found(dates + kMaxLanes, 4);

  WaldTask task{};
  task.hypothesis = hypothesis;
  task.rows = levels.rows();
  task.series = n;
  task.exogenous = given.exogenous;
  task.width = moments.cols();
  task.products = products.data();
  task.powers = powers.data();
  task.stride = products.rows();
  task.moments = moments.data();
  task.order = order.data();
  task.restricted = levels.cols() + 2;
  task.unrestricted = static_cast<Index>(order.size()) - task.restricted - n;
  std::vector<WidestVector> scratch(static_cast<std::size_t>(wald_scratch_size(task)));
  task.scratch = scratch.front().lanes.data();
  const Index size = task.width + (4 * n);
  const Index piece = padded_rows(1 + (kWorkAtOnce / (size * size * size)));
  for (Index done = 0; done < dates; done += piece) {
    heed_interrupts();
    task.first_date = first_date + done;
    task.dates = std::min(piece, dates - done);
    task.inside = &found(done, 0);
    task.outside = &found(done, 1);
    task.determinant = &found(done, 2);
    task.pivot_ratio = &found(done, 3);
    active_kernels().scan_wald(task);
  }

  const double log_scale = moments.diagonal().segment(given.exogenous, n).array().log().sum();
  Eigen::Matrix3Xd profile(3, dates);
  for (Index i = 0; i < dates; ++i) {
    const double determinant = found(i, 2);
    if (found(i, 3) > kLeastHealth && std::isnormal(determinant) && found.row(i).allFinite()) {
      profile.col(i) << found(i, 0), found(i, 1), std::log(determinant) + log_scale;
    } else if (const auto exact = wald_at(levels, hypothesis, first_date + i, given)) {
      profile.col(i) << exact->inside, exact->outside, exact->log_det;
    } else {
      profile.col(i).setConstant(std::numeric_limits<double>::quiet_NaN());
    }
  }
  return profile;
}

}  // namespace cointrank
