"""Answers that the variants of a sweep share, such as those of the sections when a load is varied.

An answer is found by the whole content of its arguments, so it can never be a stale one.
"""

import functools
import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_MOST_BYTES = 64 << 20
_active: ContextVar["Memo | None"] = ContextVar("memo", default=None)


class Memo:
    """A store of bounded size, which starts again when it is full and in each process."""

    def __init__(self) -> None:
        self._answers: dict[bytes, Any] = {}
        self._bytes = 0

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

    def answer(self, question: object, work_out: Callable[[], Answer]) -> Answer:
        key = hashlib.sha256(pickle.dumps(question)).digest()
        if (found := self._answers.get(key)) is None:
            # The steps on the way to an answer need not be kept as well.
            token = _active.set(None)
            try:
                found = work_out()
            finally:
                _active.reset(token)
            size = len(pickle.dumps(found))
            if self._bytes + size > _MOST_BYTES:
                self._answers, self._bytes = {}, 0
            self._answers[key], self._bytes = found, self._bytes + size
        return cast(Answer, found)


def remembered(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Mark a function that reads only its arguments, and whose answer nobody changes."""

    @functools.wraps(function)
    def recall(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        if (memo := _active.get()) is None:
            return function(*args, **kwargs)
        question = function.__module__, function.__qualname__, args, kwargs
        return memo.answer(question, lambda: function(*args, **kwargs))

    return recall
