#!/usr/bin/env bash
# Runs the tests with the core under AddressSanitizer and UndefinedBehaviorSanitizer, and with
# Eigen's assertions on. Needs GCC on Linux. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

python3 -m venv build/sanitize
CXX=g++ CXXFLAGS="-O1 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all" \
  build/sanitize/bin/pip install -q ".[test]" -Ccmake.build-type=None -Cinstall.strip=false

# Python itself is not instrumented, so the runtimes must be loaded first. It also never frees
# everything, so leak reports would be noise.
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0 build/sanitize/bin/pytest --capture=sys "$@"
