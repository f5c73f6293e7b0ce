#include "support/memory.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include <cstddef>
#include <memory>

namespace cointrank {

Matrix tall_matrix(Index rows, Index columns) {
  Matrix matrix(rows, columns);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{1} << 21U;
  void* start = matrix.data();
  std::size_t bytes = static_cast<std::size_t>(matrix.size()) * sizeof(double);
  // It is only advice, so a refusal does not matter.
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr)
    madvise(start, bytes, MADV_HUGEPAGE);
#endif
  return matrix;
}

}  // namespace cointrank
