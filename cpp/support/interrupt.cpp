#include "support/interrupt.hpp"

#include <chrono>
#include <stdexcept>
#include <utility>

namespace cointrank {
namespace {

using Clock = std::chrono::steady_clock;

struct Listener {
  const std::atomic<bool>* stop = nullptr;
  Clock::time_point due;
};

Listener& this_threads() {
  thread_local Listener listener;
  return listener;
}

std::atomic<void (*)()>& interrupt_check() {
  static std::atomic<void (*)()> check{nullptr};
  return check;
}

}  // namespace

void heed_interrupts() {
  Listener& listener = this_threads();
  if (listener.stop != nullptr && *listener.stop) throw std::runtime_error("the work was stopped");
  const auto now = Clock::now();
  if (now < listener.due) return;
  listener.due = now + std::chrono::milliseconds(50);
  if (const auto check = interrupt_check().load()) check();
}

void set_interrupt_check(void (*check)()) { interrupt_check() = check; }

StopWith::StopWith(const std::atomic<bool>& stop)
    : outer_(std::exchange(this_threads().stop, &stop)) {}

StopWith::~StopWith() { this_threads().stop = outer_; }

}  // namespace cointrank
