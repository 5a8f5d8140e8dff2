"""The bound for given prices: a knapsack-like table with one row for each step of the chain.

All of it is in int64, so the value is exactly what the checker derives.
"""

import numpy as np

from cddopt.core.jit import halted, kernel, lean
from cddopt.core.problem import Floats, Ints

from .chains import BASE, CEILING, FIRST, FLOOR, JOB, LAST, SIDE, SLOPE, Chain

UNREACHED = 2**61
REACHED = 2**60  # Every path costs less than this either way, so it tells the two apart.

# In a layout, row k holds the lengths t from layout[LOW, k] to layout[HIGH, k], at layout[ORIGIN, k] + t.
LOW, HIGH, ORIGIN = range(3)


@kernel
def lay_out(chain: Chain, shares: Floats, width: int, keep_rows: bool) -> tuple[Ints, int]:
    """Place the rows, and count their cells. They hold only lengths that can be reached and completed.

    Of those, they keep a band of ±width around the path that gives each side its `shares` of each job.
    Without `keep_rows`, two rows take turns, which gives the value but no path. If some row is empty, there
    are no cells.
    """
    steps = chain.steps
    count = steps.shape[1] - 1
    layout = np.empty((3, count + 1), np.int64)
    low = high = size = widest = 0
    centre = 0.0
    for row in range(count + 1):
        low = layout[LOW, row] = max(low, max(steps[FLOOR, row], int(centre) - width))
        high = layout[HIGH, row] = min(high, min(steps[CEILING, row], int(centre) + width))
        if row < count:
            job = steps[JOB, row]
            centre += chain.length[job] * shares[steps[SIDE, row], chain.jobs[job]]
            high = max(high, min(high, steps[LAST, row]) + chain.length[job])
    for row in range(count, -1, -1):
        if row < count:
            low = min(low, max(low - chain.length[steps[JOB, row]], steps[FIRST, row]))
        low = layout[LOW, row] = max(low, layout[LOW, row])
        high = layout[HIGH, row] = min(high, layout[HIGH, row])
        if low > high:
            return layout, 0
        widest = max(widest, high - low + 1)
    for row in range(count + 1):
        layout[ORIGIN, row] = (size if keep_rows else row % 2 * widest) - layout[LOW, row]
        size += layout[HIGH, row] - layout[LOW, row] + 1
    return layout, size if keep_rows else 2 * widest


@lean
def evaluate(chain: Chain, prices: Ints, layout: Ints, cells: Ints, halt: Ints) -> int:
    """Fill the table, and return the bound: UNREACHED if no path fits, and −UNREACHED if it was halted.

    Row k + 1 is f(t) = min(f_k(t), f_k(t − length) + slope·(t − length) + base − price).
    """
    steps = chain.steps
    count = steps.shape[1] - 1
    if len(cells) == 0:
        return UNREACHED
    cells[layout[ORIGIN, 0]] = 0
    for row in range(count):
        if halted(halt):
            return -UNREACHED
        job, slope = steps[JOB, row], steps[SLOPE, row]
        length, old, new = chain.length[job], layout[ORIGIN, row], layout[ORIGIN, row + 1]
        # All ranges of t are half open. The step can be skipped before `old_stop`.
        start, stop, old_stop = layout[LOW, row + 1], layout[HIGH, row + 1] + 1, layout[HIGH, row] + 1
        taken_start = min(stop, max(start, max(layout[LOW, row], steps[FIRST, row]) + length))
        taken_stop = max(taken_start, min(stop, min(old_stop, steps[LAST, row] + 1) + length))
        # Unsigned indices spare Numba's test for negative ones, which lets these loops vectorise.
        for t in range(start, taken_start):
            cells[np.uint64(new + t)] = cells[np.uint64(old + t)] if t < old_stop else UNREACHED
        cost = steps[BASE, row] - prices[job] + slope * (taken_start - length)
        target, skipped = np.uint64(new + taken_start), np.uint64(old + taken_start)
        taken = np.uint64(old + taken_start - length)
        for step in range(np.uint64(max(0, min(taken_stop, old_stop) - taken_start))):
            cells[target + step] = min(cells[skipped + step], cells[taken + step] + cost)
            cost += slope
        for t in range(max(taken_start, old_stop), taken_stop):
            cells[np.uint64(new + t)] = cells[np.uint64(old + t - length)] + cost
            cost += slope
        for t in range(taken_stop, stop):
            cells[np.uint64(new + t)] = cells[np.uint64(old + t)] if t < old_stop else UNREACHED
    value = cells[layout[ORIGIN, count] + layout[HIGH, count]]
    if value >= REACHED:
        return UNREACHED
    for job in range(len(prices)):
        value += prices[job]
    return value + chain.fixed_cost
