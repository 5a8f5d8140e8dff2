"""How fast `cddopt.solve` proves instances with distinct due dates, and how two other tools do.

python benchmarks/ssdp.py [wt40] [wt100] [wt200] [almeida] [idle] [others] [compile]

wt40, wt100 and others need OR-Library's wt files in the folder that CDDOPT_ORLIB names.
others needs `pip install pyjobshop` for its CP-SAT row.
"""

import importlib.util
import itertools
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np
import psutil
from harness import show

import cddopt
from cddopt import Instance, families
from cddopt.files.instances.loading import load

LEVELS = (0.2, 0.4, 0.6, 0.8, 1.0)
CAP = 10.0
COMPILE = """
import time, cddopt
from cddopt import families
instance = families.generate("almeida20-s1-t0.6-r0.4")
began = time.process_time()
cddopt.solve(instance, "ssdp", parameters={"warm_start": False, "improve": False, "price_steps": 3})
print(time.process_time() - began)
"""


def generated(n: int, shortest: int, longest: int, early: bool) -> list[Instance]:
    """Return one instance for each of the 25 tardiness factors and due date ranges of the wt sets."""
    rng, instances = np.random.default_rng(n), []
    for factor, spread in itertools.product(LEVELS, LEVELS):
        p = rng.integers(shortest, longest + 1, n)
        due = p.sum() * (1 - factor + spread * (rng.random(n) - 0.5))
        alpha, beta = rng.integers(1, 11, (2, n))
        instances.append(Instance(p, np.maximum(due, 0).astype(int), alpha * early, beta))
    return instances


def library(name: str) -> tuple[list[Instance], list[int]]:
    if not os.environ.get("CDDOPT_ORLIB"):
        print(f"{name} skipped: set CDDOPT_ORLIB to the folder with OR-Library's files")
        return [], []
    folder = Path(os.environ["CDDOPT_ORLIB"])
    values = folder / {"wt40": "wtopt40.txt", "wt100": "wtbest100b.txt"}[name]
    optima = [int(value) for value in values.read_text(encoding="ascii").split()[:125]]
    return [loaded.instance for loaded in load(folder / f"{name}.txt")], optima


def prove(
    name: str,
    instances: Sequence[Instance],
    optima: Sequence[int] = (),
    average: float | None = None,
    worst: float | None = None,
) -> None:
    results = [cddopt.solve(instance) for instance in instances]
    proven = sum(
        result.status == "optimal" and optimum in (None, result.objective)
        for result, optimum in itertools.zip_longest(results, optima)
    )
    what = "published optima proven" if optima else "proven"
    show(f"{name}: {what}", proven, f"of {len(results)}", at_least=len(results))
    show(f"{name}: mean time", mean(result.seconds for result in results), "s", at_most=average)
    show(f"{name}: longest time", max(result.seconds for result in results), "s", at_most=worst)


def weighted_tardiness(name: str, average: float | None = None, worst: float | None = None) -> None:
    instances, optima = library(name)
    if instances:
        prove(name, instances, optima, average, worst)


@contextmanager
def watching_memory() -> Iterator[list[int]]:
    """Sample this process's resident bytes while the block runs."""
    process, done, samples = psutil.Process(), threading.Event(), [0]

    def watch() -> None:
        while not done.wait(0.02):
            samples.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield samples
    finally:
        done.set()


def wt200() -> None:
    with watching_memory() as samples:
        prove("weighted tardiness, n = 200", generated(200, 1, 100, early=False), worst=5)
    show("weighted tardiness, n = 200: peak memory", max(samples) / 1e9, "GB", at_most=4)


def almeida() -> None:
    for n in (10, 20, 50):
        instances = [families.generate(name) for name in families.expand(f"almeida{n}")]
        prove(f"almeida, n = {n}", instances, average=0.013 / 3 if n == 50 else 0.02)


def idle() -> None:
    prove("with idle time, n = 50, p in 10-99", generated(50, 10, 99, early=True), average=0.4)


class Outcome(NamedTuple):
    proven: bool
    seconds: float
    cost: float
    bound: float


def with_cddopt(instance: Instance, method: str = "auto", limit: float = CAP, **parameters: bool) -> Outcome:
    result = cddopt.solve(instance, method, time_limit=limit, parameters=parameters)
    return Outcome(result.status == "optimal", result.seconds, result.objective, result.lower_bound)


def with_pyjobshop(instance: Instance, limit: float = CAP) -> Outcome:
    from pyjobshop import Model, SolveStatus

    model = Model()
    machine, tasks = model.add_machine(), []
    for p, due, weight in zip(
        instance.p.tolist(), instance.due.tolist(), instance.beta.tolist(), strict=True
    ):
        tasks.append(model.add_task(job=model.add_job(weight=weight, due_date=due)))
        model.add_mode(tasks[-1], machine, p)
    for i, j in instance.precedence:
        model.add_end_before_start(tasks[i], tasks[j])
    if instance.setup.any():
        start = model.add_task(latest_start=0)  # The first setups follow a task without length.
        model.add_mode(start, machine, 0)
        for before, row in zip([*tasks, start], [*instance.setup, instance.first_setup], strict=True):
            for task, setup in zip(tasks, row.tolist(), strict=True):
                if task is not before:
                    model.add_setup_time(machine, before, task, setup)
    model.set_objective(weight_total_tardiness=1)
    result = model.solve(time_limit=limit, display=False)
    return Outcome(result.status == SolveStatus.OPTIMAL, result.runtime, result.objective, result.lower_bound)


def others() -> None:
    sample = library("wt40")[0][36::25][:3]
    if not sample:
        return
    tools = {
        "cddopt": with_cddopt,
        "textbook MIP": partial(with_cddopt, method="mip", reduce=False, warm_start=False),
    }
    if importlib.util.find_spec("pyjobshop"):
        tools["PyJobShop on CP-SAT"] = with_pyjobshop
    else:
        print("PyJobShop skipped: pip install pyjobshop")
    for name, tool in tools.items():
        proven, seconds, *_ = zip(*map(tool, sample), strict=True)
        show(f"wt40 numbers 37, 62 and 87, {name}: proven in {CAP:g} s", sum(proven), "of 3")
        show(f"wt40 numbers 37, 62 and 87, {name}: mean time used", mean(seconds), "s")


def compilation() -> None:
    """Solve in two new processes that share a new cache: only the first compiles."""
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (
            float(
                subprocess.check_output(
                    [sys.executable, "-c", COMPILE], env={**os.environ, "CDDOPT_CACHE": cache}
                )
            )
            for _ in range(2)
        )
    show("ssdp: CPU time of a first solve, with compilation", cold, "s", at_most=25)
    show("ssdp: CPU time of a first solve, from the cache", warm, "s")


if __name__ == "__main__":
    sections = {
        "wt40": partial(weighted_tardiness, "wt40"),
        "wt100": partial(weighted_tardiness, "wt100", average=0.35, worst=10),
        "wt200": wt200,
        "almeida": almeida,
        "idle": idle,
        "others": others,
        "compile": compilation,
    }
    for section in sys.argv[1:] or sections:
        sections[section]()
