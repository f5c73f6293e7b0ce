#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/kernels.hpp"

namespace cointrank {

/// The instruction sets that both this build and this processor support, fastest first.
std::vector<std::string> instruction_sets();

/// For the whole process; an empty name means the fastest. False if it is not among those above.
bool use_instruction_set(std::string_view name);

/// The one in use, and its kernels.
std::string instruction_set();
const Kernels& active_kernels();

}  // namespace cointrank
