from contextlib import chdir
from pathlib import Path

from rclife.case import load_case
from rclife.probability.problem import InProcess
from rclife.sweep.running import run_sweep
from rclife.sweep.variants import list_variants

CASE = """
variables:
  R: {distribution: lognormal, mean: 30, cov: 0.1}
  S: {distribution: normal, mean: 22, cov: 0.1}
limit_states: {g: {type: expression, g: R - S}}
method: {type: monte_carlo, samples: 2000}
"""


class OnAnotherDisk:
    def map(self, task, subject, items, samples=0):
        with chdir("far"):
            return iter([task(subject, item) for item in items])


def test_the_files_of_a_variant_are_read_where_the_sweep_was_started(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("far").mkdir()
    Path("case.yaml").write_text(CASE)
    for name, mean in ("a", 30), ("b", 26), ("far/b", 34):
        Path(f"{name}.csv").write_text("R\n" + "\n".join(str(mean + x) for x in range(-4, 5)))
    fits = ",".join(f"{{distribution: lognormal, file: {name}.csv}}" for name in "ab")
    variants = list_variants([f"variables.R={fits}"], None)

    def pf(folder, executor):
        outcomes = run_sweep(load_case("case.yaml"), variants, tmp_path / folder, executor)
        return [each.found.reliability.rows()[0]["pf"] for each in outcomes]

    here = pf("here", InProcess())
    assert here[1] > 0.05 and pf("there", OnAnotherDisk()) == here
