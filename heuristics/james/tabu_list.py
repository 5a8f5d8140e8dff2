"""The two-level tabu list of section 4.2: which jobs are tabu, and how often that has been violated."""

from typing import NamedTuple

import numpy as np

from cddopt.core.jit import inlined
from cddopt.core.problem import Ints

from ..search import Search, best_cost, iteration


class TabuList(NamedTuple):
    size: int
    until: Ints  # by job: the last iteration in which it is tabu
    violations: Ints


def new_tabu_list(n: int, size: int) -> TabuList:
    return TabuList(size, np.zeros(n, dtype=np.int64), np.zeros(n, dtype=np.int64))


@inlined
def level(tabu: TabuList, job: int, cost: int, search: Search) -> int:
    """Return 0 if moving `job` is allowed, else 1 more than its violations. The lowest level is taken."""
    if tabu.until[job] < iteration(search) or cost < best_cost(search):
        return 0
    return 1 + tabu.violations[job]


@inlined
def record(tabu: TabuList, job: int, its_level: int, search: Search) -> None:
    tabu.until[job] = iteration(search) + tabu.size
    tabu.violations[job] = its_level
