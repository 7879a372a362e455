"""Answers that the variants of a sweep share, such as those of the sections when a load is varied.

An answer is found by the whole content of its arguments, so it can never be a stale one.
"""

import functools
import hashlib
import pickle
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
Frozen = TypeVar("Frozen")

_MOST_BYTES, _MOST_SEEN = 64 << 20, 64
_active: ContextVar["Memo | None"] = ContextVar("memo", default=None)


class Memo:
    """A store of bounded size, which starts again when it is full and in each process."""

    def __init__(self) -> None:
        self._answers: dict[Hashable, Any] = {}
        self._bytes = 0
        # By identity: an argument that cannot change, which is kept alive here, and its digest.
        self._seen: dict[int, tuple[object, bytes]] = {}

    def __reduce__(self) -> tuple[type["Memo"], tuple[()]]:
        return Memo, ()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Serve the `remembered` functions meanwhile."""
        token = _active.set(self)
        try:
            yield
        finally:
            _active.reset(token)
            self._seen = {}

    def answer(
        self, function: Callable[..., Answer], args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> Answer:
        key = function, *kwargs, *map(self._digest, (*args, *kwargs.values()))
        if (found := self._answers.get(key)) is None:
            found = function(*args, **kwargs)
            size = _size(found)
            if self._bytes + size > _MOST_BYTES:
                self._answers, self._bytes = {}, 0
            self._answers[key], self._bytes = found, self._bytes + size
        return cast(Answer, found)

    def _digest(self, argument: object) -> bytes:
        """An argument may give a `memo_key`: the part of it that decides all the rest."""
        if seen := self._seen.get(id(argument)):
            return seen[1]
        digest = hashlib.sha256(pickle.dumps(getattr(argument, "memo_key", argument))).digest()
        if getattr(getattr(argument, "__dataclass_params__", None), "frozen", False):
            if len(self._seen) >= _MOST_SEEN:
                del self._seen[next(iter(self._seen))]
            self._seen[id(argument)] = argument, digest
        return digest


def _size(answer: object) -> int:
    arrays: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(answer, 5, buffer_callback=arrays.append)
    return len(rest) + sum(memoryview(array).nbytes for array in arrays)


def remembered(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Mark a function that reads only its arguments, and whose answer nobody changes."""

    @functools.wraps(function)
    def recall(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        if (memo := _active.get()) is None:
            return function(*args, **kwargs)
        return memo.answer(function, args, kwargs)

    return recall


def for_latest(function: Callable[[Frozen], Answer]) -> Callable[[Frozen], Answer]:
    """Keep the answer for the latest argument, which cannot change and is known by its identity."""
    latest: list[tuple[Frozen, Answer]] = []

    @functools.wraps(function)
    def recall(argument: Frozen) -> Answer:
        for known, answer in latest:
            if known is argument:
                return answer
        answer = function(argument)
        latest[:] = [(argument, answer)]
        return answer

    return recall
