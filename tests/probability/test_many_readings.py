"""Updating by many readings of many variables, against quadrature."""

import numpy as np
import pytest
from scipy.special import ndtr

from rclife.probability.chunks import Chunk
from rclife.probability.problem import InProcess, Problem
from rclife.probability.settings import Settings
from rclife.probability.updating.evidence import SHARED, Evidence, ImpossibleObservation
from rclife.probability.updating.readings import fit_readings
from rclife.probability.updating.update import update

MEMBERS, SCATTER, ERROR, LEVEL = 60, 0.5, 0.3, -1.9


def strengths(common, own):
    return np.exp(SCATTER * (common + own) / np.sqrt(2))


class FirstMember(Problem):
    """The coordinates are the common part, and each member's own."""

    dimension, rows, cost = 1 + MEMBERS, 1, 1e-4

    def margins(self, u):
        return (u[:1] + u[1:2]) / np.sqrt(2) - LEVEL


class Readings(Evidence):
    """One blunt reading of each member's lognormal strength."""

    problem, events, cost = FirstMember(), 0, 1e-5

    def __init__(self, measured, shape=lambda x: x, error=ERROR):
        self.measured, self._shape, self._error = measured[:, None], shape, error

    def blocks(self):
        return np.arange(SHARED, 1 + MEMBERS), np.arange(1, 1 + MEMBERS)

    def residuals(self, u):
        return (self._shape(strengths(u[:1], u[1:])) - self.measured) / self._error

    def violations(self, u, margins):
        return np.zeros((0, u.shape[1]))

    def quantities(self, u):
        return u[:2]


def survey(error=ERROR):
    own, noise = np.random.default_rng(4).standard_normal((2, MEMBERS))
    return strengths(0.3, own) + error * noise


def test_spliced_members_give_the_exact_posterior():
    evidence, z = Readings(survey()), np.linspace(-7, 7, 281)
    predicted = strengths(z[:, None], z)
    joint = np.exp(-0.5 * ((predicted - evidence.measured[..., None]) / ERROR) ** 2 - z**2 / 2)
    others = np.exp(np.log(joint[1:].sum(axis=2)).sum(axis=0) - z**2 / 2)
    density = others[:, None] * joint[0] / (others @ joint[0].sum(axis=1))
    failing = ndtr((LEVEL - (z[:, None] + z) / np.sqrt(2)) / 0.02)
    settings = Settings("auto", 40_000, 0, 0.03)
    found = update(evidence, settings, InProcess())
    estimates, effective = found.estimates(settings, InProcess())
    assert not found.missed
    assert found.posterior.candidates > 1
    assert effective > 500
    assert estimates.cov[0] < 0.15
    assert estimates.lower[0] < (density * failing).sum() < estimates.upper[0]
    means = z @ density.sum(axis=1), density.sum(axis=0) @ z
    assert found.summary.after[0] == pytest.approx(means, abs=0.06)


def test_readings_with_many_explanations_are_not_trusted():
    evidence = Readings(abs(survey(0.0) - 1), lambda x: abs(x - 1), 0.03)
    assert fit_readings(evidence, Chunk(0, (0,), 200))["missed"] == 1


def test_one_wrong_reading_among_many_is_named():
    measured = survey()
    measured[17] = -3.0
    with pytest.raises(ImpossibleObservation) as error:
        update(Readings(measured), Settings("auto", 2000, 0, 0.1), InProcess())
    assert error.value.index == 17
