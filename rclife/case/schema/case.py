"""A whole case."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any, Self, cast

from pydantic import Field, PrivateAttr

from rclife.case.entries import Entry
from rclife.case.schema.analysis import SETTLEMENTS, Analysis, Method, SensitivitySwitch
from rclife.case.schema.dates import survival_age
from rclife.case.schema.fields import LimitStateName, Name, Written, reader
from rclife.case.schema.layout import StructureKeys
from rclife.case.schema.life import LifeKeys
from rclife.case.schema.limit_states import TIME_NAMES, LimitState, Structural, System
from rclife.case.schema.loads import Load, LoadCase, can_move
from rclife.case.schema.materials import Material
from rclife.case.schema.observations import Event, Observations
from rclife.case.schema.parts import values_in
from rclife.case.schema.scenarios import Scenario
from rclife.case.schema.sections import Section
from rclife.case.schema.structure import Structure
from rclife.case.schema.survivals import implied_survivals
from rclife.case.schema.targets import Targets
from rclife.case.schema.variables import Correlation, DistributionKeys, RandomVariable, Variable
from rclife.case.spelling import quote
from rclife.case.values.scope import Scope
from rclife.case.values.value import Value
from rclife.errors import FieldPath, InputError
from rclife.probability.variables.distributions import Distribution
from rclife.years import YEAR

FORMAT = 1


@dataclass
class Origin:
    """How a case was written. It plays no part in whether two cases are equal."""

    document: Entry = field(compare=False)
    scope: Scope = field(compare=False)
    # The document with an observation for each row of a survey, as the case's fields number them.
    spread: Entry = field(compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)


def _read_format(written: Any, _: Scope) -> int:
    if str(written) not in (f"{FORMAT}", f"{FORMAT}.0"):
        raise InputError(f"this version of rclife reads format {FORMAT}, not {quote(written)}")
    return FORMAT


def _read_text(written: Any, _: Scope) -> str:
    if isinstance(written, dict | list):
        raise InputError("expected text; put it in quotes")
    return str(written)


_Label = Annotated[str, reader(_read_text), Field(max_length=200)]


def _read_earlier(accepts: Any) -> Any:
    """A field that is read before the others, since they depend on it."""
    return reader(lambda already_read, _: already_read, accepts)


class Case(LifeKeys):
    """A validated case, in SI."""

    format: Annotated[int, reader(_read_format, int)] = FORMAT
    title: Annotated[str, reader(_read_text)] = ""
    # For the head of the report.
    project: _Label = ""
    author: _Label = ""
    revision: _Label = ""
    # Sorted by name, except that each follows those it is defined from.
    variables: Annotated[
        dict[str, Variable], _read_earlier(dict[str, DistributionKeys | Written])
    ] = Field(default_factory=dict)
    correlations: tuple[Correlation, ...] = ()
    materials: dict[Name, Material] = Field(default_factory=dict)
    sections: dict[Name, Section] = Field(default_factory=dict)
    structure: Annotated[Structure | None, _read_earlier(StructureKeys)] = None
    loads: dict[Name, LoadCase] = Field(default_factory=dict)
    scenarios: dict[Name, Scenario] = Field(default_factory=dict)
    observations: Observations = ()
    limit_states: dict[Name, LimitState] = Field(default_factory=dict)
    analysis: Analysis | None = None  # None where there are only sections
    method: Method = Field(default_factory=Method.model_construct)
    sensitivity: SensitivitySwitch = None
    targets: dict[LimitStateName, Targets] = Field(default_factory=dict)

    _origin: Origin = PrivateAttr()

    @cached_property
    def combined_loads(self) -> tuple[str, ...]:
        """The loads whose single pulses matter, slowest first: above all, those that meet others.

        With no time, one that is correlated or is part of a section is used as written.
        """
        variables = self.random_variables
        if not any(variable.is_process for variable in variables.values()):
            return ()
        pairs = [{first, second} for first, second, pearson in self.correlations if pearson]
        plain = (n for n, state in self.limit_states.items() if not isinstance(state, System))
        meeting = [set(self.loads_of(name)) for name in plain]
        if not self.time:
            lasting = [*map(self.random_names, values_in((self.sections, self.materials)))]
            meeting = [loads.difference(*pairs, *lasting) for loads in meeting]
        names = set[str]().union(*(loads for loads in meeting if len(loads) > 1))
        if self.time:
            acting = set[str]().union(*meeting)
            names |= {n for n in acting if variables[n].lasts or variables[n].independent}
            for _ in pairs:
                names = names.union(*(pair for pair in pairs if pair & names))
        loads = (name for name in names if name in variables and variables[name].is_process)
        return tuple(sorted(loads, key=lambda name: (-variables[name].pulse, name)))

    @property
    def combined_period(self) -> float:
        """The time over which a run with no time combines its loads: the longest that is named."""
        loads = [self.random_variables[name] for name in self.combined_loads]
        named = [load.maximum_over for load in loads if load.maximum_over]
        return max(named or [load.period for load in loads], default=0.0)

    @cached_property
    def dated(self) -> frozenset[str]:
        """The names of the age, and the variables that are expressions of it."""
        names = set(TIME_NAMES) - self.variables.keys() if self.time else set()
        for name, variable in self.variables.items():
            if isinstance(variable, Value) and variable.names & names:
                names.add(name)
        return frozenset(names)

    def distribution_at(self, name: str, age: float) -> Distribution:
        """A variable's distribution, with its parameters at an age."""
        variable = self.random_variables[name]
        if not variable.dated:
            return variable.distribution
        known = {**self.means, **dict.fromkeys(self.dated - self.variables.keys(), age)}
        for other, formula in self.variables.items():
            if other in self.dated and isinstance(formula, Value):
                known[other] = float(formula.evaluate(known))
        numbers: dict[str, Any] = {key: float(v.evaluate(known)) for key, v in variable.dated}
        try:
            if not all(map(math.isfinite, numbers.values())):
                raise InputError("a parameter is undefined or infinite")
            return replace(variable.parameters, **numbers).distribution()
        except InputError as error:
            field = ("variables", name, *error.field)
            raise InputError(f"at year {age / YEAR:g}: {error}", field) from None

    @property
    def ages(self) -> bool:
        """Whether anything changes with age, besides the loads that are drawn anew."""
        settles = any(scenario.settles for scenario in self.scenarios.values())
        if settles or self.corrosion or self.repairs or self.repair_options:
            return True
        following = any(variable.dated for variable in self.random_variables.values())
        return following or any(value.names & self.dated for value in values_in(self))

    def start_of(self, limit_state: str) -> float:
        """The age from which a limit state is judged: `now`, or its latest survival, or 0."""
        if self.time and self.time.now is not None:
            return self.time.now
        return self.survived_to(limit_state)

    def survived_to(self, limit_state: str) -> float:
        """The latest age at which a limit state is known not to have been reached, or 0."""
        ages = {
            (survival_age(seen.time, self.time), seen.limit_state)
            for seen in self.observations
            if self.time and isinstance(seen, Event) and seen.is_whole_survival
        }
        for age in sorted({age for age, _ in ages}, reverse=True):
            if limit_state in self.implied_by(name for later, name in ages if later >= age):
                return age
        return 0.0

    def implied_by(self, survived: Iterable[str]) -> frozenset[str]:
        """The limit states that cannot have been reached if these were not."""
        elastic = self.analysis is not None and self.analysis.model == "elastic"
        return implied_survivals(self.limit_states, survived, elastic)

    def with_parts(self, limit_state: str) -> dict[str, LimitState]:
        """A limit state, and all that it is a system of."""
        names = {limit_state} & self.limit_states.keys()
        for _ in self.limit_states:  # a system may be a part of itself until that is checked
            states = [self.limit_states[name] for name in names]
            wider = names.union(*(state.of for state in states if isinstance(state, System)))
            if wider == names:
                break
            names = wider
        return {name: self.limit_states[name] for name in names}

    def loads_of(self, limit_state: str) -> frozenset[str]:
        """The random variables that are drawn anew in time and act in a limit state."""
        if not any(variable.is_process for variable in self.random_variables.values()):
            return frozenset()
        states = self.with_parts(limit_state)
        acting: list[object] = list(states.values())
        if states.keys() & self.frame_limit_states.keys() and self.structure:
            acting += [self.loads, self.scenarios, self.structure.supports, self.analysis]
        used = frozenset().union(*map(self.random_names, values_in(acting)))
        return frozenset(name for name in used if self.random_variables[name].is_process)

    @property
    def frame(self) -> Structure:
        """The structure, for code that needs one."""
        if self.structure is None:
            raise InputError("the key 'structure' is missing")
        return self.structure

    @property
    def plan(self) -> Analysis:
        """The analysis, for code that needs one."""
        if self.analysis is None:
            raise InputError("there is nothing to run: the key 'analysis' is missing")
        return self.analysis

    @property
    def has_pushover(self) -> bool:
        """Whether the frame is pushed at the means."""
        asked = self.plan.control or self.plan.plot
        return self.plan.defaults.pushover or bool(asked and self.structure)

    @property
    def has_frame(self) -> bool:
        """Whether the run analyses the frame at all."""
        return self.has_pushover or bool(self.frame_limit_states)

    @property
    def every_load(self) -> tuple[Load, ...]:
        """The loads of all the load cases, those of scenarios included."""
        return self._every_load

    @cached_property
    def _every_load(self) -> tuple[Load, ...]:
        """Private, since iterating over a case yields its public cached properties too."""
        written = self.loads, *(scenario.loads for scenario in self.scenarios.values())
        return tuple(load for cases in written for loads in cases.values() for load in loads)

    def with_same_places(self, **changes: object) -> Self:
        """A changed copy that keeps `every_load`, and so its stations."""
        return self.model_copy(update={"_every_load": self.every_load, **changes})

    def with_constant(self, name: str, value: float) -> Self:
        """A copy in which an independent random variable is a constant."""
        fields = {key: getattr(self, key) for key in type(self).model_fields}
        fields["variables"] = self.variables | {name: Value.of(value)}
        fields["correlations"] = tuple(pair for pair in self.correlations if name not in pair[:2])
        means, copy = dict(self.means), self.model_construct(self.model_fields_set, **fields)
        for other, variable in copy.variables.items():
            if isinstance(variable, Value) and variable.names <= means.keys():
                means[other] = float(variable.evaluate(means))
        copy._origin = replace(self._origin, scope=replace(self._origin.scope, means=means))
        return cast(Self, copy)

    @property
    def moved_supports(self) -> set[tuple[str, str]]:
        """Each node that a scenario or a repair moves, with `down` or `right`."""
        moved = {place for scenario in self.scenarios.values() for place in scenario.movements}
        lifted = {node for repair in self.every_repair if repair.lift for node in repair.supports}
        return moved | {(node, "down") for node in lifted if node in self.frame.nodes}

    @property
    def has_movable_loads(self) -> bool:
        """Whether any load is a vehicle, or is patterned."""
        return any(map(can_move, self.every_load))

    @property
    def has_probabilities(self) -> bool:
        """Whether the limit states are assessed."""
        asked = self.targets or self.sensitivity or self.repair_options or self.costs
        return bool(self.limit_states and (asked or not self.plan.defaults.pushover))

    @property
    def frame_limit_states(self) -> dict[str, Structural]:
        """The limit states that need a frame model, in order of name."""
        named = sorted(self.limit_states.items())
        return {name: state for name, state in named if isinstance(state, Structural)}

    @property
    def stages(self) -> tuple[tuple[str, ...], ...]:
        """The load cases and SETTLEMENTS that go on together, in order; `increase` is last."""
        last = self.plan.increase
        listed = self.plan.stages or (tuple(sorted(self.loads)),)
        stages = [tuple(name for name in stage if name not in last) for stage in listed]
        if not any(SETTLEMENTS in stage for stage in stages):
            stages.append((SETTLEMENTS,))
        return tuple(stage for stage in (*stages, last) if stage)

    @cached_property
    def random_variables(self) -> dict[str, RandomVariable]:
        """The variables that have a distribution, sorted by name."""
        ordered = sorted(self.variables.items())
        return {name: item for name, item in ordered if isinstance(item, RandomVariable)}

    @property
    def means(self) -> Mapping[str, float]:
        """Every variable, with the random ones at their means."""
        return self._origin.scope.means

    def mean(self, value: Value) -> float:
        """A value with the random variables at their means."""
        return float(value.evaluate(self.means if value.names else {}))

    def random_names(self, value: Value) -> frozenset[str]:
        """The random variables on which a value depends, directly or not."""
        return frozenset().union(*(self._roots.get(name, ()) for name in value.names))

    @cached_property
    def _roots(self) -> dict[str, frozenset[str]]:
        roots: dict[str, frozenset[str]] = {}
        for name, variable in self.variables.items():
            if isinstance(variable, Value):
                roots[name] = frozenset().union(*(roots.get(part, ()) for part in variable.names))
            else:
                roots[name] = frozenset([name])
        return roots

    @property
    def origin(self) -> Origin:
        """How the case was written."""
        return self._origin

    @property
    def warnings(self) -> tuple[str, ...]:
        """Likely mistakes, each with its file, line and field."""
        return self._origin.warnings

    def locate(self, field: FieldPath) -> str:
        """The `file:line` of a field, or of the nearest one around it that was written."""
        return str(self._origin.spread.find(field).place)

    def explain(self, message: str, field: FieldPath = ()) -> str:
        """A message with the file, line and field that it is about."""
        return self._origin.spread.explain(message, field)
