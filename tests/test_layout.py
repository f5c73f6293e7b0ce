"""What the import linter cannot see, and what an import costs."""

import ast
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

from fixtures import HERE

PACKAGE = HERE.parent / "python" / "cointrank"


def test_no_folder_has_more_than_eighteen_modules():
    counts = Counter(path.parent for path in PACKAGE.rglob("*.py"))
    assert max(counts.values()) <= 18, counts.most_common(1)


def test_the_map_of_the_code_draws_every_package():
    floors = (HERE.parent / "docs" / "contributing.md").read_text("utf-8").split("```")[3].split()
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(floors)


def test_only_the_core_is_imported_from_the_top():
    names = set()
    for path in PACKAGE.glob("*/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module == "cointrank":
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names if alias.name == "cointrank")
    assert names == {"_core"}


def test_the_progress_bar_is_loaded_only_when_shown_and_leaves_no_thread():
    script = """
import sys, threading, cointrank as cr
cr.rank_test(cr.simulate(100), bootstrap=19)
assert "tqdm" not in sys.modules
cr.rank_test(cr.simulate(100), bootstrap=19, progress=True)
assert "tqdm" in sys.modules and threading.active_count() == 1
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Bootstrap under rank 1: 100%" in done.stderr


def test_packages_carry_the_notices_of_what_the_core_contains():
    root = Path(__file__).parents[1]
    patterns = tomllib.loads((root / "pyproject.toml").read_text())["project"]["license-files"]
    text = "".join(path.read_text() for pattern in patterns for path in root.glob(pattern))
    for piece in (
        "gitlab.com/libeigen/eigen",
        "Mozilla Public License Version 2.0",
        "Wenzel Jakob",
    ):
        assert piece in text
