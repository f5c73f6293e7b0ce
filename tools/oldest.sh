#!/usr/bin/env bash
# Runs tests with the oldest dependencies that pyproject.toml allows, on the package that the
# README's test command has built. Usage: oldest.sh VENV [EXTRA...] -- [PYTEST ARGUMENT...]
set -euo pipefail
cd "$(dirname "$0")/.."

venv=$1 extras=(test)
shift
while [[ $# -gt 0 && $1 != -- ]]; do
  extras+=("$1")
  shift
done
shift || true

python=.venv/bin/python
if ! "$python" -c 'import sys; sys.exit(sys.version_info[:2] != (3, 11))'; then
  echo "Skipped the oldest dependencies, which have wheels for Python 3.11 only."
  exit
fi

"$python" -m venv --without-pip "$venv"
"$python" tools/oldest_pins.py "${extras[@]}" > "$venv/pins.txt"
"$python" -m pip --python "$venv/bin/python" install -q --no-compile --only-binary :all: \
  -r "$venv/pins.txt"

# A link to the package alone, so that none of its newer neighbours can be imported.
package=$("$python" -c 'import cointrank; print(cointrank.__path__[0])')
ln -sfn "$package" "$venv/lib/python3.11/site-packages/cointrank"
"$venv/bin/python" -m pytest -q "$@"
