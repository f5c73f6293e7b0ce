#include "scan/exact_dates.hpp"

#include <algorithm>
#include <utility>

#include "regression/reduced_rank.hpp"

namespace cointrank {
namespace {

/// How far the best dates of other lag orders may lie, and still share a pass over the sample.
constexpr Index kReach = 16;

}  // namespace

Blocks ExactDates::blocks_at(Index lags) const {
  Blocks blocks = regressors_->blocks(lags);
  if (terms_.free_step) ++blocks.fixed;
  if (terms_.has_restricted) ++blocks.restricted;
  return blocks;
}

Matrix ExactDates::rows_of(Index lags, Index begin, Index end, bool new_regime) const {
  const Blocks plain = regressors_->blocks(lags);
  const Blocks blocks = blocks_at(lags);
  const Index later = plain.width() - plain.unrestricted();
  const auto columns = regressors_->all().middleRows(begin, end - begin);
  Matrix result(columns.rows(), blocks.width());
  result.middleCols(blocks.fixed - plain.fixed, plain.unrestricted()) =
      columns.leftCols(plain.unrestricted());
  result.rightCols(later) = columns.rightCols(later);
  for (Index t = begin; t < end; ++t) {
    const double step = new_regime ? regressors_->root(t) : 0.0;
    // The step absorbs the slope's origin, so one origin serves every date.
    const double slope = step * static_cast<double>(t - regressors_->observations());
    if (terms_.free_step) result(t - begin, 0) = step;
    if (terms_.has_restricted)
      result(t - begin, blocks.unrestricted()) = terms_.free_step ? slope : step;
  }
  return result;
}

void ExactDates::extend(Settled& settled, Index lags, Index old_regime_end,
                        Index new_regime_begin) const {
  const auto regime = [&](bool is_new) {
    return
        [this, lags, is_new](Index begin, Index end) { return rows_of(lags, begin, end, is_new); };
  };
  settled.triangle.absorb(settled.old_regime_end, old_regime_end, regime(false));
  settled.triangle.absorb(new_regime_begin, settled.new_regime_begin, regime(true));
  settled.old_regime_end = old_regime_end;
  settled.new_regime_begin = new_regime_begin;
}

ExactDates::Settled ExactDates::start(Index lags, Index first, Index last) {
  const Index most = regressors_->max_lags();
  const Index end = regressors_->observations();
  if (!shared_ || shared_->old_regime_end > first || shared_->new_regime_begin < last + lags) {
    shared_ = Settled{Triangle(blocks_at(most).width()), most, end};
    extend(*shared_, most, std::max(first - kReach, most), std::min(last + most + kReach, end));
  }
  if (lags == most) return *shared_;

  // The triangle stands for its rows. A lower order has fewer columns, and a few more rows.
  const Blocks blocks = blocks_at(lags);
  const Matrix& upper = shared_->triangle.upper();
  const Index later = blocks.width() - blocks.unrestricted();
  Matrix rows(upper.rows() + most - lags, blocks.width());
  rows.topLeftCorner(upper.rows(), blocks.unrestricted()) = upper.leftCols(blocks.unrestricted());
  rows.topRightCorner(upper.rows(), later) = upper.rightCols(later);
  rows.bottomRows(most - lags) = rows_of(lags, lags, most, false);
  Settled settled{Triangle(blocks.width()), shared_->old_regime_end, shared_->new_regime_begin};
  settled.triangle.absorb(rows);
  return settled;
}

void ExactDates::fit(Index lags, const std::vector<Index>& dates, const Report& report) {
  if (dates.empty()) return;
  struct Group {
    std::size_t first;
    std::size_t last;
    Settled settled;
  };
  const Blocks blocks = blocks_at(lags);
  std::vector<Group> pending{{0, dates.size() - 1, start(lags, dates.front(), dates.back())}};
  while (!pending.empty()) {
    Group group = std::move(pending.back());
    pending.pop_back();
    extend(group.settled, lags, dates[group.first], dates[group.last] + lags);
    if (group.first == group.last) {
      report(dates[group.first],
             checked_log_determinants(std::move(group.settled.triangle), blocks));
      continue;
    }
    const std::size_t middle = (group.first + group.last) / 2;
    pending.push_back({middle + 1, group.last, group.settled});
    pending.push_back({group.first, middle, std::move(group.settled)});
  }
}

}  // namespace cointrank
