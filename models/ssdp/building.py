"""Making a tighter network from a looser one, leaving out what lies on no path within the limit.

Both kernels fill arrays of a given capacity with at most `room` bytes, label the new nodes as they go, and
return how many nodes and arcs they made, or (-1, -1) if they ran out of room or were halted.
"""

from typing import NamedTuple

import numpy as np

from cddopt.core.jit import halted, inner, kernel, lean, signed, unsigned
from cddopt.core.jobs import Records, cost_at
from cddopt.core.problem import Ints

from ..paths.labels import NEVER, NOBODY, Flags, Indices, avoiding, reset
from ..paths.prices import priced
from ..paths.sweep import Grid
from .network import ARC_BYTES, NODE_BYTES, Network
from .precedence import Group
from .ties import Ties, is_tied


class Neighbours(NamedTuple):
    """What limits the jobs that may run just before another."""

    windows: Records
    precedes: Flags
    regular: bool
    needed: Ints
    ties: Ties | None


@inner(forceinline=True)
def is_better_swapped(jobs: Records, i: int, j: int, end: int) -> bool:
    """Whether the canonical optimum cannot have job i directly before job j, which ends at `end`."""
    first, second = jobs[unsigned(i)], jobs[unsigned(j)]
    swapped = cost_at(second, end - first.p) + cost_at(first, end)
    better = swapped - (i > j) < cost_at(first, end - second.p) + cost_at(second, end)
    return better and end - first.p >= second.earliest and end <= first.latest


@lean
def link(
    jobs: Records,
    grid: Grid,
    after: Records,
    neighbours: Neighbours,
    limit: int,
    room: int,
    built: Network,
    offsets: Indices,
    halt: Ints,
) -> tuple[int, int]:
    """Stage 2: join each node of the grid to those just before it, unless swapping the two is better.

    In a `regular` problem, no job runs after one with a higher number that could take its end time without
    being tardy. That limits j's neighbour from above, and since job `needed[j]` precedes j, from below too.
    """
    members, starts, stops, waits, _ = grid
    windows, precedes, regular, needed, ties = neighbours
    nodes, tails, before = built
    idle, last = len(jobs) - 1, len(after) - 1
    nodes[0].job, nodes[0].end, nodes[0].stop = idle, 0, 0
    reset(before[0], signed(0))
    size, arcs = 1, 0
    offsets[0], offsets[1] = 0, 1  # the nodes that end at t are offsets[t] to offsets[t + 1]
    tardy = 0 if regular else len(jobs)  # The jobs below this number are.
    for end in range(1, last + 1):
        while tardy < idle and jobs[tardy].due < end:
            tardy += 1
        for slot in range(starts[end], stops[end] + waits):
            job = members[slot] if slot < stops[end] else idle
            if not windows[job].earliest <= end <= windows[job].latest:
                continue
            if halted(halt) or size + 2 > len(nodes) or arcs + 2 * len(jobs) > len(tails):
                return -1, -1
            if size * NODE_BYTES + arcs * ARC_BYTES > room:
                return -1, -1
            start, own = end - jobs[job].p, priced(jobs[job], end)
            slack = limit - own - avoiding(after[end], job)
            lowest = needed[job] if jobs[needed[job]].due >= start else 0
            highest = max(signed(job), tardy) if start else idle
            low, high = signed(offsets[start]), signed(offsets[start + 1])
            while lowest and low < high:
                middle = (low + high) >> 1
                low, high = (middle + 1, high) if nodes[unsigned(middle)].job < lowest else (low, middle)
            best, second, nearest, had = NEVER, NEVER, idle, arcs
            for tail in range(unsigned(low), unsigned(offsets[start + 1])):
                other = signed(nodes[tail].job)
                if other > highest:
                    break
                cost = avoiding(before[tail], job)
                if cost > slack or precedes[job, other]:
                    continue
                if tail > 0 and not is_tied(ties, other, job) and is_better_swapped(jobs, other, job, end):
                    continue
                tails[arcs] = tail
                arcs += 1
                nearest = other if cost < best else nearest
                best, second = min(best, cost), min(second, max(best, cost))
            if arcs > had:
                nodes[size].job, nodes[size].end, nodes[size].stop = job, end, arcs
                label = before[size]
                label.best, label.second = best + own, min(second + own, NEVER)
                label.job = NOBODY if nearest == idle else nearest
                size += 1
        offsets[end + 1] = size
    best = NEVER
    for tail in range(offsets[last], size):
        tails[arcs] = tail
        arcs += 1
        best = min(best, before[tail].best)
    nodes[size].job, nodes[size].end, nodes[size].stop = idle, last + 1, arcs
    reset(before[size], best)
    return size + 1, arcs


@kernel
def sublimate(
    jobs: Records,
    network: Network,
    after: Records,
    keep: Flags,
    group: Group,
    limit: int,
    room: int,
    built: Network,
    halt: Ints,
) -> tuple[int, int]:
    """Stage 3: split each node by which jobs of the group have run, so that each runs exactly once."""
    (old_nodes, old_tails, _), (nodes, tails, before), idle = network, built, len(jobs) - 1
    tracked, bits, sets = group
    states = np.empty(len(nodes), np.uint32)
    copies = np.empty(len(old_nodes) + 1, np.uint32)  # old node v becomes nodes copies[v] to copies[v + 1]
    # The arcs into one old node wait in a linked list for each state.
    newest, seen = np.empty(tracked + 1, np.int64), np.empty(tracked + 2, np.int64)
    most = min(len(tails), len(jobs) * (tracked + 1))
    waiting, older = np.empty(most, np.uint32), np.empty(most, np.int64)
    for state in range(tracked + 1):
        newest[state] = -1
    nodes[0], states[0], copies[0], copies[1] = old_nodes[0], 0, 0, 1
    reset(before[0], signed(0))
    size, arcs = 1, 0
    for head in range(1, len(old_nodes)):
        if halted(halt):
            return -1, -1
        job, end = signed(old_nodes[head].job), signed(old_nodes[head].end)
        required = bits[job].before | (tracked & ~sets[head].may_follow)
        examined = required | bits[job].after | sets[head].must_follow
        found = distinct = 0
        for arc in range(old_nodes[head - 1].stop, old_nodes[head].stop):
            if not keep[arc]:
                continue
            old = old_tails[arc]
            slack = limit - avoiding(after[head], signed(old_nodes[old].job))
            if arcs + found + copies[old + 1] - copies[old] > len(tails):
                return -1, -1
            for tail in range(copies[old], copies[old + 1]):
                state = states[tail]
                if state & examined == required and avoiding(before[tail], job) <= slack:
                    seen[distinct] = state
                    distinct += newest[state] < 0
                    waiting[found], older[found], newest[state] = tail, newest[state], found
                    found += 1
        if size + distinct >= len(nodes) or size * NODE_BYTES + arcs * ARC_BYTES > room:
            return -1, -1
        own = priced(jobs[job], end)
        for index in range(distinct):
            state = seen[index]
            best, second, nearest = NEVER, NEVER, np.uint32(0)
            while newest[state] >= 0:
                tail, newest[state] = waiting[newest[state]], older[newest[state]]
                cost = avoiding(before[tail], job)
                tails[arcs] = tail
                arcs += 1
                nearest = tail if cost < best else nearest
                best, second = min(best, cost), min(second, max(best, cost))
            nodes[size].job, nodes[size].end, nodes[size].stop = job, end, arcs
            states[size], label = state | bits[job].own, before[size]
            label.best, label.second = best + own, min(second + own, NEVER)
            label.job = NOBODY if nodes[nearest].job == idle else nodes[nearest].job
            size += 1
        copies[head + 1] = size
    if copies[len(old_nodes) - 1] == size:
        nodes[size] = old_nodes[len(old_nodes) - 1]
        nodes[size].stop = arcs
        reset(before[size], signed(NEVER))
        size += 1
    return size, arcs
