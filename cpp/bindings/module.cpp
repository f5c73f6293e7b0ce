// Checks shapes, allocates outputs and releases the GIL. `_core.pyi` documents the arrays.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "bindings/arrays.hpp"
#include "bindings/draws.hpp"
#include "bindings/equations.hpp"
#include "bindings/filtering.hpp"
#include "bindings/fits.hpp"
#include "bindings/forecasting.hpp"
#include "bindings/interpreter.hpp"
#include "bindings/monitoring.hpp"
#include "bindings/wald.hpp"
#include "regimes/changes.hpp"
#include "regression/moments.hpp"
#include "regression/weights.hpp"
#include "scan/scan.hpp"
#include "support/interrupt.hpp"
#include "support/threads.hpp"

namespace cointrank {
namespace {

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

template <typename T>
py::array_t<T> filled(std::vector<Index> shape, T value) {
  py::array_t<T> result(std::move(shape));
  std::fill_n(result.mutable_data(), result.size(), value);
  return result;
}

Model make_model(const Input& unrestricted, const Input& restricted, Index exogenous, int absorbed,
                 double resolution, const std::optional<Input>& weights) {
  require(unrestricted.ndim() == 2 && restricted.ndim() == 2, "terms must be matrices");
  require(unrestricted.shape(0) == restricted.shape(0), "terms must have the same rows");
  require(exogenous >= 0 && absorbed >= 0 && resolution >= 0.0, "options must not be negative");
  Model model{as_matrix(unrestricted),
              as_matrix(restricted),
              exogenous,
              absorbed,
              resolution,
              roots_of(weights, unrestricted.shape(0))};
  require(model.unrestricted.allFinite() && model.restricted.allFinite(), "terms must be finite");
  return model;
}

/// A stack of systems, checked against the model and the lag orders to be fitted.
struct Batch {
  Batch(const Input& stack, const Model& model, const std::vector<Index>& lags) {
    require(stack.ndim() == 3, "the stack must be (systems, rows, series)");
    data = stack.data();
    systems = stack.shape(0);
    rows = stack.shape(1);
    series = stack.shape(2);
    ranks = series - model.exogenous + 1;
    orders = static_cast<Index>(lags.size());
    require(ranks > 1 && series <= kLargestSize, "there must be a modelled series");
    require(rows == model.unrestricted.rows(), "the terms must have the stack's rows");
    require(orders > 0 && ascending_within(lags, 1, std::min(rows - 1, kLargestSize)),
            "lag orders must ascend within the sample");
  }

  /// For the lag order of the weights, which is 0 if there are none.
  void require_order(Index lags) const {
    require(within({lags}, 0, std::min(rows - 1, kLargestSize)),
            "the weights' lag order is out of range");
  }

  [[nodiscard]] Levels system(Index i) const { return {data + (i * rows * series), rows, series}; }

  const double* data = nullptr;
  Index systems = 0;
  Index rows = 0;
  Index series = 0;
  Index ranks = 0;
  Index orders = 0;
};

/// Gives the model the system's own robust weights, unless its regression is collinear.
bool weigh(Model& model, const Levels& data, Index lags, const std::vector<Index>& breaks) {
  model.roots.resize(0);
  const auto found = robust_weights(data, model, lags, breaks);
  if (found) model.roots = found->weights.cwiseSqrt();
  return found.has_value();
}

/// Copies `value` into slot `slot` of an array of equal, row-major slots.
template <typename T, typename Value>
void put(T* array, Index slot, const Value& value) {
  using Slot = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  Eigen::Map<Slot>(array + (slot * value.size()), value.rows(), value.cols()) = value;
}

py::tuple fit(const Input& stack, const Model& model, const std::vector<Index>& lags,
              const std::vector<Index>& breaks, int threads, Index weigh_at) {
  const Batch batch(stack, model, lags);
  batch.require_order(weigh_at);
  require(ascending_within(breaks, 1, batch.rows - 1), "breaks must ascend within the sample");
  auto log_dets = filled({batch.systems, batch.orders, batch.ranks}, kMissing);
  auto log_scale = filled({batch.systems}, kMissing);
  double* log_dets_out = log_dets.mutable_data();
  double* log_scale_out = log_scale.mutable_data();
  {
    const Unlocked unlocked;
    parallel_blocks(batch.systems, threads, [&](Index begin, Index end) {
      Moments moments;
      Model own = weigh_at > 0 ? model : Model{};
      for (Index i = begin; i < end; ++i) {
        heed_interrupts();
        const auto system = whiten(batch.system(i), model);
        if (!system || (weigh_at > 0 && !weigh(own, batch.system(i), weigh_at, breaks))) continue;
        log_scale_out[i] = system->log_scale;
        const Regressors regressors(*system, weigh_at > 0 ? own : model, lags.back());
        put(log_dets_out, i, log_determinants_by_order(regressors, lags, breaks, moments));
      }
    });
  }
  return py::make_tuple(log_dets, log_scale);
}

py::tuple scan(const Input& stack, const Model& model, const std::vector<Index>& lags,
               Index first_date, Index last_date, bool keep_profile, int threads, Index weigh_at) {
  const Batch batch(stack, model, lags);
  batch.require_order(weigh_at);
  require(lags.back() + 2 <= first_date && first_date <= last_date &&
              last_date <= batch.rows - lags.back() - 2,
          "each regime must outlast its lags by two rows");
  const ScanPlan plan{lags, first_date, last_date, keep_profile, BreakTerms::of(model)};
  const Index kept_dates = keep_profile ? plan.dates() : 0;
  auto no_break = filled({batch.systems, batch.orders, batch.ranks}, kMissing);
  auto dates = filled<Index>({batch.systems, batch.orders, batch.ranks + 1}, 0);
  auto with_break = filled({batch.systems, batch.orders, batch.ranks + 1, batch.ranks}, kMissing);
  auto profile = filled({batch.systems, batch.orders, batch.ranks, kept_dates}, kMissing);
  auto log_scale = filled({batch.systems}, kMissing);
  auto collinear = filled<Index>({batch.systems, 2}, 0);
  double* no_break_out = no_break.mutable_data();
  Index* dates_out = dates.mutable_data();
  double* with_break_out = with_break.mutable_data();
  double* profile_out = profile.mutable_data();
  double* log_scale_out = log_scale.mutable_data();
  Index* collinear_out = collinear.mutable_data();
  {
    const Unlocked unlocked;
    parallel_blocks(batch.systems, threads, [&](Index begin, Index end) {
      BreakScanner scanner(plan);
      Model own = weigh_at > 0 ? model : Model{};
      Index i = begin;
      const BreakScanner::Report report = [&](Index position, const LagScan& result) {
        const Index slot = (i * batch.orders) + position;
        put(no_break_out, slot, result.no_break);
        put(dates_out, slot, result.dates);
        put(with_break_out, slot, result.with_break);
        put(profile_out, slot, result.profile.topLeftCorner(batch.ranks, kept_dates));
      };
      for (; i < end; ++i) {
        heed_interrupts();
        std::optional<Collinearity> failure = Collinearity{lags.front(), 0};
        const auto system = whiten(batch.system(i), model);
        if (system && (weigh_at == 0 || weigh(own, batch.system(i), weigh_at, {}))) {
          log_scale_out[i] = system->log_scale;
          failure =
              scanner.run(Regressors(*system, weigh_at > 0 ? own : model, lags.back()), report);
        }
        if (failure) put(collinear_out, i, Eigen::Vector2<Index>(failure->lags, failure->date));
      }
    });
  }
  return py::make_tuple(no_break, dates, with_break, profile, log_scale, collinear);
}

py::tuple regime_scans(const Input& stack, const Model& model, Index lags, Index first_date,
                       Index last_date, int threads) {
  const Batch batch(stack, model, {lags});
  require(lags < first_date && first_date <= last_date && last_date < batch.rows - lags,
          "each regime must outlast its lags");
  const Dates dates{first_date, last_date - first_date + 1};
  auto ratios = filled({batch.systems, dates.count}, kMissing);
  auto log_dets = filled({batch.systems, Index{2}, batch.ranks}, kMissing);
  double* const ratios_out = ratios.mutable_data();
  double* const log_dets_out = log_dets.mutable_data();
  {
    const Unlocked unlocked;
    parallel_for(batch.systems, threads, [&](Index i) {
      heed_interrupts();
      const auto system = whiten(batch.system(i), model);
      if (!system) return;
      const Regressors regressors(*system, model, lags);
      const Vector found = scan_regimes(regressors, dates);
      Index best = 0;
      found.array().isNaN().select(-1.0, found).maxCoeff(&best);
      put(ratios_out, i, found);
      put(log_dets_out, i, fit_regimes(regressors, first_date + best));
    });
  }
  return py::make_tuple(ratios, log_dets);
}

}  // namespace
}  // namespace cointrank

PYBIND11_MODULE(_core, module) {
  using namespace pybind11::literals;
  pybind11::class_<cointrank::Model>(module, "Model")
      .def(pybind11::init(&cointrank::make_model), "unrestricted"_a, "restricted"_a, "exogenous"_a,
           "absorbed"_a, "resolution"_a, "weights"_a = pybind11::none());
  module.def("fit", &cointrank::fit, "stack"_a, "model"_a, "lags"_a, "breaks"_a, "threads"_a,
             "weigh_at"_a = 0);
  module.def("scan", &cointrank::scan, "stack"_a, "model"_a, "lags"_a, "first_date"_a,
             "last_date"_a, "keep_profile"_a, "threads"_a, "weigh_at"_a = 0);
  module.def("scan_regimes", &cointrank::regime_scans, "stack"_a, "model"_a, "lags"_a,
             "first_date"_a, "last_date"_a, "threads"_a);
  cointrank::bind_interpreter(module);
  cointrank::bind_wald(module);
  cointrank::bind_draws(module);
  cointrank::bind_equations(module);
  cointrank::bind_filtering(module);
  cointrank::bind_fits(module);
  cointrank::bind_forecasting(module);
  cointrank::bind_monitoring(module);
}
