"""Raising the bound by tuning the prices, and finding schedules on the way."""

from typing import Any, NamedTuple

import numpy as np

from cddopt.core.jit import inner, kernel
from cddopt.core.problem import Floats, Ints

from ..paths.shor import Ascent
from ..paths.tuning import Effort, compiled_climb
from .chains import BASE, CEILING, FIRST, FLOOR, JOB, LAST, SIDE, SLOPE, STRADDLES, Chain, Sides
from .tables import HIGH, ORIGIN, UNREACHED, evaluate

PRICE_BUDGET = 2**58  # for Σ|price|; with the costs it stays below the checker's 2^59
VALUE, COST = range(2)


class Core(NamedTuple):
    """A chain with its table, and what tuning finds out about its jobs. Costs and prices are scaled."""

    chain: Chain
    layout: Ints
    cells: Ints
    scale: int
    price_limit: int
    best: Ints  # the highest VALUE so far, and the COST to beat
    sides: Sides  # of the cheapest schedule that it found
    usage: Floats  # [side, first twin]: how many of those identical jobs, lately, took that side
    discord: Floats  # how often, lately, the job was not used exactly once
    halt: Ints


@inner
def _count_uses(chain: Chain, layout: Ints, cells: Ints, uses: Ints) -> None:
    """Walk the table back. uses[side, twin] is how many of those identical jobs the side took."""
    steps = chain.steps
    for side in range(4):
        for job in range(len(chain.length)):
            uses[side, job] = 0
    t = layout[HIGH, steps.shape[1] - 1]
    for row in range(steps.shape[1] - 2, -1, -1):
        if t > layout[HIGH, row] or cells[layout[ORIGIN, row] + t] != cells[layout[ORIGIN, row + 1] + t]:
            uses[steps[SIDE, row], chain.twin[steps[JOB, row]]] += 1
            t -= chain.length[steps[JOB, row]]


@inner
def _complete(chain: Chain, uses: Ints, missing: Ints, filled: int, seen: Ints, sides: Sides) -> int:
    """Keep the jobs of all sides but one, and give that one the rest. Return the cost."""
    for job in range(len(sides)):
        twin, taken = chain.twin[job], 0
        if uses[filled, twin] + missing[twin] < 0:
            return UNREACHED
        seen[job] = 0
        for side in range(4):
            if taken <= seen[twin]:
                sides[job] = 1 << side
            taken += uses[side, twin] + (side == filled) * missing[twin]
        seen[twin] += 1
    steps, cost, t = chain.steps, chain.fixed_cost, 0
    for row in range(steps.shape[1]):
        if t < steps[FLOOR, row] or t > steps[CEILING, row]:
            return UNREACHED
        if row + 1 < steps.shape[1] and sides[steps[JOB, row]] == 1 << steps[SIDE, row]:
            if t < steps[FIRST, row] or t > steps[LAST, row]:
                return UNREACHED
            cost += steps[SLOPE, row] * t + steps[BASE, row]
            t += chain.length[steps[JOB, row]]
    return cost


@inner(inline="always")
def _evaluate(work: Any, point: Floats, slope: Floats, best: float) -> tuple[float, float]:
    """The `Evaluator`. Identical jobs share their price, and each path is completed to schedules."""
    (chain, layout, cells, scale, price_limit, found, best_sides, usage, discord, halt), rows, sides = work
    uses, prices, missing, seen, copies, twin = rows[:4], rows[4], rows[5], rows[6], rows[7], chain.twin
    for job in range(len(twin)):
        prices[job] = min(price_limit, max(-price_limit, point[twin[job]]))
    value = evaluate(chain, prices, layout, cells, halt)
    found[VALUE] = max(found[VALUE], value)
    if -UNREACHED < value <= found[COST] - scale:
        _count_uses(chain, layout, cells, uses)
        for job in range(len(twin)):
            missing[job] = copies[job]
            for side in range(4):
                missing[job] -= uses[side, job]
                usage[side, job] += (uses[side, job] - usage[side, job]) / 32
            slope[job] = missing[twin[job]] / copies[twin[job]]
            discord[job] += (abs(missing[twin[job]]) - discord[job]) / 32
        for side in range(4):
            cost = UNREACHED if side == STRADDLES else _complete(chain, uses, missing, side, seen, sides)
            if cost < found[COST]:
                found[COST] = cost
                for job in range(len(twin)):
                    best_sides[job] = sides[job]
    if found[VALUE] > found[COST] - scale:  # These prices, or else the best, rule out a cheaper schedule.
        return np.inf if value == found[VALUE] else -np.inf, -np.inf
    return np.float64(value), np.float64(found[COST])


@kernel
def climb_core(core: Core, prices: Floats, ascent: Ascent, effort: Effort) -> None:
    """Tune the prices of the core's jobs, as `tuning.climb` does."""
    rows = np.empty((8, len(prices)), np.int64)
    for job in range(len(prices)):
        rows[7, job] = 0
        rows[7, core.chain.twin[job]] += 1
    compiled_climb(_evaluate, (core, rows, np.empty(len(prices), np.int8)), prices, ascent, effort, core.halt)
