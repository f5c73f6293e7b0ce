#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "regression/regressors.hpp"
#include "regression/triangle.hpp"

namespace cointrank {

/// Fits the model with a break by QR, for dates where the kernel's moments would lose too many
/// digits. Neighbouring dates share the rows that they have in common, and so do lag orders, so the
/// sample is passed over about once.
class ExactDates {
 public:
  /// Receives a date, and log det(e'e) at each rank unless the regression is collinear there.
  using Report = std::function<void(Index, const std::optional<Vector>&)>;

  ExactDates() = default;
  /// `regressors` must outlive this object.
  ExactDates(const Regressors& regressors, BreakTerms terms)
      : regressors_(&regressors), terms_(terms) {}

  /// `dates` must ascend.
  void fit(Index lags, const std::vector<Index>& dates, const Report& report);

 private:
  /// The rows that lie in the same regime for all of some dates.
  struct Settled {
    Triangle triangle;
    Index old_regime_end;
    Index new_regime_begin;
  };

  [[nodiscard]] Blocks blocks_at(Index lags) const;
  /// Rows with the break's terms in front of the blocks that they join.
  [[nodiscard]] Matrix rows_of(Index lags, Index begin, Index end, bool new_regime) const;
  void extend(Settled& settled, Index lags, Index old_regime_end, Index new_regime_begin) const;
  /// At this lag order, for dates from `first` to `last`.
  Settled start(Index lags, Index first, Index last);

  const Regressors* regressors_ = nullptr;
  BreakTerms terms_{};
  std::optional<Settled> shared_;  ///< At the largest lag order.
};

}  // namespace cointrank
