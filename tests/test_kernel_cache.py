"""The cache of compiled kernels can cost a compilation, and never an answer or a run."""

import errno
import importlib
import logging
import subprocess
import sys
from pathlib import Path

import pytest

import rclife
from rclife import kernel_cache

FILES = {
    "toy/__init__.py": "",
    "toy/far/__init__.py": "",
    "toy/far/constants.py": "FACTOR = 2.0\n",
    "toy/near.py": "from .far import (\n    constants,\n)\n\nSCALE = constants.FACTOR\n",
    "toy/unused.py": "",
    "toy/solver.py": "from rclife.compiled import kernel\nfrom toy.near import SCALE\n\n\n"
    "@kernel\ndef scaled(x):\n    return SCALE * x\n",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Import the toy kernel as a new process would; give its answer, and whether it was cached."""
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def run(argument=1.0):
        for remembered in vars(kernel_cache).values():
            getattr(remembered, "cache_clear", tuple)()
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]
        scaled = importlib.import_module("toy.solver").scaled
        return scaled(argument), bool(scaled.stats.cache_hits)

    return run


def test_a_constant_two_imports_away_renews_the_kernel(run, tmp_path):
    assert [run(), run(), run(3)] == [(2, False), (2, True), (6, False)]
    (tmp_path / "toy/unused.py").write_text("OTHER = 1\n")
    assert run() == (2, True)
    (tmp_path / "toy/far/constants.py").write_text("FACTOR = 3.0\n")
    assert [run(), run()] == [(3, False), (3, True)]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: data[:-1],
        lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:],
    ],
)
def test_a_damaged_cache_is_named_and_renewed(run, tmp_path, caplog, spoil):
    run()
    (path,) = (tmp_path / "cache").iterdir()
    path.write_bytes(spoil(path.read_bytes()))
    with caplog.at_level(logging.INFO, "rclife"):
        assert [run(), run()] == [(2, False), (2, True)]
    assert f"{path.parent} is damaged" in caplog.text


def test_a_cache_that_cannot_be_made_is_named(run, tmp_path, caplog):
    (tmp_path / "cache").write_text("a file stands in the way")
    assert [run(), run()] == [(2, False), (2, False)]
    assert f"cannot write the kernel cache in {tmp_path / 'cache'}" in caplog.text


def test_a_full_disk_leaves_no_litter(run, tmp_path, caplog, monkeypatch):
    def full(path, _):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert run() == (2, False)
    assert "No space left" in caplog.text and not list((tmp_path / "cache").iterdir())


def test_the_real_kernels_depend_on_files_in_other_folders():
    package = Path(rclife.__file__).parent
    found = kernel_cache.sources(package / "frame/hinge_by_hinge.py", "rclife.frame.hinge_by_hinge")
    assert {package / "simd.py", package / "compiled.py"} <= found


IMPORT_EVERYTHING = """
import importlib, logging, os, pkgutil, tracemalloc
import numba, numpy, threadpoolctl, rclife
from numba.core import event

def state():
    listeners = {kind: len(found) for kind, found in event._registered.items() if found}
    handlers = logging.root.handlers + logging.getLogger("rclife").handlers
    return dict(os.environ), numpy.geterr(), listeners, handlers, numba.config.CACHE_DIR

before = state()
tracemalloc.start()
import rclife.compiled, rclife.execution.memory
assert tracemalloc.get_traced_memory()[1] < 10e6
tracemalloc.stop()
for module in pkgutil.walk_packages(rclife.__path__, "rclife."):
    if module.name != "rclife.__main__":
        importlib.import_module(module.name)
assert state() == before
assert not os.path.exists(os.environ["NUMBA_CACHE_DIR"])
"""


def test_importing_changes_nothing_and_allocates_little(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    command, root = [sys.executable, "-c", IMPORT_EVERYTHING], Path(rclife.__file__).parents[1]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
