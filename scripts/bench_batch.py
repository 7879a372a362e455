"""Wall times of batch work: --help, a sweep of 100 small variants, and two jobs against one."""

import tempfile
from pathlib import Path

from timing import machine_speed, usage, wall_seconds

MAIN_CASE = Path(__file__).resolve().parents[1] / "cases" / "vecchio_frame.yaml"
LONG_RUN_SAMPLES = 2_000_000
SMALL_CASE = """
variables:
  R: {distribution: lognormal, mean: 300 kN, cov: 0.1}
  S: {distribution: gumbel, mean: 150 kN, cov: 0.2}
limit_states:
  strength: {type: expression, g: R - S}
analysis: {type: expression}
method: {type: monte_carlo, samples: 1e4}
"""


def show(what: str, figure: str, bar: str = "") -> None:
    print(f"{what:44} {figure:>9}   {bar}", flush=True)


def bench_sweep(folder: Path) -> None:
    case = folder / "small.yaml"
    case.write_text(SMALL_CASE)
    loads = ",".join(f"{load} kN" for load in range(150, 250))
    sweep = ("sweep", case, "--vary", f"variables.S.mean={loads}", "-o", folder / "sweep")
    show(
        "sweep of 100 variants, 10,000 samples each", f"{wall_seconds(*sweep):.1f} s", "under 10 s"
    )
    show("the same again, all skipped", f"{wall_seconds(*sweep):.1f} s")


def bench_frame_sweep(folder: Path) -> None:
    loads = ",".join(f"{load} kN" for load in range(250, 350))
    plain = "--method", "monte_carlo", "--samples", 1000
    wall_seconds("run", MAIN_CASE, *plain, "-o", folder / "first.h5")  # compiles, if need be
    sweep = ("sweep", MAIN_CASE, *plain, "--vary", f"variables.H.mean={loads}")
    speed, used = machine_speed(), usage(*sweep, "-o", folder / "frames")
    bar = f"under 6 s; {used.cpu:.1f} CPU s, machine speed {speed:.2f}"
    show("100 variants of the main frame, 1,000 each", f"{used.wall:.1f} s", bar)


def bench_jobs(folder: Path) -> None:
    def run(samples: int, jobs: int) -> float:
        output = folder / f"{jobs}.h5"
        plain = "--method", "monte_carlo", "--samples", samples
        return wall_seconds("run", MAIN_CASE, *plain, "--jobs", jobs, "-o", output)

    one, two = run(LONG_RUN_SAMPLES, 1), run(LONG_RUN_SAMPLES, 2)
    wall_seconds("compare", folder / "1.h5", folder / "2.h5", "--rtol", 0)
    show(f"main case, {LONG_RUN_SAMPLES:,} samples, 1 job", f"{one:.1f} s")
    show("2 jobs, with identical results", f"{two:.1f} s")
    show("speed-up", f"{one / two:.2f}", "at least 1.7")


def main() -> None:
    show("--help", f"{min(wall_seconds('--help') for _ in range(5)):.2f} s", "under 0.3 s")
    with tempfile.TemporaryDirectory() as folder:
        bench_sweep(Path(folder))
        bench_frame_sweep(Path(folder))
        bench_jobs(Path(folder))


if __name__ == "__main__":
    main()
