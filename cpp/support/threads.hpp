#pragma once

#include <cstddef>
#include <functional>

namespace cointrank {

/// Calls `work(item)` for each item in [0, count), on up to `threads` threads including the
/// caller's, and rethrows the first exception. No thread outlives the call, so forking is safe.
void parallel_for(std::ptrdiff_t count, int threads,
                  const std::function<void(std::ptrdiff_t)>& work);

/// The same with `work(begin, end)` for runs of items, which can then share their memory.
void parallel_blocks(std::ptrdiff_t count, int threads,
                     const std::function<void(std::ptrdiff_t, std::ptrdiff_t)>& work);

}  // namespace cointrank
