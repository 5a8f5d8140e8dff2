"""`lagrangian`: proven optima for a common due date or window, from a price on each job.

See docs/methods/lagrangian.md.
"""

import math
from dataclasses import dataclass

import numpy as np

from cddopt.core.machine import memory_budget
from cddopt.core.parameters import parameter
from cddopt.core.problem import Problem
from cddopt.core.task import Findings, Task

from .chains import side_orders, v_order
from .convex import Relaxed, relax
from .tree import Tree

_MOST_STEPS = 2 * 10**7  # of total length, in the tables
_THOROUGH_STEPS = 5000  # of the convex descent, where its bound is the only one
_BYTES_PER_STEP = 16  # two rows


@dataclass(frozen=True)
class Parameters:
    branch: bool = parameter(True, "Branch where the bound does not close; false gives the root bound")


DEFAULTS = Parameters()


def solve(task: Task, parameters: Parameters = DEFAULTS) -> None:
    task = task.compacted()
    problem = task.problem
    n, orders = len(problem.p), side_orders(problem)
    steps = int(problem.p.sum()) // math.gcd(*problem.p.tolist())
    indexable = _fits(steps)

    effort = 20 + 8 * math.isqrt(n) if indexable else _THOROUGH_STEPS
    relaxed = relax(problem, orders, not problem.idle, effort, task.halt)
    rounded = v_order(orders, 1 << relaxed.shares.argmax(axis=0))
    task.offer(rounded)
    task.prove(relaxed.bound, "search")
    if not indexable:
        task.note(
            f"The jobs take {steps:,} steps of time, too many for tables, so the bound is the convex one."
        )
        task.improve(rounded, kicks=1000 if parameters.branch else 0)
        return
    # From time 0 the early jobs nearly reach the window, even where they would rather not.
    slack = problem.idle and relaxed.multiplier == 0
    filled = relax(problem, orders, True, effort // 2, task.halt) if slack else relaxed
    Tree(task, orders, relaxed, filled).search(parameters.branch)


def rehearse() -> None:
    """Compile the tree's kernels, which a solve needs last. Any first prices will do for that."""
    p = np.arange(1, 6)
    task = Task(Findings(Problem(p, np.full(5, 6), p[::-1].copy(), p % 3 + 1, idle=True)))
    task.incumbent()
    even = Relaxed(np.full((4, 5), 0.25), np.zeros(5), np.zeros(5), 0.0, 0)
    Tree(task, side_orders(task.problem), even, even).search(branch=False)


def _fits(steps: int) -> bool:
    return steps <= 10**6 or steps <= min(_MOST_STEPS, memory_budget() // _BYTES_PER_STEP)
