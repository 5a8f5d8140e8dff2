"""A relaxation on buckets of time, whose bounds hold in continuous time. See docs/methods/subsets.md."""

import math

import numpy as np

from cddopt.core.problem import Floats, Ints

from ..paths.labels import NOBODY
from .arcs import FLOAT_LABEL, BucketArcs, join, label_backward, label_forward, trace
from .layers import STRETCH, Outlook, queue_of
from .nodes import Canon, Nodes, memory_ranks, run_starts, select

_ARCS_PER_NODE = 8  # what a node counts for in a network's size
BYTES_PER_SIZE = 64  # with the copies that are made while it is divided


class TooLargeNetworkError(Exception):
    """The network would exceed its size."""


class BucketNetwork:
    """Paths among which is the canonical optimum, if it is within the limit that the nodes were kept for.

    Once the task is halted, nothing that it returns means anything.
    """

    def __init__(self, rules: Canon, kept: Nodes, most: int, halt: Ints) -> None:
        self._rules, self._halt, self.kept, self.prices = rules, halt, kept, kept.prices
        nodes, rents, n = kept.nodes, kept.rents, len(rules.twin)
        if (spare := most - _ARCS_PER_NODE * len(nodes)) < 0:
            raise TooLargeNetworkError
        job, memory, bucket = nodes["job"].astype(np.uint32), nodes["memory"], nodes["first"] >> rents.shift
        starts = bucket.searchsorted(np.arange(len(rents.paid)))
        arcs, tail = np.zeros(len(nodes) + 1, dtype=np.uint32), np.empty(spare, dtype=np.uint32)
        count = join(rules.jobs, kept.bits, nodes, starts, rents.shift, kept.room, arcs, tail, halt)
        if count > spare or halt[0]:
            raise TooLargeNetworkError
        self.size = count + _ARCS_PER_NODE * len(nodes)

        p, is_job = rules.jobs["p"][job], job < n
        first = np.flatnonzero(
            is_job & (memory == kept.bits[job]) & (nodes["gap_before"] | (nodes["first"] == p))
        )
        opening = np.full(len(nodes), np.inf)
        opening[first] = rents.paid[nodes["first"][first] - p[first] >> rents.shift]
        self._last = np.flatnonzero(
            is_job & (memory == kept.bits.sum()) & (nodes["gap_after"] | (nodes["last"] == rules.horizon))
        )
        self._closing = (rents.paid[-2] - rents.paid[bucket[self._last] + 1]).clip(0) * rules.waits
        groups = np.append(run_starts(bucket, memory), len(nodes))
        short = groups[1:] - np.diff(np.append(0, (is_job & (p < 1 << rents.shift)).cumsum())[groups])
        self._graph = BucketArcs(job, nodes["weight"].copy(), opening, arcs, tail[:count], groups, short)
        self._reach, self._visits = (
            np.zeros(len(nodes), dtype=FLOAT_LABEL),
            np.zeros(len(nodes), dtype=np.int8),
        )
        self._reach["own"] = np.where(is_job, nodes["job"], NOBODY)
        self._path = np.empty(len(rents.paid) + 10 * n, dtype=np.int64)

    def cheapest(self, prices: Floats) -> tuple[float, Ints]:
        """Return the least value of a path at these prices, and the jobs on that path."""
        self.prices = prices
        label_forward(self._graph, prices, self._reach, self._halt)
        values = self._reach["best"][self._last] + self._closing
        if self._halt[0] or (least := values.min(initial=math.inf)) == math.inf:
            return math.inf, self._path[:0]
        length = trace(self._graph, self._reach, int(self._last[values.argmin()]), self._visits, self._path)
        jobs = self._graph.job[self._path[:length][::-1]].astype(np.int64)
        return least + prices.sum() - self.kept.rents.total, jobs[jobs < len(self._rules.twin)]

    def survivors(self, limit: int) -> Nodes:
        """Return the nodes on the paths within `limit`, labelled at the last prices."""
        reach, after = self._reach, np.empty(len(self._reach), dtype=FLOAT_LABEL)
        after["own"] = reach["own"]
        after["best"], after["second"], after["job"] = np.inf, np.inf, NOBODY
        after["best"][self._last] = self._closing
        label_backward(self._graph, self.prices, after, self._halt)
        through = reach["best"] + after["best"]
        both = np.flatnonzero((reach["job"] == after["job"]) & (reach["job"] != NOBODY))
        through[both] = np.minimum(
            *(one["best"][both] + other["second"][both] for one, other in ((reach, after), (after, reach)))
        )
        room = self.kept.rents.room(self.prices, limit)
        alive = np.flatnonzero(through <= room)
        nodes, reach = select(self.kept.nodes, alive), select(self._reach, alive)
        nodes["reach"], nodes["second"], nodes["previous"] = reach["best"], reach["second"], reach["job"]
        nodes["through"] = through[alive]
        nodes["onward"] = after["best"][alive] + nodes["weight"] - self.prices[nodes["job"]]
        return self.kept._replace(nodes=nodes, room=room, prices=self.prices)


def outlook(rules: Canon, kept: Nodes, limit: int) -> Outlook:
    """Return what labelled nodes say of the schedules within `limit`."""
    nodes, _, prices, bits, rents = kept
    order = np.lexsort((nodes["job"], memory_ranks(nodes)))
    nodes = select(nodes, order[nodes["job"][order] < len(bits) - 1])
    job, memory, bucket = nodes["job"], nodes["memory"], nodes["first"] >> rents.shift
    offsets = np.arange(len(nodes)) - bucket
    firsts = run_starts(job, memory, offsets)
    stretches = np.empty(len(firsts), dtype=STRETCH)
    stretches["job"], stretches["origin"] = job[firsts], offsets[firsts]
    stretches["earliest"], stretches["latest"] = (
        nodes["first"][firsts],
        nodes["last"][np.roll(firsts, -1) - 1],
    )
    memories, starts = np.unique(memory[firsts], return_index=True)
    before, weights = np.empty(len(nodes), dtype=FLOAT_LABEL), nodes["weight"] - prices[job]
    before["best"], before["second"] = nodes["reach"] - weights, nodes["second"] - weights
    before["job"], margin = nodes["previous"], rents.margin(prices, limit)
    starts, no_jobs = np.append(starts, len(firsts)), np.empty((2, 0), np.int64)
    return Outlook(
        memories, starts, stretches, before, bits, prices, rents, margin, queue_of(rules, stretches), no_jobs
    )
