#include "scan/dispatch.hpp"

#include <stdexcept>

#include "wald/kernel.hpp"

namespace cointrank {
namespace {

struct Path {
  const char* name;
  Kernel kernel;
};

std::vector<Path> supported_paths() {
  std::vector<Path> paths;
#ifdef COINTRANK_X86_KERNELS
  // These also check that the operating system saves the wide registers.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f"))
      paths.push_back({"avx512", {avx512::scan_dates, avx512::add_products, avx512::scan_wald}});
    paths.push_back({"avx2", {avx2::scan_dates, avx2::add_products, avx2::scan_wald}});
  }
#endif
  paths.push_back(
      {"baseline", {baseline::scan_dates, baseline::add_products, baseline::scan_wald}});
  return paths;
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const Path& path : supported_paths()) names.emplace_back(path.name);
  return names;
}

Kernel kernel_for(const std::string& name) {
  for (const Path& path : supported_paths()) {
    if (name == path.name) return path.kernel;
  }
  throw std::invalid_argument("this processor has no instruction set named " + name);
}

}  // namespace cointrank
