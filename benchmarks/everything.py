"""Every figure of docs/reference/performance.md, by its one method.

python benchmarks/everything.py [SCRIPT...]

Each script runs alone, in a process of its own. After each, a line says how idle the machine was otherwise.
"""

import os
import platform
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path

import psutil
from harness import show, two_cores

SECTIONS = {  # Without any, a script runs those that it runs by default.
    "lagrangian": "",
    "ssdp": "wt40 wt100 wt200 almeida idle others",
    "decomposition": "",
    "ils": "wt100 geiger warm",
    "large": "geiger potts huge threads500",
    "windows": "",
    "links": "tight ils precedence others",
    "certificates": "",
    "subsets": "",
    "models": "",
    "paper_heuristics": "moves defaults",
    "campaigns": "",
    "own_work": "",
    "reading": "csv json xlsx ragged",
    "refusing": "",
    "startup": "",
}


def others_seconds() -> float:
    """Return the processor time so far that went to anything but this process and its finished children."""
    machine, own = psutil.cpu_times(), psutil.Process().cpu_times()
    return sum(machine) - machine.idle - getattr(machine, "iowait", 0) - sum(own[:4])


def run(script: str) -> bool:
    print(f"\n{script}.py", flush=True)
    began, others = time.perf_counter(), others_seconds()
    command = [sys.executable, str(Path(__file__).with_name(f"{script}.py")), *SECTIONS[script].split()]
    status = subprocess.run(command, check=False).returncode
    seconds = time.perf_counter() - began
    share = (others_seconds() - others) / seconds / (os.cpu_count() or 1)
    show(f"other work's share of the machine, over these {seconds:.0f} s", 100 * share, "%", at_most=5)
    return status == 0


if __name__ == "__main__":
    two_cores()
    libraries = (f"{name} {version(name)}" for name in ("cddopt", "numba", "highspy", "ortools"))
    print(f"{os.cpu_count()} cores", f"Python {platform.python_version()}", *libraries, sep=", ")
    sys.exit(sum(not run(script) for script in sys.argv[1:] or SECTIONS))
