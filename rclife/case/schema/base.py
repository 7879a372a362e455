"""The base of every model, and how a model reports what is wrong."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Union

from pydantic import BaseModel, ConfigDict, Discriminator, Tag
from pydantic_core import PydanticCustomError

from rclife.errors import FieldPath, InputError


@dataclass(frozen=True)
class InputWarning:
    """The input can be used, but is probably not what was meant."""

    message: str
    field: FieldPath = ()


Finding = InputError | InputWarning


class Model(BaseModel):
    """A mapping in a case file."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
    )
    # Positive fields with the range outside which their mean is probably a mistake.
    usual: ClassVar[dict[str, tuple[str, str]]] = {}

    def written(self, *keys: str) -> list[str]:
        """Those of `keys` that the file gives."""
        return [
            key for key in keys if key in self.model_fields_set and getattr(self, key) is not None
        ]


def invalid(message: str, *field: str | int) -> PydanticCustomError:
    """The error for a validator to raise; `field` is relative to what is being validated."""
    return _carrying(InputError(message, field))


@contextmanager
def validating() -> Iterator[None]:
    """Let pydantic collect an InputError raised inside a validator."""
    try:
        yield
    except InputError as error:
        raise _carrying(error) from None


def _carrying(error: InputError) -> PydanticCustomError:
    return PydanticCustomError("input", "{error}", {"error": error})


def one_of(choose: Callable[[dict[str, Any]], type[Model]], *models: type[Model]) -> Any:
    """A union of models in which `choose` picks one from the keys written."""

    def tag(data: Any) -> str:
        return (choose(data) if isinstance(data, dict) else models[0]).__name__

    tagged = tuple(Annotated[model, Tag(model.__name__)] for model in models)
    return Annotated[Union[tagged], Discriminator(tag)]  # noqa: UP007
