#include "support/threads.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

namespace cointrank {

void parallel_for(std::ptrdiff_t count, int threads,
                  const std::function<void(std::ptrdiff_t)>& work) {
  std::atomic<std::ptrdiff_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  const auto drain = [&] {
    try {
      for (auto item = next++; item < count && !failed; item = next++) work(item);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };

  const auto wanted = std::max<std::ptrdiff_t>(std::min<std::ptrdiff_t>(threads, count) - 1, 0);
  std::vector<std::thread> helpers;
  helpers.reserve(static_cast<std::size_t>(wanted));
  for (std::ptrdiff_t i = 0; i < wanted; ++i) {
    try {
      helpers.emplace_back(drain);
    } catch (const std::system_error&) {
      break;  // The threads that did start share the work.
    }
  }
  drain();
  for (auto& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace cointrank
