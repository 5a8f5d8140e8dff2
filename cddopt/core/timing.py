"""The best timing of any job order, in O(n log n).

A job's *delay* is how much later it ends than it would back to back from 0, and never falls along the order.
The least cost of the jobs so far is a convex, falling function of the greatest delay allowed. A heap holds
its breakpoints, the latest first.
"""

import numpy as np

from .jit import inner, lean, signed, unsigned
from .jobs import Records, cost_at, job_records
from .problem import NO_DEADLINE, NO_SCHEDULE, Ints, Problem

BREAKPOINT = np.dtype([("delay", np.int64), ("slope", np.int64)])
"""A heap needs room for two of these for each job."""


def best_delays(problem: Problem, order: Ints) -> Ints:
    """Return the delays, by position, of an order on a machine that may wait."""
    delays, heap = np.empty(len(order), dtype=np.int64), np.empty(2 * len(order), dtype=BREAKPOINT)
    time_order(job_records(problem), np.array(order, dtype=np.int64), NO_DEADLINE, heap, delays)
    return delays


@lean
def time_order(jobs: Records, order: Ints, slack: int, heap: Records, delays: Ints | None) -> int:
    """Return the order's least cost with delays up to `slack`, or NO_SCHEDULE. Set the least such `delays`.

    Each job's delay must lie from `least` to `most`. Its deadline drags all later breakpoints down to `most`,
    and its tardiness weight drags that much slope on down to its due date. The cost rises by slope times
    distance. A job that cannot keep its window gets the least delay.
    """
    cost = end = size = least = signed(0)
    feasible = True
    for position in range(len(order)):
        job = jobs[unsigned(order[position])]
        end += job.p
        least, most = max(least, job.earliest - end), min(job.latest - end, slack)
        if least > most:
            if delays is None:
                return NO_SCHEDULE
            feasible, most = False, least
        opens, closes = min(job.due_from - end, most), min(max(job.due - end, least), most)
        cost += cost_at(job, end + closes)
        walled = dragged = 0
        while size and heap[0].delay > most:
            cost, walled = cost + heap[0].slope * (heap[0].delay - most), walled + heap[0].slope
            size = _pop(heap, size)
        if walled:
            size = _push(heap, size, most, walled)
        while dragged < job.beta and size and heap[0].delay > closes:
            slope = min(job.beta - dragged, heap[0].slope)
            cost, dragged = cost + slope * (heap[0].delay - closes), dragged + slope
            heap[0].slope -= slope
            if heap[0].slope == 0:
                size = _pop(heap, size)
        if opens == closes:
            dragged += job.alpha
        elif job.alpha and opens > least:
            size = _push(heap, size, opens, job.alpha)
        if dragged and closes > least:
            size = _push(heap, size, closes, dragged)
        if delays is not None:
            delays[position] = max(least, heap[0].delay if size else 0)
    if delays is not None:
        for position in range(len(order) - 1, -1, -1):
            slack = delays[position] = min(slack, delays[position])
    return cost if feasible else NO_SCHEDULE


@inner(forceinline=True)
def _push(heap: Records, size: int, delay: int, slope: int) -> int:
    """Add a breakpoint to a heap of `size` entries, and return its new size."""
    hole = size
    while hole and heap[unsigned((hole - 1) >> 1)].delay < delay:
        heap[unsigned(hole)] = heap[unsigned((hole - 1) >> 1)]
        hole = (hole - 1) >> 1
    heap[unsigned(hole)].delay, heap[unsigned(hole)].slope = delay, slope
    return size + 1


@inner(forceinline=True)
def _pop(heap: Records, size: int) -> int:
    """Remove the first entry, and return the heap's new size."""
    hole, child, last = 0, 1, size - 1
    delay = heap[unsigned(last)].delay
    while child < last:
        child += heap[unsigned(child + 1)].delay > heap[unsigned(child)].delay
        if heap[unsigned(child)].delay <= delay:
            break
        heap[unsigned(hole)] = heap[unsigned(child)]
        hole, child = child, 2 * child + 1
    heap[unsigned(hole)] = heap[unsigned(last)]
    return last
