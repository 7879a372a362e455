"""Probabilities against age: since construction, over the years that remain, and in each period."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.special import ndtr

from rclife.analysis.criteria import Criterion, criteria_of
from rclife.analysis.first_failures import FirstFailures
from rclife.analysis.observations.states import State
from rclife.analysis.periods import steps_before
from rclife.analysis.rows import CLOSE, Row, fresh_starts, histories, option_of
from rclife.arrays import Floats, Ints
from rclife.case.schema.restarts import is_renewed_whole, restarts
from rclife.probability.importance.weighted import WeightedSample
from rclife.probability.intervals import binomial_lower, binomial_upper
from rclife.years import in_years

if TYPE_CHECKING:
    from rclife.analysis.run import Run

# A model that takes more seconds than this is sampled again only for a target.
_CHEAP = 2e-5
# The bounds of an exact integral allow this relative error for its arithmetic.
_ROUNDING = 1e-4
# A period is worked on if its probability is within this factor of the worst, or of the target.
_NEAR = 1.5
# Taking off this share of a probability leaves its error much as it was.
_LITTLE = 0.01


class Curve(NamedTuple):
    """A probability against the age in years, with its bounds. `row` names it."""

    row: Row
    times: Floats
    pf: Floats
    lower: Floats
    upper: Floats
    # The chance of the survival that each figure presumes, and the run's row at each time.
    standing: Floats
    numbers: Ints

    def between(self, start: float, end: float = math.inf) -> "Curve":
        """Return the part after one age, and up to another."""
        kept = (self.times > start + CLOSE) & (self.times <= end + CLOSE)
        return Curve(self.row, *(column[kept] for column in self[1:]))  # type: ignore[arg-type]

    def worst(self) -> tuple[int, float, float, float]:
        """Return the step of the highest probability, that probability, and the highest bounds."""
        step = len(self.pf) - 1 - int(np.argmax(np.nan_to_num(self.pf, nan=-1.0)[::-1]))
        # Nothing is left to fail after a certain failure, so the figures there are empty.
        lower, upper = (np.fmax.reduce(bound) for bound in (self.lower, self.upper))
        return step, self.pf[step], lower, upper


class Curves:
    """The curves of a run in time. Those of periods are only for failure anywhere."""

    def __init__(self, run: "Run") -> None:
        self._run = run
        self._histories = {
            run.rows[steps[0]]._replace(time=None): steps
            for steps in histories(run.rows, by_time=True)
        }
        assert run.case.time is not None
        self._times = np.array([in_years(age) for age in run.case.time.ends])
        # By earlier and later row.
        self._direct: dict[tuple[int, int], Floats] = {}
        # The samples behind them. Several states may share one.
        self._samples: set[WeightedSample] = set()
        self._estimate_directly()

    @property
    def direct_samples(self) -> int:
        """The samples from which periods were estimated directly."""
        return sum(each.samples for each in self._samples)

    def names(self, anywhere: bool = True) -> list[Row]:
        """Return the row that names each curve under the loads as written."""
        rows = (row for row in self._histories if row.load_factor in (None, 1))
        return [row for row in rows if row.location is None or not anywhere]

    def start(self, row: Row) -> float:
        """Return the age from which a row is judged."""
        return in_years(self._run.case.start_of(row.limit_state))

    def cumulative(self, row: Row) -> Curve:
        """Return the chance of having failed by each age."""
        found, steps = self._run.estimates, self._histories[row._replace(time=None)]
        figures = found.pf[steps], found.lower[steps], found.upper[steps]
        return Curve(row, self._times, *figures, np.ones(len(steps)), steps)

    def since(self, row: Row) -> Floats:
        """Return the age at which a row had last started afresh, at each step."""
        return fresh_starts(self._run.case, row, self._times)

    def counted(self, row: Row) -> Curve:
        """Return how often a row is expected to have been reached, counting each fresh start.

        A repair of only a part may leave it reached, which is not reaching it again. That chance
        is at most the lesser of those in the steps on either side, and is taken as such; the upper
        bound takes it as none.
        """
        curve, ends = self.over(row, math.inf), np.append(np.diff(self.since(row)) > 0, False)
        figures = np.array([curve.pf, curve.lower, curve.upper])
        closed, case = np.where(ends, figures, 0.0), self._run.case
        option = option_of(case, row)
        for age in restarts(case, row.limit_state, option) if ends.any() else ():
            step = int(np.searchsorted(self._times, in_years(age) + CLOSE)) - 1
            if ends[step] and not is_renewed_whole(case, row.limit_state, option, age):
                left = np.array([curve.pf[step + 1], curve.upper[step + 1], 0.0])
                closed[:, step] = np.maximum(figures[:, step] - left, 0.0)
        pf, lower, upper = figures + (closed.cumsum(axis=1) - closed)
        return curve._replace(pf=pf, lower=lower, upper=upper)

    def judged(self, row: Row, period: float, until: float = math.inf) -> Curve:
        """Return the periods that end in the years that remain, or the last if none do."""
        curve = self.over(row, period).between(self.start(row), until)
        return curve if curve.times.size else self.cumulative(row).between(self._times[-1] - 1e-3)

    def over(self, row: Row, period: float) -> Curve:
        """Return the chance of failing in the period up to each age, having stood until then.

        No period reaches back over the start of the years that remain. A longer step gives its
        mean.
        """
        whole, before = self.cumulative(row), steps_before(self._run.case, row, period)
        figures = self._from_rows(whole, before)
        for step in np.flatnonzero(before >= 0):
            direct = self._direct.get((whole.numbers[before[step]], whole.numbers[step]))
            if direct is not None and _is_sharper(direct, figures[:, step]):
                # However few of its failures were drawn, it is no likelier than all up to its end.
                figures[:, step] = np.minimum(direct, max(whole.upper[step], direct[0]))
        begins = np.maximum(np.append(self._times, 0.0)[before], self.since(row))
        periods = (self._times - begins) / period
        with np.errstate(divide="ignore"):
            mean = -np.expm1(np.log1p(-figures) / np.maximum(periods, 1.0)) + 0.0
        pf, lower, upper = np.where(periods > 1 + CLOSE, mean, figures)
        standing = 1 - np.append(whole.pf, 0.0)[before]
        return whole._replace(pf=pf, lower=lower, upper=upper, standing=standing)

    def _from_rows(self, whole: Curve, before: Ints) -> Floats:
        """Work from the cumulative rows. That is exact for counts and integrals, and else wide."""
        found, steps = self._run.estimates, whole.numbers
        pf, lower, upper = (np.append(p, 0.0)[before] for p in (whole.pf, whole.lower, whole.upper))
        with np.errstate(divide="ignore", invalid="ignore"):
            chance = (whole.pf - pf) / (1 - pf)
            bounds = (whole.lower - upper) / (1 - upper), (whole.upper - lower) / (1 - lower)
        resolved = not found.unresolved[steps].any()
        if resolved and (found.method[steps] == "integration").all():
            bounds = chance * (1 - _ROUNDING), chance * (1 + _ROUNDING)
        elif resolved and self._is_count(steps):
            counts, standing = (np.rint(found.tally_samples * p) for p in (whole.pf - pf, 1 - pf))
            standing[standing == 0] = np.nan
            bounds = binomial_lower(counts, standing), binomial_upper(counts, standing)
        figures = np.clip([chance, *bounds], 0.0, 1.0)
        return np.where(before < 0, [whole.pf, whole.lower, whole.upper], figures)

    def _is_count(self, steps: Ints) -> bool:
        found = self._run.estimates
        plain = (found.method[steps] == "monte_carlo").all()
        return bool(plain and (found.evaluations[steps] == found.tally_samples).all())

    def _periods(self) -> Iterator[tuple[Row, float, Criterion | None]]:
        """Yield each curve that the tables read, with its target."""
        for row in (row for row in self._histories if row.location is None):
            yield row, 1.0, None
            yield row, math.inf, None
            for criterion in criteria_of(self._run.case, row.limit_state):
                yield row, criterion.period, criterion

    def _pairs(self, row: Row, period: float) -> dict[int, tuple[int, int]]:
        """Return, by step, the two rows of each period before which enough has failed to matter."""
        steps, pf = self._histories[row], self._run.estimates.pf
        return {
            step: (int(steps[before]), int(steps[step]))
            for step, before in enumerate(steps_before(self._run.case, row, period))
            if before >= 0 and pf[steps[before]] > _LITTLE * pf[steps[step]]
        }

    def _estimate_directly(self) -> None:
        run, found = self._run, self._run.estimates
        sampled = run.update or run.settings.method not in ("monte_carlo", "form", "sorm")
        if not (sampled and run.inputs.dimension) or (found.method == "integration").all():
            return
        for state in run.states:
            self._sample_periods(state)
        if not run.states:
            self._sample_periods(None)

    def _sample_periods(self, state: State | None) -> None:
        """Estimate the periods of one state of the observations, or else of all the rows."""
        run = self._run
        periods = [
            p for p in self._periods() if not state or self._histories[p[0]][0] in state.numbers
        ]
        curves = [(*each, self._pairs(*each[:2])) for each in periods]
        judged = [(row, target, pairs) for row, _, target, pairs in curves if target and pairs]
        listed = sorted({pair for *_, pairs in curves for pair in pairs.values()})
        if not listed or not (judged or run.estimates.sample or run.problem.cost < _CHEAP):
            return
        if (sample := FirstFailures.of(run, np.array(listed).T, state)) is None:
            return
        numbers, grew = {pair: number for number, pair in enumerate(listed)}, True
        while grew:
            self._direct |= dict(zip(listed, sample.figures().T, strict=True))
            wanted = [
                numbers[pairs[step]]
                for row, target, pairs in judged
                for step in self._deciding(row, target.period, ndtr(-target.target)) & pairs.keys()
            ]
            resolved = all(self._is_resolved(row, target) for row, target, _ in judged)
            grew = sample.refine(np.array(wanted, dtype=np.int64), resolved)
        self._samples.add(sample.weighted)

    def _is_resolved(self, row: Row, criterion: Criterion) -> bool:
        """Tell whether more samples could not change a verdict."""
        _, pf, lower, upper = self.judged(row, criterion.period).worst()
        return criterion.verdict(pf, lower, upper) == criterion.verdict(pf, pf, pf)

    def _deciding(self, row: Row, period: float, allowed: float) -> set[int]:
        """Return the steps on which the verdict or the service life depends."""
        pf = np.where(self._times > self.start(row) + CLOSE, self.over(row, period).pf, 0.0)
        worst = np.fmax.reduce(pf)
        near = (pf * _NEAR >= worst) | ((pf * _NEAR >= allowed) & (pf <= _NEAR * allowed))
        return set(np.flatnonzero(near & (pf > 0)).tolist())


def _is_sharper(first: Floats, second: Floats) -> bool:
    """Compare bounds by their ratio, since the narrower would favour the lower estimate."""
    if first[1] > 0 or second[1] > 0:
        return bool(first[2] * second[1] < second[2] * first[1])
    return bool(first[2] < second[2])
