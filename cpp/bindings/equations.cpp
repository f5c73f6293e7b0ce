#include "bindings/equations.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bindings/arrays.hpp"
#include "bindings/interpreter.hpp"
#include "equations/error_correction.hpp"
#include "equations/long_run_variance.hpp"
#include "equations/unit_roots.hpp"
#include "regimes/changes.hpp"
#include "support/interrupt.hpp"
#include "support/threads.hpp"

namespace cointrank {
namespace {

Index longest(const Orders& orders) { return *std::max_element(orders.begin(), orders.end()); }

Equation make_equation(const Input& terms, Index powers, const std::optional<Input>& weights,
                       const Orders& orders, double penalty, Index bandwidth, Index least) {
  Equation equation{as_matrix(terms), powers, {}, orders, penalty, bandwidth, least};
  const Index rows = equation.terms.rows();
  require(equation.terms.allFinite() && within({powers}, 0, equation.terms.cols()),
          "the terms must be finite, and include the powers");
  require(!orders.empty() && orders.front() >= 1 && longest(orders) < rows &&
              *std::min_element(orders.begin(), orders.end()) >= 0,
          "the orders must lie within the sample");
  require(penalty >= 0.0 && std::isfinite(penalty) && within({bandwidth}, -1, kLargestSize),
          "the penalty or the bandwidth is out of range");
  if (weights) equation.roots = as_vector(*weights, rows).cwiseSqrt();
  require(equation.roots.allFinite(), "weights must be finite, and not negative");
  return equation;
}

/// Gives each system of a stack a row of `width` numbers, which are NaN if its values are not
/// finite.
py::array_t<double> over_stack(const Input& stack, const Equation& equation, Index width,
                               int threads,
                               const std::function<Vector(const Standardised&)>& work) {
  require(stack.ndim() == 3 && stack.shape(1) == equation.terms.rows() && stack.shape(2) >= 1,
          "the stack must be (systems, rows, series), with the rows of the terms");
  const Index rows = stack.shape(1);
  const Index series = stack.shape(2);
  py::array_t<double> result({static_cast<Index>(stack.shape(0)), width});
  Eigen::Map<RowMatrix> out(result.mutable_data(), stack.shape(0), width);
  const double* const data = stack.data();
  {
    const Unlocked unlocked;
    parallel_blocks(out.rows(), threads, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        heed_interrupts();
        const Standardised system(Levels(data + (i * rows * series), rows, series), equation);
        if (std::isfinite(system.levels.sum())) {
          out.row(i) = work(system);
        } else {
          out.row(i).setConstant(std::nan(""));
        }
      }
    });
  }
  return result;
}

RootTest root_test(const std::string& name, const Series& levels, const Equation& equation) {
  if (name == "engle-granger") return engle_granger(levels, equation);
  if (name == "phillips-ouliaris") return phillips_ouliaris(levels, equation);
  require(levels.cols() == 1, "this test takes one series");
  if (name == "adf") return dickey_fuller(levels, equation.terms, equation);
  if (name == "df-gls") return dickey_fuller_gls(levels, equation);
  if (name == "kpss") return kpss(levels, equation);
  require(name == "level" || name == "trend" || name == "both", "there is no such test");
  return zivot_andrews(levels, equation, name != "trend", name != "level");
}

py::array_t<double> root_tests(const std::string& name, const Input& stack,
                               const Equation& equation, int threads) {
  return over_stack(stack, equation, 3, threads, [&](const Standardised& system) {
    const RootTest test = root_test(name, system.levels, equation);
    return Vector{{test.statistic, static_cast<double>(test.lags), static_cast<double>(test.date)}};
  });
}

py::array_t<double> bounds_tests(const Input& stack, const Equation& equation, bool restricted,
                                 int threads) {
  const auto n = static_cast<Index>(equation.orders.size());
  require(stack.ndim() == 3 && stack.shape(2) == n && n > 1, "each series must have an order");
  require(!restricted || equation.terms.cols() > 0, "there must be a term to restrict");
  return over_stack(stack, equation, 3 + n, threads, [&](const Standardised& system) {
    const Orders orders = best_orders(system.levels, equation);
    Vector row = Vector::Zero(3 + n);
    row.head<3>() = bounds_statistics(system.levels, equation, orders, restricted);
    std::copy(orders.begin(), orders.end(), row.begin() + 3);
    return row;
  });
}

py::array_t<double> westerlund(const Input& stack, const Equation& equation, Index leads,
                               int threads) {
  require(within({leads}, 0, equation.terms.rows() - longest(equation.orders) - 1) &&
              equation.bandwidth >= 0,
          "the leads must lie within the sample, and the bandwidth be given");
  return over_stack(stack, equation, 7, threads, [&](const Standardised& system) {
    return westerlund_parts(system, equation, leads);
  });
}

py::array_t<double> relation_scans(const Input& stack, const Equation& equation, Index shifting,
                                   bool in_system, Index first_date, Index last_date, int threads) {
  require(stack.ndim() == 3 && within({shifting}, 1, equation.terms.cols() + stack.shape(2) - 1),
          "some regressors must shift");
  require(first_date <= last_date && within({first_date, last_date}, 1, equation.terms.rows() - 1),
          "the dates must lie within the sample");
  require(2 * equation.orders.front() < equation.terms.rows(), "there are too many lags");
  const Dates dates{first_date, last_date - first_date + 1};
  return over_stack(stack, equation, 2 + (2 * dates.count), threads,
                    [&](const Standardised& system) {
                      return scan_relation(system.levels, equation, {dates, shifting, in_system});
                    });
}

py::array_t<double> equation_rows(const Input& levels, const Input& terms, const Orders& orders) {
  const Matrix data = as_matrix(levels);
  const Equation equation = make_equation(terms, 0, std::nullopt, orders, 0.0, -1, 0);
  require(data.rows() == equation.terms.rows() && data.cols() == static_cast<Index>(orders.size()),
          "the levels must have the rows of the terms, and an order for each series");
  return as_array(error_correction_rows(data, equation.terms, orders, 0, longest(orders)));
}

py::array_t<double> one_sided(const Input& rows, Index bandwidth) {
  const Matrix values = as_matrix(rows);
  require(values.size() > 0 && within({bandwidth}, 0, kLargestSize), "a size is out of range");
  return as_array(one_sided_covariance(values, bandwidth));
}

}  // namespace

void bind_equations(py::module_& module) {
  using namespace pybind11::literals;
  py::class_<Equation>(module, "Equation")
      .def(py::init(&make_equation), "terms"_a, "powers"_a, "weights"_a, "orders"_a, "penalty"_a,
           "bandwidth"_a, "least"_a);
  module.def("root_tests", &root_tests, "name"_a, "stack"_a, "equation"_a, "threads"_a);
  module.def("bounds_tests", &bounds_tests, "stack"_a, "equation"_a, "restricted"_a, "threads"_a);
  module.def("westerlund", &westerlund, "stack"_a, "equation"_a, "leads"_a, "threads"_a);
  module.def("scan_relation", &relation_scans, "stack"_a, "equation"_a, "shifting"_a, "in_system"_a,
             "first_date"_a, "last_date"_a, "threads"_a);
  module.def("equation_rows", &equation_rows, "levels"_a, "terms"_a, "orders"_a);
  module.def("one_sided_covariance", &one_sided, "rows"_a, "bandwidth"_a);
}

}  // namespace cointrank
