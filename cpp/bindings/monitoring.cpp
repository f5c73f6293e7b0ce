#include "bindings/monitoring.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "bindings/arrays.hpp"
#include "bindings/interpreter.hpp"
#include "monitoring/false_alarms.hpp"
#include "monitoring/watch.hpp"
#include "support/interrupt.hpp"
#include "support/threads.hpp"

namespace cointrank {
namespace {

Eigen::Map<const Vector> changes_beside(const Input& changes, const Levels& regressors,
                                        Index pulling) {
  require(changes.ndim() == 1 && changes.size() == regressors.rows() &&
              within({pulling}, 1, std::min(regressors.cols(), kLargestSize)),
          "each change must have a row of regressors");
  return {changes.data(), changes.size()};
}

py::tuple start_watch(const Input& changes, const Input& regressors, Index pulling) {
  const Levels known = as_matrix(regressors);
  const auto values = changes_beside(changes, known, pulling);
  require(known.rows() >= known.cols(), "there must be a row for each regressor");
  std::optional<Watch> watch;
  {
    const Unlocked unlocked;
    watch.emplace(values, known, pulling);
  }
  return py::make_tuple(as_flat_array(watch->state()), watch->strength());
}

py::tuple continue_watch(const Input& state, const Input& changes, const Input& regressors,
                         Index pulling) {
  const Levels known = as_matrix(regressors);
  const auto values = changes_beside(changes, known, pulling);
  require(state.size() == Watch::state_size(known.cols()), "the state does not fit");
  Watch watch(Eigen::Map<const Vector>(state.data(), state.size()), known.cols(), pulling);
  Vector evidence(known.rows());
  Vector variances(known.rows());
  {
    const Unlocked unlocked;
    for (Index t = 0; t < known.rows(); ++t) {
      if (t % 1024 == 0) heed_interrupts();
      variances(t) = watch.variance();
      evidence(t) = watch.step(values(t), &known.coeffRef(t, 0));
    }
  }
  return py::make_tuple(as_flat_array(watch.state()), as_flat_array(evidence),
                        as_flat_array(variances));
}

py::array_t<double> draw_peaks(double root, Index walks, double correlation, const Input& terms,
                               Index sample_rows, std::uint64_t seed, std::uint64_t first,
                               Index count, int threads) {
  const SteadySpread design{root, walks, correlation, as_matrix(terms), sample_rows};
  require(std::abs(root) < 1.0 && std::abs(correlation) < 1.0 &&
              within({walks, count}, 0, kLargestSize) &&
              within({sample_rows}, walks + design.terms.cols() + 2, design.terms.rows()),
          "a parameter is out of range");
  Vector peaks(count);
  {
    const Unlocked unlocked;
    parallel_for(count, threads, [&](Index i) {
      peaks(i) = peak_evidence(design, RandomStream(seed, first + static_cast<std::uint64_t>(i)));
    });
  }
  return as_flat_array(peaks);
}

}  // namespace

void bind_monitoring(py::module_& module) {
  using namespace pybind11::literals;
  module.def("start_watch", &start_watch, "changes"_a, "regressors"_a, "pulling"_a);
  module.def("continue_watch", &continue_watch, "state"_a, "changes"_a, "regressors"_a,
             "pulling"_a);
  module.def("draw_peaks", &draw_peaks, "root"_a, "walks"_a, "correlation"_a, "terms"_a,
             "sample_rows"_a, "seed"_a, "first"_a, "count"_a, "threads"_a);
}

}  // namespace cointrank
