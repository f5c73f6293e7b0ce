#pragma once

#include <pybind11/pybind11.h>

namespace cointrank {

/// Parameter estimates and their normalisation.
void bind_fits(pybind11::module_& module);

}  // namespace cointrank
