"""What inspections, tests and years of service have shown."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from rclife.case.schema.base import Model, invalid, one_of
from rclife.case.schema.extent import Place
from rclife.case.schema.fields import (
    AnyValue,
    Distance,
    FixedNumber,
    FixedTime,
    LimitStateName,
    Name,
    NodeName,
    SectionName,
    Several,
    VariableName,
    Written,
    as_list,
    read_name,
    reader,
    reference,
    shorthand,
)
from rclife.case.schema.limit_states import TIME_NAMES
from rclife.case.schema.scenarios import INTACT
from rclife.case.spelling import fold
from rclife.case.values import dimensions as dim
from rclife.case.values.dimensions import Dimension
from rclife.case.values.scope import Scope
from rclife.case.values.value import Value

CHLORIDE, STEEL_LOSS, SETTLEMENT = KEYWORDS = "chloride", "steel_loss", "settlement"


def _read_quantity(written: Any, scope: Scope) -> Value | str:
    for keyword in KEYWORDS:
        if fold(str(written)) == fold(keyword) and written not in scope.names["variable"]:
            return keyword
    return scope.read(written, time_names(scope))[0]


def _read_scenario(written: Any, scope: Scope) -> str:
    return INTACT if written == INTACT else scope.require("scenario", read_name(written))


def time_names(scope: Scope) -> dict[str, Dimension] | None:
    return dict.fromkeys(TIME_NAMES, dim.TIME) if scope.in_time else None


class Measurement(Model):
    """Readings of one quantity, each with an independent normal error."""

    quantity: Annotated[Value | str, reader(_read_quantity)]
    measured: Annotated[Several[AnyValue], shorthand(as_list, Written | list[Written])]
    std: AnyValue
    time: FixedTime | None = None
    member: Annotated[str, reference("member")] | None = None
    at: Place | None = None
    section: SectionName | None = None
    depth: Distance | None = None
    bars: Literal["top", "bottom", "stirrups"] | None = None
    # For a settlement: the support, and another from which it was levelled.
    node: NodeName | None = None
    relative_to: NodeName | None = None

    @model_validator(mode="after")
    def _keys_apply(self) -> Self:
        needed = {CHLORIDE: ("depth", "time"), STEEL_LOSS: ("time",), SETTLEMENT: ("node",)}
        for key in needed.get(self.kind, ()):
            if getattr(self, key) is None:
                raise invalid(f"a measurement of {self.kind} needs the key '{key}'")
        owners = {"depth": [CHLORIDE], "bars": [STEEL_LOSS], "section": [CHLORIDE, STEEL_LOSS]}
        owners["node"] = owners["relative_to"] = [SETTLEMENT]
        for key in self.written(*owners):
            if self.kind not in owners[key]:
                raise invalid(f"this key goes with 'quantity: {' or '.join(owners[key])}'", key)
        if self.member and self.kind == SETTLEMENT:
            raise invalid("a settlement is that of a 'node'", "member")
        if self.at and not self.member:
            raise invalid("this key goes with 'member'", "at")
        if self.member and self.section:
            raise invalid("give either 'member' or 'section'", "section")
        return self

    @property
    def kind(self) -> str:
        """One of the KEYWORDS, or nothing for an expression."""
        return self.quantity if isinstance(self.quantity, str) else ""

    @property
    def of_corrosion(self) -> bool:
        """Whether it is a reading of chloride or of steel loss."""
        return self.kind in (CHLORIDE, STEEL_LOSS)


class Event(Model):
    """Whether a limit state had been reached. `given` holds variables that were known then."""

    limit_state: LimitStateName
    failed: bool
    time: FixedTime | None = None
    location: Name | None = None
    load_factor: FixedNumber | None = None
    given: dict[VariableName, AnyValue] = Field(default_factory=dict)
    # The scenario that the structure is known to be in; or whether the event came after the
    # settlements of whichever is true, which by default it did in a run in time.
    scenario: Annotated[str, reader(_read_scenario)] | None = None
    settled: bool | None = None

    @model_validator(mode="after")
    def _names_one_state(self) -> Self:
        if len(self.written("scenario", "settled")) > 1:
            raise invalid("give either 'scenario' or 'settled'", "settled")
        return self

    @property
    def factor(self) -> float:
        """The factor on the raised load, which may be 0."""
        return 1.0 if self.load_factor is None else self.load_factor

    @property
    def is_test(self) -> bool:
        """Whether it had a load of its own. Surviving a lower factor says no more than its rows."""
        return bool(self.given) or self.factor > 1 or (self.failed and self.factor < 1)

    @property
    def is_whole_survival(self) -> bool:
        """Whether nothing failed anywhere, under at least the loads as written."""
        return not self.failed and self.location is None and self.factor >= 1


class Survey(Model):
    """Keys that give an observation many rows. Each row is read as an observation of its own."""

    file: str | None = None
    column: str | None = None
    unit: str | None = None
    built: Written | None = None
    ignore: Written | list[Written] | None = None
    rows: list[dict[str, Written]] | None = None


def _kind_of(keys: dict[str, Any]) -> type[Model]:
    return Event if keys.keys() & {"limit_state", "failed"} else Measurement


if TYPE_CHECKING:
    Observation = Measurement | Event
else:
    Observation = one_of(_kind_of, Measurement, Event)
    # For editors: a survey's columns may stand for any of the keys.
    _optional = {
        key: (info.rebuild_annotation() | None, None)
        for key, info in (Measurement.model_fields | Event.model_fields).items()
    }
    Survey = create_model("Survey", __base__=Survey, **_optional)

Observations = Annotated[
    tuple[Observation, ...], shorthand(lambda listed: listed, list[Observation | Survey])
]
