#include "bindings/forecasting.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <vector>

#include "bindings/arrays.hpp"
#include "bindings/interpreter.hpp"
#include "forecasting/identities.hpp"
#include "forecasting/member.hpp"
#include "forecasting/seasons.hpp"
#include "forecasting/shrunk.hpp"
#include "support/discounted.hpp"
#include "support/interrupt.hpp"

namespace cointrank {
namespace {

using Places = py::array_t<Index, py::array::c_style | py::array::forcecast>;

Indices as_indices(const Places& array, Index stop) {
  Indices indices = Eigen::Map<const Indices>(array.data(), array.size());
  require((indices.array() >= 0).all() && (indices.array() < stop).all(),
          "an index is out of range");
  return indices;
}

py::array_t<double> fit_shrunk(const Input& rows, const Input& weights, const Places& fixed,
                               const Places& dynamics, const Places& restricted,
                               const Places& equations, const Input& precisions,
                               const Input& tightness, double effective_rows,
                               const std::vector<Index>& ranks) {
  const Levels all_precisions = as_matrix(precisions);
  const Index width = all_precisions.rows();
  const Index n = all_precisions.cols();
  const Levels all_columns = as_shaped(rows, weights.size(), width + n);
  const Vector row_weights = as_vector(weights, weights.size());
  const Indices own = as_indices(equations, n);
  const Indices shrunk = as_indices(dynamics, width);
  const Blocks blocks{fixed.size(), shrunk.size(), restricted.size(), own.size()};
  Indices used(blocks.width());
  used << as_indices(fixed, width), shrunk, as_indices(restricted, width), own.array() + width;
  const Shrinkage prior{all_precisions(shrunk, own), as_vector(tightness, tightness.size()),
                        effective_rows};
  const auto is_rank = [&](Index rank) {
    return within({rank}, 0, std::min(blocks.restricted, blocks.responses));
  };
  require(!ranks.empty() && std::all_of(ranks.begin(), ranks.end(), is_rank) &&
              prior.tightness.size() > 0 && blocks.responses > 0,
          "there must be a response, a tightness, and ranks within range");

  const auto count = static_cast<Index>(ranks.size());
  py::array_t<double> result(std::vector<Index>{count, width, n});
  Eigen::Map<RowMatrix> out(result.mutable_data(), count * width, n);
  {
    const Unlocked unlocked;
    out.setZero();
    Index next = 0;
    for (const Matrix& fit :
         shrunk_vecms(all_columns(Eigen::all, used), row_weights, blocks, prior, ranks)) {
      out.middleRows(width * next++, width)(used.head(fit.rows()), own) = fit;
    }
  }
  return result;
}

py::array_t<bool> explosive(const Input& coefficients, const Places& lagged, const Places& levels,
                            const Places& equations, Index steps, double most_growth) {
  require(coefficients.ndim() == 3, "the coefficients must be (members, regressors, equations)");
  const Index width = coefficients.shape(1);
  const Levels all(coefficients.data(), coefficients.shape(0) * width, coefficients.shape(2));
  const Indices own = as_indices(equations, all.cols());
  require(own.size() > 0 && levels.size() == own.size() && lagged.size() % own.size() == 0,
          "each equation must have a level, and a change at each lag");
  const Indices changes = as_indices(lagged, width);
  const Indices pulls = as_indices(levels, width);
  py::array_t<bool> result(coefficients.shape(0));
  Eigen::Map<Eigen::Array<bool, Eigen::Dynamic, 1>> out(result.mutable_data(), result.size());
  {
    const Unlocked unlocked;
    for (Index i = 0; i < out.size(); ++i) {
      const auto member = all.middleRows(i * width, width);
      out(i) = explodes(member(changes, own), member(pulls, own), steps, most_growth);
    }
  }
  return result;
}

py::array_t<double> variances_by_season(const Input& changes, Index seasons) {
  const Levels table = as_matrix(changes);
  require(within({seasons}, 1, table.rows()), "there must be a whole cycle of seasons");
  RowMatrix result(3, table.cols());
  {
    const Unlocked unlocked;
    for (Index j = 0; j < table.cols(); ++j) {
      const SeasonalVariance own = seasonal_variance(table.col(j), seasons);
      result.col(j) << own.between, own.within, static_cast<double>(own.cycles);
    }
  }
  return as_array(result);
}

py::array_t<double> seasonal_parts(const Input& changes, Index seasons, const Input& half_lives,
                                   double outlying) {
  const Levels table = as_matrix(changes);
  require(within({seasons}, 1, table.rows() / 2), "there must be two whole cycles of seasons");
  const Vector memories = as_vector(half_lives, half_lives.size());
  RowMatrix result(table.rows() + 1 + (2 * seasons), table.cols());
  {
    const Unlocked unlocked;
    for (Index j = 0; j < table.cols(); ++j) {
      result.col(j) = seasonal_part(table.col(j), seasons, memories, outlying);
    }
  }
  return as_array(result);
}

/// The coefficients of all members, one below another. They must fit the `columns`.
Levels members_beside(const Input& coefficients, const Levels& columns) {
  require(coefficients.ndim() == 3 && coefficients.size() > 0 &&
              coefficients.shape(1) + coefficients.shape(2) == columns.cols(),
          "the coefficients must be (members, regressors, equations), and match the columns");
  return {coefficients.data(), coefficients.shape(0) * coefficients.shape(1),
          coefficients.shape(2)};
}

py::array_t<double> settings_for(const Input& rows, const Input& coefficients,
                                 const std::vector<Input>& grids, const Input& weights,
                                 double effective_rows, double bound) {
  const Levels columns = as_matrix(rows);
  const Levels all = members_beside(coefficients, columns);
  const Vector row_weights = as_vector(weights, columns.rows());
  const Index members = coefficients.shape(0);
  const Index width = coefficients.shape(1);
  require(static_cast<Index>(grids.size()) == members, "each member must have a grid");
  std::vector<RowMatrix> tried;
  tried.reserve(grids.size());
  for (const Input& grid : grids) {
    tried.emplace_back(as_shaped(grid, 3, std::max(as_matrix(grid).cols(), Index{1})));
  }
  RowMatrix result(3, members * all.cols());
  {
    const Unlocked unlocked;
    Index i = 0;
    for (const RowMatrix& grid : tried) {
      const RowMatrix left = unexplained(columns, all.middleRows(i * width, width));
      result.middleCols(all.cols() * i++, all.cols()) =
          likely_settings(left, row_weights, effective_rows, grid, bound);
    }
  }
  return as_array(result);
}

py::tuple take_in(const Input& rows, const Input& coefficients, const Input& shares,
                  const Input& settings, const Input& state, double bound) {
  const Levels columns = as_matrix(rows);
  const Levels all = members_beside(coefficients, columns);
  const Index members = coefficients.shape(0);
  const Index width = coefficients.shape(1);
  const Index n = all.cols();
  const Vector weights = as_vector(shares, members);
  const Levels all_settings = as_shaped(settings, 3, members * n);
  RowMatrix after = as_shaped(state, 2, members * n);
  RowMatrix mean = RowMatrix::Zero(columns.rows(), n);
  {
    const Unlocked unlocked;
    for (Index i = 0; i < members; ++i) {
      heed_interrupts();
      RowMatrix errors = unexplained(columns, all.middleRows(i * width, width));
      Smoother smoother(all_settings.middleCols(i * n, n), after.middleCols(i * n, n));
      smooth(smoother, errors, bound);
      after.middleCols(i * n, n) << smoother.error.transpose(), smoother.slope.transpose();
      mean += weights(i) * errors;
    }
  }
  return py::make_tuple(as_array(mean), as_array(after));
}

bool far_apart(const Input& own, double rounding, double least, double most, double resolution,
               Index exceptions) {
  const Levels values = as_matrix(own);
  require(
      within({exceptions}, 0, (values.rows() - 3) / 5) && values.size() > 0 && values.rows() >= 3,
      "there are too few rows");
  const Unlocked unlocked;
  return values.allFinite() &&
         are_far_apart(values, {rounding, least, most, resolution}, exceptions);
}

py::array_t<double> around(const Input& values, double discount, Index stride) {
  const Levels rows = as_matrix(values);
  require(within({stride, rows.cols()}, 1, kLargestSize), "the stride is out of range");
  const auto sums = sums_around<1>(Eigen::Map<const Eigen::ArrayXd>(rows.data(), rows.size()),
                                   Discounts<1>::Constant(discount), stride * rows.cols());
  return as_array(Levels(sums.data(), rows.rows(), rows.cols()));
}

py::tuple project_members(const Input& coefficients, const Input& shares, const Input& settings,
                          const Input& state, const Input& recent, const Input& terms,
                          const Input& exog) {
  require(coefficients.ndim() == 3, "the coefficients must be (members, regressors, equations)");
  const Index members = coefficients.shape(0);
  const Index width = coefficients.shape(1);
  const Index n = coefficients.shape(2);
  const Levels start = as_matrix(recent);
  const Levels future = as_matrix(terms);
  const Index known = start.rows();
  const Index steps = future.rows();
  const Index exogenous = start.cols() - n;
  require(n > 0 && known > 0 && exogenous >= 0 && width == future.cols() + exogenous + start.size(),
          "the coefficients must match the terms and the recent rows");
  const Levels all_settings = as_shaped(settings, 3, members * n);
  const Levels all_states = as_shaped(state, 2, members * n);
  const Vector weights = as_vector(shares, members);
  RowMatrix levels = RowMatrix::Zero(known + steps, start.cols());
  RowMatrix at_rest = levels;
  levels.topRows(known) = start;
  levels.bottomLeftCorner(steps, exogenous) = as_shaped(exog, steps, exogenous);
  const Levels all(coefficients.data(), members * width, n);

  RowMatrix paths(members * steps, n);
  RowMatrix responses = RowMatrix::Zero(n * steps, n);
  {
    const Unlocked unlocked;
    const RowMatrix no_terms = RowMatrix::Zero(steps, future.cols());
    for (Index i = 0; i < members; ++i) {
      const Member member{all.middleRows(i * width, width), exogenous};
      const RowMatrix own = all_settings.middleCols(i * n, n);
      project(member, {own, all_states.middleCols(i * n, n)}, future, Vector::Zero(n), known,
              levels);
      paths.middleRows(i * steps, steps) = levels.bottomRightCorner(steps, n);
      const Smoother still(own, RowMatrix::Zero(2, n));
      for (Index shock = 0; shock < n; ++shock) {
        project(member, still, no_terms, Vector::Unit(n, shock), known, at_rest);
        responses.middleRows(shock * steps, steps) +=
            weights(i) * at_rest.bottomRightCorner(steps, n);
      }
    }
  }
  return py::make_tuple(as_array(paths), as_array(responses));
}

}  // namespace

void bind_forecasting(py::module_& module) {
  using namespace pybind11::literals;
  module.def("fit_shrunk", &fit_shrunk, "rows"_a, "weights"_a, "fixed"_a, "dynamics"_a,
             "restricted"_a, "equations"_a, "precisions"_a, "tightness"_a, "effective_rows"_a,
             "ranks"_a);
  module.def("explosive", &explosive, "coefficients"_a, "lagged"_a, "levels"_a, "equations"_a,
             "steps"_a, "most_growth"_a);
  module.def("variances_by_season", &variances_by_season, "changes"_a, "seasons"_a);
  module.def("seasonal_parts", &seasonal_parts, "changes"_a, "seasons"_a, "half_lives"_a,
             "outlying"_a);
  module.def("likely_settings", &settings_for, "rows"_a, "coefficients"_a, "grids"_a, "weights"_a,
             "effective_rows"_a, "bound"_a);
  module.def("take_in", &take_in, "rows"_a, "coefficients"_a, "shares"_a, "settings"_a, "state"_a,
             "bound"_a);
  module.def("are_far_apart", &far_apart, "own"_a, "rounding"_a, "least"_a, "most"_a,
             "resolution"_a, "exceptions"_a);
  module.def("sums_around", &around, "values"_a, "discount"_a, "stride"_a);
  module.def("project_members", &project_members, "coefficients"_a, "shares"_a, "settings"_a,
             "state"_a, "recent"_a, "terms"_a, "exog"_a);
}

}  // namespace cointrank
