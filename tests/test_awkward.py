"""Every public function, method and command, on every kind of awkward data in the catalogue.

`bench/catalogue.py` takes many more draws.
"""

import inspect
import re

import pytest

import cointrank as cr
from cointrank._cli import main
from designs import awkward, tour

# Every result has these, and the tour reads them on all that it is given.
ON_EVERY_RESULT = {"to_dict", "to_frame", "to_html", "to_latex", "plot"}


def test_the_tour_has_every_public_function_and_method():
    public = set()
    for name in cr.__all__:
        value = getattr(cr, name)
        if inspect.isfunction(value):
            public.add(name)
        elif inspect.isclass(value) and value is not cr.NullDistribution:  # That one takes no data.
            methods = dict(inspect.getmembers(value, inspect.isfunction)).keys() - ON_EVERY_RESULT
            public |= {f"{name}.{method}" for method in methods if not method.startswith("_")}
    assert public == {name.split()[0] for name in tour.CALLS}


def test_the_tour_has_every_command(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    commands = re.findall(r"^    ([\w-]+)(?: |$)", capsys.readouterr().out, re.M)
    assert set(commands) == {line.split()[0] for line in tour.COMMANDS}


@pytest.mark.parametrize("kind", awkward.KINDS)
def test_each_call_answers_sanely_or_names_the_cause(kind, tmp_path):
    visit = tour.Visit(kind, 0, tmp_path)
    answers = {name: tour.sane_answer(name, visit) for name in tour.CALLS}
    if kind == "plain":
        assert all(answer is not None for answer in answers.values())
    # The commands add little to their calls, so an awkward kind meets every other one.
    lines = list(tour.COMMANDS)
    for line in lines if kind == "plain" else lines[list(awkward.KINDS).index(kind) % 2 :: 2]:
        tour.compare_command(line, visit)


@pytest.mark.parametrize("kind", [kind for kind in awkward.KINDS if kind != "twenty_five_series"])
def test_no_average_runs_away_without_a_warning(kind, tmp_path):
    visits = (tour.Visit(kind, seed, tmp_path) for seed in range(12))
    reaches = [tour.reach(visit) for visit in visits if tour.sane_answer("auto_vecm", visit)]
    assert reaches
    assert all(bands <= 10 or has_warning for bands, has_warning in reaches)
