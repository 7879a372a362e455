"""A structure as a Problem: a row for each variant, place, step and load factor.

A margin is capacity less load, (λ − f) s. λ is the factor on the raised load at which the check
fails, f is the row's load factor, and s is the size of the sample's raised load over its mean. So
it is resistance less effect whichever solver finds λ, and however the loads are split into cases.
In time, a row has the least margin of its steps so far.
"""

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rclife.analysis.diagnostics import count_conditions
from rclife.analysis.formulas import either
from rclife.analysis.frame_modes import FrameModes
from rclife.analysis.rows import Row, grid_rows
from rclife.arrays import Bools, Floats, Ints, Sampled, take
from rclife.model.frame import Frame
from rclife.model.history import SECTIONS_IN_CALL, History
from rclife.model.inputs import Values
from rclife.model.load_variable import LoadVariable
from rclife.model.solvers.protocol import Capacities, FrameSolver, Outline, Request
from rclife.model.timeline import step_ends
from rclife.probability.chunks import add_by_name
from rclife.probability.problem import Arrays, Conditional, Problem

# The tally "path VARIANT MODE MODE ..." counts, by step, the samples on one failure path.
PATH = "path"
# The margins of one call hold about this many numbers, at most.
_NUMBERS = 3 << 23
_SECONDS_PER_ROW = 3e-9
# The plain samples for the counts of a run with no time; and for a tree, within some seconds.
_COUNTED, _TREE_SECONDS, _TREE_SAMPLES = 2000, 3.0, 100_000
# A slow model's tree may take longer, to reach this range of samples.
_SLOW_TREE_SECONDS, _SLOW_TREE_SAMPLES = 10.0, (256, 1000)
# The samples that repay the calls of a whole history. One that carries its damage calls the solver
# in every step, which is a quarter of its time even then, and gains up to the second number.
_HISTORIES, _CARRIED_HISTORIES = 1024, 3072
# A history of so many seconds is worth an outline, if that takes at most this share of them.
_DEAR, _OUTLINE_SHARE = 1e-4, 0.5
# Sorting repays its trial from so many samples for each variable; a call counts as so many more.
_SORTED_FROM, _CALL = 20, 100


class _Found(NamedTuple):
    """One step of one variant, for the load factors in `columns`."""

    step: int
    variant: int
    columns: slice
    # None where nothing has changed since the last step.
    capacities: Capacities | None
    # The raised load at a factor of 1, in multiples of the load that the solver was given.
    load: Sampled
    values: Values


class FrameProblem(Problem):
    """The limit states of a frame. `solver` replaces the fastest one that is exact.

    Without `scales_load`, every value of the load gets a solution of its own.
    """

    mode_counts: Ints

    def __init__(
        self, frame: Frame, solver: FrameSolver | None = None, scales_load: bool = True
    ) -> None:
        self.frame, self.inputs = frame, frame.inputs
        self.labels: list[Row] = grid_rows(frame.case, frame.places)
        self.history = history = History(frame, solver)
        self._factors, self._ends = np.array(frame.factors), step_ends(frame.case)
        self.shape = len(frame.variants), len(frame.places), len(self._ends), len(self._factors)
        self.dimension, self.rows = self.inputs.dimension, len(self.labels)
        self.modes = FrameModes(frame)
        self.mode_counts = np.broadcast_to(self.modes.counts[:, None, None], self.shape).ravel()
        solver, load, in_time = history.solver, history.load, frame.case.time is not None
        self._outline: Outline | None = None
        self._varies = in_time and (history.varies or not scales_load)
        self.gradient_step = (1e-3 if frame.law.yields else 1e-5) if solver.is_direct else 0.1
        self._largest = solver.batch
        screened = self._varies and history.screen is not None
        if screened and not load:  # few samples then reach the solver
            self._largest = max(solver.batch, min(_HISTORIES, SECTIONS_IN_CALL // len(frame.sites)))
        least = min(self._largest, max(solver.least_batch, _HISTORIES * in_time))
        self.batch = int(np.clip(_NUMBERS // self.rows, 16, least))
        if history.carries:
            self.full_batch = min(_NUMBERS // self.rows, self._largest, _CARRIED_HISTORIES)
        self._set_cost(len(frame.variants), len(self._ends))
        self.tally_batch = min(max(self._largest, 128), max(_NUMBERS // max(self.dimension, 1), 16))
        method = frame.case.method
        # For `auto` the samples are a budget, most of which rare failures need.
        asked = (method.samples or np.inf) / (4 if method.type == "auto" else 1)
        fewest = np.clip(_SLOW_TREE_SECONDS / self.cost, *_SLOW_TREE_SAMPLES)
        tree = int(np.clip(min(_TREE_SECONDS / self.cost, asked), fewest, _TREE_SAMPLES))
        self.tally_samples = tree if in_time else _COUNTED
        # One path serves every value of this load that a sample meets, until its steel changes.
        self._returning: LoadVariable | None = None
        # Plain sampling at one time solves for each sample's own load, and so checks the others.
        plain = method.type == "monte_carlo" and not (in_time or frame.case.observations)
        if load and scales_load and not (history.carries or plain):
            self.conditional = _GivenCapacities(self, load)
            self._returning = load if load.renewed and history.only_load_returns else None
        self._screened = screened

    def margins(self, u: Floats) -> Floats:
        return self._least_margins(u, np.inf)

    def signs(self, u: Floats) -> Floats:
        """No path goes beyond the loads as applied, and no history beyond its last failure."""
        return self._least_margins(u, self.frame.factors[-1])

    def some_margins(self, rows: Ints, u: Floats, signs: bool = False) -> Floats:
        """Only their own variants are solved, and only up to the last of their steps."""
        return self._least_margins(u, self.frame.factors[-1] if signs else np.inf, rows)

    def margins_in(self, step: int, u: Floats) -> Floats:
        """A frame with that step's sections and no earlier damage takes each whole load factor."""
        margins = np.empty((*self.shape, u.shape[1]))
        for samples in self.batches(u, self.history.solver.batch):
            values = self.inputs.values(u[:, samples]).at_step(step)
            for variant, rows in enumerate(margins[..., samples]):
                found = self.solve_step(self.history.solver, values, variant)
                rows[:] = self._margins(found, self._factors[:, None], values)[:, None]
        return margins.reshape(self.rows, -1)

    def in_outline(self, outline: Outline) -> "FrameProblem":
        """Return the rough form of a dear history, or else the problem itself."""
        rough = copy.copy(self)
        rough._outline = outline
        rough._set_cost(len(outline.variants or self.frame.variants), len(outline.steps))
        if self.metered < _DEAR or rough.metered > _OUTLINE_SHARE * self.metered:
            return self
        if self.conditional and self.history.load:
            rough.conditional = _GivenCapacities(rough, self.history.load)
        return rough

    def without(self, load: str) -> "FrameProblem":
        """Return the margins with one load absent. Nothing else of the copy may be used."""
        other = copy.copy(self)
        other.inputs, other._returning = self.inputs.without(load), None
        return other

    @property
    def places(self) -> slice | list[int]:
        """The places whose rows are filled in. An outline leaves the others safe."""
        return list(self._outline.places) if self._outline and self._outline.places else slice(None)

    def request(self) -> Request:
        """Return the request for whole paths through the history, or through its outline."""
        return Request(outline=self._outline)

    def _set_cost(self, variants: int, steps: int) -> None:
        paths = variants * len(self._requests(np.inf))
        solving = paths * self.history.cost(steps if self._varies else 1, self.batch)
        self.cost, self.metered = solving + self.rows * _SECONDS_PER_ROW, solving * self._varies

    def _least_margins(self, u: Floats, reach: float, wanted: Ints | None = None) -> Floats:
        shape, places = (*self.shape, u.shape[1]), self.places
        partly = self._outline or wanted is not None
        margins = np.full(shape, np.inf) if partly else np.empty(shape)
        for samples in self.batches(u):
            lost = False
            steps = self._steps(u[:, samples], reach, ends=reach < np.inf, rows=wanted)
            for step, variant, columns, found, load, values in steps:
                rows = margins[variant, :, :, columns, samples]
                if found is None:
                    rows[places, step] = rows[places, step - 1]
                    continue
                applied = self.factors_in(step)[columns, None] * load
                now = self._margins(found.of_rows(places), applied, values)
                lost = lost or bool(found.unknown.any())
                if step:
                    now = (either if lost else np.minimum)(rows[places, step - 1], now)
                rows[places, step] = now
        return margins.reshape(self.rows, -1)

    def row_margins(self, rows: Ints, u: Floats) -> Floats:
        """Each sample of a run with no time is solved in its own scenario alone."""
        if self.frame.case.time:
            return super().row_margins(rows, u)
        solver, margins = self.history.solver, np.empty(len(rows))
        variants, places, _, factors = np.unravel_index(rows, self.shape)
        order = np.argsort(places, kind="stable")
        for number in np.unique(variants):
            own = order[variants[order] == number]
            for some in np.split(own, range(solver.batch, own.size, solver.batch)):
                values, picks = self.inputs.values(u[:, some]), (places[some], np.arange(some.size))
                found = self.solve_step(solver, values, number, Request(rows=picks[0]))
                found = Capacities(found.factors[picks][None], found.unknown[picks][None], u[:0])
                margins[some] = self._margins(found, self._factors[factors[some]], values)[0, 0]
        return margins

    def mode_margins(self, rows: Ints, u: Floats) -> Floats:
        margins = np.full((self.mode_counts[rows].max(), len(rows)), np.inf)
        own, load = self.inputs.values(u), self._returning
        values = load.others.values(np.delete(u, load.places, axis=0)) if load else own
        for step, samples, factors, applied, now in self.mode_steps(rows, values):
            if load:
                size = own.at_step(step).variable(load.name) / self.inputs.mean_of[load.name]
                applied = applied * take(size, samples)
            found = (factors - applied) * self.frame.loads.raised_size(now)
            margins[: len(found), samples] = np.minimum(margins[: len(found), samples], found)
        return margins

    def mode_steps(
        self, rows: Ints, values: Values
    ) -> Iterator[tuple[int, Ints, Floats, Floats, Values]]:
        """Go through the steps up to that of row `rows[i]` of each sample i.

        Yield the step, some samples, the factors of their modes, the factors applied to them, and
        their values.
        """
        variants, places, steps, columns = np.unravel_index(rows, self.shape)
        paths = self.frame.factors if self.modes.need_paths[places].any() else ()
        size = self.history.solver.batch
        for samples in np.split(np.arange(len(rows)), range(size, len(rows), size)):
            for some, request in self._requests(np.inf, paths, rows[samples]):
                own = samples[np.isin(columns[samples], np.arange(self.shape[3])[some])]
                for step, part, due, found in self._own_steps(values, own, variants, request):
                    if step > steps[own].max():
                        break
                    if (due := due & (steps[part] >= step)).any():
                        factors = self.modes.factors(found, places[part])[:, due]
                        applied = self.factors_in(step)[columns[part[due]]] / request.applied
                        now = values.at_step(step).take(part[due])
                        yield step, part[due], factors, applied, now

    def _own_steps(
        self, values: Values, samples: Ints, variants: Ints, request: Request
    ) -> Iterator[tuple[int, Ints, Bools, Capacities]]:
        """Yield a step, the samples solved, those in their own variant, and the answer."""
        if self.frame.case.time and samples.size:
            for step, number, found, _ in self.history.steps(values.take(samples), request):
                yield step, samples, variants[samples] == number, found
            return
        for number in np.unique(variants[samples]):
            own = samples[variants[samples] == number]
            found = self.solve_step(self.history.solver, values.take(own), number, request)
            yield 0, own, np.ones(own.size, bool), found

    def capacities(self, u: Floats, margins: Floats) -> Floats | None:
        return None if self.frame.case.time else self._capacities(u, margins)

    def _capacities(self, u: Floats, margins: Floats) -> Floats:
        size = self.frame.loads.raised_size(self.inputs.values(u))
        return margins / size + np.resize(self._factors, self.rows)[:, None]

    def last_capacities(self, rows: Ints, u: Floats) -> Floats:
        """Return the multiple of the mean raised load that fails some rows in the last step."""
        variants, places, *_ = np.unravel_index(rows, self.shape)
        loads = np.empty((len(rows), u.shape[1]))
        for samples in self.batches(u):
            values = self.inputs.values(u[:, samples]).at_step(len(self._ends) - 1)
            for variant in np.unique(variants):
                size = self.frame.of_variant(variant)[0].loads.raised_size(values)
                found, own = (
                    self.solve_step(self.history.solver, values, variant),
                    variants == variant,
                )
                factors = np.where(found.unknown, np.nan, found.factors)[places[own]]
                loads[own, samples] = np.maximum(factors, 0.0) * size
        return loads

    def tally(self, u: Floats) -> Arrays:
        total: Arrays = {}
        for samples in self.batches(u, self.tally_batch):
            add_by_name(total, self._tally(self._like_beside_like(u[:, samples])))
        return total

    def _like_beside_like(self, u: Floats) -> Floats:
        """The general solver takes as long for a vector of samples as for the slowest of them."""
        if self.frame.case.time or self.history.solver.is_direct:
            return u
        if u.shape[1] < _SORTED_FROM * (self.dimension + _CALL):  # too few to repay the trend
            load = self.history.load
            return u[:, np.argsort(u[load.places[0]], kind="stable")] if load else u
        return u[:, np.argsort(self._trend @ u, kind="stable")]

    @cached_property
    def _trend(self) -> Floats:
        """The change of the least capacity with each variable."""
        u = np.hstack([np.eye(self.dimension), -np.eye(self.dimension)])
        capacities = np.nan_to_num(self._capacities(u, self.margins(u)), nan=np.inf, posinf=np.inf)
        above, below = np.split(np.clip(capacities.min(axis=0), 0.0, 10.0), 2)
        return np.asarray(above - below)

    def solve_step(
        self, solver: FrameSolver, values: Values, variant: int, request: Request | None = None
    ) -> Capacities:
        """Load a new frame of one variant, as it is in the step of `values`."""
        return self.history.solve_step(solver, values, variant, request or Request())

    def factors_in(self, step: int) -> Floats:
        """Return each load factor as it acts in a step. A history that carries its damage has
        limited the load itself."""
        limit = np.inf if self.history.carries else self.history.past.limit(step)
        return np.minimum(self._factors, limit)

    def batches(self, u: Floats, size: int = 0) -> Iterator[slice]:
        """Cut samples into batches that the solver can hold."""
        size = size or self._largest
        return (slice(at, at + size) for at in range(0, u.shape[1], size))

    def _margins(self, found: Capacities, applied: Floats, values: Values) -> Floats:
        """Return (place, load factor, sample)."""
        margins = found.factors[:, None] - applied
        if found.unknown.any():
            margins[found.unknown[:, None] & (margins <= 0)] = np.nan
        margins *= self.frame.loads.raised_size(values)
        return margins

    def _requests(
        self, reach: float, paths: Sequence[float] = (), rows: Ints | None = None
    ) -> list[tuple[slice, Request]]:
        """One path serves every load factor, unless damage builds up under the load as applied.

        The modes of the failure paths are wanted at the load factors in `paths`. Any `rows` are
        the only ones that are wanted.
        """
        request = Request(reach, bool(paths), outline=self._outline)
        if rows is not None:
            variants, _, steps, _ = np.unravel_index(rows, self.shape)
            request = request._replace(
                variants=frozenset(variants.tolist()), last_step=int(steps.max())
            )
        if not self.history.carries:
            return [(slice(None), request)]
        request = request._replace(reach=reach if reach == np.inf else 1)
        return [
            (slice(at, at + 1), request._replace(paths=f in paths, applied=f))
            for at, f in enumerate(self.frame.factors)
        ]

    def _steps(
        self,
        u: Floats,
        reach: float,
        paths: bool = False,
        ends: bool = False,
        rows: Ints | None = None,
    ) -> Iterator[_Found]:
        """With `ends`, a sample's history ends once all its rows have failed."""
        own = values = self.inputs.values(u)
        # The screen does better than one path for each state of the steel, but needs the loads.
        if load := None if self._screened and reach < np.inf else self._returning:
            values, reach = load.others.values(np.delete(u, load.places, axis=0)), np.inf
        for columns, request in self._requests(reach, [1.0] * paths, rows):
            if ends and not load:
                request = request._replace(until=self._factors[columns][0] / request.applied)
            for step, variant, found, fresh in self.history.steps(values, request):
                size: Sampled = 1 / request.applied
                if load:
                    size = own.at_step(step).variable(load.name) / self.inputs.mean_of[load.name]
                news = found if fresh or load else None
                yield _Found(step, variant, columns, news, size, values.at_step(step))

    def _tally(self, u: Floats) -> Arrays:
        frame, size, in_time = self.frame, u.shape[1], self.frame.case.time is not None
        counts = np.zeros((2, *self.shape), np.int64)
        tallies: Arrays = {}
        conditions: dict[str, Bools] = {}
        # By variant: the least factor so far at which a place fails, and at which it may.
        least: dict[int, list[Floats]] = {}
        paths: dict[int, dict[tuple[int, ...], float]] = {}
        for latest in self._steps(u, frame.factors[-1], in_time):
            step, variant, columns, found, load, _ = latest
            rows, factors = counts[:, variant, :, :, columns], self._factors[columns]
            if found is None:
                rows[:, :, step] = rows[:, :, step - 1]
            else:
                ratios = found.factors if np.all(load == 1) else found.factors / load
                if (highest := self.factors_in(step)[-1]) < self._factors[-1]:
                    ratios = np.where(ratios > highest, np.inf, ratios)
                least[variant] = _lowered(least[variant] if step else [], ratios, found.unknown)
                for number, each in enumerate(least[variant]):
                    rows[number, :, step] = _count_up_to(each, factors) - number * rows[0, :, step]
                for name, flags in found.conditions.items():
                    conditions[name] = conditions.get(name, False) | flags
                if in_time and 1 in factors:
                    paths[variant] = frame.paths.count(found.modes, np.full(size, load))
            for path, count in paths[variant].items() if in_time and 1 in factors else ():
                name = " ".join(map(str, (PATH, variant, *path)))
                tallies.setdefault(name, np.zeros(len(self._ends), np.int64))[step] = count
        tallies |= count_conditions(frame, latest.values.at_step(0), conditions)
        return tallies | {"failed": counts[0].ravel(), "unresolved": counts[1].ravel()}


def _lowered(least: list[Floats], factors: Floats, unknown: Bools) -> list[Floats]:
    """Return the least factors that are known and, once any is not, the least of all."""
    now = [np.where(unknown, np.inf, factors), factors] if unknown.any() else [factors]
    if not least:
        return [each.copy() for each in now]
    least += [least[0].copy()] * (len(now) > len(least))
    return [np.minimum(a, b, out=a) for a, b in zip(least, (now[0], now[-1]), strict=False)]


def _count_up_to(capacities: Floats, applied: Floats) -> Ints:
    """Count, for each place and applied factor, the capacities that it reaches."""
    reached = capacities <= applied[-1]
    if len(applied) == 1:
        return np.array([[np.count_nonzero(row)] for row in reached])
    places, samples = np.nonzero(reached)
    first = np.searchsorted(applied, capacities[places, samples])
    counts = np.bincount(places * len(applied) + first, minlength=len(capacities) * len(applied))
    return counts.reshape(len(capacities), -1).cumsum(axis=1)


class _GivenCapacities(Conditional):
    """The chance that the load exceeds a sample's capacity in some step so far."""

    def __init__(self, problem: FrameProblem, load: LoadVariable) -> None:
        self._problem, self._load = problem, load
        self.dimension, self.load = load.others.dimension, load.places

    def probabilities(self, u: Floats) -> Floats:
        return self._chances(u, bounding=False)

    def ceilings(self, u: Floats) -> Floats:
        """A path that was lost can fail only above the load that it was seen to carry."""
        return self._chances(u, bounding=True)

    def _chances(self, u: Floats, bounding: bool) -> Floats:
        problem, load, lengths = self._problem, self._load, self._problem.inputs.steps or ()
        chances, places = np.zeros((*problem.shape, u.shape[1])), problem.places
        for samples in problem.batches(u):
            values, latest = load.others.values(u[:, samples]), {}
            for step, variant, found, fresh in problem.history.steps(values, problem.request()):
                if fresh or lengths[step] != lengths[step - 1]:
                    latest[variant] = self._exceeding(found.of_rows(places), step, bounding)
                rows, now = chances[variant, ..., samples], latest[variant]
                if step:
                    before = rows[places, step - 1]
                    now = before + (1 - before) * now if load.renewed else np.maximum(before, now)
                rows[places, step] = now
        return chances.reshape(problem.rows, -1)

    def mode_probabilities(self, rows: Ints, u: Floats) -> Floats:
        problem, load = self._problem, self._load
        chances = np.zeros((problem.mode_counts[rows].max(), len(rows)))
        for step, samples, factors, applied, _ in problem.mode_steps(rows, load.others.values(u)):
            now, possible = np.zeros_like(factors), factors < np.inf
            with np.errstate(divide="ignore"):  # a load factor may be 0
                now[possible] = load.exceeds((factors / applied)[possible], step)
            before = chances[: len(now), samples]
            now = before + (1 - before) * now if load.renewed else np.maximum(before, now)
            chances[: len(now), samples] = now
        return chances

    def _exceeding(self, found: Capacities, step: int, bounding: bool) -> Floats:
        """Return (place, load factor, sample)."""
        applied, possible = self._problem.factors_in(step), found.factors < np.inf
        chances = np.zeros((len(applied), *possible.shape))
        with np.errstate(divide="ignore"):  # a load factor may be 0
            ratios = found.factors[possible] / applied[:, None]
        chances[:, possible] = self._load.exceeds(ratios, step)
        if not bounding:
            chances[:, found.unknown] = np.nan
        return chances.swapaxes(0, 1)
