#include "support/threads.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <system_error>
#include <vector>

#include "support/interrupt.hpp"

namespace cointrank {

void parallel_for(std::ptrdiff_t count, int threads,
                  const std::function<void(std::ptrdiff_t)>& work) {
  std::atomic<std::ptrdiff_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  const auto guarded = [&](const auto& steps) {
    try {
      const StopWith others(failed);
      steps();
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  const auto drain = [&] {
    guarded([&] {
      for (auto item = next++; item < count; item = next++) {
        heed_interrupts();
        work(item);
      }
    });
  };

  std::vector<std::future<void>> helpers;
  for (std::ptrdiff_t i = 1; i < std::min<std::ptrdiff_t>(threads, count); ++i) {
    try {
      helpers.push_back(std::async(std::launch::async, drain));
    } catch (const std::system_error&) {
      break;  // The threads that did start share the work.
    }
  }
  drain();
  // Only the caller's thread hears Ctrl-C, so it listens while it waits.
  for (const auto& helper : helpers) {
    while (helper.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready)
      guarded(heed_interrupts);
  }
  helpers.clear();
  if (failure) std::rethrow_exception(failure);
}

void parallel_blocks(std::ptrdiff_t count, int threads,
                     const std::function<void(std::ptrdiff_t, std::ptrdiff_t)>& work) {
  // Enough blocks that no thread waits long for the last.
  constexpr std::ptrdiff_t kBlocksEach = 64;
  const std::ptrdiff_t blocks = std::min(count, threads > 1 ? kBlocksEach * threads : 1);
  parallel_for(blocks, threads, [&](std::ptrdiff_t block) {
    work(count * block / blocks, count * (block + 1) / blocks);
  });
}

}  // namespace cointrank
