"""From a case to its result: the analysis, the checkpoint and the file."""

import functools
import hashlib
import logging
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import ThreadpoolController

from rclife.analysis.dispatch import analyse, describe
from rclife.analysis.tables.variables import variable_notes, variable_warnings
from rclife.case import Case, dump_case
from rclife.case.reading.locating import located
from rclife.errors import AnalysisError
from rclife.execution.checkpoint import Checkpointed
from rclife.execution.executors import with_progress
from rclife.execution.journal import Journal
from rclife.execution.lock import sole_writer
from rclife.execution.memory import keep_freed_memory
from rclife.model.inputs import Inputs
from rclife.probability.problem import Executor
from rclife.results.atomic import require_writable
from rclife.results.file import write_result
from rclife.results.result import Result, Table
from rclife.version import __version__

logger = logging.getLogger("rclife")


@dataclass(frozen=True)
class Understanding:
    """What rclife makes of a case before it runs."""

    model: Mapping[str, Table]
    notes: Sequence[str]
    warnings: Sequence[str]


def understand(case: Case) -> Understanding:
    """Build the case's variables and structure, which finds the errors that reading cannot."""
    with located(case):
        inputs, model = Inputs(case), describe(case)
    return Understanding(model, [*variable_notes(inputs)], [*variable_warnings(inputs)])


def run_case(case: Case, executor: Executor, for_report: bool = False) -> Result:
    """Analyse a case; `for_report`, also search for its likeliest failure."""
    keep_freed_memory()
    # Threads would change the rounding of matrix products, and so a run's last digits.
    with located(case), _thread_pools(len(sys.modules)).limit(limits=1):
        return analyse(case, executor, for_report)


@functools.lru_cache(1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """The search for them is repeated only after an import, which may have brought another."""
    return ThreadpoolController()


def run_to_file(
    case: Case,
    output: Path,
    executor: Executor,
    *,
    resume: bool = False,
    progress: bool = False,
    for_report: bool = False,
) -> Result:
    """Run a case and write its result, keeping a checkpoint beside it meanwhile."""
    require_writable(output)
    with (
        sole_writer(output),
        _checkpoint(case, output, resume) as journal,
        with_progress(Checkpointed(executor, journal), progress) as shown,
    ):
        result = run_case(case, shown, for_report)
        write_result(result, output)
    return result


@contextmanager
def _checkpoint(case: Case, output: Path, resume: bool) -> Iterator[Journal]:
    identity = {
        "case": hashlib.sha256(dump_case(case).encode(errors="replace")).hexdigest(),
        "version of rclife": __version__,
    }
    journal = Journal(output.with_name(f"{output.name}.checkpoint"), identity)
    if resume and journal.load():
        logger.info("Resuming from %s.", journal.path)
    elif not resume and journal.path.exists():
        logger.info("Starting afresh without --resume; this replaces %s.", journal.path)
    journal.save()
    try:
        yield journal
    except BaseException as error:
        journal.save()
        # After an AnalysisError, going on would only meet it again.
        if journal.has_work and not isinstance(error, AnalysisError):
            logger.info("The work so far is in %s; add --resume to go on from it.", journal.path)
        else:
            journal.remove()
        raise
    journal.remove()
