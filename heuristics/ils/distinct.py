"""The search for distinct due dates: on the whole order or, with many jobs, on one part at a time."""

import itertools

import numpy as np

from cddopt.core.features import has_hard_windows
from cddopt.core.orders import order_cost
from cddopt.core.problem import NO_DEADLINE, NO_SCHEDULE, Ints, Problem, Windows

from ..randomness import below
from ..search import UNLIMITED, Search, best_cost, keep, new_search, running, tick
from .descent import MOST_KICKS, NEAR, descend, iterate, kicks_per_iteration
from .line import ends_of, is_feasible, new_shop, steepness

_FEW, _WHOLE = 200, 1500  # the most jobs that are searched only as one, and as one at all
_LEAST_PATIENCE = 1000  # kicks without a gain before starting again
_PARTS = 60, 60, 120, 300  # the lengths of the parts, sweep after sweep
_IDLE_SWEEPS = 2
_ITERATIONS_PER_PART = 5
_FIRST_PAIRS, _MOST_PAIRS = 10**7, 2 * 10**8  # of positions, in one sweep
_SWEEPS = 3


def search_orders(problem: Problem, start: Ints, search: Search) -> Ints:
    """Search from `start`. Return the best order, which is the least infeasible if none was feasible."""
    order, steep = start.copy(), steepness(problem)
    if has_hard_windows(problem):  # Huge times leave no room for a penalty that no gain outweighs.
        keep(search, order, order_cost(problem, order))
    if len(order) <= _WHOLE:
        _search_whole(problem, order, steep, search)
    else:
        _search_many(problem, order, steep, UNLIMITED, search)
    return order if best_cost(search) == NO_SCHEDULE else search.best


def _search_whole(problem: Problem, order: Ints, steep: int | None, search: Search) -> None:
    """Start again whenever the search is stuck, and be more patient each time."""
    start, patience = order.copy(), max(2 * len(order), _LEAST_PATIENCE)
    while True:
        order[:] = start
        if len(order) > _FEW and running(search):
            _search_many(problem, order, steep, _IDLE_SWEEPS, search)
        iterate(new_shop(problem), order.copy(), steep, order, patience, search)
        if len(order) > _FEW and running(search):
            _search_many(problem, order, steep, _IDLE_SWEEPS, search)
        if len(order) < 2 or best_cost(search) == 0 or not running(search):
            return
        tick(search)
        patience += patience // 8


def _search_many(problem: Problem, order: Ints, steep: int | None, patience: int, search: Search) -> None:
    """Alternate descents, whose moves get longer each time, with sweeps of the parts.

    It ends after `patience` sweeps in a row that gain nothing.
    """
    n, shop, reach, lengths = len(order), new_shop(problem), NEAR, itertools.cycle(_PARTS)
    least, stale = UNLIMITED, 0
    while True:
        cost = descend(shop, order, steep, reach, _SWEEPS, search.halt)
        if is_feasible(shop, steep):
            keep(search, order, cost)
        if cost == 0 or search.halt[0]:
            return
        if n * reach >= _FIRST_PAIRS or reach >= n:
            least, stale = min(least, cost), 0 if cost < least else stale + 1
            if stale >= patience or not running(search):
                return
            size = next(lengths) if is_feasible(shop, steep) else _PARTS[-1]  # A repair needs long moves.
            _search_parts(problem, order, ends_of(shop, order), steep, size, search)
        reach = min(8 * reach, 2 * n, _MOST_PAIRS // n)


def _search_parts(
    problem: Problem, order: Ints, ends: Ints, steep: int | None, size: int, search: Search
) -> None:
    """Search each part of the order within the time that it has now, so that no other job moves."""
    n = len(order)
    for border in range(1 + below(search.random, size), n + size, size):
        if not running(search):
            return
        first, stop = max(0, border - size), min(n, border)
        jobs, begins = order[first:stop], int(ends[first - 1]) if first else 0
        length = int(ends[stop - 1]) - begins if stop < n else NO_DEADLINE
        part = _part(problem, jobs, begins, length)
        iterations = 0
        while iterations < _ITERATIONS_PER_PART and running(search):
            tick(search)
            iterations += 1
        iterations = iterations * MOST_KICKS // kicks_per_iteration(len(jobs))
        inner = new_search(len(jobs), iterations, 0, search.halt)._replace(random=search.random)
        found = np.arange(len(jobs))
        iterate(new_shop(part, length - int(part.p.sum())), found.copy(), steep, found, UNLIMITED, inner)
        order[first:stop] = jobs[found if best_cost(inner) == NO_SCHEDULE else inner.best]


def _part(problem: Problem, jobs: Ints, begins: int, length: int) -> Problem:
    """Return the problem of these jobs alone, with times counted from `begins`."""
    p, due, alpha, beta = (column[jobs] for column in problem[:4])
    windows = None
    if problem.windows is not None:
        release, deadline, due_from = (dates[jobs] - begins for dates in problem.windows)
        windows = Windows(release.clip(0), np.minimum(deadline, length), due_from)
    return Problem(p, due - begins, alpha, beta, problem.idle, windows)
