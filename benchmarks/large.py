"""Weighted tardiness with 300 to 10,000 jobs, as on a machine with two cores and 8 GB.

python benchmarks/large.py [geiger] [potts] [huge] [threads500]

geiger needs the folder CDDOPT_GEIGER, as in ils.py.
"""

import itertools
import os
import sys
from functools import partial

import numpy as np
from harness import fastest, show, two_cores
from ils import geiger_instances
from ssdp import LEVELS, watching_memory

import cddopt
from cddopt import Instance
from cddopt.core.threads import together


def classes(n: int) -> list[Instance]:
    return [cddopt.generate(f"potts{n}-t{t}-r{r}-k1") for t, r in itertools.product(LEVELS, LEVELS)]


def geiger() -> None:
    proven = count = 0
    for instance, best in geiger_instances():
        with watching_memory() as samples:
            result = cddopt.solve(instance, time_limit=300)
        show(f"{instance.name}: cost less the best known {best}", result.objective - best, "", at_most=0)
        target = 20 if instance.name == "geiger-21" else 60
        show(f"{instance.name}: {result.status} after", result.seconds, "s", at_most=target)
        show(f"{instance.name}: peak memory", max(samples) / 1e9, "GB", at_most=3.75 / 2)
        proven, count = proven + (result.status == "optimal"), count + 1
    if count:
        show("Geiger's instances: proven in 5 minutes each", proven, f"of {count}", at_least=count)


def potts() -> None:
    proven = 0
    for instance in classes(1000):
        result = cddopt.solve(instance)
        show(f"{instance.name}: gap after {result.seconds:.0f} s", result.gap_percent, "%")
        proven += result.status == "optimal"
    show("potts1000: proven in 60 s each", proven, "of 25", at_least=23)


def huge() -> None:
    for name in ("potts10000-t0.6-r0.2-k1", "potts10000-t0.6-r0.8-k1"):
        show(f"{name}: gap after 60 s", cddopt.solve(cddopt.generate(name)).gap_percent, "%", at_most=1)


def threads(n: int) -> None:
    seconds, control, same = np.zeros(2), np.zeros(2), 0
    search = partial(cddopt.solve, cddopt.generate("potts100-t0.6-r0.2-k1"), "ils", iterations=1000)
    search()
    for instance in classes(n):
        results = []
        for count in (1, 2):
            os.environ["CDDOPT_THREADS"] = str(count)
            results.append(cddopt.solve(instance))
            control[count - 1] += fastest(partial(together, [search, search], count), repeats=1)
        seconds += [result.seconds for result in results]
        same += len({(result.schedule.order, result.lower_bound) for result in results}) == 1
    show(f"potts{n}: the same schedule and bound on one thread and two", same, "of 25", at_least=25)
    show(f"potts{n}, 25 classes: mean time on two threads", seconds[1] / 25, "s")
    show(f"potts{n}: one thread's time beside two's", seconds[0] / seconds[1], "x", at_least=1.5)
    show("the same for two searches that share nothing", control[0] / control[1], "x")


if __name__ == "__main__":
    two_cores()
    sections = {"geiger": geiger, "potts": potts, "huge": huge, "threads500": partial(threads, 500)}
    for section in sys.argv[1:] or sections:
        sections[section]()
