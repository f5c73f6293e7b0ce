#include "bindings/interpreter.hpp"

#include <pybind11/stl.h>

#include <chrono>
#include <cstdlib>
#include <thread>

#include "support/dispatch.hpp"
#include "support/interrupt.hpp"

namespace cointrank {
namespace {

auto& main_thread() {
  static decltype(PyThread_get_thread_ident()) identity = 0;
  return identity;
}

/// Only the main thread runs Python's signal handlers.
void raise_if_signalled() {
  if (PyThread_get_thread_ident() != main_thread()) return;
  const pybind11::gil_scoped_acquire locked;
  if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
}

}  // namespace

FollowEnvironment::FollowEnvironment() {
  // The interpreter's lock keeps Python from changing the environment meanwhile.
  const char* name = std::getenv("COINTRANK_INSTRUCTION_SET");
  if (use_instruction_set(name == nullptr ? "" : name)) return;
  pybind11::module_::import("cointrank._base.validate")
      .attr("one_of")("COINTRANK_INSTRUCTION_SET", name, instruction_sets());
}

Unlocked::~Unlocked() {
  try {
    PyEval_RestoreThread(state_);
  } catch (...) {
    // Python is exiting, as after Ctrl-C, and ends its other threads by unwinding them. To unwind
    // a destructor would abort the process, so wait for the exit instead.
    while (true) std::this_thread::sleep_for(std::chrono::hours(1));
  }
}

void bind_interpreter(pybind11::module_& module) {
  const auto thread = pybind11::module_::import("threading").attr("main_thread")();
  main_thread() = thread.attr("ident").cast<decltype(PyThread_get_thread_ident())>();
  set_interrupt_check(raise_if_signalled);
  module.def("instruction_sets", &instruction_sets);
  module.def("instruction_set", &instruction_set, pybind11::call_guard<FollowEnvironment>());
}

}  // namespace cointrank
