"""Adaptive importance sampling within a budget, checked against subset simulation."""

import numpy as np

from rclife.arrays import Bools, Floats
from rclife.probability.budget import Budget
from rclife.probability.chunks import Chunk, Stream
from rclife.probability.estimates import Estimates, Status
from rclife.probability.importance.adaptation import Adaptation, Regions
from rclife.probability.importance.classifier import SECONDS_TO_FIT
from rclife.probability.importance.constants import (
    EARLY_COV,
    FEWEST_SAMPLES,
    LEAST_GAIN,
    LEAST_SAMPLES,
    LESSON_NUMBERS,
    LESSONS,
    MINOR_SHARE,
    PLENTY,
    SAMPLES_PER_WEIGHT,
    UNSEARCHED_RATIO,
    WORTH_FITTING,
)
from rclife.probability.importance.thinning import Lessons, Thinning, spare_draws
from rclife.probability.importance.weighted import WeightedSample
from rclife.probability.intervals import TAIL, Z
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.modes import UNSEEN_SHARE
from rclife.probability.methods.monte_carlo import mark_imprecise
from rclife.probability.methods.subset import SubsetSimulation
from rclife.probability.problem import Executor
from rclife.probability.rows import Priorities, later_least, respect_series
from rclife.probability.settings import NEGLIGIBLE, Settings

NO_SEARCH = (
    "The budget was too small to search for every way to fail, so some rare probabilities may be "
    "far too low. Rely on their upper bounds, or raise method.samples to 20,000 or more."
)


class ImportanceSampling:
    """Adapts a mixture, samples it, and checks the answer against subset simulation."""

    def __init__(
        self, integrand: Integrand, settings: Settings, executor: Executor, budget: Budget
    ) -> None:
        self._integrand, self._settings, self._executor = integrand, settings, executor
        self._priorities = Priorities(integrand.problem)
        self._budget, self._offered, self.evaluations = budget, budget.left, 0

    def adapt(self, rare: Bools, plain: Floats | None = None, known: Regions | None = None) -> bool:
        """Build the mixture, and say whether any rare row was found to fail.

        `plain` is each row's probability by plain sampling, if that has been tried. The `known`
        regions are those of a like problem.
        """
        seed, executor = self._settings.seed, self._executor
        self._adaptation = Adaptation(self._integrand, seed, executor, rare, self._budget)
        found = self._adaptation.run(self._settings.cov, plain, known)
        self.evaluations = self._adaptation.evaluations
        workload = self._integrand.workload
        stream = Stream(seed, (6,), workload.chunk, workload.batch, workload.full_batch)
        mixture, self._before = self._adaptation.mixture, self._budget.spent
        self.sample = WeightedSample(self._integrand, mixture, stream, executor, self._budget)
        return found

    @property
    def unsearched(self) -> Bools:
        """The rows of the series that needed a search, and could not have one."""
        return self._adaptation.unsearched

    def finish(self, samples: int | None = None) -> Estimates:
        """Draw the final sample: of this size, or large enough for the target."""
        incomplete = self._incomplete()
        if samples:
            self.sample.grow_to(samples)
        else:
            self._grow(~incomplete)
        self.evaluations += self.sample.samples
        estimates = self.sample.estimates()
        estimates.notes.append(self._note())
        estimates.sample, regions = self.sample, self._adaptation.regions
        estimates.regions = {row: regions[row] for row in regions if not self.unsearched[row]}
        estimates.evaluations[:] = self.evaluations
        contradicted = self._contradicted(estimates)
        rare = estimates.pf * self.sample.effective_size < self._settings.cov**-2
        estimates.mark(incomplete & rare, Status.BUDGET_EXHAUSTED)
        estimates.mark(contradicted & rare, Status.METHODS_DISAGREE)
        self._fall_back(estimates, (incomplete | contradicted) & rare)
        self._mark_unseen_modes(estimates)
        self._doubt_unsearched(estimates)
        self._doubt_early_rows(estimates)
        respect_series(estimates, self._priorities.series)
        mark_imprecise(estimates, self._settings.target_cov if samples else self._settings.cov)
        self._mark_negligible(estimates)
        return estimates

    def _grow(self, served: Bools) -> None:
        """Sample until the rows that are `served` meet the target, or have had their budget.

        A slow model goes in stages. Each is thinned by what the earlier ones have taught.
        """
        sample, (taught,) = self.sample, np.nonzero(self._priorities.primary)
        most = min(LESSONS[1], LESSON_NUMBERS // (self._integrand.problem.dimension + taught.size))
        learning = most >= LESSONS[0] and bool(spare_draws(sample.price, sample.drawing))
        sample.grow_to(self._least_samples(LESSONS[0] * learning), taught if learning else None)
        # A history's price shows only once it has run.
        least = self._least_samples()
        while (goal := max(self._goal(served), least)) > sample.samples:
            if learning and self._thin(served, goal):
                goal = min(goal, max(2 * sample.samples, least))
            learning &= goal <= most
            sample.grow_to(goal, taught if learning else None)
        sample.lessons.clear()

    def _thin(self, served: Bools, goal: int) -> bool:
        """Learn to thin the next samples, and tell whether enough work is left to try that."""
        sample, priorities = self.sample, self._priorities
        spare, fitting = spare_draws(sample.price, sample.drawing), SECONDS_TO_FIT * sample.samples
        short = sample.needed(self._settings.cov) > sample.samples
        served = served & priorities.important(sample.pf) & (self._rooms() > sample.samples)
        rows = served & priorities.deciding(sample.pf)
        if not (rows & short).any():
            rows |= served & priorities.last
        left = (goal - sample.samples) * sample.price
        if not (spare and (rows & short).any() and left > WORTH_FITTING * fitting):
            return False
        lessons = Lessons.joined(sample.lessons)
        chunk = Chunk(self._settings.seed, (10, sample.samples), 0)
        found = Thinning.learnt(self._integrand, lessons, rows[priorities.primary], spare, chunk)
        self._budget.spend(0, fitting)
        if found and found.gain > LEAST_GAIN:
            sample.thinning = found
        return True

    def _mark_negligible(self, estimates: Estimates) -> None:
        """Nothing was searched for below a row's floor, so no more is claimed there."""
        floor = self._priorities.floor
        vague = (estimates.status != Status.OK) & (estimates.upper < NEGLIGIBLE)
        below = np.where(estimates.cov < 0.3, estimates.pf, estimates.upper) < floor
        below |= (estimates.pf > 0) & (estimates.pf < 1e-3 * floor)
        estimates.upper = np.maximum(estimates.upper, floor)
        estimates.mark(below | vague, Status.NEGLIGIBLE)

    def _room(self) -> int:
        """Return the size at which the sample has used up the budget."""
        return self.sample.samples + self._budget.affords(self._budget.left, self.sample.price)

    def _least_samples(self, first: int = 0) -> int:
        """Enough to show a heavy tail of weights, and more where they cost next to nothing.

        Only the `first` of them are wanted where the rest may be thinned.
        """
        room, budget, workload = self._room(), self._budget, self._integrand.workload
        fewest, usual = LEAST_SAMPLES
        if budget.counted:
            fewest *= 2
        else:
            share = budget.affords(
                min(MINOR_SHARE * self._offered, budget.lesser), self.sample.price
            )
            usual = int(np.clip(max(share, workload.batch), fewest, usual))
            fewest = min(fewest, max(room, FEWEST_SAMPLES))
        cheap = min(first, usual) if first else np.clip(workload.affords(0.05), usual, PLENTY)
        tails = [needed for needed in self._tail_samples().values() if needed <= room]
        return int(min(max([cheap, *tails]), max(room, fewest)))

    def _tail_samples(self) -> dict[int, float]:
        """For each searched primary row, the samples that would show its heavy weights."""
        found = self._adaptation.regions.items()
        primary = self._priorities.primary
        return {row: SAMPLES_PER_WEIGHT * each.heavy for row, each in found if primary[row]}

    def _goal(self, served: Bools) -> int:
        """The size to grow to next: as far as any row needs, within what that row may have."""
        pf, priorities = self.sample.pf, self._priorities
        needed = self.sample.needed(self._settings.cov)
        known = np.where(self.sample.effective_failures >= 3, pf, 1.0)
        wanted = served & (later_least(priorities.series, known) >= priorities.floor)
        wanted &= np.isfinite(needed)
        rooms, minor = self._rooms(), ~priorities.important(pf)
        # A minor row is not begun unless it can be finished. The price of a sample wavers, so a
        # last sliver of the budget is not worth a round.
        wanted &= (~minor | (needed < rooms)) & (
            np.minimum(needed, 0.95 * rooms) > self.sample.samples
        )
        # A sample that grows in stages has a closer forecast, and dearer points.
        beyond = 1.07 if self.sample.thinning else 1.15
        goal = np.minimum(beyond * needed + 256, rooms)[wanted].max(initial=0.0)
        return int(min(goal, 6 * self.sample.samples))

    def _rooms(self) -> Floats:
        """Return the size of the sample at which each row is given up."""
        pf, budget = self.sample.pf, self._budget
        amounts = self._priorities.amounts(pf, budget)
        # However long the adaptation took, the sample gets a part of each amount.
        rooms = np.minimum(
            np.maximum(amounts - self._before, 0.3 * amounts), budget.total - self._before
        )
        adapted = self._offered - (budget.total - self._before)
        minor = ~self._priorities.important(pf)
        rooms[minor] = np.minimum(
            rooms[minor], max(MINOR_SHARE * self._offered - adapted, 0.1 * self._offered)
        )
        rooms -= budget.spent - self._before
        return self.sample.samples + rooms / (1.0 if budget.counted else self.sample.price)

    def _incomplete(self) -> Bools:
        """The series of each searched row whose failures the mixture does not cover."""
        missed = np.zeros(self._integrand.problem.rows, bool)
        for row, needed in self._tail_samples().items():
            missed[row] = needed > self._room()
        return self._whole_series(missed)

    def _mark_unseen_modes(self, estimates: Estimates) -> None:
        """Raise the upper bounds by the share of modes that no search saw. If that is large, it
        may well be larger, and only the sure bound holds."""
        unseen = np.zeros(len(estimates.pf))
        for rows in self._priorities.series:
            searched = (self._adaptation.regions.get(row) for row in rows)
            unseen[rows] = max((each.unseen for each in searched if each), default=0.0)
        # Plain samples see all the modes of a row that is not rare.
        unseen *= estimates.pf * self.sample.effective_size < self._settings.cov**-2
        estimates.upper = np.minimum(estimates.upper * (1 + unseen), 1.0)
        doubtful = unseen > UNSEEN_SHARE
        estimates.upper[doubtful] = np.maximum(estimates.upper, self.sample.sure_upper)[doubtful]
        estimates.mark(doubtful & (estimates.status == Status.OK), Status.BUDGET_EXHAUSTED)

    def _doubt_unsearched(self, estimates: Estimates) -> None:
        """With no search, a rare row may fail where the sample has never been, and its scatter does
        not show that. Only the sure bound holds."""
        sure = self.sample.sure_upper
        doubtful = self.unsearched & (sure > UNSEARCHED_RATIO * estimates.pf)
        estimates.upper[doubtful] = np.maximum(estimates.upper, sure)[doubtful]
        estimates.lower[doubtful] = np.minimum(estimates.lower, TAIL * estimates.pf)[doubtful]
        estimates.mark(doubtful & (estimates.status == Status.OK), Status.BUDGET_EXHAUSTED)
        estimates.warnings += [NO_SEARCH] * bool(doubtful.any())

    def _doubt_early_rows(self, estimates: Estimates) -> None:
        """An early row may fail in a way that the mixture hardly serves, and a few light failures
        do not show that. It is left with the sure bound, and with those of the later rows."""
        thin = ~self._priorities.last & (estimates.method == "importance")
        thin &= estimates.cov > max(EARLY_COV, self._settings.cov)
        estimates.upper[thin] = np.maximum(estimates.upper, self.sample.sure_upper)[thin]

    def _contradicted(self, estimates: Estimates) -> Bools:
        """The series of each searched row that subset simulation found clearly likelier."""
        likelier = np.zeros(len(estimates.pf), bool)
        for row, regions in self._adaptation.regions.items():
            least = regions.check * np.exp(-2 * Z * regions.check_cov)
            likelier[row] = least > estimates.upper[row]
        return self._whole_series(likelier)

    def _whole_series(self, flags: Bools) -> Bools:
        for rows in self._priorities.series:
            flags[rows] = flags[rows].any()
        return flags

    def _fall_back(self, estimates: Estimates, doubtful: Bools) -> None:
        """Give subset simulation the rare rows that importance sampling cannot be trusted with."""
        if not doubtful.any():
            return
        estimates.upper[doubtful] = np.maximum(estimates.upper, self.sample.sure_upper)[doubtful]
        settings = Settings("subset", None, self._settings.seed, self._settings.cov)
        simulation = SubsetSimulation(self._integrand, settings, self._executor)
        series = [rows[doubtful[rows]] for rows in self._priorities.series]
        price = self._integrand.workload.seconds
        simulation.improve(
            estimates, series, max(self._budget.affords(self._budget.left, price), 1)
        )
        self._budget.spend(simulation.evaluations, simulation.evaluations * price)
        self.evaluations += simulation.evaluations
        if estimates.trace:
            estimates.trace.pf[:, estimates.method == "subset"] = np.nan
        estimates.notes.append(
            "Importance sampling did not cover all the failures of some rows, so subset "
            f"simulation estimated those, with {simulation.evaluations:,} evaluations."
        )

    def _note(self) -> str:
        searched = sum(bool(np.isfinite(each.check)) for each in self._adaptation.regions.values())
        exact = " The load is integrated out exactly." * self._integrand.integrates_load
        modes = max((each.modes for each in self._adaptation.regions.values()), default=0)
        apart = f" Up to {modes} failure modes of a row were each searched alone." * (modes > 1)
        outlined = self._integrand.outlined() is not self._integrand
        steered = " The search solved only a few ages of each history." * outlined
        return (
            f"Importance sampling, {self.sample.samples:,} samples from a mixture of "
            f"{len(self._adaptation.mixture)} normal densities, after "
            f"{self._adaptation.evaluations:,} evaluations to find the regions of failure. "
            f"{searched} row{'s' * (searched != 1)} had a full search and a check by subset "
            f"simulation. The budget was {self._budget}.{apart}{exact}{steered}"
        )
