#include "scan/scan.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "regression/known_breaks.hpp"
#include "regression/reduced_rank.hpp"
#include "scan/exact_dates.hpp"
#include "scan/moments.hpp"

namespace cointrank {
namespace {

// Moments lose about 1e-16 / health in a log determinant, and a statistic multiplies that by the
// number of rows. Below these bounds QR takes over.
constexpr double kLeastHealthToCompare = 1e-8;
constexpr double kLeastHealthPerRowToReport = 1e-7;

class LagScanner {
 public:
  /// Allocates for the largest lag order, so that the others need nothing more.
  LagScanner(const Regressors& regressors, const ScanPlan& plan)
      : regressors_(&regressors),
        plan_(&plan),
        lags_(regressors.max_lags()),
        blocks_(regressors.blocks(lags_)),
        least_to_report_(kLeastHealthPerRowToReport *
                         static_cast<double>(regressors.observations())),
        health_(plan.dates() + kMaxLanes),
        // Lanes past the last date read some of the numbers unwritten, and must do so reproducibly.
        numbers_(Vector::Zero(kernel_numbers(blocks_.responses, lags_, blocks_.width()))),
        vectors_(kMaxLanes * (kernel_vectors(blocks_.responses, lags_, blocks_.width()) + 1)),
        starts_(3 * static_cast<std::size_t>(blocks_.width())) {
    result_.profile.resize(blocks_.responses + 1, health_.size());
  }

  /// `pinned` is the last of the dates to single out; without it, the best under rank 0 is used.
  std::optional<Collinearity> run(Index lags, const MomentFactor& factor, const TailProducts& tails,
                                  std::optional<Index> pinned) {
    lags_ = lags;
    blocks_ = regressors_->blocks(lags);
    health_.setZero();
    const auto no_break = factor.health >= least_to_report_
                              ? log_determinants(factor.upper, blocks_)
                              : fit_known_breaks(*regressors_, lags_, {});
    if (!no_break) return Collinearity{lags_, 0};
    result_.no_break = *no_break;
    if (factor.health >= kLeastHealthToCompare) run_kernel(factor, tails);

    std::vector<Index> doubtful;
    for (Index date = plan_->first_date; date <= plan_->last_date; ++date) {
      if (!healthy(date, kLeastHealthToCompare)) doubtful.push_back(date);
    }
    if (const auto collinear = refit(doubtful)) return collinear;

    choose_dates(pinned);
    doubtful.clear();
    for (const Index date : result_.dates) {
      if (!healthy(date, least_to_report_)) doubtful.push_back(date);
    }
    std::sort(doubtful.begin(), doubtful.end());
    doubtful.erase(std::unique(doubtful.begin(), doubtful.end()), doubtful.end());
    if (const auto collinear = refit(doubtful)) return collinear;

    result_.with_break.resize(result_.dates.size(), blocks_.responses + 1);
    for (Index i = 0; i < result_.dates.size(); ++i) {
      const auto ratios = result_.profile.col(result_.dates(i) - plan_->first_date);
      result_.with_break.row(i) = ratios.array().log() + reference();
    }
    return std::nullopt;
  }

  [[nodiscard]] const LagScan& result() const { return result_; }

 private:
  [[nodiscard]] double reference() const { return result_.no_break(blocks_.responses); }

  /// False also for NaN.
  [[nodiscard]] bool healthy(Index date, double least) const {
    return health_(date - plan_->first_date) >= least;
  }

  void run_kernel(const MomentFactor& factor, const TailProducts& tails) {
    const Indices columns = regressors_->columns(lags_);
    const auto width = static_cast<std::size_t>(columns.size());
    for (std::size_t k = 0; k < width; ++k) {
      const Index column = columns(static_cast<Index>(k));
      starts_[k] = regressors_->all().col(column).data() + plan_->first_date;
      starts_[width + k] = tails.step.col(column).data() + lags_;
      starts_[(2 * width) + k] = tails.slope.col(column).data() + lags_;
    }
    const Matrix explained = explained_part(factor.upper, blocks_);

    KernelTask task{};
    task.dates = plan_->dates();
    task.lags = lags_;
    task.unrestricted = blocks_.unrestricted();
    task.restricted = blocks_.restricted;
    task.responses = blocks_.responses;
    task.values = starts_.data();
    task.step_products = starts_.data() + width;
    task.slope_products = starts_.data() + (2 * width);
    task.upper = factor.upper.data();
    task.explained = explained.data();
    task.determinants = result_.profile.data();
    task.stride = result_.profile.cols();
    task.health = health_.data();
    task.numbers = numbers_.data();
    void* aligned = vectors_.data();
    std::size_t room = static_cast<std::size_t>(vectors_.size()) * sizeof(double);
    task.vectors = static_cast<double*>(std::align(kMaxLanes * sizeof(double), 1, aligned, room));
    plan_->kernel.scan_dates(task);
    health_ *= factor.health;
  }

  std::optional<Collinearity> refit(const std::vector<Index>& dates) {
    std::optional<Collinearity> collinear;
    if (dates.empty()) return collinear;
    fit_exact_dates(*regressors_, lags_, dates, [&](Index date, const std::optional<Vector>& fit) {
      const Index position = date - plan_->first_date;
      if (fit) {
        result_.profile.col(position) = (fit->array() - reference()).exp();
        health_(position) = HUGE_VAL;
      } else if (!collinear) {
        collinear = Collinearity{lags_, date};
      }
    });
    return collinear;
  }

  void choose_dates(std::optional<Index> pinned) {
    const Index ranks = blocks_.responses + 1;
    result_.dates.resize(ranks + 1);
    for (Index rank = 0; rank < ranks; ++rank) {
      // Two passes, because the first runs in vector lanes.
      const auto row = result_.profile.row(rank).head(plan_->dates());
      const double* best = std::find(row.data(), row.data() + row.size() - 1, row.minCoeff());
      result_.dates(rank) = plan_->first_date + (best - row.data());
    }
    result_.dates(ranks) = pinned.value_or(result_.dates(0));
  }

  const Regressors* regressors_;
  const ScanPlan* plan_;
  Index lags_;
  Blocks blocks_;
  double least_to_report_;
  Vector health_;
  Vector numbers_;
  Vector vectors_;
  std::vector<const double*> starts_;
  LagScan result_;
};

}  // namespace

std::optional<Collinearity> scan_breaks(const Regressors& regressors, const ScanPlan& plan,
                                        const std::function<void(Index, const LagScan&)>& report) {
  const Moments moments(regressors, plan.kernel);
  const TailProducts tails = plan.tails.products(regressors.all());
  std::optional<Index> pinned;
  Index position = 0;
  LagScanner scanner(regressors, plan);
  for (const Index lags : plan.lags) {
    if (const auto collinear = scanner.run(lags, moments.factor(lags), tails, pinned))
      return collinear;
    if (!pinned) pinned = scanner.result().dates(0);
    report(position++, scanner.result());
  }
  return std::nullopt;
}

}  // namespace cointrank
