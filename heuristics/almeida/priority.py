"""Ow and Morton's linear priority rule."""

import numpy as np

from cddopt.core.jit import halted, lean
from cddopt.core.problem import Floats, Ints, Problem


def ow_morton_order(problem: Problem, look_ahead: float, halt: Ints) -> Ints:
    """Return the order that the rule builds. After a halt, the remaining jobs follow by due date."""
    order = np.argsort(problem.due, kind="stable")
    reach = look_ahead * float(problem.p.mean())
    _dispatch(problem, problem.beta / problem.p, problem.alpha / problem.p, reach, order, halt)
    return order


@lean
def _dispatch(problem: Problem, late: Floats, early: Floats, reach: float, order: Ints, halt: Ints) -> None:
    """Schedule next the highest priority: β/p without slack, −α/p with `reach` or more, linear between."""
    time = 0
    for position in range(len(order)):
        if halted(halt):
            return
        chosen, highest = position, -np.inf
        for other in range(position, len(order)):
            job = order[other]
            slack = problem.due[job] - time - problem.p[job]
            priority = late[job] - min(max(slack / reach, 0.0), 1.0) * (late[job] + early[job])
            if priority > highest:
                chosen, highest = other, priority
        job = order[chosen]
        for other in range(chosen, position, -1):
            order[other] = order[other - 1]
        order[position] = job
        time += problem.p[job]
