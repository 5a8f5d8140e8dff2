"""The network's arcs, and its cheapest paths.

A node is a job that ends at some times in one bucket, or a wait that lasts the whole bucket. Its memory has
a bit for each tracked job that has run by then. Nodes are sorted by bucket and memory, which make a group,
then waits first, then by falling p. An arc within a group leads to a job that is shorter than the bucket,
so those nodes come last.

That can make a cycle, and the weights are floats, so the one pass of `paths.sweep` would not do.
"""

from typing import Any, NamedTuple

import numpy as np

from cddopt.core.jit import halted, inlined, inner, kernel, lean, unsigned
from cddopt.core.jobs import Records, cost_at
from cddopt.core.problem import Floats, Ints

from ..paths.labels import NOBODY, Indices, admit, avoiding

ANYBODY = -2
"""No label's job, so avoiding it rules out nothing."""

FLOAT_LABEL = np.dtype(
    [("best", np.float64), ("second", np.float64)]
    + [(name, np.int16) for name in ("job", "second_job", "own")],
    align=True,
)
"""`own` is the node's own job, or NOBODY for a wait. Only a wait may be beside a node on both sides."""


class BucketArcs(NamedTuple):
    job: Indices  # by node
    weight: Floats
    opening: Floats  # the rent before it, if it can come first, and else infinity
    arcs: Indices  # The arcs into node v are those from arcs[v] to arcs[v + 1].
    tail: Indices
    groups: Ints  # by group: its first node
    short: Ints  # by group: its first node with a job that is shorter than the bucket


@inlined
def _saving(before: Any, after: Any, time: int) -> int:
    """Return what exchanging two jobs that meet at `time` saves."""
    end = time + after.p
    return cost_at(before, time) + cost_at(after, end) - cost_at(after, end - before.p) - cost_at(before, end)


@inlined
def _may_touch(before: Any, after: Any, ranked: bool, first: int, last: int) -> bool:
    """Whether two jobs can meet at a time from `first` to `last` without being better off exchanged.

    What the exchange saves is piecewise linear, and least at an end or where one of them ends at a date. Its
    slope is at most the sum of the four weights, so the first time nearly always decides.
    """
    least = _saving(before, after, first) - ranked
    if unsigned(least) < unsigned((before.alpha + before.beta + after.alpha + after.beta) * (last - first)):
        for time in (last, before.due, before.due_from, after.due - after.p, after.due_from - after.p):
            if first <= time <= last:
                least = min(least, _saving(before, after, time) - ranked)
    return (least < 0) | (first - before.p + after.p < after.earliest) | (last + after.p > before.latest)


@inner
def first_from(values: Ints, value: int, low: int, high: int) -> int:
    """Return the place from `low` to `high` at which sorted values reach `value`."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if values[middle] < value else (low, middle)
    return low


@kernel
def join(
    jobs: Records,
    bits: Ints,
    nodes: Records,
    starts: Ints,
    shift: int,
    room: float,
    arcs: Indices,
    tail: Indices,
    halt: Ints,
) -> int:
    """List the arcs that the rules allow and whose labels are within `room`. Return how many there are.

    `starts` has each bucket's first node. It stops once there are more than `tail` holds.
    """
    wait, count, near = len(jobs) - 1, 0, np.empty(len(nodes), np.uint32)
    for head in range(len(nodes)):
        if halted(halt) or count > len(tail):
            return count
        node = nodes[head]
        job, memory, arcs[head] = jobs[node.job], node.memory - bits[node.job], count
        if node.job == wait:
            soonest = latest = node.first
            low = high = (soonest >> shift) - 1
        else:
            soonest, latest = node.first - job.p, node.last - job.p
            low, high = (soonest >> shift) - node.gap_before, latest >> shift
        found, own, onward = 0, ANYBODY if node.job == wait else node.job, node.onward
        for bucket in range(max(low, 0), high + 1):
            stop = starts[bucket + 1]
            for place in range(first_from(nodes["memory"], memory, starts[bucket], stop), stop):
                other = nodes[unsigned(place)]
                if other.memory != memory:
                    break
                near[unsigned(found)] = place
                found += (other.reach + onward <= room) & (other.job != own)
        for place in near[:found]:
            other = nodes[place]
            first, last = max(soonest, other.first), min(latest, other.last)
            if other.job == wait:
                joined = node.gap_before and other.last < latest
            else:
                joined = node.gap_before & other.gap_after & (other.first < latest)
                if not joined and first <= last:
                    joined = _may_touch(jobs[unsigned(other.job)], job, other.job < node.job, first, last)
            if count < len(tail):
                tail[unsigned(count)] = place
            count += joined
    arcs[len(nodes)] = count
    return count


@lean(fastmath={"nnan", "nsz"})
def label_forward(graph: BucketArcs, prices: Floats, reach: Records, halt: Ints) -> None:
    """Find the cheapest paths to each node's end.

    A run within a group has no more jobs than the group has short nodes, so that many sweeps find it.
    """
    for group in range(len(graph.short)):
        if halted(halt):
            return
        first, short, stop = graph.groups[group], graph.short[group], graph.groups[group + 1]
        for place in range(short, stop):
            reach[place].best = reach[place].second = np.inf
        for _ in range(max(1, stop - short)):
            changed = False
            for node in range(np.uint64(first), np.uint64(stop)):
                label, best, second, beside = reach[node], graph.opening[node], np.inf, NOBODY
                job = ANYBODY if label.own == NOBODY else label.own
                for arc in range(graph.arcs[node], graph.arcs[node + np.uint64(1)]):
                    tail = reach[graph.tail[arc]]
                    value = avoiding(tail, job)
                    second = second if tail.own == beside else min(second, max(best, value))
                    beside, best = tail.own if value < best else beside, min(best, value)
                weight = graph.weight[node] - prices[graph.job[node]]
                best, second = best + weight, second + weight
                changed |= (node >= np.uint64(short)) & ((best < label.best) | (second < label.second))
                label.best, label.second, label.job = best, second, beside
            if not changed:
                break
            first = short


@lean
def label_backward(graph: BucketArcs, prices: Floats, after: Records, halt: Ints) -> None:
    """Lower the labels, from the rent after a last job, to the cheapest paths from each end on."""
    for group in range(len(graph.short) - 1, -1, -1):
        if halted(halt):
            return
        first, short, stop = graph.groups[group], graph.short[group], graph.groups[group + 1]
        sweeps, changed = stop - short, True
        while True:
            last = sweeps <= 1 or not changed
            sweeps, changed = sweeps - 1, False
            for node in range(stop - 1, (first if last else short) - 1, -1):
                head, weight = after[node], graph.weight[node] - prices[graph.job[node]]
                for arc in range(graph.arcs[node], graph.arcs[node + 1]):
                    label = after[graph.tail[arc]]
                    value = avoiding(head, ANYBODY if label.own == NOBODY else label.own) + weight
                    rival = label.best if label.job == head.own else label.second
                    changed |= (graph.tail[arc] >= short) & (value < rival)
                    admit(label, value, head.own)
            if last:
                break


@lean
def trace(graph: BucketArcs, reach: Records, node: int, visits: Any, path: Ints) -> int:
    """Write the cheapest path to a node into `path`, last first, and return its length.

    Sweeps can run round a cycle within a group. The trace leaves it on the second lap.
    """
    length, following = 0, ANYBODY
    while node >= 0 and length < len(path):
        path[length], length, head = node, length + 1, node
        visits[head] += 1
        best, node, job = graph.opening[head], -1, ANYBODY if reach[head].own == NOBODY else reach[head].own
        for arc in range(graph.arcs[head], graph.arcs[head + 1]):
            tail = graph.tail[arc]
            if avoiding(reach[tail], job) < best and reach[tail].own != following and visits[tail] < 2:
                best, node = avoiding(reach[tail], job), np.int64(tail)  # type: ignore[assignment]
        following = job
    for place in range(length):
        visits[path[place]] = 0
    return length
