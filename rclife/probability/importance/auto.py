"""The methods that adapt: `auto`, and the importance sampling that it turns to for rare rows."""

import numpy as np

from rclife.arrays import Floats
from rclife.probability.budget import Budget
from rclife.probability.chunks import Workload
from rclife.probability.estimates import Estimates, Status
from rclife.probability.importance.adaptation import Regions
from rclife.probability.importance.constants import (
    BOUNDING_SHARE,
    CHEAP_COV,
    CHEAP_SAMPLES,
    FEWEST_SAMPLES,
    FIRST_SAMPLES,
    LEAN_BUDGET,
    LEAST_BUDGET,
    LEAST_SAMPLES,
    LEAST_SCREEN,
    MINOR_SHARE,
    PLENTY,
    QUICK_SECONDS,
)
from rclife.probability.importance.sampling import NO_SEARCH, ImportanceSampling
from rclife.probability.methods.integrand import integrand_of
from rclife.probability.methods.monte_carlo import PlainSample, mark_imprecise
from rclife.probability.problem import Executor, Problem
from rclife.probability.rows import Priorities, primary_rows, respect_series
from rclife.probability.settings import Settings


def auto(problem: Problem, settings: Settings, executor: Executor) -> Estimates:
    """Sample plainly while that is quick, and by importance where it is not."""
    budget = Budget.of(Workload.of(problem), settings.samples)
    return auto_within(budget, problem, settings, executor)


def auto_within(
    budget: Budget,
    problem: Problem,
    settings: Settings,
    executor: Executor,
    tallies: bool = True,
    known: Regions | None = None,
) -> Estimates:
    """The same within a given budget, and perhaps without the model's own counts.

    The `known` regions of failure are those of a like problem.
    """
    plain = PlainSample(problem, settings.seed, executor, budget, tallies)
    most = max(budget.affords(budget.total, plain.price), 1)
    first = FIRST_SAMPLES[budget.counted or most > 10 * FIRST_SAMPLES[1]]
    first = first if budget.counted else min(first, max(most // 8, FEWEST_SAMPLES))
    quick = min(max(plain.workload.affords(QUICK_SECONDS), first), most)
    # A model this cheap might as well be more precise than it must.
    cov = min(settings.cov, CHEAP_COV) if quick >= CHEAP_SAMPLES else settings.cov
    # The model's own counts leave most of the seconds for the search of a rare failure.
    counted = min(problem.tally_samples * tallies, most if budget.counted else most // 4)
    plain.grow_to(min(max(counted, min(quick // 4, most // 16, PLENTY), first), most))
    most = budget.affords(budget.total, plain.price) if problem.metered else most
    while plain.samples < (needed := plain.needed(cov).max()):
        if needed > min(max(quick, 3 * plain.samples), most):
            break
        plain.grow_to(min(int(1.2 * needed) + 1, most))
    rare = plain.needed(cov) > plain.samples
    unsearched = rare & primary_rows(problem) & (not budget.counted)
    if not rare.any():
        plain.grow_to(min(quick, PLENTY))
    elif most - plain.samples >= _least_budget(problem, budget):
        sampling = ImportanceSampling(integrand_of(problem), settings, executor, budget)
        if sampling.adapt(rare, plain.estimates().pf, known):
            return _with_plain(sampling.finish(), plain, problem, tallies)
        unsearched &= sampling.unsearched
    estimates = _finish_plainly(plain, problem, settings, budget, searched=bool(rare.any()))
    estimates.warnings += [NO_SEARCH] * bool((unsearched & (estimates.pf == 0)).any())
    return estimates


def _least_budget(problem: Problem, budget: Budget) -> int:
    """An outline of the model pays for the screen and the search at a part of the price."""
    if not budget.counted:
        return LEAN_BUDGET
    return LEAST_BUDGET if problem.outlined() is problem else LEAST_SAMPLES[0] + LEAST_SCREEN


def importance(problem: Problem, settings: Settings, executor: Executor) -> Estimates:
    """Find the regions of failure, then draw `samples`, or as many as `target_cov` needs."""
    plain = PlainSample(problem, settings.seed, executor)
    plain.grow_to(max(problem.tally_samples, 256))
    budget = Budget.of(plain.workload)
    sampling = ImportanceSampling(integrand_of(problem), settings, executor, budget)
    sampling.adapt(np.ones(problem.rows, bool))
    return _with_plain(sampling.finish(settings.samples), plain, problem)


def _with_plain(
    estimates: Estimates, plain: PlainSample, problem: Problem, tallies: bool = True
) -> Estimates:
    """Add the plain sample's tallies, and check the estimates against it."""
    check = plain.estimates()
    if tallies:
        estimates.tallies, estimates.tally_samples = check.tallies, check.tally_samples
    estimates.evaluations += plain.samples
    unseen = (estimates.pf == 0) & (check.pf == 0)
    estimates.upper[unseen] = np.minimum(estimates.upper, check.upper)[unseen]
    # Among thousands of rows a single lucky failure proves nothing.
    wrong = check.contradicts(estimates.lower, estimates.upper, 2.0) & (check.cov < 0.5)
    estimates.adopt(check, wrong)
    estimates.mark(wrong, Status.METHODS_DISAGREE)
    better = (check.cov < 0.75) & ~(estimates.cov < 0.75)
    estimates.adopt(check, better)
    estimates.mark(better & (check.status == Status.OK), Status.BUDGET_EXHAUSTED)
    respect_series(estimates, problem.series)
    return estimates


def _finish_plainly(
    plain: PlainSample, problem: Problem, settings: Settings, budget: Budget, searched: bool
) -> Estimates:
    priorities = Priorities(problem)
    most = plain.samples + budget.affords(budget.left, plain.price)

    def goal() -> float:
        needed: Floats = plain.needed(settings.cov)
        unbounded = priorities.primary & priorities.last & np.isinf(needed)
        bounding = most if budget.counted else BOUNDING_SHARE * most
        shares = priorities.amounts(plain.estimates().pf, budget) / budget.total
        limit = most * np.where(priorities.primary, shares, np.minimum(shares, MINOR_SHARE))
        reachable = np.minimum(needed, limit)[np.isfinite(needed)].max(initial=0.0)
        return float(max(reachable, bounding * unbounded.any()))

    while plain.samples < int(needed := goal()):
        plain.grow_to(int(min(1.1 * needed, 8 * plain.samples, most)))
    estimates = plain.estimates()
    estimates.budget = None if budget.counted else budget
    mark_imprecise(estimates, settings.cov)
    estimates.notes.append(
        f"Monte Carlo, {plain.samples:,} samples within a budget of {budget}, with exact binomial "
        "bounds." + " No better density to sample was found for the rarest rows." * searched
    )
    return estimates
