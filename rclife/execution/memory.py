"""Keeping the memory of one batch for the next."""

import ctypes
import functools
import platform

# glibc's M_TRIM_THRESHOLD and M_MMAP_THRESHOLD. It keeps up to 256 MiB that have been freed, which
# is more than a batch takes; 32 MiB is the largest array that it will take from those.
_MALLOC_OPTIONS = {-1: 256 << 20, -3: 32 << 20}


@functools.cache
def keep_freed_memory() -> None:
    """Spare each batch a page fault for each page of its arrays, where the C library allows."""
    if platform.libc_ver()[0] == "glibc":
        for option, size in _MALLOC_OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, size)
