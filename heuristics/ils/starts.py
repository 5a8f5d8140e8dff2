"""First orders for distinct due dates."""

import heapq
from itertools import islice

import numpy as np

from cddopt.core.features import is_total_tardiness
from cddopt.core.problem import Ints, Problem, windows_of
from cddopt.core.rents import finer_rents, market_of

from .descent import penalised_cost
from .line import latest_free_ends, new_shop, steepness

FEW_JOBS = 200
_JOBS_PER_KNOT, _MOST_KNOTS = 4, 128
_SAMPLE, _KNOTS_FOR_A_SAMPLE = 8000, 64  # Of twice as many jobs or more, only a sample sets the rents.
_FINE_ROUNDS = 3


def first_order(problem: Problem, halt: Ints, threads: int = 1) -> Ints:
    """Return the jobs by due date or, if they are too many to descend from there, a relaxation's order."""
    if is_total_tardiness(problem):
        return _modified_due_date(problem)
    release = windows_of(problem).release
    order = np.maximum(latest_free_ends(problem), (release + problem.p) * (release > 0)).argsort(
        kind="stable"
    )
    if len(order) <= FEW_JOBS or halt[0]:
        return order
    shop, steep = new_shop(problem), steepness(problem)
    cost = penalised_cost(shop, order, steep)
    if cost == 0:
        return order
    rented = _by_rents(problem, order, halt, threads)
    return rented if penalised_cost(shop, rented, steep) < cost else order


def _by_rents(problem: Problem, order: Ints, halt: Ints, threads: int) -> Ints:
    """Return the jobs by the times that they choose if they may overlap, but pay rent for the machine."""
    n = len(order)
    stride = max(1, n // _SAMPLE)
    most = min(n // _JOBS_PER_KNOT, _MOST_KNOTS if stride == 1 else _KNOTS_FOR_A_SAMPLE)
    finest = (found[:2] for found in finer_rents(problem, order, most, halt, threads, stride) if found[2])
    last = next(islice(finest, _FINE_ROUNDS - 1, None), None)  # A halt ends the rounds sooner.
    return order if last is None else market_of(problem, *last, halt, threads).order(problem.p)


def _modified_due_date(problem: Problem) -> Ints:
    """Run next the job with the least max(due date, end), as in Baker and Bertrand (1982)."""
    p, due = problem.p.tolist(), problem.due.tolist()
    waiting = problem.due.argsort(kind="stable").tolist()[::-1]
    late: list[tuple[int, int]] = []
    order: list[int] = []
    time = 0
    while waiting or late:
        # A late job behind one that is on time has a later due date too, so it cannot be next.
        while waiting and time + p[waiting[-1]] >= due[waiting[-1]]:
            job = waiting.pop()
            heapq.heappush(late, (p[job], job))
        on_time = waiting and (not late or due[waiting[-1]] < time + late[0][0])
        order.append(waiting.pop() if on_time else heapq.heappop(late)[1])
        time += p[order[-1]]
    return np.array(order, dtype=np.int64)
