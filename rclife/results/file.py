"""The result file."""

import io
import os
from pathlib import Path

import h5py
import numpy as np

from rclife.errors import InputError
from rclife.results import groups
from rclife.results.atomic import write_atomically
from rclife.results.datasets import storable, storable_texts
from rclife.results.hdf5 import TEXT, Array, Attribute, Group, Stored, store
from rclife.results.result import Result

FILE_TYPE = "rclife result"
# Rises only when an older rclife would misread the file. Every earlier format stays readable.
FORMAT_VERSION = 1


def write_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result file; an earlier file stays whole until the new one is complete."""
    write_atomically(Path(path), encode_result(result))


def read_result(path: str | os.PathLike[str]) -> Result:
    """Read a result file of this or any earlier version of rclife.

    Args:
        path: The HDF5 file that `run` or `rclife run` wrote.

    Returns:
        The result, as `run` returned it.

    Raises:
        InputError: The file is missing, damaged, foreign or of a newer format.
    """
    try:
        if Path(path).exists() and not Path(path).is_file():
            raise InputError(f"{path}: this is not a file")
        with Path(path).open("rb") as stream:
            return decode_result(stream, str(path))
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from error


def encode_result(result: Result, like: Stored | None = None) -> bytes:
    """Return the bytes of a result file. A similar result's file saves most of the work."""
    return store_result(result, like).data


def store_result(result: Result, like: Stored | None = None) -> Stored:
    """Return a result's file in the form that others can be made `like`."""
    attributes: dict[str, Attribute] = {
        "file_type": FILE_TYPE,
        "format_version": FORMAT_VERSION,
        "program_version": result.version,
        "numerics": result.numerics,
        "seed": result.seed if result.seed < 2**63 else str(result.seed),
        "title": storable(result.title),
        "analysis": result.analysis,
        "failure": storable(result.failure),
        "notes": storable_texts(result.notes),
        "warnings": storable_texts(result.warnings),
    }
    rows, response = result.reliability, result.response
    whole, hinges = groups.reliability_groups(rows) if rows else (Group(), Group())
    parts = {
        "reliability": whole,
        "hinges": hinges,
        "response": groups.response_group(response) if response else Group(),
        "tables": groups.tables_group(result.tables),
        "model": groups.tables_group(result.model),
    }
    case = Array(np.array(storable(result.case), TEXT))
    return store(Group(attributes, {"case": case}, parts), like)


def decode_result(stream: io.BufferedIOBase, name: str, with_tables: bool = True) -> Result:
    """Read a result from an open binary stream; `name` is for messages.

    The further tables and the model take most of the time, and can be left out.
    """
    start = stream.read(8)
    if not start:
        raise InputError(f"{name}: the file is empty; run the case again")
    if not b"\x89HDF\r\n\x1a\n".startswith(start):
        raise InputError(f"{name}: not an rclife result file; `rclife run` writes those, as .h5")
    try:
        with h5py.File(stream, "r") as file:
            _check_format(file, name)
            return _read(file, with_tables)
    except (OSError, LookupError, ValueError, TypeError, RuntimeError, AttributeError) as error:
        raise InputError(
            f"{name}: the result file is truncated or damaged; run the case again ({error})"
        ) from error


def _check_format(file: h5py.File, name: str) -> None:
    if str(file.attrs.get("file_type")) != FILE_TYPE:
        raise InputError(f"{name}: an HDF5 file, but not an rclife result")
    version = int(file.attrs["format_version"])
    if version > FORMAT_VERSION:
        raise InputError(
            f"{name}: result format {version} is newer than this rclife reads "
            f"({FORMAT_VERSION}); upgrade rclife"
        )


def _read(file: h5py.File, with_tables: bool) -> Result:
    return Result(
        title=file.attrs["title"],
        analysis=file.attrs["analysis"],
        seed=int(file.attrs["seed"]),
        case=file["case"][()].decode(),
        reliability=groups.read_reliability(file["reliability"], file["hinges"]),
        response=groups.read_response(file["response"]),
        tables=groups.read_tables(file["tables"]) if with_tables else {},
        model=groups.read_tables(file["model"]) if with_tables else {},
        notes=tuple(file.attrs["notes"]),
        warnings=tuple(file.attrs["warnings"]),
        failure=file.attrs["failure"],
        version=file.attrs["program_version"],
        numerics=int(file.attrs.get("numerics", 1)),
    )
