"""The sections of a batch under one set of repairs, analysed as seldom as may be."""

from functools import reduce
from typing import Any

import numpy as np

from rclife.arrays import Bools, Floats, Ints
from rclife.concrete.section import AnySection
from rclife.model.ageing.sections import AgeingSection, Life
from rclife.model.frame import Frame
from rclife.model.inputs import Values
from rclife.model.instants import Instants
from rclife.model.sections import take_sections
from rclife.model.solvers.protocol import FrameSolver
from rclife.probability.work import charge

# The share of a batch above which it is simpler to work on all of it.
MOST = 0.7
# Nominal CPU seconds to age and analyse one section, however few its samples.
SECTION_CALL = 2e-3


class Steel:
    """Its resistances are asked for in order of age."""

    def __init__(self, frame: Frame, solver: FrameSolver, life: Life, values: Values) -> None:
        self._sites, self._solver, self._life, self._values = frame.sites, solver, life, values
        self._ageing = life.of_stations(values, frame.sites)
        self._distinct = list(dict.fromkeys(self._ageing.values()))
        self._known: tuple[float, Any] | None = None
        # Scenarios often ask for the same samples and ages in turn.
        self._latest: tuple[bytes, Any] = b"", None

    def changes(self, earlier: float, later: float) -> Bools:
        """Tell for which samples any section may differ between two ages."""
        return reduce(np.logical_or, (each.changes(earlier, later) for each in self._distinct))

    def repairs_before(self, age: float) -> int:
        """Between two ages with the same count, steel is only ever lost."""
        return sum(repair.time < age for repair in self._life.repairs)

    @property
    def new_sections(self) -> list[AnySection]:
        return [section.new for section in self._ageing.values()]

    def changed_sites(self, since: float | None, age: float) -> dict[int, AnySection]:
        """Return by site the sections that may have changed since an earlier age, if any."""
        aged = {section: section.at(age) for section in self._changed(since, age)}
        return {at: aged[each] for at, each in enumerate(self._ageing.values()) if each in aged}

    def resistances(self, age: float, samples: Ints) -> Any:
        """Analyse the sections that have changed: of some samples, or of all if that may serve
        again."""
        size, (since, earlier) = self._values.size, self._known or (None, None)
        aged = {section: section.at(age) for section in self._changed(since, age)}
        if aged and earlier and len(samples) < MOST * size:
            some = dict(zip(aged, take_sections(list(aged.values()), samples), strict=True))
            return self._analyse(some, len(samples), earlier.take(samples))
        if aged:
            self._known = age, (earlier := self._analyse(aged, size, earlier))
        assert earlier is not None
        return earlier if len(samples) == size else earlier.take(samples)

    def resistances_at(self, ages: Floats, samples: Ints) -> Any:
        """The same with an age for each sample, which may come more than once. No repair lies
        between the ages."""
        key = ages.tobytes() + samples.tobytes()
        if key != self._latest[0]:
            if self._known is None:
                self.resistances(float(ages.min()), np.arange(self._values.size))
            assert self._known is not None
            since, earlier = self._known
            found, changed = earlier.take(samples), self._changed(since, float(ages.max()))
            if changed:
                picked = self._life.of_stations(Instants([(self._values, samples)]), self._sites)
                own = dict(zip(self._ageing.values(), picked.values(), strict=True))
                aged = {section: own[section].at(ages) for section in changed}
                found = self._analyse(aged, len(samples), found)
            self._latest = key, found
        return self._latest[1]

    def _changed(self, since: float | None, age: float) -> list[AgeingSection]:
        if since is None:
            return self._distinct
        return [each for each in self._distinct if since < age and each.changes(since, age).any()]

    def _analyse(self, aged: dict[AgeingSection, AnySection], size: int, earlier: Any) -> Any:
        share = len(aged) / len(self._distinct)
        charge(len(aged) * SECTION_CALL + size * share * self._solver.section_cost)
        sections = [
            aged[section] if section in aged else earlier.sections[site]
            for site, section in enumerate(self._ageing.values())
        ]
        return self._solver.resistances(sections, size, earlier)
