#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "regression/moments.hpp"
#include "scan/exact_dates.hpp"
#include "scan/kernel.hpp"
#include "scan/tails.hpp"

namespace cointrank {

/// A search for one break in the model's terms. A date is the first row of the new regime.
struct ScanPlan {
  std::vector<Index> lags;  ///< Ascending; none above the regressors' largest.
  Index first_date = 0;     ///< Both included. Each regime must outlast its lags by two rows.
  Index last_date = 0;
  bool every_date = false;  ///< Whether the whole profile is wanted, and not only its best dates.
  BreakTerms terms{true, true};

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
  /// A row for each rank and a column for each candidate date, then padding: det(e'e) over
  /// that of the full-rank no-break model. It is whole only with `every_date`. A last row has the
  /// pivot ratio.
  RowMatrix profile;
};

/// Where the regression turned out collinear.
struct Collinearity {
  Index lags = 0;
  Index date = 0;  ///< Zero for the no-break model.
};

/// Scans systems of one shape in turn, in time and memory linear in the number of rows.
class BreakScanner {
 public:
  /// Takes each outcome, with its position in the plan's lags.
  using Report = std::function<void(Index, const LagScan&)>;

  /// `plan` must outlive this object.
  explicit BreakScanner(const ScanPlan& plan);

  /// Scans each lag order in turn. Stops at a collinear regression.
  std::optional<Collinearity> run(const Regressors& regressors, const Report& report);

 private:
  // Within these, dates count from the first candidate.
  void allocate();
  std::optional<Collinearity> scan(Index lags);
  void set_task(Index lags);
  [[nodiscard]] Index dates_at_once() const;
  void list_dates();
  void fit_listed();
  void fit_date(Index date);
  /// Fits by QR those dates whose pivot ratio is too low.
  std::optional<Collinearity> refit(const Eigen::Ref<const Indices>& dates,
                                    double least_pivot_ratio);
  void choose_dates();

  [[nodiscard]] double reference() const { return result_.no_break(task_.responses); }
  RowMatrix::RowXpr pivot_ratio() { return result_.profile.row(task_.responses + 1); }

  const ScanPlan* plan_;
  const Regressors* regressors_ = nullptr;
  Moments moments_;
  ExactDates exact_;
  std::optional<Tails> tails_;
  Vector roots_;  ///< Those that the tails were made for.
  TailProducts products_;
  ScanTask task_{};
  Vector scratch_;
  Eigen::VectorXf rough_;
  Indices listed_;  ///< The dates that may be the best, in its first `count_` entries.
  Index count_ = 0;
  std::optional<Index> pinned_;  ///< The last of the dates to single out.
  LagScan result_;
};

}  // namespace cointrank
