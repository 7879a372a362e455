"""Running the variants of a sweep on one executor."""

import logging
import pickle
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from rclife.analysis.case_problem import CaseProblem
from rclife.case import Case, dump_case, vary_case
from rclife.errors import AnalysisError, InputError, RclifeError
from rclife.execution.executors import with_progress
from rclife.execution.journal import StaleCheckpointError
from rclife.execution.pool import Pool
from rclife.memo import Memo
from rclife.model.inputs import Inputs
from rclife.probability.problem import Arrays, Executor, InProcess
from rclife.results.atomic import write_atomically
from rclife.results.file import encode_result, read_result, store_result
from rclife.results.hdf5 import Stored
from rclife.results.result import Result
from rclife.runner import run_case, run_to_file, understand
from rclife.sweep.variants import Variant
from rclife.version import __version__

# A variant that takes longer shares its chunks among the workers; quicker ones go to them whole.
_LONG_SECONDS = 3.0
# So many variants, however quick, repay the start of a worker.
_VARIANTS_PER_WORKER = 24
_MOST_UNWRITTEN = 8

# The base case, a result file to revise, and the answers that variants have in common.
_Shared = tuple[Case, Stored, Memo]

logger = logging.getLogger("rclife")


@dataclass(frozen=True)
class Outcome:
    """A variant's result, or why it has none."""

    variant: Variant
    found: Result | RclifeError


@dataclass(frozen=True)
class _Job:
    base: Case
    variant: Variant
    output: Path

    @cached_property
    def case(self) -> Case | InputError:
        try:
            return vary_case(self.base, self.variant.overrides)
        except InputError as error:
            return error


def run_sweep(
    base: Case,
    variants: Sequence[Variant],
    folder: Path,
    executor: Executor,
) -> Iterator[Outcome]:
    """Yield each variant's outcome as it comes, and keep its result in the folder.

    A result already there, of the very same case and version, is not computed again.
    """
    if isinstance(executor, Pool):
        missing = sum(not (folder / variant.file_name).exists() for variant in variants)
        executor.hire_early(missing // _VARIANTS_PER_WORKER, _warm_up, base)
    jobs, waiting = [_Job(base, each, folder / each.file_name) for each in variants], []
    for job in jobs:
        if earlier := _earlier_result(job):
            yield Outcome(job.variant, earlier)
        else:
            waiting.append(job)
    if skipped := len(jobs) - len(waiting):
        logger.info("Skipped %d of %d variants, which are already done.", skipped, len(variants))
    yield from _run(waiting, executor)


def _warm_up(case: Case, _: None) -> Arrays:
    """Import the model, and load its kernels."""
    understand(case)
    if case.has_probabilities:
        CaseProblem(Inputs.of(case))
    return {}


def _earlier_result(job: _Job) -> Result | None:
    with suppress(InputError):
        result = read_result(job.output)
        case = job.case
        if isinstance(case, Case) and (result.case, result.version) == (
            dump_case(case),
            __version__,
        ):
            return result
    return None


def _run(jobs: Sequence[_Job], executor: Executor) -> Iterator[Outcome]:
    """Quick variants are read as their turn comes; before a second long one, all are checked."""
    memo, waiting, is_first = Memo(), deque(jobs), True
    while waiting:
        job, start = waiting.popleft(), time.perf_counter()
        with memo.in_use() if is_first else nullcontext():  # the long ones gain nothing by it
            found = _run_in_chunks(job, executor)
        is_first &= isinstance(job.case, InputError)
        yield Outcome(job.variant, found)
        if time.perf_counter() - start >= _LONG_SECONDS:
            done = len(jobs) - len(waiting)
            logger.info("Variant %d of %d is done: %s", done, len(jobs), job.variant)
            waiting = deque(sorted(waiting, key=lambda each: isinstance(each.case, Case)))
        elif isinstance(found, Result):
            yield from _run_whole(waiting, executor, (job.base, store_result(found), memo))
            return


def _run_in_chunks(job: _Job, executor: Executor) -> Result | RclifeError:
    if isinstance(case := job.case, InputError):
        return case
    try:
        with suppress(StaleCheckpointError):
            return run_to_file(case, job.output, executor, resume=True, progress=True)
        return run_to_file(case, job.output, executor, progress=True)
    except Exception as error:
        return _variants_own(error)


def _run_whole(jobs: Sequence[_Job], executor: Executor, shared: _Shared) -> Iterator[Outcome]:
    """The next variants go on while the disk takes a file."""
    writing: deque[Future[Outcome]] = deque()
    with (
        with_progress(executor, show=True, unit="variants") as shown,
        ThreadPoolExecutor(1) as disk,
    ):
        # A variant may name files, which a cluster's workers do not see.
        is_local = isinstance(executor, Pool | InProcess)
        items = [job.variant if is_local else job.case for job in jobs]
        answers = shown.map(_compute, shared, items, len(jobs))
        for job, answer in zip(jobs, answers, strict=True):
            writing.append(disk.submit(_kept, job, answer))
            while writing and (writing[0].done() or len(writing) > _MOST_UNWRITTEN):
                yield writing.popleft().result()
        yield from (each.result() for each in writing)


def _kept(job: _Job, answer: Arrays) -> Outcome:
    found = pickle.loads(answer["found"].tobytes())
    if isinstance(found, Result):
        write_atomically(job.output, answer["file"].tobytes())
    return Outcome(job.variant, found)


def _compute(shared: _Shared, item: Variant | Case | InputError) -> Arrays:
    """Return the result file's bytes, so that workers need no shared disk, and what was found."""
    found: Result | RclifeError
    base, like, memo = shared
    try:
        if isinstance(item, InputError):
            raise item
        case = vary_case(base, item.overrides) if isinstance(item, Variant) else item
        with memo.in_use():
            result = run_case(case, InProcess())
        file, found = encode_result(result, like), replace(result, model={})
    except Exception as error:
        own = _variants_own(error)
        file, found = b"", (InputError if isinstance(own, InputError) else AnalysisError)(str(own))
    return {
        name: np.frombuffer(data, np.uint8)
        for name, data in (("file", file), ("found", pickle.dumps(found)))
    }


def _variants_own(error: Exception) -> InputError | AnalysisError:
    """Return the error to report for one variant; raise one that would stop the others too."""
    if isinstance(error, InputError | AnalysisError):
        return error
    if isinstance(error, RclifeError | OSError):
        raise error
    return AnalysisError(f"the run stopped on {error!r}; `rclife run` with --set repeats it")
