#pragma once

#include <pybind11/pybind11.h>

namespace cointrank {

/// Unit roots and single equations.
void bind_equations(pybind11::module_& module);

}  // namespace cointrank
