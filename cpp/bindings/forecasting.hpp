#pragma once

#include <pybind11/pybind11.h>

namespace cointrank {

/// Adds the functions that fit and run the members of an averaged forecast.
void bind_forecasting(pybind11::module_& module);

}  // namespace cointrank
