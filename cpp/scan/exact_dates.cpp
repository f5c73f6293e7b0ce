#include "scan/exact_dates.hpp"

#include <utility>

#include "regression/reduced_rank.hpp"

namespace cointrank {
namespace {

/// A run of dates, and the rows that lie in the same regime for all of them.
struct Group {
  std::size_t first;
  std::size_t last;
  Triangle settled;
  Index old_regime_end;
  Index new_regime_begin;
};

/// Rows with a step in front of the unrestricted block and a slope in front of the restricted one.
Matrix with_break_terms(const Regressors& regressors, Index lags, Index begin, Index end,
                        bool new_regime) {
  const Matrix plain = regressors.rows(lags, begin, end);
  const Index split = regressors.blocks(lags).unrestricted();
  Matrix result = Matrix::Zero(plain.rows(), plain.cols() + 2);
  result.middleCols(1, split) = plain.leftCols(split);
  result.rightCols(plain.cols() - split) = plain.rightCols(plain.cols() - split);
  for (Index t = begin; new_regime && t < end; ++t) {
    const double root = regressors.root(t);
    result(t - begin, 0) = root;
    // The step absorbs the slope's origin, so one origin serves every date.
    result(t - begin, split + 1) = root * static_cast<double>(t - regressors.observations());
  }
  return result;
}

}  // namespace

void fit_exact_dates(const Regressors& regressors, Index lags, const std::vector<Index>& dates,
                     const DateCallback& report) {
  if (dates.empty()) return;
  Blocks blocks = regressors.blocks(lags);
  ++blocks.fixed;
  ++blocks.restricted;
  const auto regime = [&](bool is_new) {
    return [&regressors, lags, is_new](Index begin, Index end) {
      return with_break_terms(regressors, lags, begin, end, is_new);
    };
  };

  std::vector<Group> pending{
      {0, dates.size() - 1, Triangle(blocks.width()), lags, regressors.observations()}};
  while (!pending.empty()) {
    Group group = std::move(pending.back());
    pending.pop_back();
    const Index old_end = dates[group.first];
    const Index new_begin = dates[group.last] + lags;
    group.settled.absorb(group.old_regime_end, old_end, regime(false));
    group.settled.absorb(new_begin, group.new_regime_begin, regime(true));
    if (group.first == group.last) {
      report(old_end, checked_log_determinants(std::move(group.settled), blocks));
      continue;
    }
    const std::size_t middle = (group.first + group.last) / 2;
    pending.push_back({middle + 1, group.last, group.settled, old_end, new_begin});
    pending.push_back({group.first, middle, std::move(group.settled), old_end, new_begin});
  }
}

}  // namespace cointrank
