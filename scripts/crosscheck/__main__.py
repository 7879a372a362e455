"""Compare routes that must agree, on seeded random cases.

    python -m scripts.crosscheck                        2,000 cases
    python -m scripts.crosscheck 1 --first 17 --route mirror

The cases of each disagreement are written as YAML files, which `rclife run` takes.
"""

import argparse
import signal
import sys
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import yaml
from scipy.stats import binom
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from scripts.crosscheck.checking import ROUND, check
from scripts.crosscheck.judging import Finding
from scripts.crosscheck.routes import ROUTES

# Sound 95% bounds miss so often in one run of a thousand.
_FALSE_ALARM = 1e-3


class OutOfTime(BaseException):
    """Not an Exception, which would count as a crash of the case."""


def check_within(seconds: float, name: str, seed: int) -> Finding | None:
    """Check a case, or give it up after some CPU seconds where the system can count them."""
    if not hasattr(signal, "setitimer"):
        return check(name, seed)

    def stop(*_: object) -> None:
        raise OutOfTime

    signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        return check(name, seed)
    except OutOfTime:
        return None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def report(name: str, seed: int, finding: Finding, folder: Path) -> None:
    """Print a disagreement, with the command that repeats it and its case files."""
    print(f"\npython -m scripts.crosscheck 1 --first {seed} --route {name}")
    folder.mkdir(parents=True, exist_ok=True)
    for label, case in finding.cases.items():
        path = folder / f"{name}_{seed}_{label}.yaml"
        path.write_text(yaml.safe_dump(case, sort_keys=False, default_flow_style=None), "utf-8")
        print(f"  {path}")
    print(*(f"  {line}" for line in finding.disagreements), sep="\n", flush=True)


def summarise(found: dict[str, list[Finding]], seconds: dict[str, float]) -> bool:
    """Print a line for each route, and tell whether all is well."""
    print("\nroute           cases  compared  figures  unresolved  disagree  gap/allowed  CPU s")
    for name, findings in found.items():
        sound = [each.worst for each in findings if not each.disagreements]
        print(
            f"{name:15} {len(findings):5} {sum(each.compared > 0 for each in findings):9} "
            f"{sum(each.compared for each in findings):8} "
            f"{sum(each.unresolved for each in findings):11} {len(findings) - len(sound):9} "
            f"{max(sound, default=0):12.2f} {seconds[name]:6.0f}"
        )
    everything = [each for findings in found.values() for each in findings]
    covered = [each.covered for each in everything if each.covered is not None]
    most = int(binom.isf(_FALSE_ALARM, len(covered), 0.05)) if covered else 0
    print(
        f"{covered.count(False)} of {len(covered)} headline probabilities differ by more than "
        f"their 95% bounds; chance allows {most}."
    )
    return covered.count(False) <= most and not any(each.disagreements for each in everything)


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=2000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first case")
    parser.add_argument("--route", choices=ROUTES, help="this one only")
    parser.add_argument("--seconds", type=float, default=120, help="of CPU for a case; 0 for any")
    parser.add_argument("--folder", type=Path, default=Path("results/crosscheck"))
    options = parser.parse_args()
    found: dict[str, list[Finding]] = defaultdict(list)
    seconds: dict[str, float] = defaultdict(float)
    threadpool_limits(1)
    seeds = range(options.first, options.first + options.count)
    with suppress(KeyboardInterrupt):  # which still gives the summary so far
        for seed in tqdm(seeds, unit="cases", disable=None):
            name, start = options.route or ROUND[seed % len(ROUND)], time.process_time()
            finding = check_within(options.seconds, name, seed)
            seconds[name] += time.process_time() - start
            if finding is None:
                print(f"\nSeed {seed} ({name}) ran out of time, and is not counted.", flush=True)
                continue
            found[name].append(finding)
            if finding.disagreements:
                report(name, seed, finding, options.folder)
        return 0 if summarise(found, seconds) else 1
    summarise(found, seconds)
    return 1


if __name__ == "__main__":
    sys.exit(main())
