"""Renew the small stored result of every case in cases/, and say what moved.

Run it after a change that is meant to move results, and commit tests/cases/results/.
"""

import sys
from dataclasses import replace
from pathlib import Path

import rclife
from rclife.results.compare import Tolerance, compare_results
from rclife.results.file import write_result

ROOT = Path(__file__).resolve().parents[1]
STORED = ROOT / "tests" / "cases" / "results"
CASES = {path.stem: path for path in sorted((ROOT / "cases").glob("*.yaml"))}
TIME_STEPS = 4
# Parts that take seconds however few the samples.
LIGHTER = {
    "settlement_uncertain": ["analysis.largest_settlement=null"],
    "whole_life_frame": ["observations=null"],
}
# Wide enough for another CPU's rounding, and narrow enough for one sample to show.
TOLERANCE = Tolerance(relative=1e-4)


def small_case(name: str) -> rclife.Case:
    """Return a case with few plain samples: a search would magnify another CPU's rounding."""
    case = rclife.load_case(CASES[name])
    overrides = ["method={type: monte_carlo, samples: 512, seed: 1}"]
    if case.sensitivity or case.plan.type == "settlement":
        overrides.append("sensitivity={samples: 256}")
    if case.time:
        overrides.append(f"time.step={case.time.end / TIME_STEPS} second")
    return rclife.load_case(CASES[name], overrides + LIGHTER.get(name, []))


def stored_part(result: rclife.Result) -> rclife.Result:
    """Leave out the model, which is input, and sequences, whose symmetric ties rounding breaks."""
    tables = {name: table for name, table in result.tables.items() if name != "sequences"}
    warnings = tuple(warning.replace(f"{ROOT}/", "") for warning in result.warnings)
    return replace(result, tables=tables, model={}, warnings=warnings)


def renew(name: str) -> str:
    path, result = STORED / f"{name}.h5", stored_part(rclife.run(small_case(name), jobs=1))
    if path.exists():
        moved = compare_results(rclife.read_result(path), result, TOLERANCE)
        if not moved:
            return "unchanged"
        news = f"{len(moved)} moved, most of all {moved[0]}"
    else:
        news = "new"
    write_result(result, path)
    return news


def main() -> None:
    for name in sys.argv[1:] or CASES:
        print(f"{name}: {renew(name)}", flush=True)
    for path in STORED.glob("*.h5"):
        if path.stem not in CASES:
            path.unlink()
            print(f"{path.stem}: removed")


if __name__ == "__main__":
    main()
