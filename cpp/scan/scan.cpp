#include "scan/scan.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "support/dispatch.hpp"
#include "support/interrupt.hpp"

namespace cointrank {
namespace {

/// Below this, moments cannot even tell the best date, and QR takes over.
constexpr double kLeastPivotRatio = 1e-8;
/// Covers the rounding error of a determinant that is well enough conditioned for that.
constexpr double kMargin = 1.0001;
/// In longer samples the dates differ by too little for single precision to rule many out.
constexpr Index kMostRowsToShortlist = 30'000;

}  // namespace

BreakScanner::BreakScanner(const ScanPlan& plan) : plan_(&plan) {}

std::optional<Collinearity> BreakScanner::run(const Regressors& regressors, const Report& report) {
  regressors_ = &regressors;
  exact_ = ExactDates(regressors, plan_->terms);
  allocate();
  moments_.sum(regressors);
  if (!tails_ || roots_.size() != regressors.roots().size() || roots_ != regressors.roots()) {
    roots_ = regressors.roots();
    tails_.emplace(regressors.observations(), plan_->first_date, plan_->last_date,
                   plan_->lags.back(), roots_);
  }
  tails_->products(regressors.all(), products_);
  // The kernel frees the first term and restricts the second. One that is orthogonal to every
  // column changes no fit, and so stands in for a term that the model lacks.
  if (!plan_->terms.free_step) {
    products_.slope.swap(products_.step);
    products_.step.setZero();
  }
  if (!plan_->terms.has_restricted) products_.slope.setZero();
  pinned_.reset();
  task_.likely_date = 0;
  Index position = 0;
  for (const Index lags : plan_->lags) {
    if (const auto collinear = scan(lags)) return collinear;
    task_.likely_date = result_.dates(1) - plan_->first_date;
    if (!pinned_) pinned_ = result_.dates(0) - plan_->first_date;
    report(position++, result_);
  }
  return std::nullopt;
}

void BreakScanner::allocate() {
  const Index lags = regressors_->max_lags();
  const Blocks blocks = regressors_->blocks(lags);
  const Index n = blocks.responses;
  const Index vectors = kMaxLanes / 2 * scan_vectors(n, lags);
  result_.dates.resize(n + 2);
  result_.with_break.resize(n + 2, n + 1);
  result_.profile.resize(n + 2, plan_->dates() + kMaxLanes);
  rough_.resize((n + 1) * result_.profile.cols());
  listed_.resize(plan_->dates() + 1);
  scratch_.resize(kMaxLanes + vectors + scan_numbers(n, lags, blocks.width()));

  void* aligned = scratch_.data();
  std::size_t room = kMaxLanes * sizeof(double);
  task_.vectors = std::align(kMaxLanes * sizeof(float), 1, aligned, room);
  task_.numbers = static_cast<double*>(task_.vectors) + vectors;
  task_.listed = listed_.data();
  task_.determinants = result_.profile.data();
  task_.rough_determinants = rough_.data();
  task_.stride = result_.profile.cols();
  task_.dates = plan_->dates();
  task_.at_rank_one = HUGE_VAL;
}

std::optional<Collinearity> BreakScanner::scan(Index lags) {
  moments_.factorise(lags);
  auto no_break = moments_.log_determinants();
  if (!no_break) return Collinearity{lags, 0};
  result_.no_break = std::move(*no_break);

  set_task(lags);
  list_dates();
  fit_listed();
  if (const auto collinear = refit(listed_.head(count_), kLeastPivotRatio)) return collinear;
  choose_dates();
  for (const Index date : {result_.dates(0), result_.dates(task_.responses + 1)}) {
    // The best at rank 0 may have had no chance at the other ranks.
    const bool is_partial = result_.profile(1, date) == result_.profile(task_.responses, date);
    if (task_.responses > 2 && is_partial) fit_date(date);
  }
  if (const auto collinear = refit(result_.dates, moments_.least_to_report())) return collinear;

  for (Index i = 0; i < result_.dates.size(); ++i) {
    const Index* first = std::find(&result_.dates(0), &result_.dates(i), result_.dates(i));
    if (first != &result_.dates(i)) {
      result_.with_break.row(i) = result_.with_break.row(first - result_.dates.data());
      continue;
    }
    for (Index rank = 0; rank <= task_.responses; ++rank)
      result_.with_break(i, rank) = std::log(result_.profile(rank, *first)) + reference();
  }
  result_.dates.array() += plan_->first_date;
  return std::nullopt;
}

void BreakScanner::set_task(Index lags) {
  const Blocks blocks = regressors_->blocks(lags);
  const Matrix& all = regressors_->all();
  task_.lags = lags;
  task_.unrestricted = blocks.unrestricted();
  task_.restricted = blocks.restricted;
  task_.responses = blocks.responses;
  task_.skipped = all.cols() - blocks.width();
  task_.values = {all.data() + plan_->first_date, all.rows()};
  task_.step_products = {products_.step.data() + lags, products_.step.rows()};
  task_.slope_products = {products_.slope.data() + lags, products_.slope.rows()};
  task_.lower = moments_.lower().data();
  task_.lower_stride = moments_.lower().rows();
  task_.factor_pivot_ratio = moments_.pivot_ratio();
  task_.explained = moments_.explained().data();
}

Index BreakScanner::dates_at_once() const {
  const Index width = task_.unrestricted + task_.restricted + task_.responses;
  const Index size = task_.lags + task_.responses;
  const Index each = (2 * width * width) + (size * size * (width + size));
  return std::max<Index>(kWorkAtOnce / each, kMaxLanes);
}

void BreakScanner::list_dates() {
  if (plan_->every_date || moments_.pivot_ratio() < kLeastPivotRatio ||
      regressors_->observations() > kMostRowsToShortlist || task_.dates > 4 * dates_at_once()) {
    count_ = task_.dates;
    std::iota(listed_.data(), listed_.data() + count_, 0);
    return;
  }
  count_ = active_kernels().shortlist_dates(task_);
  if (!pinned_) return;
  Index* const end = listed_.data() + count_;
  Index* const place = std::lower_bound(listed_.data(), end, *pinned_);
  if (place != end && *place == *pinned_) return;
  std::copy_backward(place, end, end + 1);
  *place = *pinned_;
  ++count_;
}

void BreakScanner::fit_listed() {
  if (moments_.pivot_ratio() < kLeastPivotRatio) {
    pivot_ratio().setZero();
    return;
  }
  ScanTask piece = task_;
  if (!plan_->every_date && task_.responses > 2 && count_ > kMaxLanes) {
    const Index guess = pinned_ ? task_.likely_date : listed_(count_ / 2);
    fit_date(guess);
    if (pivot_ratio()(guess) >= kLeastPivotRatio)
      piece.at_rank_one = kMargin * result_.profile(1, guess);
  }
  const Index size = dates_at_once();
  for (Index done = 0; done < count_; done += size) {
    if (task_.dates > size) heed_interrupts();
    piece.listed = task_.listed + done;
    active_kernels().fit_dates(piece, std::min(size, count_ - done));
  }
}

void BreakScanner::fit_date(Index date) {
  ScanTask piece = task_;
  piece.listed = &date;
  active_kernels().fit_dates(piece, 1);
}

std::optional<Collinearity> BreakScanner::refit(const Eigen::Ref<const Indices>& dates,
                                                double least_pivot_ratio) {
  std::vector<Index> doubtful;
  for (const Index date : dates) {
    const bool is_reliable = pivot_ratio()(date) >= least_pivot_ratio;  // False also for NaN.
    if (!is_reliable) doubtful.push_back(plan_->first_date + date);
  }
  std::optional<Collinearity> collinear;
  if (doubtful.empty()) return collinear;
  std::sort(doubtful.begin(), doubtful.end());
  doubtful.erase(std::unique(doubtful.begin(), doubtful.end()), doubtful.end());
  const auto take = [&](Index date, const std::optional<Vector>& fit) {
    const Index position = date - plan_->first_date;
    if (fit) {
      result_.profile.col(position).head(fit->size()) = (fit->array() - reference()).exp();
      pivot_ratio()(position) = HUGE_VAL;
    } else if (!collinear) {
      collinear = Collinearity{task_.lags, date};
    }
  };
  exact_.fit(task_.lags, doubtful, take);
  return collinear;
}

void BreakScanner::choose_dates() {
  const Index ranks = task_.responses + 1;
  for (Index rank = 0; rank < ranks; ++rank) {
    const double* row = &result_.profile(rank, 0);
    const auto is_better = [row](Index a, Index b) { return row[a] < row[b]; };
    result_.dates(rank) = *std::min_element(listed_.data(), listed_.data() + count_, is_better);
  }
  result_.dates(ranks) = pinned_.value_or(result_.dates(0));
}

}  // namespace cointrank
