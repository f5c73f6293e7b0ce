#include "support/dispatch.hpp"

#include <atomic>

namespace cointrank {
namespace {

struct Path {
  std::string_view name;
  Kernels kernels;
};

std::vector<Path> supported_paths() {
  std::vector<Path> paths;
#ifdef COINTRANK_X86_KERNELS
  // These also check that the operating system saves the wide registers.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f")) paths.push_back({"avx512", avx512::kernels()});
    paths.push_back({"avx2", avx2::kernels()});
  }
#endif
  paths.push_back({"baseline", baseline::kernels()});
  return paths;
}

struct Choice {
  std::vector<Path> paths = supported_paths();
  std::atomic<const Path*> active{paths.data()};
};

Choice& choice() {
  static Choice instance;
  return instance;
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const Path& path : choice().paths) names.emplace_back(path.name);
  return names;
}

bool use_instruction_set(std::string_view name) {
  for (const Path& path : choice().paths) {
    if (!name.empty() && name != path.name) continue;
    if (choice().active != &path) choice().active = &path;
    return true;
  }
  return false;
}

std::string instruction_set() { return std::string(choice().active.load()->name); }

const Kernels& active_kernels() { return choice().active.load()->kernels; }

}  // namespace cointrank
