#pragma once

#include <pybind11/pybind11.h>

namespace cointrank {

/// Adds the Kalman filter and smoother.
void bind_filtering(pybind11::module_& module);

}  // namespace cointrank
