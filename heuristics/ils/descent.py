"""Descents and kicks on a job order. After a kick, only the jobs that it disturbed look for moves."""

import numpy as np

from cddopt.core.jit import halted, inner, lean, signed
from cddopt.core.jobs import Records
from cddopt.core.problem import Ints

from ..randomness import Random, below
from ..search import UNLIMITED, Search, best_cost, keep, running, tick
from .line import Shop, is_feasible, lay_out, read_off
from .moves import best_move, make_move

NEAR = 8  # Short moves are cheap, so the first descent makes them first.
_WALK = 2  # kicks without a new best before going back to the best
_JOBS_PER_KICK, MOST_KICKS = 20, 16  # in one iteration


@lean
def kicks_per_iteration(n: int) -> int:
    return min(1 + n // _JOBS_PER_KICK, MOST_KICKS)


@lean
def descend(shop: Shop, order: Ints, steep: int | None, reach: int, sweeps: int, halt: Ints) -> int:
    """Improve `order` in place by moves of up to `reach` positions, and return its cost with any penalties.

    Each job that is awake makes its best move, or falls asleep. When all sleep, the order gets its best
    timing again. All jobs are woken up to `sweeps` times, until that gains nothing.
    """
    line, before = shop.line, UNLIMITED
    while True:
        size, cost = lay_out(shop, order, steep)
        # With new waits, moves that gain nothing could go on for ever.
        moved = cost < before or not shop.slack
        before, everyone, changed = cost, sweeps > 0, False
        while moved:
            moved, early, tardy = False, signed(0), signed(0)
            for position in range(1, size + 1):
                early, tardy = early - min(0, line[position].right), tardy + max(0, line[position].left)
            for position in range(1, size + 1):
                if (everyone or line[position].awake) and cost and not halted(halt):
                    line[position].awake = 0
                    change, first, last, kind = best_move(line, size, position, reach, (early, tardy), steep)
                    if first < last:
                        make_move(line, size, first, last, kind, steep)
                        cost, moved, changed = cost + change, True, True
            everyone = False
        read_off(shop, size, order)
        sweeps -= 1
        if not changed or not (sweeps > 0 or shop.slack):
            return cost


def penalised_cost(shop: Shop, order: Ints, steep: int | None) -> int:
    """Return the order's cost with any penalties. A descent that is halted only lays it out."""
    return descend(shop, order, steep, NEAR, 0, np.ones(1, dtype=np.int64))


@inner
def _disturb(jobs: Records, order: Ints, origin: int, target: int, swap: bool) -> None:
    """Swap two jobs, or take one to the other's place. Wake them and their neighbours."""
    for position in (origin - 1, origin, origin + 1, target - 1, target, target + 1):
        if 0 <= position < len(order):
            jobs[order[position]].awake = 1
    step = target - origin if swap else 1 if origin < target else -1
    while origin != target:
        order[origin], order[origin + step] = order[origin + step], order[origin]
        origin += step


@inner
def _fill_gaps(jobs: Records, order: Ints, first: int, stop: int) -> None:
    """From `first` to before `stop`, run the next job that is released wherever the machine would wait."""
    time = 0
    for position in range(stop):
        for later in range(position, stop if position >= first else 0):
            if jobs[order[later]].floor <= time + jobs[order[later]].p:
                if later > position:
                    _disturb(jobs, order, later, position, False)
                break
        job = jobs[order[position]]
        time = max(time + job.p, job.floor)


@inner
def _kick(jobs: Records, order: Ints, steep: int | None, random: Random) -> int:
    """Make a few random moves within one stretch of the order, and return its length."""
    n, doublings = len(order), 1
    while NEAR << doublings < 2 * n:
        doublings += 1
    width = min(n, NEAR << below(random, signed(doublings)))
    first = min(max(0, below(random, n + width // 2) - 3 * width // 4), n - width)
    if steep is not None and below(random, signed(2)):
        # Where release dates are tight, a job can leave only if others take its time.
        first = below(random, n)
        stop = min(n, first + width)
        _disturb(jobs, order, first, stop - 1, False)
        _fill_gaps(jobs, order, first, stop)
        return width
    for _ in range(2 + below(random, signed(3))):
        origin, target = first + below(random, width), first + below(random, width)
        _disturb(jobs, order, origin, target, below(random, signed(3)) == 0)
    if steep is not None and below(random, signed(2)):
        _fill_gaps(jobs, order, first, first + width)
    return width


@lean
def iterate(shop: Shop, order: Ints, steep: int | None, home: Ints, patience: int, search: Search) -> None:
    """Descend from `order`, then kick and descend while the search runs, until `patience` kicks gain nothing.

    The search keeps feasible orders only. `home` gets the cheapest of all, penalties included.
    """
    n, halt = len(order), search.halt
    best = checked = UNLIMITED  # `checked` is the best cost at the last sweep of all moves
    failures = stale = kicks = 0
    reach, sweeps, unchecked = signed(NEAR), signed(UNLIMITED), n
    while True:
        cost = descend(shop, order, steep, reach, sweeps, halt)
        if cost < best_cost(search) and is_feasible(shop, steep):
            keep(search, order, cost)
        failures, stale = failures + 1, 0 if cost < best else stale + 1
        if cost <= best:
            best, failures = cost, 0
            for position in range(n):
                home[position] = order[position]
        if best == 0 or stale > patience or n < 2 or halted(halt):
            return
        if sweeps and not unchecked:
            checked = best
        if cost == best < checked and 2 * unchecked >= n:
            reach, sweeps, unchecked = 2 * n, UNLIMITED, 0
            continue
        if kicks == 0:
            if not running(search):
                return
            tick(search)
            kicks = kicks_per_iteration(n)
        if failures >= _WALK:
            failures = 0
            for position in range(n):
                order[position] = home[position]
        reach, sweeps = 2 * _kick(shop.jobs, order, steep, search.random), 0
        kicks, unchecked = kicks - 1, unchecked + 1
