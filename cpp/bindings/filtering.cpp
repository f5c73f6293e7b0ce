#include "bindings/filtering.hpp"

#include <optional>

#include "bindings/arrays.hpp"
#include "bindings/interpreter.hpp"
#include "filtering/drift.hpp"
#include "filtering/kalman.hpp"

namespace cointrank {
namespace {

py::tuple kalman(const Input& transition, const Input& impact, const Input& design,
                 const Input& varying, const Input& covariances, const Input& start_root,
                 const Input& starts, const Input& inputs, const Input& values,
                 const Input& weights) {
  const Levels observed = as_matrix(values);
  const Index size = as_matrix(impact).rows();
  const Index shocks = as_matrix(impact).cols();
  const Index systems = as_matrix(starts).rows();
  require(std::min({size, shocks, observed.size()}) > 0, "a size is zero");
  require(as_matrix(varying).cols() <= size, "too many columns of the design vary");
  const Index blocks = as_matrix(covariances).rows() == shocks ? 1 : observed.rows();
  const StateSpace model{as_shaped(transition, size, size).sparseView(0.0, 0.0),
                         as_matrix(impact),
                         as_shaped(design, observed.cols(), size),
                         as_shaped(varying, observed.size(), varying.shape(1)),
                         as_shaped(covariances, blocks * shocks, shocks),
                         as_shaped(start_root, as_matrix(start_root).rows(), size)};
  const Matrix first = as_shaped(starts, systems, size).transpose();
  const Matrix pushes = as_shaped(inputs, systems, observed.rows() * shocks).transpose();
  const Vector row_weights = as_vector(weights, weights.size() > 0 ? observed.rows() : 0);
  std::optional<Smoothed> found;
  {
    const Unlocked unlocked;
    found = smooth_states(model, observed, first, pushes, row_weights);
  }
  return py::make_tuple(as_array(found->filtered.transpose()), as_array(found->means.transpose()),
                        as_array(found->predicted_variances), as_array(found->filtered_variances),
                        as_array(found->variances), as_array(found->start.transpose()),
                        as_flat_array(found->start_variances), as_array(found->end_covariance),
                        as_array(found->scatter), as_flat_array(found->loglik));
}

py::array_t<double> drift_likelihoods(const Input& rows, const Input& candidates, double prior) {
  const Levels table = as_matrix(rows);
  const Levels settings = as_shaped(candidates, as_matrix(candidates).rows(), table.cols() - 1);
  require(table.cols() > 1 && prior > 0.0, "there must be a regressor, and a prior");
  RowMatrix found(settings.rows(), 2);
  {
    const Unlocked unlocked;
    for (Index i = 0; i < settings.rows(); ++i)
      found.row(i) = drift_likelihood(table, settings.row(i).transpose(), prior);
  }
  return as_array(found);
}

}  // namespace

void bind_filtering(py::module_& module) {
  using namespace pybind11::literals;
  module.def("kalman", &kalman, "transition"_a, "impact"_a, "design"_a, "varying"_a,
             "covariances"_a, "start_root"_a, "starts"_a, "inputs"_a, "values"_a, "weights"_a);
  module.def("drift_likelihoods", &drift_likelihoods, "rows"_a, "candidates"_a, "prior"_a);
}

}  // namespace cointrank
