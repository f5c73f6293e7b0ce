#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "regression/regressors.hpp"
#include "scan/kernel.hpp"
#include "scan/tails.hpp"

namespace cointrank {

/// A search for one break in level and trend. A date is the first row of the new regime.
struct ScanPlan {
  std::vector<Index> lags;  ///< Ascending; none above the regressors' largest.
  Index first_date = 0;     ///< Both included. Each regime must outlast its lags by two rows.
  Index last_date = 0;
  Kernel kernel;
  Tails tails;  ///< Must reach the last date plus the largest lag order.

  [[nodiscard]] Index dates() const { return last_date - first_date + 1; }
};

/// The scan at one lag order, for n modelled series.
///
/// It singles out n + 2 dates: the most likely one under each rank from 0 to n, the earliest if
/// tied, and then the most likely one under rank 0 at the search's first lag order.
struct LagScan {
  Vector no_break;       ///< log det(e'e) at each rank.
  Indices dates;         ///< The n + 2 dates.
  RowMatrix with_break;  ///< log det(e'e): a row for each of those dates, a column for each rank.
  /// A row for each rank and a column for each candidate date, then padding:
  /// det(e'e) over that of the full-rank no-break model.
  RowMatrix profile;
};

/// Where the regression turned out collinear.
struct Collinearity {
  Index lags = 0;
  Index date = 0;  ///< Zero for the no-break model.
};

/// Scans each lag order in turn, in time and memory linear in the number of rows, and hands each
/// outcome to `report` with its position in `plan.lags`. Stops at a collinear regression.
std::optional<Collinearity> scan_breaks(const Regressors& regressors, const ScanPlan& plan,
                                        const std::function<void(Index, const LagScan&)>& report);

}  // namespace cointrank
