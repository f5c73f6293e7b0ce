// What the core takes from the running interpreter: its lock, its environment and its signals.
#pragma once

#include <pybind11/pybind11.h>

namespace cointrank {

/// Switches to the instruction set that the environment names. Raises InputError if it is unknown.
struct FollowEnvironment {
  FollowEnvironment();
};

/// The scope of numerical work, in which other Python threads may run.
class Unlocked : FollowEnvironment {
 public:
  Unlocked() : state_(PyEval_SaveThread()) {}
  ~Unlocked();
  Unlocked(const Unlocked&) = delete;
  Unlocked(Unlocked&&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  Unlocked& operator=(Unlocked&&) = delete;

 private:
  PyThreadState* state_;
};

void bind_interpreter(pybind11::module_& module);

}  // namespace cointrank
