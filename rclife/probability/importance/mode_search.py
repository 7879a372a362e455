"""Components of the importance density at the design point of each failure mode of a row.

    h = Σ c_k N(u*_k, I),    c_k ∝ exp(−β_k² / 4)

The shares are flatter than the first-order probabilities, which curvature and observations can
make far wrong. On such mixtures for series systems, see Melchers (1989).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, softmax

from rclife.arrays import Bools, Floats, Ints
from rclife.probability.importance.constants import (
    LEAST_MODE_SHARE,
    LEAST_MODE_VARIABLES,
    LONGEST_MODE_STEP,
    MODE_ITERATIONS,
    MODE_SPACING,
    MODE_STEP_SECONDS,
    MOST_MODE_CENTRES,
    SETTLED_MODE_STEP,
)
from rclife.probability.importance.fitting import spaced
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.mixture import Mixture
from rclife.probability.methods.modes import ModeMargins, find_modes, unseen_for_each_single


class ModeCentres(NamedTuple):
    """What the search of a row's modes found."""

    # Points (k, dimension), the nearest first; none if the row fails in one mode alone.
    centres: Floats
    # The modes that have a margin everywhere, but no design point that was found.
    unlocated: Ints
    # The modes that were searched, and the estimated share of failures in others.
    searched: int
    unseen: float
    evaluations: int


def search_modes(
    integrand: Integrand,
    row: int,
    generator: np.random.Generator,
    budget: float,
    lean: bool = False,
) -> ModeCentres:
    """Locate each mode by its failures, and then along its slopes in the variables that lead it.

    No other search follows a `lean` one, so it locates even a lone mode. It keeps to its budget.
    """
    found = find_modes(integrand, row, generator, budget * (0.6 if lean else 0.5), lean)
    count, dimension = len(found.modes), integrand.search_dimension
    if count < 2 - lean:
        return ModeCentres(np.zeros((0, dimension)), found.modes[:0], count, 0.0, found.evaluations)
    affordable = (budget - found.evaluations) / (count * MODE_ITERATIONS) - 1
    sloped, starts = np.delete(np.arange(dimension), integrand.timing), found.points.copy()
    starts[integrand.timing] = 0.0
    width = int(min(max(affordable, LEAST_MODE_VARIABLES), sloped.size))
    leading = sloped[np.argsort(-abs(found.significance[sloped]), axis=0, kind="stable")[:width]]
    margins = ModeMargins(integrand, np.full(count, row), found.modes)
    # Differences go deeper into the mode, where no other takes over.
    signs = np.take_along_axis(found.significance, leading, axis=0)
    steps = np.copysign(max(integrand.problem.gradient_step, 0.02), signs)
    rounds = integrand.workload.affords(MODE_STEP_SECONDS) // (count * (width + 1))
    if lean:
        rounds = int(budget - found.evaluations - count) // (count * (width + 1))
        if rounds < 1:
            rough = found.points.T[found.failures > 0][:MOST_MODE_CENTRES]
            return ModeCentres(rough, found.modes[:0], count, 1.0, found.evaluations)
    rounds = int(np.clip(rounds, 1, MODE_ITERATIONS))
    u, gaps, steps_taken = _approach(margins, starts, leading, steps, rounds)
    genuine, checks = _genuine(margins, u, found.failures)
    centres = u[:, ((found.failures > 0) | np.isfinite(gaps)) & genuine].T
    centres = centres[np.argsort((centres**2).sum(axis=1), kind="stable")]
    return ModeCentres(
        spaced(centres, centres[:0], MODE_SPACING, MOST_MODE_CENTRES),
        found.modes[found.uncensored & ~(gaps < MODE_SPACING)],
        count,
        max(found.unseen, _unseen_share(u, found.failures, (gaps < MODE_SPACING) & genuine)),
        found.evaluations + steps_taken + checks,
    )


def _genuine(margins: ModeMargins, u: Floats, failures: Ints) -> tuple[Bools, int]:
    """Tell design points from poles, and count the evaluations that this took.

    Where a force passes through zero, its load factor is so steep that the surface seems near.
    So a mode that seldom failed, yet lies much nearer than the commonest, must fail just beyond.
    """
    betas, commonest = np.linalg.norm(u, axis=0), np.argmax(failures)
    seldom = 10 * failures < failures[commonest]
    doubted = np.flatnonzero(seldom & (betas > 0) & (betas < 0.5 * betas[commonest]))
    genuine, beyond = np.ones(len(betas), bool), MODE_SPACING * np.array([0.1, 0.5, 1.0, 2.0])
    if doubted.size:
        points = np.hstack([u[:, doubted] * (1 + step / betas[doubted]) for step in beyond])
        reached = margins(np.tile(doubted, len(beyond)), points).reshape(len(beyond), -1)
        genuine[doubted] = ~(reached > 0).all(axis=0)
    return genuine, len(beyond) * doubted.size


def _unseen_share(u: Floats, failures: Ints, located: Bools) -> float:
    """Estimate the share of Pf in modes that never failed, each like those that failed once."""
    logs = np.where(located, log_ndtr(-np.linalg.norm(u, axis=0)), -np.inf)
    if not located.any():
        return 0.0
    return float(softmax(logs)[failures == 1].sum() * unseen_for_each_single(failures))


def _approach(
    margins: ModeMargins, starts: Floats, leading: Ints, steps: Floats, rounds: int
) -> tuple[Floats, Floats, int]:
    """Take a few plain Hasofer-Lind steps in the coordinates `leading` (width, mode), with the
    others at zero. Return the points, their distances from the surface, if they have one, and
    the evaluations. Each step is one call of the model, which also finds the next slopes."""
    (width, count), u = leading.shape, starts.copy()
    going, gaps, lengths = np.ones(count, bool), np.full(count, np.inf), np.ones(count)
    free = np.zeros(u.shape, bool)
    free[leading, np.arange(count)] = True
    g, gradient = _with_slopes(margins, u, going, going, leading, steps)
    evaluations = count * (width + 1)
    for number in range(rounds):
        with np.errstate(all="ignore"):
            slope = np.hypot.reduce(gradient, axis=0, initial=0.0)
            beta = (g - (gradient * u).sum(axis=0)) / slope
            # A plane that faces the origin from behind bounds a region that holds the origin.
            facing = going & np.isfinite(beta) & (beta > 0)
            reach = np.minimum(beta, np.linalg.norm(u, axis=0) + LONGEST_MODE_STEP)
            trial = np.where(facing, u + lengths * (-reach * gradient / slope - u), u)
            # Deep in failure a resistance is nil, and has no slope: go back towards the origin.
            deep = going & (g < 0) & ~facing
            trial[:, deep] = 0.75 * (free * u)[:, deep]
        if not (tried := facing | deep).any():
            break
        going = tried & (np.linalg.norm(trial - u, axis=0) > SETTLED_MODE_STEP)
        going &= number < rounds - 1
        reached, slopes = _with_slopes(margins, trial, tried, going, leading, steps)
        evaluations += int(tried.sum() + width * going.sum())
        moved = (facing & np.isfinite(reached)) | (deep & (reached < np.inf))
        with np.errstate(all="ignore"):
            gaps[moved] = np.where(facing, abs(reached / slope), np.inf)[moved]
        u[:, moved], g[moved], gradient[:, moved] = (
            trial[:, moved],
            reached[moved],
            slopes[:, moved],
        )
        lengths = np.where(moved, 1.0, lengths / 2)
    return u, gaps, evaluations


def _with_slopes(
    margins: ModeMargins, u: Floats, wanted: Bools, sloped: Bools, leading: Ints, steps: Floats
) -> tuple[Floats, Floats]:
    """Return the margins of the `wanted` modes, and the gradients of those that are `sloped`."""
    own, some, width = np.flatnonzero(wanted), np.flatnonzero(sloped), len(leading)
    shifted = np.repeat(u[:, None, some], width, axis=1)
    shifted[leading[:, some], np.arange(width)[:, None], np.arange(some.size)] += steps[:, some]
    points = np.hstack([u[:, own], shifted.reshape(len(u), -1)])
    found = margins(np.concatenate([own, np.tile(some, width)]), points)
    g, gradient = np.full(len(wanted), np.nan), np.zeros_like(u)
    g[own] = found[: own.size]
    with np.errstate(all="ignore"):
        slopes = (found[own.size :].reshape(width, -1) - g[some]) / steps[:, some]
    gradient[leading[:, some], some] = np.nan_to_num(slopes, posinf=0.0, neginf=0.0)
    return g, gradient


def mixture_at(points: Floats) -> Mixture:
    """Return components at design points (k, dimension), less those that are negligible."""
    squares = (points**2).sum(axis=1)
    shares = np.exp(-0.25 * (squares - squares.min()))
    return Mixture.around(points).reshared(np.where(shares > LEAST_MODE_SHARE, shares, 0.0))
