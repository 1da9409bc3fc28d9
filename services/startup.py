"""Everything that must be loaded before the first request, and the process's handling of memory."""

import ctypes
import gc
import platform

from services.filters.bank import bank
from services.numerics.compiled import load_kernels

_HAS_GLIBC = platform.libc_ver()[0] == "glibc"
# glibc's names for them, from malloc.h.
_M_TRIM_THRESHOLD, _M_TOP_PAD, _M_MMAP_THRESHOLD = -1, -2, -3


def load() -> None:
    """Build the filter bank, and load or compile the kernels of every service that has been imported."""
    bank()
    load_kernels()
    _keep_freed_memory()
    # Otherwise each full collection walks the libraries' objects, and holds every thread for a tenth of a second.
    gc.freeze()


def release_memory() -> None:
    """Hand the system what large work has freed, which glibc would keep."""
    if _HAS_GLIBC:
        ctypes.CDLL(None).malloc_trim(0)


def _keep_freed_memory() -> None:
    """Stop glibc from handing each freed array back to the system. Faulting it in again takes a tenth of a request."""
    if _HAS_GLIBC:
        for option, megabytes in (_M_TRIM_THRESHOLD, 64), (_M_TOP_PAD, 8), (_M_MMAP_THRESHOLD, 16):
            ctypes.CDLL(None).mallopt(option, megabytes * 2**20)
