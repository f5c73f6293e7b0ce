"""Prints the oldest version of each dependency that pyproject.toml allows, for pip.

The arguments are extras to include. Those that an extra pulls in are left out unless named too.
"""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = (project["optional-dependencies"][name] for name in sys.argv[1:])
for requirement in sum(extras, project["dependencies"]):
    if requirement.startswith(f"{project['name']}["):
        continue
    if not (floor := re.fullmatch(r"([^<>=]+)>=([\d.]+)(,.*)?", requirement)):
        sys.exit(f"{requirement} declares no oldest version.")
    print(f"{floor[1]}=={floor[2]}")
