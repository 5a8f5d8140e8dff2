"""A job's limits are found wherever Linux keeps them."""

import os
from types import SimpleNamespace

import psutil
import pytest

from cddopt.core import machine

GB = 10**9
V2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = (
    "33 32 0:30 {0} /cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "35 32 0:32 {0} /cgroup/cpuset rw - cgroup cgroup rw,cpuset\n"
    "36 32 0:33 {0} /cgroup/memory rw - cgroup cgroup rw,memory\n"
)
SLURM = {
    "proc/self/cgroup": "0::/slurm/job_7/step_0/task_0\n",
    "sys/fs/cgroup/slurm/memory.max": f"{400 * GB}\n",
    "sys/fs/cgroup/slurm/job_7/memory.max": f"{2 * GB}\n",
    "sys/fs/cgroup/slurm/job_7/cpu.max": "350000 100000\n",
    "sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max": "max\n",
    "sys/fs/cgroup/slurm/job_7/step_0/task_0/cpu.max": "max 100000\n",
    "sys/fs/cgroup/slurm/job_8/memory.max": "1\n",
}
OLD_SLURM = {
    "cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
    "cgroup/memory/job/memory.limit_in_bytes": f"{4 * GB}\n",
    "cgroup/memory/job/memory.stat": f"rss 5\nshmem 5\ntotal_cache {GB}\ntotal_rss {2 * GB}\n",
    "cgroup/cpu,cpuacct/cpu.cfs_quota_us": "-1\n",
    "cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
    "cgroup/cpu,cpuacct/job/cpu.cfs_quota_us": "50000\n",
    "cgroup/cpu,cpuacct/job/cpu.cfs_period_us": "100000\n",
}


def old_slurm(top):
    path = f"{top.rstrip('/')}/job/step"
    groups = f"4:memory:{path}\n3:cpuset:/\n2:cpu,cpuacct:{path}\n0::/\n"
    return OLD_SLURM | {"proc/self/mountinfo": V1.format(top), "proc/self/cgroup": groups}


@pytest.fixture(autouse=True)
def large_node(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "_ROOT", tmp_path)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=512 * GB))
    monkeypatch.delattr(psutil, "RLIMIT_AS", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    for setting in [name for name in os.environ if name.startswith(("CDDOPT_", "SLURM_"))]:
        monkeypatch.delenv(setting)


@pytest.mark.parametrize(
    ("files", "gigabytes", "cores"),
    [
        ({}, 256, 64),
        (SLURM, 1, 3),
        (SLURM | {"proc/self/mountinfo": V2}, 1, 3),
        (SLURM | {"sys/fs/cgroup/slurm/job_7/memory.stat": f"anon {GB}\nfile {GB}\nanon_thp 9\n"}, 0.5, 3),
        (SLURM | {"sys/fs/cgroup/slurm/job_7/memory.stat": f"anon {3 * GB}\n"}, 0, 3),
        (SLURM | {"sys/fs/cgroup/slurm/job_7/step_0/memory.high": f"{GB}\n"}, 0.5, 3),
        (old_slurm("/"), 1, 1),
        (old_slurm("/docker/abc"), 1, 1),
        ({"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": f"{8 * GB}\n"}, 4, 64),
        ({"proc/self/cgroup": "junk\n0::/\n", "sys/fs/cgroup/cpu.max": "1 0\n"}, 256, 64),
    ],
)
def test_the_tightest_limit_above_the_process_binds(files, gigabytes, cores, tmp_path):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert machine.memory_budget() == gigabytes * GB
    assert (machine.cores(), machine.threads()) == (cores, min(cores, 8))


@pytest.mark.parametrize(
    ("settings", "mebibytes", "cores"),
    [
        ({"MEM_PER_NODE": "4000"}, 4000, 64),
        ({"MEM_PER_CPU": "1000", "CPUS_ON_NODE": "6", "CPUS_PER_TASK": "2"}, 6000, 6),
        ({"MEM_PER_CPU": "1000", "CPUS_PER_TASK": "2"}, 2000, 64),
        ({"MEM_PER_CPU": "1000"}, 1000, 64),
        ({"MEM_PER_GPU": "1000", "GPUS_ON_NODE": "3"}, 3000, 64),
        ({"MEM_PER_NODE": "0"}, None, 64),
        ({"MEM_PER_NODE": "plenty", "CPUS_ON_NODE": ""}, None, 64),
    ],
)
def test_what_slurm_grants_binds_without_a_cgroup(settings, mebibytes, cores, monkeypatch):
    for name, value in settings.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    monkeypatch.setattr(psutil.Process, "memory_info", lambda process: SimpleNamespace(rss=200 * 2**20))
    assert machine.memory_budget() == (256 * GB if mebibytes is None else (mebibytes - 200) * 2**19)
    assert machine.cores() == cores
