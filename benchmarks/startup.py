"""Start-up, first compilation, and how promptly each method stops. Usage: startup.py [SECTION...]"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import fastest, show

import cddopt
from cddopt.core import clock
from cddopt.engine import watchdog

COMMAND = [sys.executable, "-m", "cddopt"]


def command(line: str, repeats: int = 5, **environment: str) -> float:
    arguments = [*COMMAND, *line.split()]
    return fastest(
        lambda: subprocess.run(arguments, check=True, capture_output=True, env=os.environ | environment),
        repeats,
    )


def start() -> None:
    show("cddopt --help", command("--help"), "s", at_most=0.3)
    show("cddopt solve sch10-k1-h0.2", command("solve sch10-k1-h0.2"), "s", at_most=1.5)


def first() -> None:
    """Each with an empty cache, so each includes the warm start's kernels. The best of three, in turns."""
    names = {
        "a common due date": "sch10-k1-h0.2",
        "distinct due dates": cddopt.read_all("almeida50")[9].name,
        "total tardiness": cddopt.read_all("islam100")[9].name,
    }
    seconds = dict.fromkeys(names, float("inf"))
    for kind, name in [*names.items()] * 3:
        with tempfile.TemporaryDirectory() as empty:
            seconds[kind] = min(seconds[kind], command(f"solve {name}", 1, CDDOPT_CACHE=empty))
    for kind in names:
        show(f"first solve with {kind}", seconds[kind], "s", at_most=20)
    ratio = seconds["distinct due dates"] / seconds["a common due date"]
    show("  distinct due dates, beside a common one", ratio, "x", at_most=1.3)


def _large(accepts: str, n: int) -> cddopt.Instance:
    rng = np.random.default_rng(0)
    p = rng.integers(1, 101, n)
    if accepts == "common due date":
        return cddopt.Instance(p, p.sum() // 5, p, p)
    due = rng.integers(0.3 * p.sum(), 0.5 * p.sum(), n)
    weights = (0, 1) if accepts == "total tardiness" else (rng.integers(1, 11, n), rng.integers(1, 11, n))
    return cddopt.Instance(p, due, *weights)


def limit() -> None:
    """Every method, with one second, on instances that are too hard for that."""
    for n in (150, 3000):
        overruns = {}
        for method in cddopt.list_methods():
            instance = _large(method.accepts, n)
            try:
                began, paused = time.perf_counter(), time.perf_counter() - clock.now()
                cddopt.solve(instance, method.name, time_limit=1)
                compiling = time.perf_counter() - clock.now() - paused
                overruns[method.name] = time.perf_counter() - began - compiling - 1
            except cddopt.InputError as refusal:
                print(f"  {refusal}")
            watchdog.wait_for_stragglers()
        worst = max(overruns, key=overruns.__getitem__)
        show(f"worst overrun of a 1 s limit, {n} jobs ({worst})", overruns[worst], "s", at_most=1)


def interrupt() -> None:
    waits = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "jobs.json"
        path.write_text(json.dumps(_large("any", 500).to_dict()), encoding="utf-8")
        cases = [(method, {}) for method in ("auto", "ils", "james-reeves", "lp", "mip", "cpsat")]
        for method, environment in [*cases, ("ssdp", {"CDDOPT_CACHE": folder})]:
            arguments = [*COMMAND, "solve", str(path), "--method", method, "--time-limit", "100", "--json"]
            with subprocess.Popen(
                arguments,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | environment,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            ) as process:
                time.sleep(4)
                process.send_signal(signal.SIGINT)
                began = time.perf_counter()
                printed = process.communicate()[0]
            assert process.returncode == 130 and json.loads(printed)["schedule"], method
            waits[method + (", compiling" if environment else "")] = time.perf_counter() - began
    worst = max(waits, key=waits.__getitem__)
    show(f"longest wait after Ctrl-C ({worst})", waits[worst], "s", at_most=2)


if __name__ == "__main__":
    sections = {section.__name__: section for section in (start, first, limit, interrupt)}
    for name in sys.argv[1:] or sections:
        sections[name]()
