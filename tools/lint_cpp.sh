#!/usr/bin/env bash
# Checks the C++ with clang-format and clang-tidy, which it installs in an environment of their own.
set -euo pipefail
cd "$(dirname "$0")/.."

python3 -m venv build/lint-tools
export PATH="$PWD/build/lint-tools/bin:$PATH"
python -m pip install -q "pip>=25.1"
python -m pip install -q --group lint-cpp

find cpp -name '*.[ch]pp' -print0 | xargs -0 clang-format --dry-run --Werror
cmake -S . -B build/lint -G Ninja -DCMAKE_EXPORT_COMPILE_COMMANDS=ON --log-level=WARNING \
  -DPython_EXECUTABLE="$(command -v python)" -Dpybind11_DIR="$(python -m pybind11 --cmakedir)"
find cpp -name '*.cpp' -print0 |
  xargs -0 -n 1 -P "$(getconf _NPROCESSORS_ONLN)" clang-tidy -p build/lint --quiet
