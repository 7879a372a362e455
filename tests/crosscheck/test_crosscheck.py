"""The first round of `make crosscheck`, and proof that its checks can fail."""

import sys
from dataclasses import replace

import pytest
import yaml

from rclife import load_case
from rclife.model.solvers.superposition import Superposition
from scripts.crosscheck import __main__ as command
from scripts.crosscheck import routes
from scripts.crosscheck.checking import ROUND, check
from scripts.crosscheck.judging import Finding

SLOW = pytest.mark.slow


@pytest.mark.parametrize(("seed", "route"), list(enumerate(ROUND)))
def test_the_routes_agree(seed, route):
    assert check(route, seed).disagreements == []


@pytest.mark.parametrize(
    ("seed", "route"),
    [
        pytest.param(306, "patterns", id="the order of the arrangements turns no imperfection"),
        pytest.param(194, "solvers", id="the size of the raised load turns no imperfection"),
        pytest.param(331, "time_steps", id="a section's curve does not depend on its batch"),
        pytest.param(1106, "time_steps", id="a softening hinge does not end a carried history"),
        pytest.param(
            2172, "models", id="a determinate frame leans to its weakest section", marks=SLOW
        ),
        pytest.param(748, "models", id="no false alarm past an elastic path's end", marks=SLOW),
        pytest.param(639, "parts", id="the load does not leap over an event", marks=SLOW),
        pytest.param(1847, "parts", id="a dip near the threshold is confirmed", marks=SLOW),
        pytest.param(226, "solvers", id="an event whose measure levels off", marks=SLOW),
    ],
)
def test_a_mended_disagreement_stays_mended(seed, route):
    assert check(route, seed).disagreements == []


def test_a_solver_that_is_two_percent_off_is_found_and_can_be_run_again(
    monkeypatch, tmp_path, capsys
):
    solve = Superposition.solve

    def wrong(*arguments):
        found = solve(*arguments)
        return replace(found, factors=1.02 * found.factors)

    monkeypatch.setattr(Superposition, "solve", wrong)
    monkeypatch.setattr(sys, "argv", ["", "6", "--route", "solvers", "--folder", str(tmp_path)])
    assert command.main() == 1
    path = min(tmp_path.iterdir())
    seed = int(path.stem.split("_")[1])
    assert f"crosscheck 1 --first {seed} --route solvers" in capsys.readouterr().out
    assert yaml.safe_load(path.read_text()) == check("solvers", seed).cases["case"]
    assert load_case(path).plan.model == "elastic"


def test_bounds_that_are_wrong_are_found(monkeypatch):
    honest = routes.estimates

    def halved(result):
        keys = "pf", "pf_lower", "pf_upper"
        return {at: {key: row[key] / 2 for key in keys} for at, row in honest(result).items()}

    monkeypatch.setattr(routes, "estimates", halved)
    (found,) = check("updating", 0).disagreements
    assert "standard errors apart" in found


@pytest.mark.parametrize(("misses", "is_chance"), [(5, True), (20, False)])
def test_bounds_that_miss_too_often_fail_the_run(misses, is_chance):
    findings = [Finding(covered=number >= misses) for number in range(100)]
    assert command.summarise({"auto": findings}, {"auto": 0.0}) == is_chance
