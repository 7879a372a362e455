"""What a user should know about how a frame was modelled, and about its unusual samples."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from rclife.analysis.model_check import model_warnings
from rclife.arrays import Bools
from rclife.case.schema.sections import GivenSection
from rclife.concrete.abnormal import abnormal_samples, formulas_outside_range
from rclife.concrete.physical import physical
from rclife.concrete.section import AnySection, Section
from rclife.model.frame import Frame
from rclife.model.inputs import Values
from rclife.model.sections import distinct_sections
from rclife.model.solvers.outcome import LOST, OVERTURNED
from rclife.model.timeline import step_ends
from rclife.probability.problem import Arrays
from rclife.results.result import Table

if TYPE_CHECKING:
    from rclife.analysis.run import Run

_CONDITION = "condition: "


def tables(run: "Run") -> dict[str, Table]:
    """Add the notes and warnings on the frame; there is no table."""
    case, frame = run.case, run.frame
    run.notes.append(model_note(frame))
    run.notes += _unread_properties(frame)
    if case.plan.creep and case.scenarios:
        run.notes.append(f"Creep: settlements act as if divided by 1 + {case.plan.creep}.")
    run.warnings += model_warnings(frame, run.means)
    if not (case.has_probabilities and run.problem.frame):
        run.warnings += range_warnings(frame, run.means)
    else:
        history = run.problem.frame.history
        run.warnings += _condition_warnings(run.estimates.tallies, run.estimates.tally_samples)
        run.notes.append(f"Solver: {history.solver.name}.")
        if history.solver.is_direct and case.plan.refinement > 1:
            message = "this has no effect on the probabilities, since their solver takes no steps"
            run.warnings.append(case.explain(message, ("analysis", "refinement")))
        if case.time:
            run.notes.append(
                "Damage and plastic rotation are carried from each step to the next."
                if history.carries
                else "Each step's load meets the resistance at the step's end, on a frame as new."
            )
    return {}


def count_conditions(frame: Frame, values: Values, of_paths: Mapping[str, Bools]) -> Arrays:
    """Count the samples with each unusual condition, for a Problem's tally."""
    found = dict(of_paths)
    for section in _sections(frame, values):
        for name, flags in abnormal_samples(section, values.size).items():
            found[name] = found.get(name, False) | flags
    return {_CONDITION + n: np.array(np.count_nonzero(f)) for n, f in found.items() if f.any()}


def range_warnings(frame: Frame, means: Values) -> Iterator[str]:
    """Name each formula that is used outside its range, where no samples are counted."""
    drawn = (each for each in _sections(frame, means) if isinstance(each, Section))
    outside = (item for each in drawn for item in formulas_outside_range(physical(each)).items())
    for name in dict.fromkeys(name for name, flags in outside if flags.any()):
        yield f"At the means, a section has {name}."


def _sections(frame: Frame, values: Values) -> list[AnySection]:
    """Return the distinct sections, when new and at the end of their life."""
    ages = dict.fromkeys([0.0, step_ends(frame.case)[-1] or 0.0])
    return list(distinct_sections(s for age in ages for s in frame.sections(values, age)))


def _unread_properties(frame: Frame) -> Iterator[str]:
    """A given section often serves several models, so this is no warning."""
    case, read = (
        frame.case,
        {*frame.law.given_keys, *["Mcr"] * frame.case.plan.distributed_cracking},
    )
    if frame.law.yields:  # or else the case has warned of it
        read.add("rotation_capacity")
    for name, section in case.sections.items():
        optional = (key for key in ("Mcr", "My", "rotation_capacity") if key not in read)
        if isinstance(section, GivenSection) and (keys := section.given.written(*optional)):
            yield f"This run does not read {' or '.join(keys)} of the section '{name}'."


def _condition_warnings(tallies: Arrays, samples: int) -> Iterator[str]:
    named = {name.removeprefix(_CONDITION): n for name, n in tallies.items() if _CONDITION in name}
    counts = Counter({name: int(count) for name, count in sorted(named.items())})
    lost, turned = counts.pop(LOST, 0), counts.pop(OVERTURNED, 0)
    if counts:
        listed = "; ".join(f"{count:,} had {name}" for name, count in counts.most_common())
        yield f"Of {samples:,} samples, {listed}. All were kept, with the strength that implies."
    if lost:
        yield (
            f"The solver lost the path of {lost:,} of {samples:,} samples. Above the load that "
            "each was seen to carry, it is counted as unresolved."
        )
    if turned:
        yield (
            f"{turned:,} of {samples:,} samples turned by 0.5 rad while their load still rose; "
            "their load at 0.1 rad is taken as their collapse."
        )


def model_note(frame: Frame) -> str:
    """Name the model and its switches. The report reads them back from this sentence."""
    on = ", ".join(frame.case.plan.switches_on)
    return f"Frame model: {frame.law.name}. Switches on: {on or 'none'}."
