"""Compiled kernels on disk: one file each, named by all that its machine code depends on.

numba's own cache notices a change only in a kernel's own file, trusts whatever it reads, and ends
the run if it cannot write. This one takes its place, and can only ever cost a compilation.
"""

import functools
import hashlib
import inspect
import logging
import os
import pickle
import re
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from platformdirs import user_cache_path

_IMPORT = re.compile(r"^ *(?:from ([\w.]+) )?import (\([^)]*\)|.+)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """The machine code of one function, for each signature that it is called with."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        # Taken now, since the files may change while this process runs the code that it has read.
        self._sources = _fingerprint(Path(inspect.getfile(function)), function.__module__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled function, or None if numba has to compile it."""
        # Only compiling needs all of numba's library, whose loading takes 0.15 s.
        rtsys.initialize(context)
        path = self._path(signature, context.codegen())
        with suppress(OSError):
            stored = path.read_bytes()
            checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == _checksum(path, code):
                return CompileResult._rebuild(context, *pickle.loads(code))
            _say_once(logging.INFO, f"The kernel cache in {path.parent} is damaged; renewing it.")
        _say_once(logging.INFO, "Compiling the solvers; this happens only once.")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep a compiled function, if the disk allows."""
        if compiled.library.has_dynamic_globals:
            return  # its code holds addresses of this process
        path = self._path(signature, compiled.codegen)
        code = dumps(compiled._reduce())
        temporary = path.with_suffix(f".{secrets.token_hex(6)}.tmp")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            temporary.write_bytes(_checksum(path, code) + code)
            temporary.replace(path)
        except OSError as error:
            with suppress(OSError):
                temporary.unlink()
            _say_once(
                logging.WARNING,
                f"cannot write the kernel cache in {path.parent}: {error.strerror}. Every run "
                "will compile the solvers again; set NUMBA_CACHE_DIR to a folder that is writable.",
            )

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        key = (
            self._sources,
            (function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            [dumps(cell.cell_contents) for cell in function.__closure__ or ()],
            str(signature),
            codegen.magic_tuple(),  # the processor and its features
            (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__),
            getattr(numba.config, "BOUNDSCHECK", None),
        )
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
        folder = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("rclife")
        return Path(folder) / f"{function.__name__}-{digest}.nbc"


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


@functools.cache
def _say_once(level: int, message: str) -> None:
    logging.getLogger("rclife").log(level, "%s", message)


def sources(source: Path, module: str) -> set[Path]:
    """Return a module's file, and those of its own package that it imports, however indirectly."""
    root = source.parents[module.count(".") + (source.stem == "__init__")]
    found, waiting = set(), [source]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imported(path, root)
    return found


@functools.cache
def _imported(source: Path, root: Path) -> list[Path]:
    names = (name for found in _IMPORT.findall(_text(source)) for name in _modules(*found))
    package, files = source.relative_to(root).parts[0], []
    for name in names:
        dots, words = len(name) - len(name.lstrip(".")), name.lstrip(".").split(".")
        if dots or words[0] == package:
            place = (source.parents[dots - 1] if dots else root).joinpath(*words)
            files += [place.with_suffix(".py"), place / "__init__.py"]
    return [file for file in files if file.is_file()]


def _modules(origin: str, names: str) -> Iterator[str]:
    """Yield all that an import statement might name as a module."""
    yield origin
    prefix = origin if origin.endswith(".") or not origin else f"{origin}."
    yield from (prefix + name for name in re.findall(r"\w[\w.]*", names))


@functools.cache
def _text(source: Path) -> str:
    return source.read_text(encoding="utf-8")


@functools.cache
def _fingerprint(source: Path, module: str) -> str:
    texts = map(_text, sorted(sources(source, module)))
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()
