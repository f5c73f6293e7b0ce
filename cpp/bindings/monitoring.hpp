#pragma once

#include <pybind11/pybind11.h>

namespace cointrank {

/// Adds the functions that watch a spread, and that simulate its false alarms.
void bind_monitoring(pybind11::module_& module);

}  // namespace cointrank
