"""A case's frame as every solver sees it: its mesh, loads, checks and variants."""

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property

from rclife.arrays import Floats, Sampled
from rclife.case.schema.limit_states import Collapse
from rclife.concrete.section import AnySection
from rclife.frame.linear import LinearFrame
from rclife.frame.mesh import Mesh
from rclife.model.ageing.sections import sections_at
from rclife.model.arrangements import Arrangement
from rclife.model.checks import Checks, ModelError, Place
from rclife.model.failure_paths import FailurePaths
from rclife.model.influence_lines import InfluenceLines
from rclife.model.inputs import Inputs, Values
from rclife.model.limit_states import add_checks, strength_error
from rclife.model.loads import Loads
from rclife.model.mesh import build_mesh, law_of, spring_stiffness
from rclife.model.scaling import Scaling
from rclife.model.scenarios import altered_case, altered_mesh, altering
from rclife.model.stations import sites_of, stations_of
from rclife.model.stiffness import gross_stiffnesses
from rclife.model.timeline import Variant, load_factors, variants_of
from rclife.model.validation import refuse_unanswerable

_SECONDS_PER_SITE = 3e-7


class Frame:
    """`places` names the rows of what a solver finds; the modes of `paths` may follow them.

    Loads that can move take the `arrangements` given, or all that the influence lines suggest.
    The frame of one scenario is made from the `intact` one.
    """

    mesh: Mesh

    def __init__(
        self,
        inputs: Inputs,
        arrangements: Sequence[Arrangement] = (),
        intact: "Frame | None" = None,
    ) -> None:
        self.inputs, self.case, self.is_altered = inputs, inputs.case, intact is not None
        # (least or greatest, site): the axial forces that samples have been seen to reach.
        self.usual_forces: Floats | None = None
        self.law, self.factors = law_of(self.case), load_factors(self.case)
        if intact:
            self.mesh, every = altered_mesh(self.case, intact.mesh), intact.variants
            own = (each for each in every if every[each.base].name in self.case.scenarios)
            self.variants: list[Variant] = [each._replace(base=0) for each in own]
        else:
            self.mesh, self.variants = build_mesh(self.case), variants_of(inputs)
            refuse_unanswerable(self.case, self.mesh)
        self.scaling = Scaling(inputs)
        self.stations = stations_of(self.mesh)
        lives = dict.fromkeys(variant.life for variant in self.variants)
        self.sites, self.site_of_end = sites_of(self.stations, [life.make_up for life in lives])
        # The sites that have draws of their own along a member, and their nominal seconds a sample.
        self.local_sites = sum(any(life.is_local(at) for life in lives) for at in self.sites)
        self.local_cost = self.local_sites * _SECONDS_PER_SITE
        self.mean_sections = dict(zip(self.sites, self.sections(inputs.means()), strict=True))
        if not arrangements and self.case.has_movable_loads:
            arrangements = self.influence_lines().arrangements()
        self.loads = Loads(inputs, self.mesh, self.scaling, arrangements or [Arrangement()])
        # By limit state: the share by which the chosen arrangements overstated each fresh trial.
        self.overstated: dict[str, Floats] = {}
        by_error: dict[ModelError, Checks] = {}
        for name, state in self.case.frame_limit_states.items():
            error = strength_error(self.case, state)
            if error not in by_error:
                by_error[error] = Checks(self.mesh, inputs, error)
            add_checks(self.case, by_error[error], name, state)
        # One load path serves the limit states that share a model error on strength.
        self.checks = list(by_error.values()) or [Checks(self.mesh, inputs)]
        self.places = [check.place for checks in self.checks for check in checks.listed]
        # The events that the checks need. Those of the failure paths come after them.
        self.event_counts = [len(checks.events) for checks in self.checks]
        states = self.case.frame_limit_states.values()
        collapse = next((state for state in states if isinstance(state, Collapse)), None)
        checks = by_error[strength_error(self.case, collapse)] if collapse else self.checks[0]
        error = collapse.model_error if collapse and not checks.error else None
        self.paths = FailurePaths(self.case, checks, error)

    @cached_property
    def altered(self) -> "dict[str, Frame]":
        """The frames of the scenarios that remove members or change loads. They share its draws."""
        frames = {}
        for name in altering(self.case):
            inputs = copy.copy(self.inputs)
            inputs.case = altered_case(self.case, name)
            frames[name] = Frame(inputs, intact=self)
        return frames

    @property
    def with_altered(self) -> "list[Frame]":
        return [self, *self.altered.values()]

    def of_variant(self, number: int) -> "tuple[Frame, int]":
        """Return the frame that stands in a variant, and the variant's number in that frame."""
        base = self.variants[number].base
        own = self.altered.get(self.variants[base].name)
        return (own, number - base) if own else (self, number)

    def mean_stiffnesses(self) -> tuple[Floats, Floats, Sampled, Floats]:
        """Return the gross EI, EA and GA of each element, and the stiffness of each spring."""
        gross = gross_stiffnesses(self.case, list(self.mean_sections.values()), self.site_of_end)
        return *gross, spring_stiffness(self.case, self.mesh, self.inputs.means())[:, 0]

    def influence_lines(self) -> InfluenceLines:
        """Return the elastic effects of the loads that can move, at the means."""
        sections = list(self.mean_sections.values())
        linear = LinearFrame(self.mesh, *self.mean_stiffnesses())
        return InfluenceLines(
            self.inputs, self.mesh, linear, [sections[n] for n in self.site_of_end]
        )

    def arrange(self, arrangements: Sequence[Arrangement]) -> None:
        """Take these arrangements in place of its own. Solvers must then be made anew."""
        self.loads = Loads(self.inputs, self.mesh, self.scaling, arrangements)
        self.usual_forces = None

    def keep_places(self, places: Sequence[Place]) -> None:
        """Drop the rows of the other places."""
        self.places = list(places)
        for checks in self.checks:
            checks.listed = [check for check in checks.listed if check.place in places]

    def sections(self, values: Values, age: float = 0.0, variant: int = 0) -> list[AnySection]:
        """Return the section of each site at an age. The first variant has no repair option."""
        aged = sections_at(self.variants[variant].life.of_stations(values, self.sites), age)
        return list(aged.values())

    def rows_of(self, checks: Checks) -> Iterator[tuple[int, tuple[int, ...], bool]]:
        """Yield each row on one path, the events that fail it, and whether collapse does."""
        first = sum(len(each.listed) for each in self.checks[: self.checks.index(checks)])
        for row, check in enumerate(checks.listed, first):
            yield row, check.events, check.by_collapse
        if checks is self.paths.checks:
            for row, events in enumerate(self.paths.events.values(), len(self.places)):
                yield row, events, False
