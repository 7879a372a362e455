"""Samples at several instants as one batch, so that one call of a solver serves them all."""

from collections.abc import Sequence

import numpy as np

from rclife.arrays import Ints, Sampled
from rclife.model.inputs import Values
from rclife.model.pits import Pit
from rclife.model.variation import Where


class Instants(Values):
    """Some samples of each part in turn. The parts are one batch, in different steps or under
    different combinations of the loads. It has no steps or combinations of its own."""

    def __init__(self, parts: Sequence[tuple[Values, Ints]]) -> None:
        self._parts, first = parts, parts[0][0]
        super().__init__(first.inputs, None, first.step)
        # Each sample's number in that batch.
        self.samples: Ints = np.concatenate([samples for _, samples in parts])
        self.size = len(self.samples)

    def pit(self, name: str, member: str | None, pit: Pit) -> Sampled:
        return _picked(self._parts[0][0].pit(name, member, pit), self.samples)

    def take(self, indices: Ints | slice) -> Values:
        return Instants([(self, np.arange(self.size)[indices])])

    def _compute(self, name: str, member: Where) -> Sampled:
        if name not in self.inputs.of_steps or len(self._parts) == 1:
            return _picked(self._parts[0][0].variable(name, member), self.samples)
        own = ((_picked(v.variable(name, member), some), len(some)) for v, some in self._parts)
        return np.concatenate([np.broadcast_to(x, (*np.shape(x)[:-1], n)) for x, n in own], axis=-1)


def _picked(value: Sampled, samples: Ints) -> Sampled:
    several = isinstance(value, np.ndarray) and value.ndim and value.shape[-1] > 1
    return np.take(value, samples, axis=-1) if several else value
