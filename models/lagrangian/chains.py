"""A common due window as a chain of steps, and its restriction to some jobs. A due date is a window too.

Some optimal schedule has no gaps, and the jobs of each side of the window have a known order. It also has
an anchor: a job ends where the window closes, or where it opens, or the first job starts at 0. Read from its
anchor, a schedule is a subsequence of one list of steps, each a job on a side, whose lengths add up to Σp.
Taking a step after length t costs slope·t + base.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cddopt.core.jit import kernel, lean
from cddopt.core.problem import Ints, Problem, by_falling_ratio

EARLY, WITHIN, STRADDLES, TARDY = range(4)  # in the order of time; the straddler runs across the due date
Sides = NDArray[np.int8]
"""For each job, the sides that it may take: bit k stands for side k."""

# A step may be taken after a length from FIRST to LAST. Taken or not, the length so far lies from FLOOR to
# CEILING. One more column holds those two for the end of the chain.
JOB, SIDE, SLOPE, BASE, FIRST, LAST, FLOOR, CEILING = range(8)


class Chain(NamedTuple):
    """Lengths are in steps of the greatest common divisor of p. Costs are multiplied by the prices' scale."""

    jobs: Ints  # in the whole problem
    length: Ints
    twin: Ints  # the first job here that is identical to this one, and may take the same sides
    steps: Ints  # [field, step]
    fixed_cost: int  # of the jobs that are no longer here


def window_of(problem: Problem) -> tuple[int, int]:
    """Return when the window opens and closes."""
    return int((problem.due if problem.windows is None else problem.windows.due_from)[0]), int(problem.due[0])


def side_orders(problem: Problem) -> Ints:
    """Return the jobs in the order in which each side runs them. Within a window, the longest goes first."""
    early, tardy = (by_falling_ratio(weights, problem.p) for weights in (problem.alpha, problem.beta))
    within = early if problem.windows is None else (-problem.p).argsort(kind="stable")
    return np.array([early[::-1], within, tardy, tardy])


def v_order(orders: Ints, sides: Sides) -> Ints:
    """Return the job order that gives each job its one side."""
    return orders[sides[orders] == 1 << np.arange(4)[:, None]]


def all_chains(problem: Problem, orders: Ints, scale: int) -> dict[str, Chain]:
    """Return the chain of each case that a compacted problem has, under the name of its tree in a proof."""
    p, total, (opens, closes) = problem.p, int(problem.p.sum()), window_of(problem)
    n, grid = len(p), math.gcd(*p.tolist())
    first: dict[tuple[int, ...], int] = {}
    data = zip(p.tolist(), problem.alpha.tolist(), problem.beta.tolist(), strict=True)
    twin = np.array([first.setdefault(job, index) for index, job in enumerate(data)], dtype=np.int64)
    # Each case reads its sides in this order, each backward from a time, or forward from 0.
    cases: dict[str, dict[int, int]] = {"on_time": {WITHIN: closes, EARLY: closes, TARDY: closes + total}}
    if 0 < closes < total:
        cases["straddling"] = {EARLY: 0, WITHIN: 0, STRADDLES: 0, TARDY: 0}
    if problem.idle and 0 < opens < closes:
        cases["opening"] = {EARLY: opens} | dict.fromkeys((TARDY, STRADDLES, WITHIN), opens + total)

    chains = {}
    for name, anchors in cases.items():
        sides = [side for side in anchors if side != WITHIN or opens < closes]
        steps = np.full((CEILING + 1, len(sides) * n + 1), total // grid)
        way, tardy_from = 1 if name == "straddling" else -1, closes + (STRADDLES in anchors)
        dates = (opens, closes, tardy_from, total + closes * problem.idle)
        for place, side in enumerate(sides):
            rates = scale * (-problem.alpha if side == EARLY else problem.beta * (side != WITHIN))
            _list_steps(p, rates, orders[side], side, anchors[side], way, dates, grid, steps, place * n)
        chains[name] = Chain(np.arange(n, dtype=np.int64), p // grid, twin, steps, 0)
    return chains


@lean
def _list_steps(
    p: Ints,
    rates: Ints,
    order: Ints,
    side: int,
    anchor: int,
    way: int,
    dates: tuple[int, int, int, int],
    grid: int,
    steps: Ints,
    first_step: int,
) -> None:
    """Write one side's steps. After length t, a job ends at origin + way·t·grid."""
    opens, closes, tardy_from, horizon = dates
    for rank in range(len(p)):
        job, step = order[rank], first_step + (rank if way > 0 else len(p) - 1 - rank)
        if side == EARLY:
            earliest, latest = p[job], opens
        elif side == WITHIN:
            earliest, latest = max(p[job], opens + 1), closes
        elif side == STRADDLES:
            earliest, latest = max(p[job], closes + 1), closes + p[job] - 1
        else:
            earliest, latest = tardy_from + p[job], horizon
        origin = p[job] if way > 0 else anchor
        soon, late = way * (earliest - origin), way * (latest - origin)
        low, high = (soon, late) if way > 0 else (late, soon)
        steps[JOB, step], steps[SIDE, step], steps[SLOPE, step] = job, side, rates[job] * way * grid
        steps[BASE, step] = rates[job] * (origin - (opens if side == EARLY else closes))
        steps[FIRST, step], steps[LAST, step], steps[FLOOR, step] = -(-low // grid), high // grid, 0


def open_sides(whole: Chain) -> Sides:
    """Let every job take any side that the chain has."""
    n = len(whole.jobs)
    return np.full(n, sum(1 << side for side in whole.steps[SIDE, :-1:n].tolist()), dtype=np.int8)


@kernel
def restrict(whole: Chain, sides: Sides) -> Chain:
    """Return the chain of the jobs that have a choice, with what the others cost them in their bases.

    Two steps cost the later one's slope times the earlier one's length.
    """
    n, old = len(sides), whole.steps
    local, latest_twin = np.empty(n, np.int64), np.empty(n, np.int64)
    size = count = later_slopes = 0
    for job in range(n):
        local[job], latest_twin[job] = size if sides[job] & (sides[job] - 1) else -1, -1
        size += local[job] >= 0
    jobs, length, twin = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    total = 0
    for job in range(n):
        here, other = local[job], latest_twin[whole.twin[job]]
        if here >= 0:
            jobs[here], length[here], latest_twin[whole.twin[job]] = job, whole.length[job], job
            twin[here] = twin[local[other]] if other >= 0 and sides[other] == sides[job] else here
            total += length[here]
    for step in range(old.shape[1] - 1):
        job = old[JOB, step]
        allowed = sides[job] >> old[SIDE, step] & 1
        count += allowed * (local[job] >= 0)
        later_slopes += allowed * (local[job] < 0) * old[SLOPE, step]

    new = np.empty((CEILING + 1, count + 1), np.int64)
    fixed_cost, earlier_length, row, floor, ceiling = whole.fixed_cost, 0, 0, 0, total
    for step in range(old.shape[1] - 1):
        job, slope = old[JOB, step], old[SLOPE, step]
        if sides[job] >> old[SIDE, step] & 1:
            own = old[BASE, step] + slope * earlier_length
            first, last = old[FIRST, step] - earlier_length, old[LAST, step] - earlier_length
            if local[job] < 0:
                fixed_cost += own
                earlier_length += whole.length[job]
                later_slopes -= slope
                floor, ceiling = max(floor, first), min(ceiling, last)
            else:
                new[JOB, row], new[SIDE, row], new[SLOPE, row] = local[job], old[SIDE, step], slope
                new[BASE, row] = own + later_slopes * whole.length[job]
                new[FIRST, row], new[LAST, row] = first, last
                new[FLOOR, row], new[CEILING, row] = floor, ceiling
                row, floor, ceiling = row + 1, 0, total
    new[FLOOR, row], new[CEILING, row] = max(floor, total), ceiling
    return Chain(jobs, length, twin, new, fixed_cost)


def with_job_placed(whole: Chain, sides: Sides, job: int, side: int) -> Sides:
    """Place a job. Identical jobs are taken to run in the order of their numbers, which places more."""
    placed = sides & ~np.int8((side == STRADDLES) << STRADDLES)
    twins = np.flatnonzero(whole.twin == whole.twin[job])
    placed[twins[twins < job]] &= (2 << side) - 1
    placed[twins[twins > job]] &= -1 << side
    placed[job] = 1 << side
    return placed
