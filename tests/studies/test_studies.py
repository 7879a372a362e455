"""The command that repeats the published studies, and what their pages claim."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import rclife
from scripts.studies.__main__ import STUDIES, main
from scripts.studies.study import load

PAGES = Path(__file__).parents[2] / "docs" / "studies"


def test_each_study_has_a_page_that_names_its_command():
    assert {page.stem for page in PAGES.glob("*.md")} == set(STUDIES)
    for name in STUDIES:
        assert f"python -m scripts.studies {name} " in (PAGES / f"{name}.md").read_text("utf-8")


def test_the_quick_cover_study_prints_rows_of_its_page_and_draws(tmp_path):
    done = CliRunner().invoke(main, ["cover", "--quick", "-o", str(tmp_path)])
    assert done.exit_code == 0, done.exception
    exact = [line for line in done.stdout.splitlines() if line.startswith(("| FORM", "| rclife"))]
    page = (PAGES / "cover.md").read_text("utf-8").splitlines()
    assert len(exact) == 3 and set(exact) <= set(page)
    assert "Fig. 7: load paths" in "".join(
        ElementTree.parse(tmp_path / "cover.svg").getroot().itertext()
    )


def cells(text):
    """Return the cells of Markdown tables, by the table's corner, the row and the column."""
    found = {}
    for table in re.findall(r"(?:^\|.*\n)+", text, re.M):
        (corner, *columns), _, *rows = (
            [cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()
        )
        for label, *row in rows:
            found |= {(corner, label, key): cell for key, cell in zip(columns, row, strict=True)}
    return found


def number(cell):
    return float(cell.replace("−", "-").rstrip("%")) / (100 if cell.endswith("%") else 1)


# For the start of each table's corner: how far the quick run's fewer samples and longer steps
# may move a figure. Tables at the means or by FORM may move only in their last digit.
ROUGHNESS = {
    "corroding-beam": {"Year": {"abs": 0.7}, "Pf": {"abs": 0.06}},
    "settling-frame": {"Bending": {"abs": 0.03, "rel": 0.05}, "Intact": {"abs": 0.06}},
    "ductility": {key: {"abs": 0.025} for key in ("Span", "Two spans", "Share", "Frame")},
    "lumped-damage": {
        "Top": {"rel": 0.005, "abs": 0.002},
        "Damage": {"rel": 0.005, "abs": 0.011},
        "Frame": {"rel": 0.02, "abs": 0.03},
        "Beam": {"rel": 0.02},
        "Pf": {"rel": 0.5},
    },
}
# Rows and columns that depend on the number of samples, and a lead that is all but a tie.
NOT_COMPARED = [
    {"Of those, all but sure to fail"},
    {"95% bounds"},
    {"Yield loss, `lumped_damage`", "C leads"},
]


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(STUDIES.keys() - {"cover"}))
def test_a_quick_study_gives_the_figures_and_plots_of_its_page(name, tmp_path):
    done = CliRunner().invoke(main, [name, "--quick", "-o", str(tmp_path)], catch_exceptions=False)
    text = (PAGES / f"{name}.md").read_text("utf-8")
    page, printed = cells(text), cells(done.stdout)
    for start, tolerance in ROUGHNESS[name].items():
        keys = [key for key in printed if key[0].startswith(start)]
        assert keys, start
        for key in keys:
            if printed[key] != page[key] and not any(words <= set(key) for words in NOT_COMPARED):
                assert number(printed[key]) == pytest.approx(number(page[key]), **tolerance), key
    assert all(corner.startswith(tuple(ROUGHNESS[name])) for corner, _, _ in printed)
    assert {plot.name for plot in tmp_path.iterdir()} == set(re.findall(r"\((\S+\.svg)\)", text))


def test_the_two_cover_cases_have_the_papers_lever_arm():
    formula = load("cover_beam").means
    path = rclife.run(load("cover_frame", "analysis.type=damage", "targets=null"), jobs=1).response
    greatest = max(hinge.moment.max() for hinge in path.hinges.values())
    assert formula["M"] / formula["P"] == pytest.approx(0.9)
    assert greatest / (path.peak_load_factor * formula["P"]) == pytest.approx(0.9, rel=2e-3)


def test_the_reserve_of_a_hardening_span_first_falls_with_its_neutral_axis():
    def reserve(xi, *overrides):
        pushed = "analysis.type=damage", "method=null", f"variables.xi={xi}"
        case = load("ductility_hardening", *pushed, *overrides)
        return rclife.run(case, jobs=1).response.collapse_load_factor

    ductile, middle, brittle = map(reserve, (0.1, 0.3, 0.6))
    assert ductile > 1.02 * middle < brittle
    assert reserve(0.1, "materials.steel.fu=fy") < 0.97 * middle
