"""Series systems so slow that the budget buys few evaluations, and the prior behind an update."""

import numpy as np
import pytest
from scipy.special import ndtr

from rclife.probability.budget import Budget
from rclife.probability.chunks import Workload
from rclife.probability.estimation import estimate
from rclife.probability.importance.auto import auto_within
from rclife.probability.importance.sampling import NO_SEARCH
from rclife.probability.problem import InProcess, Problem
from rclife.probability.settings import Settings
from rclife.probability.updating.evidence import Evidence
from rclife.probability.updating.update import update
from rclife.probability.work import charge

# Each row fails under its load, or in any of four weak details that no load hints at.
LOADED, DETAIL = 4.2, 4.5
PF = 1 - ndtr(LOADED) * ndtr(DETAIL) ** 4


class Details(Problem):
    batch = 256

    def __init__(self, cost, rows=1, outline=None):
        self.cost, self.metered, self._outline = cost, cost, outline
        self.rows, self.dimension, self.mode_counts = rows, 5 * rows, np.full(rows, 5)

    def _modes(self, u):
        charge(self.cost * u.shape[1])
        betas, slopes = np.array([[LOADED, *[DETAIL] * 4], [1, *[3] * 4]])[..., None]
        return slopes * (betas - u.reshape(self.rows, 5, -1))

    def margins(self, u):
        return self._modes(u).min(axis=1)

    def mode_margins(self, rows, u):
        return self._modes(u)[rows, :, np.arange(len(rows))].T

    def outlined(self, row=None):
        return self._outline or self


def within_budget(problem, seed=1):
    budget = Budget.of(Workload.of(problem))
    found = auto_within(budget, problem, Settings(seed=seed), InProcess())
    assert 0.9 * budget.total < budget.spent < 1.01 * budget.total
    return found


@pytest.mark.parametrize("cost", [0.016, 0.023, 0.03, 0.125])
@pytest.mark.parametrize("counted", [0, 2000])
def test_a_few_thousand_evaluations_find_every_mode(cost, counted):
    problem = Details(cost)
    problem.tally_samples = counted
    found = within_budget(problem)
    assert found.pf[0] == pytest.approx(PF, rel=3 * found.cov[0])
    assert found.upper[0] < 2 * PF
    assert not found.warnings


@pytest.mark.parametrize("cost", [0.25, 0.5, 1.0])
def test_fewer_find_the_failure_but_claim_only_the_sure_bound(cost):
    found = within_budget(Details(cost))
    assert found.pf[0] == pytest.approx(PF, rel=0.7)
    assert found.lower[0] < 0.1 * PF and found.upper[0] > 100 * PF
    assert (found.status[0], found.warnings) == ("budget_exhausted", [NO_SEARCH])


def test_a_model_too_slow_for_any_search_says_so():
    found = estimate(Details(5.0), Settings(), InProcess())
    assert (found.status[0], found.warnings) == ("no_failures", [NO_SEARCH])


def test_a_row_that_is_left_without_a_search_is_in_doubt():
    found = within_budget(Details(0.03, rows=3))
    searched = found.upper < 3 * PF
    assert searched.sum() == 1 and (found.upper[~searched] > 100 * PF).all()
    assert found.warnings == [NO_SEARCH]


def test_every_limit_state_of_a_quicker_model_has_its_modes_searched():
    found = estimate(Details(9e-4, rows=3), Settings(seed=1), InProcess())
    assert all(found.regions[row].evaluations > 0 for row in range(3))
    assert found.pf == pytest.approx(PF, rel=0.2)


class DetailsMeasured(Evidence):
    events = 0

    def __init__(self, problem, measured, std):
        self.problem, self._measured, self._std = problem, measured, std

    def residuals(self, u):
        return (u[1:] - self._measured) / self._std

    def violations(self, u, margins):
        return u[:0]

    def quantities(self, u):
        return u[1:]


def prior_of(measured, std, seed=1):
    problem, settings = Details(5e-3, outline=Details(1e-3)), Settings(seed=seed)
    found = update(DetailsMeasured(problem, measured, std), settings, InProcess())
    return found.prior_estimates(settings, InProcess(), found.estimates(settings, InProcess())[0])


@pytest.mark.parametrize(("measured", "std"), [(0.0, 0.02), (-2.0, 0.4)])
def test_the_prior_keeps_the_modes_that_readings_rule_out(measured, std):
    prior = prior_of(measured, std)
    assert prior.pf[0] == pytest.approx(PF, rel=0.2)
    assert prior.lower[0] < PF < prior.upper[0] < 2 * PF
    assert prior.regions[0].evaluations > 0


def test_a_prior_with_no_search_of_its_own_claims_only_the_sure_bound():
    problem = Details(5e-3, outline=Details(4e-3))
    problem.periods = np.zeros((2, 0), np.int64)
    known = estimate(problem, Settings(seed=1), InProcess()).regions
    prior = auto_within(Budget(30.0, 4.5), problem, Settings(seed=1), InProcess(), False, known)
    assert prior.pf[0] == pytest.approx(PF, rel=0.3)
    assert prior.upper[0] > 20 * PF
