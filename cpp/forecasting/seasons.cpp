#include "forecasting/seasons.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "support/discounted.hpp"

namespace cointrank {
namespace {

using Eigen::ArrayXd;

/// The median of the values that are not NaN, or `otherwise` if there are none.
double median_seen(const ArrayXd& values, double otherwise) {
  std::vector<double> seen;
  std::copy_if(values.begin(), values.end(), std::back_inserter(seen),
               [](double value) { return !std::isnan(value); });
  if (seen.empty()) return otherwise;
  const auto middle = seen.begin() + static_cast<Index>(seen.size() / 2);
  std::nth_element(seen.begin(), middle, seen.end());
  if (seen.size() % 2 == 1) return *middle;
  return (*std::max_element(seen.begin(), middle) + *middle) / 2.0;
}

/// Equal values share a rank, or their order would pass for a pattern.
ArrayXd ranks_of(const ArrayXd& values) {
  Indices order = Indices::LinSpaced(values.size(), 0, values.size() - 1);
  std::sort(order.begin(), order.end(), [&](Index a, Index b) { return values(a) < values(b); });
  ArrayXd ranks(values.size());
  for (Index first = 0, stop = 0; first < values.size(); first = stop) {
    while (stop < values.size() && values(order(stop)) == values(order(first))) ++stop;
    const double shared = static_cast<double>(first + stop - 1) / 2.0;
    for (Index i = first; i < stop; ++i) ranks(order(i)) = shared;
  }
  return ranks;
}

/// The sums of the values before each place, and then of all.
ArrayXd running_sums(const ArrayXd& values) {
  ArrayXd sums = ArrayXd::Zero(values.size() + 1);
  std::partial_sum(values.begin(), values.end(), sums.begin() + 1);
  return sums;
}

/// Subtracts the mean over the cycle around each row, or over the nearest whole one.
void centre_on_cycles(ArrayXd& values, Index seasons) {
  const ArrayXd sums = running_sums(values);
  for (Index row = 0; row < values.size(); ++row) {
    const Index first = std::clamp(row - (seasons / 2), Index{0}, values.size() - seasons);
    values(row) -= (sums(first + seasons) - sums(first)) / static_cast<double>(seasons);
  }
}

}  // namespace

SeasonalVariance seasonal_variance(const ArrayXd& changes, Index seasons) {
  // An unseen change takes the median, which shows no pattern.
  const double usual = median_seen(changes, 0.0);
  ArrayXd kept(changes.size());
  Index cycles = 0;
  for (Index first = changes.size() % seasons; first < changes.size(); first += seasons) {
    const auto cycle = changes.segment(first, seasons);
    if (2 * cycle.isNaN().count() > seasons) continue;
    kept.segment(seasons * cycles++, seasons) = cycle.isNaN().select(usual, cycle);
  }
  if (cycles == 0) return {0.0, 0.0, 0};
  Eigen::ArrayXXd table = ranks_of(kept.head(seasons * cycles)).reshaped(seasons, cycles);
  table.rowwise() -= table.colwise().mean().eval();
  const double between = static_cast<double>(cycles) * table.rowwise().mean().square().sum();
  return {between, table.square().sum() - between, cycles};
}

ArrayXd seasonal_part(ArrayXd changes, Index seasons, const Vector& half_lives, double outlying) {
  const Index rows = changes.size();
  const double overall = median_seen(changes, 0.0);
  const ArrayXd given = changes;
  ArrayXd usual(rows);
  for (Index season = 0; season < seasons; ++season) {
    const auto own = Eigen::seq(season, rows - 1, seasons);
    changes(own) = given(own).isNaN().select(median_seen(given(own), overall), given(own));
    usual(own).setConstant(median_seen(changes(Eigen::seqN(season, rows / seasons, seasons)), 0.0));
  }
  const double bound =
      (outlying * median_seen((given - usual).abs(), 0.0)) + std::numeric_limits<double>::min();
  ArrayXd cleaned = usual + (changes - usual).min(bound).max(-bound);
  centre_on_cycles(cleaned, seasons);

  ArrayXd effects = ArrayXd::Zero(rows + (2 * seasons));
  double least = std::numeric_limits<double>::infinity();
  for (const double half_life : half_lives) {
    const auto discount = Discounts<1>::Constant(std::pow(0.5, 1.0 / half_life));
    const ArrayXd sums = sums_around<1>(cleaned, discount, seasons).transpose();
    const ArrayXd mass = sums_around<1>(ArrayXd::Ones(rows), discount, seasons).transpose();
    const double loss = (cleaned - (sums / mass)).matrix().stableNorm();
    if (loss >= least) continue;
    least = loss;
    effects.head(rows) = (sums + cleaned) / (mass + 1.0);
  }
  effects.tail(2 * seasons) = effects.segment(rows - seasons, seasons).replicate(2, 1).eval();
  ArrayXd levels = running_sums(effects);
  centre_on_cycles(levels, seasons);
  return levels;
}

}  // namespace cointrank
