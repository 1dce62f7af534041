"""What this machine offers: its cores and its memory."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

_SURELY_AVAILABLE = 2**28
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def memory_limit() -> int:
    """Three quarters of the memory of this machine or container, in bytes."""
    import psutil

    limits = [psutil.virtual_memory().total]
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits) * 3 // 4


def fits_in_memory(size: int) -> bool:
    """Whether this many bytes may be used."""
    return size <= _SURELY_AVAILABLE or size <= memory_limit()
