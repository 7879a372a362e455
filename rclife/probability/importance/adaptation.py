"""One importance density for all rows: search, run a pilot, and add to it where it is poor.

    h = a φ + b φ_wide + Σ c_k N(μ_k, σ_k)

The share a of the true density φ keeps every weight below 1 / a: the defensive mixture of
Hesterberg (1995).
"""

import numpy as np
from scipy.special import ndtr

from rclife.arrays import Bools, Floats, Ints
from rclife.probability.budget import Budget
from rclife.probability.chunks import Chunk, Stream
from rclife.probability.importance.constants import (
    ADAPTATION_SHARE,
    BASE_SHARE,
    BRIEF_EFFORT,
    CENTRE_SPACING,
    COMMON,
    EFFORT,
    FEW_ROWS,
    FEW_SEARCHES,
    FIRST_PILOT,
    KEPT_MODES_SHARE,
    LARGEST_PILOT,
    LEAN_EFFORT,
    LEAST_LEAN_EFFORT,
    LEAST_SAMPLES,
    LEAST_SCREEN,
    LOOKING_SHARE,
    MINOR_ADAPTATION_SHARE,
    MODE_EVALUATIONS,
    MODE_SECONDS,
    MOST_KEPT_MODES,
    MOST_NEW_CENTRES,
    MOST_NUMBERS,
    MOST_TRACKED,
    PILOT_ROUNDS,
    PILOT_SECONDS,
    SEARCH_WORTH,
    SETTLED_COV,
    SLOW_CALL,
    TRUSTED_FAILURES,
    TYPICAL_BETA,
    WIDE_SHARES,
    WIDTH,
    WORTH_SPREADING,
)
from rclife.probability.importance.failure_regions import (
    FailureRegions,
    RegionSearch,
    find_regions,
    find_regions_spread,
)
from rclife.probability.importance.fitting import spaced, thinned
from rclife.probability.importance.screening import screen
from rclife.probability.importance.weighted import WeightedSample
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.mixture import Mixture, denoised
from rclife.probability.phases import phase
from rclife.probability.problem import Executor
from rclife.probability.rows import Priorities, has_modes, later_least
from rclife.probability.settings import NEGLIGIBLE

# What the search of each row found.
Regions = dict[int, FailureRegions]


class Adaptation:
    """Spends its share of what is left of a budget on a mixture for the rows that are `rare`.

    It works on the model's outline, if that has one.
    """

    def __init__(
        self, integrand: Integrand, seed: int, executor: Executor, rare: Bools, budget: Budget
    ) -> None:
        self._whole, self._seed, self._executor = integrand, seed, executor
        self._integrand = integrand = integrand.outlined()
        self._rare, self._budget, self._before = rare, budget, budget.spent
        self._priorities = Priorities(integrand.problem)
        workload = integrand.workload
        # What it may spend: on the rows that decide verdicts, and on others.
        self._most = self._lesser = ADAPTATION_SHARE * budget.left
        if integrand.problem.periods is not None:
            self._lesser = min(self._most, ADAPTATION_SHARE * budget.lesser)
        largest = int(np.clip(workload.affords(PILOT_SECONDS), *LARGEST_PILOT))
        self._pilot_size = int(
            np.clip(budget.affords(self._most, workload.seconds) // 25, LEAST_SCREEN, largest)
        )
        if not budget.counted:
            looking = budget.affords(LOOKING_SHARE * budget.left, workload.seconds)
            self._pilot_size = min(self._pilot_size, max(looking, 1))
        self._wide_share = WIDE_SHARES[self._pilot_size > 4 * LARGEST_PILOT[0]]
        chunk = max(min(workload.chunk, largest // 4), workload.batch)
        self._stream = Stream(seed, (4,), chunk, chunk, workload.full_batch)
        self._components = integrand.base
        self.regions: Regions = {}
        # The rows that cannot be trusted without a search in their own series, and those whose
        # search was too short to count as one.
        self._wanting: list[int] = []
        self._hurried: list[int] = []
        self.evaluations = min(self._pilot_size, LARGEST_PILOT[0])
        if rare.sum() <= FEW_ROWS and self._priorities.primary[rare].all():
            quick = max(workload.affords(PILOT_SECONDS), LEAST_SCREEN)
            self.evaluations = min(self.evaluations, quick)
        by_rank = np.argsort(~self._priorities.primary, kind="stable")
        located = thinned(by_rank[rare[by_rank]], MOST_NUMBERS // integrand.search_dimension)
        with phase("screening", budget):
            self._screen = screen(integrand, located, self._stream.take(self.evaluations), executor)
        budget.spend(self.evaluations, self._screen.seconds)
        # The best guess so far of each row's probability; 0 where no failure has been found.
        self._guess = ndtr(-self._screen.beta)

    @property
    def _spent(self) -> float:
        return self._budget.spent - self._before

    @property
    def mixture(self) -> Mixture:
        """The density to draw from."""
        wide = Mixture.centred(self._integrand.dimension, WIDTH)
        adapted = (1 - BASE_SHARE - self._wide_share, self._components)
        base = (BASE_SHARE, self._integrand.base)
        return Mixture.blend([adapted, base, (self._wide_share, wide), *self._kept_modes()])

    @property
    def unsearched(self) -> Bools:
        """The rows of the series that needed a search, and could not have one."""
        found = np.zeros(len(self._rare), bool)
        searched = self.regions.keys() - self._hurried
        for rows in self._priorities.series if self._wanting else ():
            found[rows] = np.isin(rows, self._wanting).any() and searched.isdisjoint(rows.tolist())
        return found

    def _kept_modes(self) -> list[tuple[float, Mixture]]:
        """In a history each mode keeps a share, whatever the pilots say. One that does not age may
        be negligible in the row that was searched, and yet decide the early years."""
        dimension = self._integrand.dimension
        found = (each.centres for each in self.regions.values() if len(each.centres) > 1)
        centres = [own for own in found if own.shape[1] == dimension]
        if not centres or self._integrand.problem.periods is None:
            return []
        kept = spaced(np.vstack(centres), centres[0][:0], CENTRE_SPACING, MOST_KEPT_MODES)
        return [(KEPT_MODES_SHARE, Mixture.around(kept))]

    def run(self, cov: float, plain: Floats | None = None, known: Regions | None = None) -> bool:
        """Adapt until the rows that matter can reach `cov`. Say whether any rare row can fail.

        `plain` is each row's probability by plain sampling, if that has been tried. The `known`
        regions are those of a like problem.
        """
        leaders, hard = self._first_leaders(), self._hard_series(plain)
        self._take_over(known or {})
        if not hard.any():
            self._most = self._lesser
        self._search_regions([row for row in leaders if hard[row]], self._most)
        self._search_regions([row for row in leaders if not hard[row]], self._lesser)
        self._search_leanly([row for row in leaders if hard[row]])
        seen = self._screen.failures >= TRUSTED_FAILURES
        seen &= self._guess >= 0.1 * self._priorities.floor
        seen[[row for row, found in self.regions.items() if found.evaluations]] = False
        located = self._screen.located
        order = np.argsort(-self._priorities.of(self._guess)[located], kind="stable")
        self._add_centres(self._screen.centres[order[seen[located[order]]]])
        if len(self._components) == len(self._integrand.base):
            # With its load integrated out, a row may need no better density than the true one.
            integrated = self._integrand.integrates_load and bool((seen & self._rare).any())
            return integrated or any(found.heavy > 0 for found in self.regions.values())
        for number in range(PILOT_ROUNDS):
            if not self._budget.counted and self._spare() < 2 * self._pilot_size:
                break
            poor, centres = self._run_pilot(cov)
            poor &= self._still_served(self._guess)
            if not poor.any() or self._spent > self._most or number == PILOT_ROUNDS - 1:
                break
            added = self._add_centres(centres)
            # Moving along a series is cheap, so searches wait until that no longer helps.
            if not added or number > 0:
                added |= self._search_regions(self._later_leaders(poor), self._amount(poor))
            if not added and number > 0:
                break
        return True

    def _spare(self) -> int:
        """Return the evaluations that may still go to adapting, beside the least final sample."""
        budget = self._budget
        final = LEAST_SAMPLES[0] * (2.0 if budget.counted else self._whole.workload.seconds)
        if not budget.counted:
            final = min(final, ADAPTATION_SHARE * (budget.total - self._before))
        return budget.affords(budget.left - final, self._integrand.workload.seconds)

    def _search_leanly(self, leaders: list[int]) -> None:
        """Serve the rows that got no search, since the screen alone easily misses a mode.

        Those are all of them if none had one, and else those that have modes and no outline.
        A history keeps the few evaluations that a case gives it for its many rows.
        """
        modes, workload = has_modes(self._integrand.problem), self._integrand.workload
        if self._budget.counted and (workload.metered or self._whole.problem.periods is not None):
            return
        if self.regions and not any(found.evaluations for found in self.regions.values()):
            # All were taken over from a like problem, which may lack a mode of this one.
            self._wanting = [row for row in leaders if modes[row]]
            self._hurried = list(self.regions)
            return
        if self.regions:
            whole = self._integrand is self._whole
            leaders = [row for row in leaders if whole and modes[row] and row not in self.regions]
        for row in leaders:
            # Further searches leave the final sample as much as adaptation's own share.
            most = self._most * (1 / ADAPTATION_SHARE - bool(self.regions))
            left = min(self._spare(), self._budget.affords(most - self._spent, workload.seconds))
            enough = left >= LEAN_EFFORT[not modes[row]]
            if enough or (left >= LEAST_LEAN_EFFORT and not self.regions):
                effort = 0 if enough and not modes[row] else min(left, LEAN_EFFORT[1])
                chunk = Chunk(self._seed, (5, row), BRIEF_EFFORT)
                self._search([RegionSearch(row, chunk, False, False, effort, effort > 0)])
                self._hurried += [row] * (not enough)
        self._wanting = leaders if workload.seconds >= FEW_SEARCHES or not self.regions else []

    def _take_over(self, known: Regions) -> None:
        """Spare a dear history its one brief search. The pilots move these components on."""
        if self._integrand is self._whole:
            return
        for row, found in known.items():
            if found.mixture and found.mixture.means.shape[1] == self._integrand.dimension:
                self.regions[row] = found._replace(evaluations=0, heavy=0.0, check=np.nan)
                self._add(found.mixture, SEARCH_WORTH)

    def _still_served(self, guess: Floats) -> Bools:
        """Return the rows that have not yet had their part of the budget."""
        served = np.ones(len(guess), bool)
        if self._spent > min(MINOR_ADAPTATION_SHARE * self._most, self._lesser):
            served &= self._priorities.important(guess)
        if self._spent > self._lesser:
            served &= self._priorities.deciding(guess) & self._budget.judged
        return served

    def _hard_series(self, plain: Floats | None) -> Bools:
        """Return the rows of the series that end in a rare row. Only a dear history has others."""
        hard = np.ones(len(self._rare), bool)
        if self._integrand is self._whole:
            return hard
        if plain is None:
            pilot = self._pilot(np.zeros(0, np.int64))
            plain = np.where(pilot.effective_failures >= TRUSTED_FAILURES, pilot.pf, 0.0)
        for rows in self._priorities.series:
            hard[rows] = self._priorities.primary[rows[-1]] and plain[rows[-1]] < COMMON
        return hard

    def _amount(self, rows: Bools) -> float:
        """What adaptation may have spent in all, when it has served these rows."""
        deciding = rows & self._priorities.deciding(self._guess)
        return self._most if deciding.any() else self._lesser

    def _pilot(self, tracked: Ints) -> WeightedSample:
        pilot = WeightedSample(
            self._integrand, self.mixture, self._stream, self._executor, self._budget, tracked
        )
        workload = self._integrand.workload
        first = max(FIRST_PILOT, workload.batch, workload.affords(PILOT_SECONDS))
        if tracked.size and 2 * first <= self._pilot_size:
            pilot.grow_to(first)
        if not (pilot.samples and self._is_settled(pilot)):
            pilot.grow_to(self._pilot_size)
        self.evaluations += pilot.samples
        return pilot

    def _is_settled(self, pilot: WeightedSample) -> bool:
        """Tell whether the first samples of a pilot show that the mixture serves all its rows."""
        guess = np.where(pilot.effective_failures >= 3, pilot.pf, 1.0)
        rows = self._wanted(guess) & self._still_served(guess) & self._rare
        return bool((pilot.needed(SETTLED_COV) <= pilot.samples)[rows].all())

    def _run_pilot(self, cov: float) -> tuple[Bools, Floats]:
        """Run a pilot and tune the shares. Return the rows served poorly, and their centres."""
        tracked = thinned(self._in_order(self._guess > 0), MOST_TRACKED)
        pilot = self._pilot(tracked)
        failures, variance = pilot.effective_failures, pilot.needed(1.0)
        self._guess = np.where(failures >= 3, pilot.pf, self._guess)
        affordable = self._budget.affords(self._most, self._whole.workload.seconds)
        bearable = float(
            np.clip(0.2 * affordable * cov**2, 25, np.clip(self._pilot_size / 40, 25, 200))
        )
        self._tune(pilot.sums["variance_shares"], variance[tracked], tracked, 1.5 * bearable)
        poor = self._wanted(np.where(failures >= 3, self._guess, 1.0)) & (variance > bearable)
        usable = poor[tracked] & (failures[tracked] >= np.clip(self._integrand.dimension / 3, 1, 4))
        means = pilot.sums["moments"][usable] / pilot.sums["failed"][0, tracked[usable], None]
        return poor, denoised(means, failures[tracked[usable]] ** -0.5)

    def _wanted(self, guess: Floats) -> Bools:
        """The rows that neither their own guess nor a later one puts below their floor."""
        return later_least(self._priorities.series, guess) >= self._priorities.floor

    def _in_order(self, rows: Bools) -> Ints:
        order = np.argsort(-self._priorities.of(self._guess), kind="stable")
        return order[rows[order]]

    def _tune(
        self, variance_shares: Floats, variance: Floats, tracked: Ints, bearable: float
    ) -> None:
        """Move shares towards those that minimise the sum of the rows' squared variances."""
        # A row that is far beyond the budget must not starve those within it.
        urgency = (self._priorities.of(self._guess)[tracked] * np.minimum(variance, bearable)) ** 2
        totals = np.maximum(variance_shares.sum(axis=1, keepdims=True), 1e-300)
        demand = (urgency @ (variance_shares / totals))[: len(self._components)]
        shares = self._components.shares
        tuned = np.cbrt(shares**2 * demand)
        if tuned.sum() > 0:
            self._components = self._components.reshared(0.85 * tuned / tuned.sum() + 0.15 * shares)

    def _add_centres(self, centres: Floats) -> bool:
        new = spaced(centres, self._components.means, CENTRE_SPACING, MOST_NEW_CENTRES)
        if len(new):
            self._add(Mixture.around(new), len(new))
        return len(new) > 0

    def _add(self, mixture: Mixture, worth: float) -> None:
        held = len(self._components) ** 0.75
        self._components = Mixture.blend([(held, self._components), (worth**0.75, mixture)])

    def _first_leaders(self) -> list[int]:
        """One row of each primary series; first those that have a target."""
        leaders = []
        for rows in self._priorities.series:
            rows = rows[self._rare[rows] & self._priorities.primary[rows]][::-1]
            if len(rows):
                leaders.append(int(rows[np.argmin(abs(self._screen.beta[rows] - TYPICAL_BETA))]))
        judged = self._priorities.judged
        return sorted(leaders, key=lambda row: (not judged[row], self._screen.beta[row]))

    def _later_leaders(self, poor: Bools) -> list[int]:
        """The likeliest poor row of each series, unless it was searched or is out of reach."""
        leaders = np.zeros(len(poor), bool)
        worthwhile = (self._guess >= NEGLIGIBLE) & (self._screen.failures > 1)
        cheap = self._integrand.workload.affords(0.05) >= EFFORT[0]
        worthwhile |= self._priorities.primary & (cheap | (self._guess >= NEGLIGIBLE))
        for rows in self._priorities.series:
            for row in rows[poor[rows]][::-1]:
                if row not in self.regions:
                    leaders[row] = worthwhile[row]
                    break
                if self.regions[row].mixture is None:
                    break
        return self._in_order(leaders).tolist()

    def _plan(self, rows: list[int], most: float) -> list[RegionSearch]:
        """Share half of what is left among the first rows, thoroughly where that is affordable."""
        if not rows:
            return []
        workload, primary = self._whole.outlined(rows[0]).workload, self._priorities.primary
        minor = min(MINOR_ADAPTATION_SHARE * self._most, self._lesser)
        amount = (most if primary[rows].any() else minor) - self._spent
        allowance = self._budget.affords(amount, workload.seconds) // 2
        first = max(BRIEF_EFFORT, 4 * workload.batch) * (not self.regions)
        if self._integrand is not self._whole and not self._budget.counted:
            # A dear history has one brief search, and more only if they are as cheap as pilots.
            cheap = self._budget.affords(self._lesser - self._spent, workload.seconds) // 2
            allowance = min(allowance, max(cheap, 3 * first // 4))
        spare = self._budget.affords(self._budget.left, workload.seconds) > 2 * first
        if spare and primary[rows[0]] and not self._budget.counted:
            # With no search at all a mode is easily missed, so one may exceed adaptation's share.
            allowance = max(allowance, 3 * first // 4)
        largest = min(workload.affords(0.25), 6_000_000 // self._integrand.search_dimension)
        effort = int(np.clip(min(largest, allowance // max(len(rows), 1)), *EFFORT))
        searches = primary & (workload.batch < self._whole.workload.affords(SLOW_CALL))
        chains = allowance >= 2 * EFFORT[0]
        if not chains:
            effort = max(BRIEF_EFFORT, 4 * workload.batch)
        each = max((1 + (chains or self._budget.counted)) * allowance // len(rows), effort)
        modes = has_modes(self._integrand.problem) * min(
            each, max(workload.affords(MODE_SECONDS), MODE_EVALUATIONS)
        )
        # The search of its modes and the refits take a brief search well past its effort.
        needed = effort if chains else effort // 2 if self._budget.counted else 3 * effort // 4
        return [
            RegionSearch(
                row,
                Chunk(self._seed, (5, row), effort),
                searches[row],
                searches[row] & chains,
                int(modes[row]),
            )
            for row in rows[: allowance // needed]
        ]

    def _search_regions(self, wanted: list[int], most: float) -> bool:
        tasks = self._plan(wanted, most)
        return bool(tasks) and self._search(tasks)

    def _search(self, tasks: list[RegionSearch]) -> bool:
        rows = [task.row for task in tasks]
        effort = tasks[0].chunk.size
        slow = effort > self._whole.outlined(rows[0]).workload.affords(WORTH_SPREADING)
        with phase("search for regions of failure", self._budget):
            if slow and len(tasks) == 1 and not tasks[0].searches:
                results = iter([find_regions_spread(self._whole, tasks[0], self._executor)])
            else:
                results = self._executor.map(find_regions, self._whole, tasks, effort * len(rows))
        mixtures = []
        for row, found in zip(rows, results, strict=True):
            self.regions[row] = regions = FailureRegions.read(found)
            self.evaluations += regions.evaluations
            self._budget.spend(regions.evaluations, regions.seconds)
            if regions.mixture is not None:
                mixtures.append((1.0, regions.mixture))
                self._guess[row] = np.nan_to_num(regions.check, nan=self._guess[row] or 1e-16)
        if mixtures:
            self._add(Mixture.blend(mixtures), SEARCH_WORTH * len(mixtures))
        return bool(mixtures)
