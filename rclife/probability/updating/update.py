"""Bayesian updating: failure probabilities given readings and events."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.probability.budget import Budget
from rclife.probability.chunks import Chunk, Workload
from rclife.probability.estimates import Estimates, Status
from rclife.probability.importance.auto import auto_within
from rclife.probability.importance.fitting import candidates
from rclife.probability.importance.sampling import ImportanceSampling
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.mixture import Mixture
from rclife.probability.methods.modes import UNSEEN_SHARE
from rclife.probability.methods.particles import Chains, subset_levels
from rclife.probability.methods.roulette import resample
from rclife.probability.problem import Arrays, Executor
from rclife.probability.settings import Settings
from rclife.probability.updating.evidence import (
    IMPOSSIBLE,
    SURPRISING,
    Evidence,
    ImpossibleObservation,
)
from rclife.probability.updating.posterior import IntegratedPosterior, Posterior
from rclife.probability.updating.readings import fit_readings
from rclife.probability.updating.rivals import RivalPosteriors
from rclife.probability.updating.summary import Summary, summarise
from rclife.probability.updating.whitening import Whitening

_TEMPERED_POINTS = 2000
# A survey that scatters this many times as widely as its stated errors is refused.
_WIDEST_SCATTER = 2.0
# The share of the budget that goes to the prior probabilities.
_PRIOR_SHARE = 0.3
# A sample that serves several states may take this many times the seconds of one that serves one:
# apart, the other states together would take about as long as the first.
_SHARED_BUDGET = 2.0
# Events likelier than this leave enough of the samples that ignore them.
_COMMON = 0.3
# A posterior is near its prior if it keeps this share of the scatter in every direction, and no
# variable moves by more standard deviations than this. Beyond that, a mode that governs the
# prior at β = 3.5 can lie past β = 12 in the update, where its searches do not look.
_NARROWEST, _FARTHEST = 0.28, 1.5
# With events, a sample runs the model once for its weight and again to be counted.
_TALLY_SECONDS, _FEWEST_TALLIED = 1.0, 4096


class Rival(NamedTuple):
    """The evidence in another state, on the same problem, and the rows that are given it."""

    evidence: Evidence
    rows: Ints


@dataclass(frozen=True)
class Update:
    """The updated distribution, and how the observations moved the evidence's quantities."""

    posterior: Posterior
    summary: Summary
    # The chance of readings that fit as badly as these, and the reading that fits worst.
    readings_chance: float
    worst_reading: int
    # The probability of each event, given the readings and the events before it.
    event_chances: Floats
    # The share of the posterior that the density may lack; 0 if a fresh search found none.
    missed: float = 0.0
    # That of a survey about the model, in its stated errors, if it is surprisingly wide.
    scatter: float = 0.0
    # The posterior by the readings alone. Rare events give the other a density of its own.
    after_readings: Posterior | None = None

    def can_share(self, other: "Update") -> bool:
        """Tell whether one sample serves both: the readings are the same, and the events common.

        An event with loads of its own would need another run of the whole model in each.
        """
        alike = self.posterior.whitening is other.posterior.whitening
        return alike and all(
            each.posterior is each.after_readings and each.posterior.evidence.runs == 1
            for each in (self, other)
        )

    def involves(self, coordinates: Ints) -> bool:
        """Tell whether the observations may have taught anything about some coordinates."""
        informed = np.isin(coordinates, self.posterior.whitening.informed)
        return bool(self.posterior.evidence.events or informed.any())

    def estimates(
        self, settings: Settings, executor: Executor, among: int = 1, rivals: Sequence[Rival] = ()
    ) -> tuple[Estimates, float]:
        """Return the updated estimates, and the unweighted samples that theirs are worth.

        They come from weighted samples, whatever method is named: the others cannot follow
        sharp data. What rows that decide nothing may have is shared `among` the run's updates. The
        sample also serves the `rivals`, with whose updates this one must be able to share it.
        """
        budget = _budget(self.posterior.workload, settings, 1 - _PRIOR_SHARE)
        budget.lesser /= 1 if budget.counted else among / (1 + len(rivals))
        sampling = ImportanceSampling(
            _integrand(self.posterior, rivals), settings, executor, budget
        )
        sampling.adapt(np.ones(self.posterior.problem.rows, bool))
        if rivals and not budget.counted:
            budget.total *= _SHARED_BUDGET
        estimates = sampling.finish()
        estimates.tallies, estimates.tally_samples = (
            self.summary.tallies,
            self.summary.tally_samples,
        )
        estimates.notes += self.posterior.problem.notes
        estimates.warnings += self.posterior.problem.warnings
        if self.missed:
            self._allow_for_missed(estimates, sampling.sample.sure_upper)
        return estimates, sampling.sample.effective_size

    def _allow_for_missed(self, estimates: Estimates, sure_upper: Floats) -> None:
        """All that the density lacks may fail. A row is in doubt if that is much of its Pf."""
        unknown, doubtful = self.missed == 1, self.missed > UNSEEN_SHARE * estimates.pf
        upper = np.minimum(estimates.upper + (0.0 if unknown else self.missed), 1.0)
        estimates.upper = np.where(doubtful, np.maximum(upper, sure_upper), upper)
        estimates.mark(
            doubtful := doubtful & (estimates.status == Status.OK), Status.METHODS_DISAGREE
        )
        if unknown or doubtful.any():
            estimates.warnings.append(
                "The measurements can be explained in more ways than could be followed: each new "
                "search found others. One that was missed may govern Pf, even beyond its bounds. "
                "Measure the variables more directly, or check that each std is not too small."
            )

    @property
    def _is_near_prior(self) -> bool:
        """Whether the events are common, and fits close to the prior hold most of the posterior."""
        fits = self.posterior.whitening
        narrowest = np.linalg.svd(fits.matrices, compute_uv=False).min(axis=1, initial=1.0)
        near = (narrowest >= _NARROWEST) & (abs(fits.centres).max(axis=1, initial=0.0) <= _FARTHEST)
        return self.posterior is self.after_readings and bool(fits.shares @ near > 0.5)

    def prior_estimates(
        self, settings: Settings, executor: Executor, updated: Estimates
    ) -> Estimates:
        """Return the estimates without the observations, starting where the `updated` ones fail.

        Those regions are in standardised variables, so they point the same way in the prior. But
        observations that teach much can rule out a mode, which the prior must then find itself.
        """
        own = slice(self.posterior.whitening.selectors, None)
        known = {
            row: found._replace(mixture=found.mixture.marginal(own), centres=found.centres[:, own])
            for row, found in updated.regions.items()
            if found.mixture and self._is_near_prior
        }
        budget = _budget(self.posterior.workload, settings, _PRIOR_SHARE)
        budget.judged = False
        return auto_within(budget, self.posterior.problem, settings, executor, False, known)


def update(
    evidence: Evidence, settings: Settings, executor: Executor, like: Update | None = None
) -> Update:
    """Find the updated distribution: the prior times the likelihood, by Bayes' rule.

    An update that is `like` it has the same readings, whose fit then serves again.
    Raises ImpossibleObservation.
    """
    if like and (fit := like.after_readings):
        first = Posterior(evidence, fit.whitening, fit.offset, fit.candidates)
        found = first, like.readings_chance, like.worst_reading, like.missed, like.scatter
    else:
        found = _after_readings(evidence, settings.seed, executor)
    posterior, chance, worst, missed, scatter = found
    wanted = evidence.problem.tally_samples
    if evidence.events:
        wanted = min(wanted, max(posterior.workload.affords(_TALLY_SECONDS), _FEWEST_TALLIED))
    summary = summarise(posterior, wanted, settings.seed, executor)
    event_chances = summary.event_chances
    rare = not event_chances.prod() > _COMMON
    if rare:
        posterior = copy.copy(posterior)
        event_chances = _move_to_events(posterior, settings.seed, executor)
        summary = summarise(posterior, wanted, settings.seed, executor)
    return Update(posterior, summary, chance, worst, event_chances, missed, scatter, found[0])


def _integrand(posterior: Posterior, rivals: Sequence[Rival]) -> Integrand:
    if not rivals:
        return _integrated(posterior)
    posteriors, states = [posterior], np.zeros(posterior.problem.rows, np.int64)
    for evidence, rows in rivals:
        states[rows] = len(posteriors)
        posteriors.append(copy.copy(posterior))
        posteriors[-1].evidence = evidence
    integrated = [_integrated(each) for each in posteriors]
    all_can = all(each.integrates_load for each in integrated)
    return RivalPosteriors(integrated if all_can else posteriors, states)


def _integrated(posterior: Posterior) -> Posterior:
    """Integrate the load out, unless it was measured or nothing else would be left."""
    conditional = posterior.evidence.conditional
    if conditional is None or not conditional.kept.size:
        return posterior
    unmeasured = np.isin(posterior.whitening.informed, conditional.kept).all()
    return IntegratedPosterior(posterior, conditional) if unmeasured else posterior


def _budget(workload: Workload, settings: Settings, share: float) -> Budget:
    """`samples` is auto's budget. For another method it only says how long the user will wait."""
    if settings.samples is None or settings.method == "auto":
        return Budget.of(workload, settings.samples, share)
    return Budget.of(workload, max(2 * settings.samples, workload.budget // 5), share)


def _after_readings(
    evidence: Evidence, seed: int, executor: Executor
) -> tuple[Posterior, float, int, float, float]:
    if not len(evidence.residuals(np.zeros((evidence.problem.dimension, 1)))):
        return Posterior(evidence, Whitening.none(), 0.0), 1.0, 0, 0.0, 0.0
    (found,) = executor.map(fit_readings, evidence, [Chunk(seed, (7, 0), _TEMPERED_POINTS)])
    chance, worst, scatter = float(found["chance"]), int(found["worst"]), 0.0
    if "outlier" in found:
        # Hundreds of readings prove the slightest error of the model, which is no reason to stop.
        scatter = float(found["scatter"]) * (chance < SURPRISING)
        chance = float(found["outlier"]) * (scatter < _WIDEST_SCATTER)
    if chance < IMPOSSIBLE:
        raise ImpossibleObservation(worst, False, scatter)
    whitening = Whitening(found["informed"], found["shares"], found["centres"], found["matrices"])
    posterior = Posterior(evidence, whitening, float(found["offset"]), int(found["candidates"]))
    return posterior, chance, worst, float(found["missed"]), scatter


def _move_to_events(posterior: Posterior, seed: int, executor: Executor) -> Floats:
    """Move the base density to rare events, and return each one's probability."""
    size = int(np.clip(posterior.workload.affords(0.05), max(500, posterior.workload.batch), 5000))
    (found,) = executor.map(_meet_events, posterior, [Chunk(seed, (7, 1), size)])
    chances = found.pop("chances")
    if (impossible := np.flatnonzero(np.cumprod(chances) < IMPOSSIBLE)).size:
        raise ImpossibleObservation(int(impossible[0]), event=True)
    posterior.base = Mixture.blend([(0.8, Mixture(**found)), (0.2, posterior.base)])
    posterior.offset += np.log(chances).sum()
    return chances


def _meet_events(posterior: Posterior, chunk: Chunk) -> Arrays:
    """Bring a population into each event in turn, by subset simulation."""
    generator = chunk.generator()
    v = posterior.base.draw(generator, 8 * chunk.size)
    log_weights = posterior.base.weigh(v)[0] + posterior.read(v)[1]
    v = v[:, resample(np.exp(log_weights), chunk.size, generator)]
    chances = np.zeros(posterior.evidence.events)
    for event in range(len(chances)):

        def model(v: Floats, event: int = event) -> tuple[Floats, Floats]:
            violations, log_weights = posterior.violations(v)
            earlier = (violations[:event] > 0).any(axis=0)
            return violations[event : event + 1], np.where(earlier, -np.inf, log_weights)

        chains = Chains(model, generator)
        *_, last = subset_levels(chains, v, IMPOSSIBLE)
        agreeing = last.population.take(last.population.leading <= 0)
        chances[event] = last.probability * len(agreeing) / len(last.population)
        if chances[event] < IMPOSSIBLE:
            return {"chances": chances}
        thinned = len(agreeing) < chunk.size / 2
        v = (chains.grow(agreeing, chunk.size, np.finfo(float).tiny) if thinned else agreeing).u
    fitted = candidates(v, np.ones(v.shape[1]), v.shape[1] / 8, generator)
    return vars(fitted) | {"chances": chances}
