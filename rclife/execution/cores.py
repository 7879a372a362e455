"""How many cores this process may use, and the settings that keep their time for the work."""

import atexit
import functools
import gc
import math
import os
import sys
from pathlib import Path

ONE_BLAS_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
# So many new modules show that the new objects are those of a library, which last.
_MANY_MODULES = 30


@functools.cache
def collect_seldom() -> None:
    """Imports make a million lasting objects, which Python would search for cycles again and
    again, and once more at exit. That would take a quarter of a short command."""
    known = len(sys.modules)

    def spare_imports(phase: str, _: object) -> None:
        nonlocal known
        if phase == "start" and len(sys.modules) >= known + _MANY_MODULES:
            gc.freeze()
        known = len(sys.modules)

    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    gc.callbacks.append(spare_imports)
    atexit.register(gc.freeze)


def available_cores() -> int:
    """Count the cores, within a batch system's affinity mask and a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores or 1, math.ceil(int(quota) / int(period)))
    except (OSError, ValueError):
        return cores or 1
