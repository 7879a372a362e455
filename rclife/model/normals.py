"""From independent coordinates u to the correlated standard normal variable behind each draw."""

import functools
import math
from collections.abc import Collection, Sequence

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from rclife.arrays import Floats
from rclife.case.schema.case import Case
from rclife.errors import InputError
from rclife.model.draws import Draws
from rclife.model.variation import Node, Spot
from rclife.probability.variables.distributions import Distribution
from rclife.probability.variables.families import Gamma
from rclife.probability.variables.nataf import cholesky_factor


class CorrelatedDraws(Draws):
    """Draws that depend on each other: by `correlations`, `common`, a field or their rank."""

    def __init__(
        self, case: Case, steps: Sequence[float] | Floats | None = None, held: Collection[str] = ()
    ) -> None:
        super().__init__(case, steps, held)
        self.mixing = self._mixing()

    def normal(self, u: Floats, place: int, known: dict[int, Floats] | None = None) -> Floats:
        """Return the correlated standard normal variable behind one draw.

        `known` keeps what the ranked draws of these points have in common.
        """
        draw = self.draws[place]
        if draw.rank:
            return ndtri_exp(self._log_cdf(u, place, {} if known is None else known))
        if isinstance(draw.local, Node) and draw.member:
            at = self.fields.of(draw.name, draw.member).nodes[draw.local.number]
            return self.field_normal(u, draw.name, Spot(draw.member, float(at)), draw.step)
        own = np.zeros(u.shape[1]) if draw.common else self.mixed(u, place)
        return self._with_common(u, draw.name, draw.step, own)

    def field_normal(self, u: Floats, name: str, spot: Spot, step: int | None) -> Floats:
        """Return the standard normal variable behind a field, at one place or at several."""
        nodes, field = self.fields.nodes(name, spot.member), self.fields.of(name, spot.member)
        first = self.place(name, spot.member, step, nodes[0])
        own = u[first : first + len(nodes)]
        if name in self.mixing:
            own = np.array([self.mixed(u, first + node.number) for node in nodes])
        return self._with_common(u, name, step, field.at(spot.at, own))

    def _with_common(self, u: Floats, name: str, step: int | None, own: Floats) -> Floats:
        if name not in self.of_members or not (share := self.random[name].common):
            return own
        common = self.mixed(u, self.place(name, None, step))
        return math.sqrt(share) * common + math.sqrt(1 - share) * own

    def mixed(self, u: Floats, place: int) -> Floats:
        """Return one coordinate, correlated with the same one of other variables."""
        draw = self.draws[place]
        if draw.name not in self.mixing:
            return u[place]
        # A plain sum, since the rounding of a matrix product depends on the batch.
        total = np.zeros(u.shape[1])
        for other, weight in self.mixing[draw.name].items():
            step = None if draw.is_past and other not in self._survived else draw.step
            total += weight * u[self.place(other, draw.member, step, draw.local)]
        return total

    def normals(self, u: Floats, places: Sequence[int]) -> Floats:
        """Return `normal` for all the draws of one load, in order."""
        first = self.draws[places[0]]
        if first.name in self.mixing:
            return np.array([self.normal(u, place) for place in places])
        if not first.rank:
            return u[places]
        ranks = [rank for place in places if (rank := self.draws[place].rank)]
        logs, gaps = u[places], np.array([rank.gap for rank in ranks])
        for gap in set(gaps.tolist()):
            logs[gaps == gap] = _fall(logs[gaps == gap], gap)
        logs /= -np.array([rank.left for rank in ranks])[:, None]
        for number, rank in enumerate(ranks):
            if rank.after is not None:
                logs[number] += logs[rank.after]
        return ndtri_exp(logs)

    def physical(self, u: Floats) -> Floats:
        """Return the value of every draw at points (dimension, n)."""
        draws, known = enumerate(self.draws), dict[int, Floats]()
        return np.array([d.distribution.from_normal(self.normal(u, at, known)) for at, d in draws])

    def _log_cdf(self, u: Floats, place: int, known: dict[int, Floats]) -> Floats:
        """Return ln F of a ranked pulse.

        By Rényi's representation, each place down the ranks takes off a unit exponential variable
        over the number of pulses left. Through a gap, that number is held at its harmonic mean.
        """
        if place not in known:
            draw = self.draws[place]
            assert draw.rank is not None
            after, gap, left = draw.rank
            known[place] = _fall(u[place], gap) / -left
            if after is not None:
                known[place] += self._log_cdf(u, self.place(draw.name, draw.member, after), known)
        return known[place]

    def _mixing(self) -> dict[str, dict[str, float]]:
        """For each correlated variable, the weights of the coordinates that make its normal."""
        pairs = [
            (first, second, pearson)
            for first, second, pearson in self.case.correlations
            if pearson and {first, second} <= self.random.keys()
        ]
        names = sorted({name for pair in pairs for name in pair[:2]})
        fast = self.processes.combined[-len(self.processes.ranked) - 1 :]
        if self.processes.ranked and (short := sorted(set(names).intersection(fast))):
            message = f"{short[0]} has too many pulses to be correlated; let it last longer"
            raise InputError(message, ("correlations",))
        factor = cholesky_factor({name: self.random[name].distribution for name in names}, pairs)
        return {
            name: {other: weight for other, weight in zip(names, row, strict=True) if weight}
            for name, row in zip(names, factor.tolist(), strict=True)
        }


def _fall(u: Floats, gap: float) -> Floats:
    """Return a sum of `gap` unit exponential variables that falls as u rises."""
    return np.maximum(-log_ndtr(u) if gap == 1 else _erlang(gap).from_normal(-u), 1e-280)


@functools.cache
def _erlang(count: float) -> Distribution:
    return Gamma(count, math.sqrt(count))
