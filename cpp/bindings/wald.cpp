#include "bindings/wald.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "bindings/arrays.hpp"
#include "bindings/interpreter.hpp"
#include "regression/triangle.hpp"
#include "regression/whiten.hpp"
#include "support/threads.hpp"
#include "wald/gls.hpp"
#include "wald/sup_wald.hpp"
#include "wald/wald.hpp"

namespace cointrank {
namespace {

BreakHypothesis make_hypothesis(Index lags, Index rank, bool trend, bool level, bool slope) {
  require(within({lags}, 1, kLargestSize) && rank >= 0, "the lags or the rank are out of range");
  require(slope ? trend : level, "a level, or the slope of a trend, must be tested");
  return {lags, rank, trend, level, slope, level ? lags : lags - 1};
}

void require_fit(const BreakHypothesis& hypothesis, Index rows, Index series, Index first_date,
                 Index last_date) {
  require(within({series}, std::max<Index>(hypothesis.rank, 1), kLargestSize),
          "there must be a series, and no fewer than the rank");
  require(first_date <= last_date &&
              within({first_date, last_date}, hypothesis.lags + 1, rows - hypothesis.lags - 1),
          "each regime must outlast its lags");
}

void require_model(const Model& model, Index rows, Index series) {
  require(series <= kLargestSize && model.exogenous < series, "there must be a modelled series");
  require(model.unrestricted.rows() == rows, "the terms must have the data's rows");
}

/// Step 2 takes values before the sample as zero. The constant absorbs where a modelled series
/// starts, but an exogenous one must start from zero itself.
std::optional<Matrix> prepared(const Levels& data, const Model& given) {
  auto system = whiten(data, given);
  if (!system) return std::nullopt;
  for (Index j = 0; j < given.exogenous; ++j) {
    const double start = system->levels(0, j);
    system->levels.col(j).array() -= start;
  }
  return std::move(system->levels);
}

/// An array of (systems, `rows`, `columns`). `work(data, slot)` fills a slot, or leaves it NaN.
template <typename Work>
py::array_t<double> for_each_system(const Input& stack, Index rows, Index columns, int threads,
                                    const Work& work) {
  const Index systems = stack.shape(0);
  const Index length = stack.shape(1);
  const Index series = stack.shape(2);
  py::array_t<double> result(std::vector<Index>{systems, rows, columns});
  const double* data = stack.data();
  double* out = result.mutable_data();
  {
    const Unlocked unlocked;
    parallel_for(systems, threads, [&](Index i) {
      Eigen::Map<RowMatrix> slot(out + (i * rows * columns), rows, columns);
      slot.setConstant(std::numeric_limits<double>::quiet_NaN());
      work(Levels(data + (i * length * series), length, series), slot);
    });
  }
  return result;
}

py::array_t<double> wald_scan(const Input& stack, const BreakHypothesis& hypothesis,
                              const Model& given, Index first_date, Index last_date, int threads) {
  require(stack.ndim() == 3, "the stack must be (systems, rows, series)");
  require_model(given, stack.shape(1), stack.shape(2));
  require_fit(hypothesis, stack.shape(1), stack.shape(2) - given.exogenous, first_date, last_date);
  const Index dates = last_date - first_date + 1;
  return for_each_system(stack, 3, dates, threads, [&](const Levels& data, auto& slot) {
    const auto levels = prepared(data, given);
    if (levels) slot = wald_profile(*levels, hypothesis, first_date, dates, given);
  });
}

/// The matrix that takes whitened series to the caller's, but for the absorbed terms. It is found
/// by regression, since whitening leaves nearly collinear series only roughly orthogonal.
Matrix way_back(const Matrix& whitened, const Levels& data, Index absorbed) {
  const Index n = data.cols();
  Matrix rows(data.rows(), absorbed + (2 * n));
  rows.col(0).setOnes();
  if (absorbed > 1) rows.col(1).setLinSpaced(-1.0, 1.0);
  rows.rightCols(2 * n) << whitened, data;
  Triangle triangle(rows.cols());
  triangle.absorb(rows);
  Matrix back = triangle.upper().block(absorbed, absorbed + n, n, n);
  triangle.upper()
      .block(absorbed, absorbed, n, n)
      .triangularView<Eigen::Upper>()
      .solveInPlace(back);
  return back;
}

py::object estimate_shifts(const Input& data, const BreakHypothesis& hypothesis, const Model& given,
                           Index date) {
  const Levels levels = as_matrix(data);
  const Index n = levels.cols() - given.exogenous;
  require_model(given, levels.rows(), levels.cols());
  require_fit(hypothesis, levels.rows(), n, date, date);
  std::optional<Matrix> whitened;
  std::optional<Wald> wald;
  {
    const Unlocked unlocked;
    whitened = prepared(levels, given);
    if (whitened) wald = wald_at(*whitened, hypothesis, date, given);
  }
  if (!whitened || !wald) return py::none();
  const Matrix back = way_back(*whitened, levels, hypothesis.trend ? 2 : 1).rightCols(n);
  const Matrix own = back.bottomRows(n);
  Matrix errors(wald->shifts.rows(), n);
  for (Index i = 0; i < errors.rows(); ++i) {
    errors.row(i) = (own.transpose() * wald->spread.middleRows(i * n, n)).rowwise().norm();
  }
  return py::make_tuple(as_array(wald->shifts * own), as_array(errors),
                        as_array(levels.rightCols(n) - wald->stochastic * back));
}

void require_stack(const Input& stack, const Model& model, Index lags) {
  require(stack.ndim() == 3, "the stack must be (systems, rows, series)");
  require_model(model, stack.shape(1), stack.shape(2));
  require(within({lags}, 1, std::min<Index>(stack.shape(1) - 1, kLargestSize)),
          "the lags are out of range");
}

py::array_t<double> fit_dynamics(const Input& stack, const Model& model, Index lags, Index rank,
                                 int threads) {
  require_stack(stack, model, lags);
  const Index n = stack.shape(2) - model.exogenous;
  const Index width = lags * stack.shape(2);
  require(within({rank}, 0, n), "the rank is out of range");
  return for_each_system(stack, n, width, threads, [&](const Levels& data, auto& slot) {
    const auto step = first_step(data, model, lags, {}, 0);
    if (step) slot = -estimate_filter(*step, rank).polynomial.bottomRows(width).transpose();
  });
}

py::array_t<double> fit_gls(const Input& stack, const Model& model, const Input& terms, Index lags,
                            const std::vector<Index>& breaks, Index null_rank, int threads) {
  require_stack(stack, model, lags);
  require(model.exogenous == 0, "all series must be modelled");
  const Index rows = stack.shape(1);
  const Index n = stack.shape(2);
  const Matrix removed = as_matrix(terms);
  require(removed.rows() == rows && removed.cols() > 0 && removed.allFinite(),
          "the terms must be finite and have the stack's rows");
  const auto is_row = [rows](Index row) { return within({row}, 1, rows - 1); };
  require(std::is_sorted(breaks.begin(), breaks.end()) &&
              std::all_of(breaks.begin(), breaks.end(), is_row),
          "breaks must ascend within the sample");
  require(within({null_rank}, 0, n), "the rank is out of range");
  return for_each_system(stack, 1, n + 1, threads, [&](const Levels& data, auto& slot) {
    const auto system = whiten(data, model);
    if (!system) return;
    const auto fit = fit_detrended(system->levels, model, removed, lags, breaks, null_rank);
    if (fit) slot = fit->transpose();
  });
}

}  // namespace

void bind_wald(py::module_& module) {
  using namespace pybind11::literals;
  py::class_<BreakHypothesis>(module, "BreakHypothesis")
      .def(py::init(&make_hypothesis), "lags"_a, "rank"_a, "trend"_a, "level"_a, "slope"_a);
  module.def("wald_scan", &wald_scan, "stack"_a, "hypothesis"_a, "given"_a, "first_date"_a,
             "last_date"_a, "threads"_a);
  module.def("estimate_shifts", &estimate_shifts, "data"_a, "hypothesis"_a, "given"_a, "date"_a);
  module.def("fit_dynamics", &fit_dynamics, "stack"_a, "model"_a, "lags"_a, "rank"_a, "threads"_a);
  module.def("fit_gls", &fit_gls, "stack"_a, "model"_a, "terms"_a, "lags"_a, "breaks"_a,
             "null_rank"_a, "threads"_a);
}

}  // namespace cointrank
