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
    """The number of cores that this process may use, and that its control groups give time for."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *cgroup_cores()])


@cache
def memory_limit() -> int:
    """Three quarters of the bytes that the machine, the control groups and `ulimit` allow."""
    return min(_physical_memory(), *cgroup_limits(), *_room_under_ulimit(), sys.maxsize) * 3 // 4


def fits_in_memory(size: int) -> bool:
    """Whether this many bytes may be used."""
    return size <= memory_limit()


def cgroup_limits(root: Path = Path("/")) -> Iterator[int]:
    """The memory limits of our control groups."""
    for group, is_v1 in _cgroups("memory", root):
        with suppress(OSError, ValueError):  # No limit is written "max".
            yield int((group / ("memory.limit_in_bytes" if is_v1 else "memory.max")).read_text())


@cache
def cgroup_cores(root: Path = Path("/")) -> tuple[int, ...]:
    """The CPU quotas of our control groups, rounded up to whole cores."""
    cores = []
    for group, is_v1 in _cgroups("cpu", root):
        names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if is_v1 else ["cpu.max"]
        with suppress(OSError, ValueError):  # No quota is written "max", or -1 in version 1.
            quota, period = (int(n) for name in names for n in (group / name).read_text().split())
            if quota > 0 < period:
                cores.append(-(-quota // period))
    return tuple(cores)


def _cgroups(controller: str, root: Path) -> Iterator[tuple[Path, bool]]:
    """(Its folder, whether it is of version 1) for our groups and all above them.

    A line of /proc/self/cgroup is "0::/a/b" in version 2, and "4:cpu,cpuacct:/a/b" in version 1.
    """
    lines = ["0::/", f"0:{controller}:/"]
    with suppress(OSError, ValueError):
        lines += (root / "proc/self/cgroup").read_text().splitlines()
    for _, controllers, path in (line.split(":", 2) for line in lines):
        if not controllers or controller in controllers.split(","):
            group = PurePosixPath(path.lstrip("/"))
            # Controllers that share a mount may list in another order; each has a link to it.
            for mount in {controllers, controllers and controller}:
                for folder in (group, *group.parents):
                    yield root / "sys/fs/cgroup" / mount / folder, bool(controllers)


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
