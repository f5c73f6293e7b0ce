#pragma once

#include <pybind11/pybind11.h>

namespace cointrank {

/// Adds the functions that generate data: limits, recursions and bootstrap samples.
void bind_draws(pybind11::module_& module);

}  // namespace cointrank
