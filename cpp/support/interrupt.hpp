// Lets Ctrl-C stop long work, on every thread that shares it.
#pragma once

#include <atomic>
#include <cstddef>

namespace cointrank {

/// A kernel's operations between checks, roughly.
constexpr std::ptrdiff_t kWorkAtOnce = 200'000'000;

/// Throws if the work is to stop. Long loops call it between steps of a microsecond to a tenth of
/// a second.
void heed_interrupts();

/// `check` throws if the user has asked to stop. Any thread may call it, some 20 times a second.
void set_interrupt_check(void (*check)());

/// While it lives, `heed_interrupts` on this thread also throws once `stop` is set.
class StopWith {
 public:
  explicit StopWith(const std::atomic<bool>& stop);
  ~StopWith();
  StopWith(const StopWith&) = delete;
  StopWith(StopWith&&) = delete;
  StopWith& operator=(const StopWith&) = delete;
  StopWith& operator=(StopWith&&) = delete;

 private:
  const std::atomic<bool>* outer_;
};

}  // namespace cointrank
