"""What this machine offers: its cores and its memory."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_LIBRARIES = 500 * 2**20
"""The address space that LLVM, HiGHS and their threads will map, though they touch little of it."""


def available_cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def memory_limit() -> int:
    """Three quarters of the bytes that the machine, the control groups and `ulimit` allow."""
    return min(_physical_memory(), *cgroup_limits(), *_room_under_ulimit(), sys.maxsize) * 3 // 4


def fits_in_memory(size: int) -> bool:
    """Whether this many bytes may be used."""
    return size <= memory_limit()


def cgroup_limits(root: Path = Path("/")) -> Iterator[int]:
    """The memory limits of our control groups and all above them, as Slurm and systemd nest them.

    A line of /proc/self/cgroup is "0::/a/b" in version 2, and "4:memory:/a/b" in version 1.
    """
    lines = ["0::/", "0:memory:/"]
    with suppress(OSError, ValueError):
        lines += (root / "proc/self/cgroup").read_text().splitlines()
    for _, controllers, path in (line.split(":", 2) for line in lines):
        if controllers and "memory" not in controllers.split(","):
            continue
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        group = PurePosixPath(path.lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # No limit is written "max".
                yield int((root / "sys/fs/cgroup" / controllers / folder / name).read_text())


def _physical_memory() -> int:
    with suppress(AttributeError, ValueError, OSError):  # This saves importing psutil.
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    import psutil

    return psutil.virtual_memory().total


def _room_under_ulimit() -> Iterator[int]:
    if sys.platform == "win32":
        return
    import resource

    for kind, used in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            import psutil

            room = max(limit - getattr(psutil.Process().memory_info(), used, 0), 0)
            # A small game needs few of the libraries, so it keeps a share however tight it is.
            yield max(room - _LIBRARIES, room // 8)
