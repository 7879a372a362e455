"""The search for every region in which one row fails, and a mixture that covers them.

Three searches that are misled by different things back each other up: multi-start FORM,
sequential importance sampling from a widened distribution (after Cheng, Papaioannou, Lu, Zhang and
Wang, 2023), and subset simulation. The last two also test the mixture, since their points are
samples of the failures. Where the row has several modes, each is first searched by itself.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rclife.arrays import Bools, Floats, Ints
from rclife.probability.chunks import Chunk
from rclife.probability.estimates import DesignPoint
from rclife.probability.importance.constants import (
    CORRELATION,
    COVER_ATTEMPTS,
    LIGHT_WEIGHT,
    MOST_UNLOCATED,
    OUTLIER_WEIGHT,
    SCALES,
    SUBSET_FLOOR,
)
from rclife.probability.importance.density import ImportanceDensity
from rclife.probability.importance.fitting import effective_size
from rclife.probability.importance.mode_search import ModeCentres, mixture_at, search_modes
from rclife.probability.importance.smooth_load import by_levels, reweighted
from rclife.probability.importance.spread import Spread
from rclife.probability.methods.design_points import MultiStart, find_design_points
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.mixture import Mixture
from rclife.probability.methods.modes import ModeMargins
from rclife.probability.methods.particles import (
    Chains,
    Model,
    Population,
    sequential_importance,
    subset_levels,
)
from rclife.probability.methods.search import Searcher
from rclife.probability.methods.subset import model_of
from rclife.probability.problem import Arrays, Executor
from rclife.probability.work import Meter

_ALL = slice(None)


class RegionSearch(NamedTuple):
    """One row to search; the chunk's size is roughly the evaluations to spend."""

    row: int
    chunk: Chunk
    # Searches for design points take many calls of the model; Markov chains, many evaluations too.
    searches: bool
    chains: bool
    # The most evaluations for the search of its modes; none if it has only one.
    mode_budget: int = 0
    # Whether the search of its modes is all that can be afforded.
    lean: bool = False


class FailureRegions(NamedTuple):
    """What the search of one row found."""

    # None if no failure was found.
    mixture: Mixture | None
    evaluations: int
    # One failure in twenty weighs more than this many times the average.
    heavy: float
    # Subset simulation's estimate, and its cov; NaN if that did not reach failure.
    check: float
    check_cov: float
    # The modes that were searched by themselves, and the estimated share of failures in others.
    modes: int
    unseen: float
    # The nominal seconds that it took.
    seconds: float
    # The design points of those modes (k, dimension), the nearest first.
    centres: Floats

    @classmethod
    def read(cls, found: Arrays) -> "FailureRegions":
        """Unpack what `find_regions` returned."""
        evaluations, heavy, check, check_cov, modes, unseen, seconds = found["figures"]
        mixture = None
        if "shares" in found:
            mixture = Mixture(found["shares"], found["means"], found["scales"])
        figures = int(evaluations), heavy, check, check_cov, int(modes), unseen, seconds
        return cls(mixture, *figures, found["centres"])


def find_regions(integrand: Integrand, task: RegionSearch) -> Arrays:
    """Search one row. `FailureRegions.read` unpacks the result."""
    integrand, meter = integrand.given(task.row), Meter()
    integrand = integrand if task.searches else integrand.outlined(task.row)
    return _search(integrand, task, lambda count: integrand.workload.taken(count, meter))


def find_regions_spread(integrand: Integrand, task: RegionSearch, executor: Executor) -> Arrays:
    """The same for one brief search, whose evaluations are tasks of their own."""
    spread = Spread(integrand.given(task.row).outlined(task.row), executor)
    return _search(spread, task, lambda _: spread.seconds)


def _search(integrand: Integrand, task: RegionSearch, taken: Callable[[int], float]) -> Arrays:
    """`taken` gives the nominal seconds of so many evaluations, once they are done."""
    generator, row = task.chunk.generator(), np.array([task.row])
    modes = ModeCentres(np.zeros((0, integrand.search_dimension)), row[:0], 0, 0.0, 0)
    if task.mode_budget:
        own = task.chunk._replace(key=(*task.chunk.key, 0)).generator()
        modes = search_modes(integrand, task.row, own, task.mode_budget, task.lean)
    # With no slopes or levels to follow, signs will do, and those of a history cost far less.
    model = model_of(integrand, row, signs=not task.searches and bool(integrand.problem.metered))
    finders = [] if task.lean else [_RegionFinder(integrand, task, model, generator)]
    for finder in finders:
        finder.run(modes.centres)
    for mode in modes.unlocated[: MOST_UNLOCATED * task.chains]:
        finders.append(_RegionFinder(integrand, task, _model_of(integrand, row, mode), generator))
        finders[-1].run(modes.centres[:0])
    evaluations = modes.evaluations + sum(finder.chains.evaluations for finder in finders)
    # The row is at least as likely as any of its modes.
    checks = [finder.check for finder in finders] or [(np.nan, np.nan)]
    check = max(checks, key=lambda each: np.nan_to_num(each[0]))
    heavy = max((finder.heavy for finder in finders), default=0.0)
    seconds = taken(evaluations)
    found: Arrays = {
        "figures": np.array([evaluations, heavy, *check, modes.searched, modes.unseen, seconds]),
        "centres": modes.centres[:, : integrand.dimension],
    }
    parts = [(1.0, finder.density.mixture) for finder in finders if finder.density.mixture]
    if len(modes.centres) > 1 - task.lean:
        parts.append((2.0, mixture_at(modes.centres)))
    if parts:
        found |= vars(Mixture.blend(parts).marginal(slice(integrand.dimension)))
    return found


def _model_of(integrand: Integrand, row: Ints, mode: int) -> Model:
    margins = ModeMargins(integrand, row, np.array([mode]))

    def model(u: Floats) -> tuple[Floats, Floats]:
        found, log_weights = margins.weighted(np.zeros(u.shape[1], np.int64), u)
        return found[None], log_weights

    return model


def _by_subsets(chains: Chains, start: Floats) -> tuple[Population, float] | None:
    *_, last = subset_levels(chains, start, SUBSET_FLOOR)
    failures = last.population.take(last.population.leading <= 0)
    share = len(failures) / len(last.population)
    return (failures, last.probability * share) if share else None


class _RegionFinder:
    """Starts by sampling widened distributions.

    `seeds` are the failures of the narrowest that fails often enough, which is wider by `scale`.
    """

    def __init__(
        self, integrand: Integrand, task: RegionSearch, model: Model, generator: np.random.Generator
    ) -> None:
        self._integrand, self._task, self.heavy = integrand, task, 0.0
        self._effort, self._generator = task.chunk.size, generator
        self._size = max(250, self._effort // 50)
        self._probes = max(self._effort // 20, integrand.workload.batch // 4)
        self.chains = Chains(model, generator)
        self.density = ImportanceDensity(
            self.chains, max(self._effort // 16, integrand.workload.batch)
        )
        # Subset simulation's latest estimate, and its cov.
        self.check = (np.nan, np.nan)

        scales = np.repeat(SCALES, self._probes)
        shape = (integrand.search_dimension, len(scales))
        self._probed = probes = self.chains.evaluate(
            scales * self._generator.standard_normal(shape)
        )
        failing = probes.leading <= 0
        counts = failing.reshape(len(SCALES), -1).sum(axis=1)
        self.scale = SCALES[int(np.minimum(counts, self._size // 8).argmax())]
        self.seeds = probes.take(failing & (scales == self.scale)) if failing.any() else None
        self._leads = probes.u[:, failing & (scales <= 1.6 * self.scale)]

    def run(self, known: Floats) -> None:
        """Build the density, given some design points (k, dimension) that are known already."""
        density = self.density
        anchors = self.design_points(known) if self._task.searches else None
        if not self._task.chains:
            density.start(anchors, self.seeds, self.scale**2)
            return
        sequential = self.reweigh_probes() or self.sample_sequentially()
        density.start(anchors, sequential, CORRELATION)
        self.cover_outliers()
        by_subsets = self.cover(self.simulate_subsets(), self.simulate_subsets)
        sequential = self.cover(sequential, self.sample_sequentially)
        self.heavy = max(density.heavy_weight(by_subsets), density.heavy_weight(sequential))

    def design_points(self, known: Floats) -> Mixture | None:
        """Return components at the design points, if they are affordable and can be counted."""
        integrand, dimension = self._integrand, len(self._leads)
        affordable = self._effort // Searcher.iteration_cost(dimension)
        if affordable < 16 or not self.chains.evaluate(np.zeros((dimension, 1))).margins[0, 0] > 0:
            return mixture_at(known) if len(known) else None
        searcher = Searcher(
            lambda _, u: self.chains.model(u)[0][0],
            max(integrand.problem.gradient_step, 0.02),
            iterations=min(20, affordable // 4),
        )
        # Searches go on only while they find new regions, so a large effort may well be exceeded.
        budget = min(self._effort**2 / 12_000, max(self._effort, integrand.workload.affords(0.7)))
        search = MultiStart(0, self._leads, int(np.clip(affordable // 50, 1, 8)), budget)
        for point, beta in zip(known, np.linalg.norm(known, axis=1), strict=True):
            search.add(DesignPoint(0, float(beta), point / max(beta, 1e-9)), 0.0)
        find_design_points(searcher, [search], np.ones(1), self._generator)
        self.chains.evaluations += search.evaluations
        points = known if search.endless else np.array([point.u for point in search.points])
        return mixture_at(points) if len(points) else None

    def reweigh_probes(self) -> Population | None:
        """With the load integrated out, the probes' weights may give as good a sample as chains."""
        if not self._integrand.integrates_load:
            return None
        dimension = self._integrand.dimension
        source = Mixture.blend([(1.0, Mixture.centred(dimension, scale)) for scale in SCALES])
        worth = self._size / CORRELATION
        return reweighted(self._probed, source, worth, self._size, self._generator)

    def sample_sequentially(self, which: Bools | slice = _ALL) -> Population | None:
        """Bring some of the seeds to the true distribution."""
        if self.seeds is None:
            return None
        seeds = self._generator.permutation(self.seeds.u[:, which], axis=1)[:, : self._size // 4]
        return sequential_importance(self.chains, seeds, self.scale, self._size)

    def simulate_subsets(self) -> Population | None:
        """Sample the failures by subset simulation, if that gets there."""
        start = self._integrand.population(self._generator, self._size)
        descend = by_levels if self._integrand.integrates_load else _by_subsets
        if (found := descend(self.chains, start)) is None:
            return None
        failures, probability = found
        families = effective_size(np.bincount(failures.ancestors).astype(float))
        self.check = probability, families**-0.5
        return failures

    def cover_outliers(self) -> None:
        """Sample, on their own, from the seeds that no component explains.

        In one population a region can die out by chance, or because chains move badly in it.
        """
        if self.seeds is None or (mixture := self.density.mixture) is None:
            return
        shrunk = replace(mixture, means=mixture.means / self.scale)
        log_weights = shrunk.weigh(self.seeds.u / self.scale)[0]
        outliers = log_weights > np.log(OUTLIER_WEIGHT * len(self.seeds) / self._probes)
        if (
            outliers.mean() > 0.15
            and (sequential := self.sample_sequentially(outliers)) is not None
        ):
            self.density.add(sequential)

    def cover(
        self, failures: Population | None, again: Callable[[], Population | None]
    ) -> Population | None:
        """Add components until a fresh sample of failures is covered; return the last sample."""
        for _ in range(COVER_ATTEMPTS):
            if failures is None or self.density.heavy_weight(failures) < LIGHT_WEIGHT:
                break
            self.density.add(failures.take(self.density.weights(failures) >= LIGHT_WEIGHT))
            failures = again()
        return failures
