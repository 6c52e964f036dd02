"""How much of this computer a solve may take by default."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from functools import lru_cache

_MEMORY_SHARE = 0.5
_MEMORY_IF_UNKNOWN = 4 << 30
_UNLIMITED = 1 << 60  # older control groups write a huge number for no limit
_MOST_DEFAULT_WORKERS = 8  # more threads only wait for each other


def default_memory_limit() -> int:
    """Return half of the memory that is free for this process."""
    return int(_MEMORY_SHARE * _available_memory(int(10 * time.monotonic())))


@lru_cache(maxsize=1)
def _available_memory(_tenth_of_a_second: int) -> int:
    # Asking takes longer than many a solve, so a loop of solves asks ten times a second.
    return max(min([_free_memory(), *_memory_under_limits()]), 0)


def default_workers() -> int:
    return min(usable_cores(), _MOST_DEFAULT_WORKERS)


def usable_cores() -> int:
    if sys.platform == "linux":
        cores = len(os.sched_getaffinity(0))
        return min(cores, _cores_under_quota() or cores)
    return os.cpu_count() or 1


@lru_cache
def _cores_under_quota(root: str = "/sys/fs/cgroup") -> int | None:
    """Return how many cores' time a container may use, if that is limited."""
    words = _read(f"{root}/cpu.max").split() or [
        _read(f"{root}/cpu/cpu.cfs_{name}_us").strip() for name in ("quota", "period")
    ]
    if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
        return -(int(words[0]) // -int(words[1]))
    return None


def _read(path: str) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.read().decode(errors="replace")
    except OSError:
        return ""


def _field(text: str, name: str) -> int | None:
    """Return the number after `name`, in lines like those of /proc/meminfo."""
    words = f"\n{text}".partition(f"\n{name} ")[2].split(maxsplit=1)
    return int(words[0]) if words and words[0].isdigit() else None


def _free_memory() -> int:
    if sys.platform == "win32":
        import ctypes

        status = (ctypes.c_uint64 * 8)(64)  # a MEMORYSTATUSEX, which starts with its size
        known = ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[2]) if known else _MEMORY_IF_UNKNOWN
    kilobytes = _field(_read("/proc/meminfo"), "MemAvailable:")
    if kilobytes is not None:
        return 1024 * kilobytes
    try:  # macOS tells only the total
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    except (ValueError, OSError):
        return _MEMORY_IF_UNKNOWN


def _memory_under_limits(
    membership: str = "/proc/self/cgroup", root: str = "/sys/fs/cgroup"
) -> Iterator[int]:
    """Yield what is left under the limit of each control group that holds this process."""
    for line in _read(membership).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            base, files = root, ("memory.max", "memory.current", "inactive_file")
        elif "memory" in controllers.split(","):
            base = f"{root}/memory"
            files = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")
        else:
            continue
        # A container may see its own group at the root, and any ancestor may set a limit.
        steps = [step for step in group.split("/") if step]
        for depth in range(len(steps) + 1):
            folder = "/".join([base, *steps[:depth]])
            limit = _read(f"{folder}/{files[0]}").strip()
            if not limit.isdigit() or int(limit) >= _UNLIMITED:
                continue
            used = _read(f"{folder}/{files[1]}").strip()
            if used.isdigit():
                reclaimable = _field(_read(f"{folder}/memory.stat"), files[2]) or 0
                yield int(limit) - int(used) + reclaimable
