#pragma once

#include <string>
#include <vector>

#include "scan/kernel.hpp"

namespace cointrank {

/// The instruction sets that both this build and this processor support, fastest first.
std::vector<std::string> instruction_sets();

/// Throws `std::invalid_argument` unless `name` is among `instruction_sets()`.
Kernel kernel_for(const std::string& name);

}  // namespace cointrank
