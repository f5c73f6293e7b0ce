#pragma once

#include <pybind11/pybind11.h>

namespace cointrank {

/// Adds the functions built on GLS estimates of the deterministic part: break tests and detrending.
void bind_wald(pybind11::module_& module);

}  // namespace cointrank
