"""From standard normal points to the values of a case's variables."""

import copy
import functools
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np

from rclife.arrays import Floats, Ints, Sampled
from rclife.case.schema.case import Case
from rclife.case.values.value import Value
from rclife.errors import InputError
from rclife.model.load_processes import Combination
from rclife.model.normals import CorrelatedDraws
from rclife.model.pits import Pit
from rclife.model.variation import Spot, Where, member_of
from rclife.probability.variables.distributions import Constant

Built = TypeVar("Built")


class Inputs(CorrelatedDraws):
    """The random inputs of a case, from which batches of values are made."""

    @functools.cached_property
    def _at_means(self) -> dict[Hashable, Any]:
        """What has been built of the means."""
        return {}

    def __getstate__(self) -> dict[str, Any]:
        """A copy is often made to be changed, so it starts with nothing built."""
        return {key: value for key, value in vars(self).items() if key != "_at_means"}

    @classmethod
    def of(cls, case: Case) -> "Inputs":
        """Return the inputs of a run, with a draw for each of its steps."""
        return cls(case, case.time.durations if case.time else None)

    def values(self, u: Floats) -> "Values":
        """Return the values at points (dimension, n)."""
        return Values(self, u)

    def without(self, load: str) -> "Inputs":
        """Return the same draws, but with one load absent in all of its own."""
        others, absent = copy.copy(self), Constant(self.random[load].absent)
        others.draws = [
            replace(d, distribution=absent) if d.name == load else d for d in self.draws
        ]
        return others

    def means(self, updated: Mapping[int, float] | None = None) -> "Values":
        """Return a batch of one, at the means; `updated` replaces those of some draws."""
        values = Values(self, None)
        values._updated = updated or {}
        if not updated:
            values._built = self._at_means
        return values


class Values:
    """The variables of a batch of samples, each worked out when it is first needed.

    A load that returns has its largest value in the step, or its value in one of the step's
    `combinations`.
    """

    def __init__(self, inputs: Inputs, u: Floats | None, step: int = 0) -> None:
        self.inputs, self.step = inputs, step
        self.size = 1 if u is None else u.shape[1]
        self._u = u
        self._lifelong: dict[tuple[str, Where], Sampled] = {}
        self._this_step: dict[tuple[str, Where], Sampled] = {}
        # By coordinate: the means that observations have moved.
        self._updated: Mapping[int, float] = {}
        self._combination: Combination | None = None
        # The loads that take the least of their draws in that combination.
        self._least: Collection[str] = ()
        # By coordinate: the draws of this step's loads, and the logarithms behind ranked ones.
        self._drawn: dict[int, Floats] = {}
        self._ranks: dict[int, Floats] = {}
        self._built: dict[Hashable, Any] = {}

    def once(self, key: Hashable, build: Callable[[], Built]) -> Built:
        """Return something that is made of these values, and that nobody changes."""
        if self._combination is not None:
            return build()
        if (key := (key, self.step)) not in self._built:
            self._built[key] = build()
        return cast(Built, self._built[key])

    def evaluate(
        self, value: Value, member: Where = None, extra: Mapping[str, Sampled] | None = None
    ) -> Sampled:
        """Return a value in SI; a float where nothing is random. Never write to the result.

        `extra` holds names that are not variables.
        """
        if not value.names:
            return value.evaluate({})
        extra = extra or {}
        namespace = {name: self.variable(name, member) for name in value.names - extra.keys()}
        return value.evaluate({**extra, **namespace})

    def variable(self, name: str, member: Where = None) -> Sampled:
        """Return a variable, with the draw of this member or place if each has its own."""
        cache = self._this_step if name in self.inputs.of_steps else self._lifelong
        if name not in self.inputs.of_spots:
            member = member_of(member) if name in self.inputs.of_members else None
        key = name, member
        if key not in cache:
            cache[key] = self._compute(*key)
        return cache[key]

    def pit(self, name: str, member: str | None, pit: Pit) -> Sampled:
        """Return the draw of one pit."""
        place = self.inputs.place(name, member, None, pit)
        if self._u is None:
            return self._updated.get(place, self.inputs.draws[place].distribution.mean)
        return self._draw(place)

    def take(self, indices: Ints | slice) -> "Values":
        """Return some of the samples."""
        if self._u is None:
            return self.repeated(np.arange(self.size)[indices].size) if self.size > 1 else self
        some = np.arange(self.size)[indices]
        taken = Values(self.inputs, self._u.take(some, -1), self.step)
        taken._combination, taken._least = self._combination, self._least
        for ours, theirs in (self._lifelong, taken._lifelong), (self._this_step, taken._this_step):
            for key, x in ours.items():
                theirs[key] = x.take(some, -1) if isinstance(x, np.ndarray) else x
        return taken

    def repeated(self, count: int) -> "Values":
        """Return the means as a batch of several samples, all alike."""
        assert self._u is None
        alike = self.at_step(self.step)
        alike.size = count
        return alike

    def at_step(self, step: int) -> "Values":
        """Return the same samples, with that step's draws of the renewed variables."""
        later = Values(self.inputs, self._u, step)
        later._lifelong, later._updated, later.size = self._lifelong, self._updated, self.size
        later._built = self._built
        return later

    def under(self, combination: Combination) -> "Values":
        """Return the same samples under one combination of this step's loads."""
        one = self.at_step(self.step)
        one._combination, one._drawn, one._ranks = combination, self._drawn, self._ranks
        return one

    def with_least(self, names: Collection[str]) -> "Values":
        """Return the same combination, with some loads at their least, which may be absence."""
        assert self._combination is not None
        one = self.under(self._combination)
        one._least = names
        return one

    def _compute(self, name: str, member: Where) -> Sampled:
        inputs = self.inputs
        if name in inputs.formulas:
            return self.evaluate(inputs.formulas[name], member)
        age = inputs.times[self.step] if inputs.times else 0.0
        if name in inputs.dated:
            return age
        if name not in inputs.random:
            return inputs.mean_of[name]
        if self._u is None:
            return self._mean(name, member, age)
        if member is None and name in inputs.of_members:
            raise InputError(
                f"{name} has a draw for each member, but is used where there is no member: "
                "on a node or support, or in a limit state of the whole frame",
                (
                    "variables",
                    name,
                    "correlation_length" if name in inputs.of_spots else "independent",
                ),
            )
        draws: Sequence[int | None] = [None]
        if name in inputs.of_steps:
            one = self._combination
            draws = inputs.processes.draws_in(name, self.step) if one is None else one[name]
        lapses = name in self._least and name in inputs.processes.lapsing
        if not draws or (lapses and not inputs.random[name].reverses):
            return np.full(self.size, inputs.random[name].absent)
        worse = np.minimum if name in self._least else np.maximum
        if name in inputs.of_spots:
            return functools.reduce(worse, (self._field(name, member, at) for at in draws))
        places = [inputs.place(name, member_of(member), draw) for draw in draws]
        if name not in inputs.of_steps:
            return self._draw(places[0])
        for place in set(places) - self._drawn.keys():
            self._drawn[place] = self._draw(place)
        return functools.reduce(worse, map(self._drawn.__getitem__, places))

    def _mean(self, name: str, where: Where, age: float) -> Sampled:
        inputs, member = self.inputs, member_of(where)
        mean = inputs.case.distribution_at(name, age).mean
        if (
            not self._updated
            or name in inputs.of_steps
            or (name in inputs.of_members and not member)
        ):
            return mean
        nodes = inputs.fields.nodes(name, member) if member and name in inputs.of_spots else [None]
        places = (inputs.find(name, member, node) for node in nodes)
        means = [mean if at is None else self._updated.get(at, mean) for at in places] or [mean]
        if not isinstance(where, Spot) or len(means) == 1:
            return float(np.mean(means))
        along = np.interp(
            np.atleast_1d(where.at), inputs.fields.of(name, where.member).nodes, means
        )
        return along[:, None] if np.ndim(where.at) else float(along[0])

    def _field(self, name: str, where: Where, step: int | None) -> Floats:
        assert self._u is not None
        if not isinstance(where, Spot):
            raise InputError(
                f"{name} varies along each member, but is used for a member as a whole",
                ("variables", name, "correlation_length"),
            )
        inputs = self.inputs
        first = inputs.place(name, where.member, step, inputs.fields.nodes(name, where.member)[0])
        normal = inputs.field_normal(self._u, name, where, step)
        return inputs.draws[first].distribution.from_normal(normal)

    def _draw(self, place: int) -> Floats:
        assert self._u is not None
        normal = self.inputs.normal(self._u, place, self._ranks)
        return self.inputs.draws[place].distribution.from_normal(normal)
