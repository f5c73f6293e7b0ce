#include "bindings/draws.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "bindings/arrays.hpp"
#include "bindings/interpreter.hpp"
#include "simulation/autoregression.hpp"
#include "simulation/limits.hpp"
#include "support/threads.hpp"

namespace cointrank {
namespace {

py::array_t<double> draw_limit(Index equations, Index trends, Index powers,
                               const std::vector<double>& regimes, Index terms, std::uint64_t seed,
                               std::uint64_t first, Index count, int threads, bool bridges) {
  require(equations >= 1 && trends >= 0 && powers >= 0 && count >= 0, "a size is out of range");
  require(std::max({equations, trends, powers}) < terms && terms <= kLargestSize,
          "the number of terms is out of range");
  const auto is_share = [](double length) { return length > 0.0 && length <= 1.0; };
  require(!regimes.empty() && std::all_of(regimes.begin(), regimes.end(), is_share),
          "regime lengths must be shares of the sample");
  const Limit limit{equations, trends, powers, regimes, terms, bridges};
  py::array_t<double> result(std::vector<Index>{count, equations + 1});
  Eigen::Map<RowMatrix> draws(result.mutable_data(), count, equations + 1);
  {
    constexpr Index kBlock = 64;
    const Unlocked unlocked;
    parallel_for((count + kBlock - 1) / kBlock, threads, [&](Index block) {
      const Index begin = block * kBlock;
      sample_limit(limit, seed, first + static_cast<std::uint64_t>(begin),
                   draws.middleRows(begin, std::min(kBlock, count - begin)));
    });
  }
  return result;
}

Autoregression make_autoregression(const Input& coefficients, const Input& start) {
  Autoregression process{as_matrix(coefficients), as_matrix(start)};
  require(process.coefficients.rows() == process.start.cols() &&
              process.coefficients.cols() == process.start.size() && process.start.size() > 0,
          "the coefficients must be (series, lags * series) and the start (lags, series)");
  return process;
}

/// Runs the process once for each of `count` sets of inputs, which `fill(i, inputs)` writes.
template <typename Fill>
py::array_t<double> paths(const Autoregression& process, Index count, Index steps, int threads,
                          const Fill& fill) {
  const Index rows = process.start.rows() + steps;
  const Index series = process.start.cols();
  py::array_t<double> result(std::vector<Index>{count, rows, series});
  double* out = result.mutable_data();
  {
    const Unlocked unlocked;
    parallel_for(count, threads, [&](Index i) {
      Eigen::Map<RowMatrix> path(out + (i * rows * series), rows, series);
      fill(i, path.bottomRows(steps));
      recurse(process, path);
    });
  }
  return result;
}

py::array_t<double> recurse_stack(const Input& coefficients, const Input& start,
                                  const Input& inputs, int threads) {
  const Autoregression process = make_autoregression(coefficients, start);
  const Index series = process.start.cols();
  require(inputs.ndim() == 3 && inputs.shape(2) == series, "inputs must be (paths, steps, series)");
  const Index steps = inputs.shape(1);
  const double* data = inputs.data();
  return paths(process, inputs.shape(0), steps, threads, [&](Index i, auto rows) {
    rows = Levels(data + (i * steps * series), steps, series);
  });
}

py::tuple forecast(const Input& coefficients, const Input& start, const Input& inputs,
                   const Input& covariance) {
  const Autoregression process = make_autoregression(coefficients, start);
  const Index series = process.start.cols();
  const Levels drift = as_matrix(inputs);
  const Matrix shocks = as_matrix(covariance);
  require(drift.rows() > 0 && drift.cols() == series && shocks.rows() == series &&
              shocks.cols() == series,
          "inputs must be (steps, series) and the covariance (series, series)");
  RowMatrix path(process.start.rows() + drift.rows(), series);
  RowMatrix errors;
  {
    const Unlocked unlocked;
    path.bottomRows(drift.rows()) = drift;
    recurse(process, path);
    errors = forecast_errors(process.coefficients, shocks, drift.rows());
  }
  return py::make_tuple(as_array(path.bottomRows(drift.rows())), as_array(errors),
                        path.allFinite() && errors.allFinite());
}

py::array_t<double> resample(const Input& coefficients, const Input& start, const Input& drift,
                             const Input& residuals, const std::vector<Index>& free_rows, bool wild,
                             std::uint64_t seed, std::uint64_t first, Index count, int threads,
                             const std::optional<Input>& weights) {
  const Autoregression process = make_autoregression(coefficients, start);
  const Index steps = as_matrix(drift).rows();
  const Resampler resampler{as_matrix(drift), as_matrix(residuals), free_rows, wild,
                            roots_of(weights, steps)};
  require(resampler.drift.cols() == process.start.cols() && resampler.residuals.rows() == steps &&
              resampler.residuals.cols() == process.start.cols(),
          "drift and residuals must be (steps, series)");
  const auto is_row = [steps](Index row) { return within({row}, 0, steps - 1); };
  require(count >= 0 && std::all_of(free_rows.begin(), free_rows.end(), is_row),
          "a row or the count is out of range");
  return paths(process, count, steps, threads, [&](Index i, auto rows) {
    draw_inputs(resampler, RandomStream(seed, first + static_cast<std::uint64_t>(i)), rows.data());
  });
}

}  // namespace

void bind_draws(py::module_& module) {
  using namespace pybind11::literals;
  module.def("draw_limit", &draw_limit, "equations"_a, "trends"_a, "powers"_a, "regimes"_a,
             "terms"_a, "seed"_a, "first"_a, "count"_a, "threads"_a, "bridges"_a = false);
  module.def("recurse", &recurse_stack, "coefficients"_a, "start"_a, "inputs"_a, "threads"_a);
  module.def("forecast", &forecast, "coefficients"_a, "start"_a, "inputs"_a, "covariance"_a);
  module.def("resample", &resample, "coefficients"_a, "start"_a, "drift"_a, "residuals"_a,
             "free_rows"_a, "wild"_a, "seed"_a, "first"_a, "count"_a, "threads"_a,
             "weights"_a = py::none());
}

}  // namespace cointrank
