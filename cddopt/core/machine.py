"""How much of this machine a method may use."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

from .parameters import checked_number

_ROOT = Path("/")
_NO_LIMIT = 2**62  # Version 1 of cgroups writes nearly 2^63 for none.


def cores() -> int:
    """Return the number of cores that this process may keep busy."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([count, _slurm("CPUS_ON_NODE") or count, *_core_limits(_ROOT)])


def threads() -> int:
    """Return how many threads one solve may keep busy: CDDOPT_THREADS, or else the cores, up to 8."""
    if setting := os.environ.get("CDDOPT_THREADS"):
        return checked_number("CDDOPT_THREADS", setting, whole=True, low=1, high=1024)
    return min(cores(), 8)


def memory_budget() -> int:
    """Return the bytes that one solve may fill: CDDOPT_MEMORY_GB, or else half of what is free."""
    if setting := os.environ.get("CDDOPT_MEMORY_GB"):
        return int(checked_number("CDDOPT_MEMORY_GB", setting, whole=False, low=0, high=10**6) * 10**9)
    import psutil

    room = [psutil.virtual_memory().available]
    room += [limit - _memory_held(group) for group, limit in _memory_limits(_ROOT)]
    room += [limit - psutil.Process().memory_info().rss for limit in _memory_granted() if limit]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        cap = process.rlimit(psutil.RLIMIT_AS)[0]
        if cap != psutil.RLIM_INFINITY:
            room.append(cap - process.memory_info().vms)
    return max(0, min(room)) // 2


def _memory_granted() -> Iterator[int | None]:
    """Yield the bytes beyond which SLURM or Dask kills this process, with or without a cgroup. 0 is all."""
    yield 2**20 * _slurm("MEM_PER_NODE")
    yield 2**20 * _slurm("MEM_PER_CPU") * (_slurm("CPUS_ON_NODE") or _slurm("CPUS_PER_TASK") or 1)
    yield 2**20 * _slurm("MEM_PER_GPU") * (_slurm("GPUS_ON_NODE") or 1)
    # Dask's public get_worker() answers only in a task's own thread, and methods start others.
    workers = getattr(getattr(sys.modules.get("distributed"), "Worker", None), "_instances", ())
    yield from (worker.memory_manager.memory_limit for worker in workers if worker.status.name != "closed")


def _slurm(name: str) -> int:
    setting = os.environ.get(f"SLURM_{name}", "")
    return int(setting) if setting.isdecimal() else 0


@cache
def _core_limits(root: Path) -> list[int]:
    """Return the cgroups' quotas in whole cores. Rounding up would throttle runs that are being timed."""
    limits = []
    for group in _cgroups(root, "cpu"):
        words = _read(group / "cpu.max") or _read(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        with suppress(ValueError):  # The quota is "max" or -1 where there is none.
            quota, period = map(int, words.split())
            if quota > 0 and period > 0:
                limits.append(max(1, quota // period))
    return limits


@cache
def _memory_limits(root: Path) -> list[tuple[Path, int]]:
    limits = []
    for group in _cgroups(root, "memory"):
        words = _read(group / "memory.max", group / "memory.high", group / "memory.limit_in_bytes").split()
        limit = min((int(word) for word in words if word.isdecimal()), default=_NO_LIMIT)
        if limit < _NO_LIMIT:
            limits.append((group, limit))
    return limits


def _memory_held(group: Path) -> int:
    """Return the bytes that a cgroup holds, without the cached files that the system can drop."""
    stat = _read(group / "memory.stat")
    version_1 = re.findall(r"^total_(?:rss|shmem) (\d+)$", stat, re.M)
    return sum(map(int, version_1 or re.findall(r"^(?:anon|shmem) (\d+)$", stat, re.M)))


def _cgroups(root: Path, controller: str) -> Iterator[Path]:
    """Yield the folders of this process's cgroups and of all above them: a limit on any of them binds.

    A container's limit is at the top. SLURM's is on the job, some levels above the process.
    """
    mounts = re.findall(
        r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$", _read(root / "proc/self/mountinfo"), re.M
    )
    for controllers, path in re.findall(r"^\d+:([^:\n]*):(/.*)$", _read(root / "proc/self/cgroup"), re.M):
        if controllers and controller not in controllers.split(","):  # Version 2 names none.
            continue
        places = [
            (top, point)
            for top, point, kind, options in mounts
            if (controller in options.split(",") if controllers else kind == "cgroup2")
        ]
        own = PurePosixPath(path)
        for top, point in places or [("/", f"/sys/fs/cgroup/{controllers}")]:
            inner = own.relative_to(top) if own.is_relative_to(top) else PurePosixPath()
            yield from (root / point.lstrip("/") / group for group in (inner, *inner.parents))


def _read(*paths: Path) -> str:
    """Return the text of those of the files that can be read."""
    texts = []
    for path in paths:
        with suppress(OSError):
            texts.append(os.fsdecode(path.read_bytes()))
    return "\n".join(texts)
