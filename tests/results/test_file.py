import errno
import io
import os
import random
from dataclasses import asdict, replace
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

from rclife.errors import InputError, RclifeError
from rclife.results.file import (
    decode_result,
    encode_result,
    read_result,
    store_result,
    write_result,
)
from tests.results.examples import awkward_result, counted_row, with_rows


@pytest.fixture
def path(tmp_path):
    write_result(awkward_result(), tmp_path / "result.h5")
    return tmp_path / "result.h5"


def test_a_result_comes_back_whole(path):
    np.testing.assert_equal(asdict(read_result(path)), asdict(awkward_result()))
    assert read_result(path).tables["targets"].columns["met"][0] is True


def contents(data):
    """Every attribute and value of a file, with the names of each dataset's axes."""
    found = {}

    def add(name, node):
        found[name] = {k: v for k, v in node.attrs.items() if not k.endswith("_LIST")}
        if isinstance(node, h5py.Dataset):
            found[name, "values"] = node[()], [[*dimension.keys()] for dimension in node.dims]

    with h5py.File(io.BytesIO(data)) as file:
        add("", file)
        file.visititems(add)
    return found


def test_a_file_made_like_another_holds_what_it_would_on_its_own():
    first = awkward_result()
    rows, targets = first.reliability, first.tables["targets"]
    halved = [pf and pf / 2 for pf in rows.columns["pf"]]
    others = [
        replace(first, reliability=replace(rows, columns={**rows.columns, "pf": halved}), case="b"),
        replace(first, response=None, warnings=(), tables={"more": targets.take([0, 0, 0])}),
        with_rows([counted_row(1, 100, limit_state="a")]),
    ]
    for other in others:
        for old, new in (first, other), (other, first):
            revised = encode_result(new, like=store_result(old))
            np.testing.assert_equal(contents(revised), contents(encode_result(new)))


def test_a_file_of_format_1_opens_for_ever():
    stored, expected = read_result(Path(__file__).with_name("format_1.h5")), awkward_result()
    expected = replace(expected, numerics=1)
    assert stored.reliability.rows() == [pytest.approx(row) for row in expected.reliability.rows()]
    rest = [asdict(replace(result, reliability=None)) for result in (stored, expected)]
    np.testing.assert_equal(*rest)


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_xarray_reads_it_with_axes_and_units(path, engine):
    if engine == "netcdf4":
        pytest.importorskip("netCDF4")
    with xarray.open_datatree(path, engine=engine) as tree:
        assert tree.attrs["format_version"] == 1
        whole, hinges = tree["reliability"], tree["hinges"]
        assert whole.pf.dims == ("limit_state", "scenario", "load_factor")
        assert whole.pf.sel(limit_state="<b>x</b>", scenario="edge", load_factor=1) == 0.04
        assert whole.status.sel(limit_state="repair", scenario="edge").values.tolist() == [
            "no_failures",
            "ok",
        ]
        assert hinges.pf.sel(location="a/b@..", scenario="intact", load_factor=1) == 0.012
        moment = tree["response"].moment
        assert (moment.sel(hinge="=A1@é", step=4), moment.units) == (-2e5, "N*m")
        assert tree["model/variables"]["name"].values.tolist() == ["fc", "H"]
        tree.load()


@pytest.mark.parametrize("seed", range(5))
def test_rows_in_any_order_with_gaps_and_repeats_come_back(seed):
    pick = random.Random(seed).choice
    rows = [
        counted_row(
            failed,
            100,
            limit_state=pick("ab"),
            location=pick([None, "m@A", "m"]),
            scenario=pick(["intact", None]),
            time=pick([None, 2.5, 1.0]),
            load_factor=pick([None, 1.0]),
        )
        for failed in range(pick([1, 10, 80]))
    ]
    result = with_rows(rows)
    assert decode_result(io.BytesIO(encode_result(result)), "").reliability == result.reliability


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"", "empty"),
        (lambda data: data[:5], "truncated"),
        (lambda data: data[:-1], "truncated"),
        (lambda data: data[: len(data) // 2], "truncated"),
        (lambda data: data[:200] + bytes(len(data) - 200), "damaged"),
        (lambda data: b"format: 1\n", "not an rclife result"),
    ],
)
def test_a_spoilt_file_is_refused(path, spoil, cause):
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(InputError, match=rf"result\.h5: .*{cause}"):
        read_result(path)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [("format_version", 2, "format 2 is newer"), ("file_type", "other", "not an rclife result")],
)
def test_a_newer_or_foreign_file_is_refused(path, key, value, cause):
    with h5py.File(path, "r+") as file:
        file.attrs[key] = value
    with pytest.raises(InputError, match=cause):
        read_result(path)


def test_a_small_file_cannot_ask_for_much_memory(path):
    with h5py.File(path, "r+") as file:
        del file["response/displacement"]
        file.create_dataset("response/displacement", (10**11,), float, chunks=True)
    with pytest.raises(InputError, match="larger than"):
        read_result(path)


def test_a_full_disk_leaves_the_earlier_file_and_no_litter(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(RclifeError, match="No space left"):
        write_result(with_rows([counted_row(1, 10)]), path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]
