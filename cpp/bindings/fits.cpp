#include "bindings/fits.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "bindings/arrays.hpp"
#include "bindings/interpreter.hpp"
#include "regression/estimates.hpp"
#include "regression/normalize.hpp"
#include "regression/weights.hpp"

namespace cointrank {
namespace {

py::tuple estimate(const Input& rows, Index fixed, Index short_run, Index restricted, Index rank) {
  require(rows.ndim() == 2, "rows must be a matrix");
  const Index width = rows.shape(1);
  require(within({fixed, short_run, restricted}, 0, width), "a block's width is out of range");
  const Blocks blocks{fixed, short_run, restricted, width - fixed - short_run - restricted};
  require(blocks.responses >= 1 && rows.shape(0) >= 1, "there must be a response and a row");
  require(within({rank}, 0, std::min(restricted, blocks.responses)), "the rank is out of range");
  const Matrix matrix = as_matrix(rows);
  require(matrix.allFinite(), "rows must be finite");
  Estimates result;
  {
    const Unlocked unlocked;
    result = estimate_reduced_rank(matrix, blocks, rank);
  }
  return py::make_tuple(as_array(result.eigenvalues), as_array(result.alpha), as_array(result.beta),
                        as_array(result.unrestricted), as_array(result.upper), result.dropped);
}

Levels checked_system(const Input& levels, const Model& model, Index lags,
                      const std::vector<Index>& breaks) {
  const Levels data = as_matrix(levels);
  require(data.rows() == model.unrestricted.rows(), "the terms must have the data's rows");
  require(within({data.cols()}, model.exogenous + 1, kLargestSize),
          "there must be a modelled series");
  require(within({lags}, 1, std::min(data.rows() - 1, kLargestSize)) &&
              ascending_within(breaks, 1, data.rows() - 1),
          "the lags and breaks must lie within the sample");
  return data;
}

py::object row_weights(const Input& levels, const Model& model, Index lags,
                       const std::vector<Index>& breaks) {
  const Levels data = checked_system(levels, model, lags, breaks);
  require(model.roots.size() == 0, "the model must have no weights");
  std::optional<RowWeights> found;
  {
    const Unlocked unlocked;
    found = robust_weights(data, model, lags, breaks);
  }
  if (!found) return py::none();
  return py::make_tuple(as_flat_array(found->weights), as_flat_array(found->variances),
                        as_flat_array(found->distances), as_flat_array(found->excess));
}

py::object estimate_system(const Input& levels, const Model& model, Index lags,
                           const std::vector<Index>& breaks, Index rank) {
  const Levels data = checked_system(levels, model, lags, breaks);
  require(within({rank}, 0, data.cols() - model.exogenous), "the rank is out of range");
  std::optional<Estimates> fit;
  {
    const Unlocked unlocked;
    fit = estimate_known_breaks(data, model, lags, breaks, rank);
  }
  if (!fit) return py::none();
  const Index fixed = model.unrestricted.cols();
  const Matrix& free = fit->unrestricted;
  const auto nobs = static_cast<double>(data.rows() - lags);
  return py::make_tuple(as_flat_array(fit->eigenvalues), as_array(fit->alpha), as_array(fit->beta),
                        as_array(free.topRows(fixed)),
                        as_array(free.bottomRows(free.rows() - fixed)),
                        as_array(fit->errors / nobs));
}

std::vector<double> sizes_of_changes(const Input& levels) {
  const Levels data = as_matrix(levels);
  require(data.rows() > 1, "a change takes two rows");
  const Vector sizes = change_sizes(data);
  return {sizes.begin(), sizes.end()};
}

py::tuple normalized(const Input& loadings, const Input& relations,
                     const std::vector<double>& sizes, const std::vector<Index>& candidates,
                     double least) {
  Matrix alpha = as_matrix(loadings);
  Matrix beta = as_matrix(relations);
  const auto series = static_cast<Index>(sizes.size());
  const Vector units = Eigen::Map<const Vector>(sizes.data(), series);
  const auto is_series = [series](Index row) { return within({row}, 0, series - 1); };
  require(alpha.cols() == beta.cols() && within({series}, beta.cols(), beta.rows()) &&
              std::all_of(candidates.begin(), candidates.end(), is_series),
          "the shapes or the candidates do not fit");
  require(beta.allFinite() && units.allFinite(), "beta and the sizes must be finite");
  const Pivot pivot = choose_pivot(beta, units, candidates, least);
  if (static_cast<Index>(pivot.rows.size()) == beta.cols())
    normalize(alpha, beta, units, pivot.rows);
  return py::make_tuple(as_array(alpha), as_array(beta), pivot.rows, pivot.cosine);
}

}  // namespace

void bind_fits(py::module_& module) {
  using namespace pybind11::literals;
  module.def("estimate", &estimate, "rows"_a, "fixed"_a, "short_run"_a, "restricted"_a, "rank"_a);
  module.def("estimate_system", &estimate_system, "levels"_a, "model"_a, "lags"_a, "breaks"_a,
             "rank"_a);
  module.def("row_weights", &row_weights, "levels"_a, "model"_a, "lags"_a, "breaks"_a);
  module.def("change_sizes", &sizes_of_changes, "levels"_a);
  module.def("normalize", &normalized, "alpha"_a, "beta"_a, "sizes"_a, "candidates"_a, "least"_a);
}

}  // namespace cointrank
