#include "regression/moments.hpp"

#include <algorithm>
#include <limits>

#include "regression/kernel.hpp"
#include "regression/known_breaks.hpp"
#include "regression/reduced_rank.hpp"
#include "support/dispatch.hpp"
#include "support/interrupt.hpp"

namespace cointrank {
namespace {

// Moments lose about 1e-16 / pivot ratio in a log determinant, and a statistic multiplies that by
// the number of rows.
constexpr double kLeastHealthPerRow = 1e-7;
/// Rows and pivots between checks for Ctrl-C. The first is a multiple of every vector's length.
constexpr Index kRowsAtOnce = 256;
constexpr Index kPivotsAtOnce = 32;

}  // namespace

void Moments::sum(const Regressors& regressors) {
  regressors_ = &regressors;
  const Matrix& all = regressors.all();
  const Index width = all.cols();
  shared_.setZero(width, width);
  lower_.resize(padded_rows(width), width);
  squares_.resize(width);
  for (Index row = regressors.max_lags(); row < regressors.observations(); row += kRowsAtOnce) {
    if (row > kRowsAtOnce) heed_interrupts();
    const Index rows = std::min(kRowsAtOnce, regressors.observations() - row);
    active_kernels().add_products({&all(row, 0), all.rows(), rows, width}, shared_.data());
  }
}

void Moments::factorise(Index lags) {
  lags_ = lags;
  const Matrix& all = regressors_->all();
  const Blocks blocks = regressors_->blocks(lags);
  const Index width = blocks.width();
  const Index split = blocks.unrestricted();
  const Index skipped = all.cols() - width;
  const auto source = [&](Index j) { return j < split ? j : j + skipped; };

  lower_.leftCols(width).setZero();
  for (Index j = 0; j < width; ++j) {
    const double* moments = &shared_(0, source(j));
    for (Index i = j; i < width; ++i) lower_(i, j) = moments[source(i)];
  }
  for (Index row = lags; row < regressors_->max_lags(); ++row) {
    for (Index j = 0; j < width; ++j) squares_(j) = all(row, source(j));
    for (Index j = 0; j < width; ++j) {
      const Index first =
          j - (j % 2);  // Whole vectors, at the cost of a little above the diagonal.
      lower_.col(j).segment(first, width - first) +=
          squares_(j) * squares_.segment(first, width - first);
    }
  }
  squares_.head(width) = lower_.diagonal().head(width);

  pivot_ratio_ = 0.0;
  for (Index j = 0; j < width; j += kPivotsAtOnce) {
    if (j > 0) heed_interrupts();
    const Columns<double> rest{&lower_(j, j), lower_.rows(), width - j, width - j};
    if (!active_kernels().factorise(rest, std::min(kPivotsAtOnce, width - j))) return;
  }
  pivot_ratio_ =
      (lower_.diagonal().head(width).array().square() / squares_.head(width).array()).minCoeff();
  explain(Strided(lower_.data(), width, width, {1, lower_.rows()}), blocks, explained_);
}

double Moments::least_to_report() const {
  return kLeastHealthPerRow * static_cast<double>(regressors_->observations());
}

std::optional<Vector> Moments::log_determinants() const {
  if (pivot_ratio_ < least_to_report()) return fit_known_breaks(*regressors_, lags_, {});
  const Blocks blocks = regressors_->blocks(lags_);
  const auto pivots =
      lower_.diagonal().segment(blocks.width() - blocks.responses, blocks.responses);
  return cointrank::log_determinants(explained_, 2.0 * pivots.array().log().sum());
}

RowMatrix log_determinants_by_order(const Regressors& regressors, const std::vector<Index>& orders,
                                    const std::vector<Index>& breaks, Moments& moments) {
  RowMatrix result(static_cast<Index>(orders.size()), regressors.blocks(1).responses + 1);
  result.fill(std::numeric_limits<double>::quiet_NaN());
  if (breaks.empty()) moments.sum(regressors);
  Index row = 0;
  for (const Index lags : orders) {
    if (breaks.empty()) moments.factorise(lags);
    const auto found =
        breaks.empty() ? moments.log_determinants() : fit_known_breaks(regressors, lags, breaks);
    if (found) result.row(row) = *found;
    ++row;
  }
  return result;
}

}  // namespace cointrank
