#include "scan/scan.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "known_breaks.hpp"
#include "moments.hpp"
#include "reduced_rank.hpp"
#include "scan/exact_dates.hpp"

namespace cointrank {
namespace {

// Moments lose about 1e-16 / health in a log determinant, and a statistic multiplies that by the
// number of rows. Below these bounds QR takes over.
constexpr double kLeastHealthToCompare = 1e-8;
constexpr double kLeastHealthPerRowToReport = 1e-7;

/// Each column's products with a step and with a centred slope, both of length one, that start at
/// a given row. Row 0 is for a start at the search's first date.
struct TailProducts {
  Matrix step;
  Matrix slope;
};

TailProducts tail_products(const Regressors& regressors, const Search& search) {
  const Index end = regressors.observations();
  const Index starts = search.dates() + search.lags.back();
  const Index width = regressors.all().cols();
  TailProducts result{Matrix::Zero(starts + kMaxLanes, width),
                      Matrix::Zero(starts + kMaxLanes, width)};
  const auto longest = static_cast<double>(end - search.first_date);
  const Eigen::ArrayXd lengths =
      Eigen::ArrayXd::LinSpaced(starts, longest, longest - static_cast<double>(starts - 1));
  const Eigen::ArrayXd step_scale = lengths.sqrt().inverse();
  const Eigen::ArrayXd slope_scale = (12.0 / (lengths * (lengths.square() - 1.0))).sqrt();

  for (Index j = 0; j < width; ++j) {
    const auto column = regressors.all().col(j).segment(search.first_date, end - search.first_date);
    auto step = result.step.col(j).head(starts).array();
    auto slope = result.slope.col(j).head(starts).array();
    double sum = 0.0;
    double weighted = 0.0;  // With weights 1, 2, ... from the start on.
    Index t = column.size() - 1;
    for (; t >= starts; --t) {
      sum += column(t);
      weighted += sum;
    }
    for (; t >= 0; --t) {
      step(t) = sum += column(t);
      slope(t) = weighted += sum;
    }
    slope = (slope - 0.5 * (lengths + 1.0) * step) * slope_scale;
    step *= step_scale;
  }
  return result;
}

class LagScanner {
 public:
  LagScanner(const Regressors& regressors, const Search& search, Index lags)
      : regressors_(&regressors),
        search_(&search),
        lags_(lags),
        blocks_(regressors.blocks(lags)),
        least_to_report_(kLeastHealthPerRowToReport *
                         static_cast<double>(regressors.observations())),
        health_(Vector::Zero(search.dates() + kMaxLanes)) {
    result_.profile.resize(blocks_.responses + 1, health_.size());
  }

  /// `pinned` is the last of the dates to single out; without it, the best under rank 0 is used.
  std::optional<Collinearity> run(const MomentFactor& factor, const TailProducts& tails,
                                  std::optional<Index> pinned) {
    const auto no_break = factor.health >= least_to_report_
                              ? log_determinants(factor.upper, blocks_)
                              : fit_known_breaks(*regressors_, lags_, {});
    if (!no_break) return Collinearity{lags_, 0};
    result_.no_break = *no_break;
    if (factor.health >= kLeastHealthToCompare) run_kernel(factor, tails);

    std::vector<Index> doubtful;
    for (Index date = search_->first_date; date <= search_->last_date; ++date) {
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
      const auto ratios = result_.profile.col(result_.dates(i) - search_->first_date);
      result_.with_break.row(i) = ratios.array().log() + reference();
    }
    return std::nullopt;
  }

  [[nodiscard]] const LagScan& result() const { return result_; }

 private:
  [[nodiscard]] double reference() const { return result_.no_break(blocks_.responses); }

  /// False also for NaN.
  [[nodiscard]] bool healthy(Index date, double least) const {
    return health_(date - search_->first_date) >= least;
  }

  void run_kernel(const MomentFactor& factor, const TailProducts& tails) {
    const Indices columns = regressors_->columns(lags_);
    const auto width = static_cast<std::size_t>(columns.size());
    std::vector<const double*> starts(3 * width);
    for (std::size_t k = 0; k < width; ++k) {
      const Index column = columns(static_cast<Index>(k));
      starts[k] = regressors_->all().col(column).data() + search_->first_date;
      starts[width + k] = tails.step.col(column).data() + lags_;
      starts[(2 * width) + k] = tails.slope.col(column).data() + lags_;
    }
    const Matrix explained = explained_part(factor.upper, blocks_);

    KernelTask task{};
    task.dates = search_->dates();
    task.lags = lags_;
    task.unrestricted = blocks_.unrestricted();
    task.restricted = blocks_.restricted;
    task.responses = blocks_.responses;
    task.values = starts.data();
    task.step_products = starts.data() + width;
    task.slope_products = starts.data() + (2 * width);
    task.upper = factor.upper.data();
    task.explained = explained.data();
    task.determinants = result_.profile.data();
    task.stride = result_.profile.cols();
    task.health = health_.data();

    // Lanes past the last date read some of the numbers unwritten, and must do so reproducibly.
    Vector numbers = Vector::Zero(kernel_numbers(task.responses, lags_, columns.size()));
    task.numbers = numbers.data();
    Vector scratch(kMaxLanes * (kernel_vectors(task.responses, lags_, columns.size()) + 1));
    void* aligned = scratch.data();
    std::size_t room = static_cast<std::size_t>(scratch.size()) * sizeof(double);
    task.vectors = static_cast<double*>(std::align(kMaxLanes * sizeof(double), 1, aligned, room));
    search_->kernel(task);
    health_ *= factor.health;
  }

  std::optional<Collinearity> refit(const std::vector<Index>& dates) {
    std::optional<Collinearity> collinear;
    fit_exact_dates(*regressors_, lags_, dates, [&](Index date, const std::optional<Vector>& fit) {
      const Index position = date - search_->first_date;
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
      const auto row = result_.profile.row(rank).head(search_->dates());
      const double* best = std::find(row.data(), row.data() + row.size() - 1, row.minCoeff());
      result_.dates(rank) = search_->first_date + (best - row.data());
    }
    result_.dates(ranks) = pinned.value_or(result_.dates(0));
  }

  const Regressors* regressors_;
  const Search* search_;
  Index lags_;
  Blocks blocks_;
  double least_to_report_;
  Vector health_;
  LagScan result_;
};

}  // namespace

std::optional<Collinearity> scan_breaks(const Regressors& regressors, const Search& search,
                                        const std::function<void(Index, const LagScan&)>& report) {
  const Moments moments(regressors);
  const TailProducts tails = tail_products(regressors, search);
  std::optional<Index> pinned;
  Index position = 0;
  for (const Index lags : search.lags) {
    LagScanner scanner(regressors, search, lags);
    if (const auto collinear = scanner.run(moments.factor(lags), tails, pinned)) return collinear;
    if (!pinned) pinned = scanner.result().dates(0);
    report(position++, scanner.result());
  }
  return std::nullopt;
}

}  // namespace cointrank
