"""The network's nodes: making the first ones, and dividing them by time or by a tracked job."""

from typing import NamedTuple

import numpy as np

from cddopt.core.jit import inner, lean
from cddopt.core.jobs import Records
from cddopt.core.problem import Floats, Ints

from ..paths.prices import priced

NODE = np.dtype(
    [(name, np.int64) for name in ("first", "last", "memory")]
    + [(name, np.float64) for name in ("weight", "reach", "second", "onward", "through")]
    + [("job", np.int16), ("previous", np.int16), ("gap_before", np.bool_), ("gap_after", np.bool_)],
    align=True,
)
"""It ends from `first` to `last`, and its weight is its least cost there, with rent.

No path up to its end is cheaper than `reach`, or than `second` if the job before it is not `previous`. None
is cheaper than `onward` from its start on, or than `through` in all. The parts of a node inherit its labels.
"""


class Canon(NamedTuple):
    """The jobs, numbered by rank, and what the canonical optimum is known to do."""

    jobs: Records
    twin: Ints  # an identical job that runs later, or the job itself
    keys: Ints  # random, for hashing sets
    horizon: int
    waits: bool
    due_last: bool  # whether the job with the latest due date runs last if that is in time


class Rents(NamedTuple):
    """The rent per unit of time in each bucket of length 2^shift, and the rent up to each bucket."""

    rates: Floats
    paid: Floats
    total: float
    shift: int

    def margin(self, prices: Floats, limit: int) -> float:
        """Return more than rounding can add to the value of a schedule that costs at most `limit`."""
        size = limit + np.abs(self.rates).sum() * 2.0**self.shift + np.abs(prices).sum()
        return float(2.0**-48 * (len(self.rates) + 10 * len(prices)) * size)

    def room(self, prices: Floats, limit: int) -> float:
        """Return the most that such a schedule's path can weigh, less its prices."""
        return limit + self.margin(prices, limit) + self.total - float(prices.sum())


@inner
def rent_until(rents: Rents, time: int) -> float:
    bucket = time >> rents.shift
    return rents.paid[bucket] + rents.rates[bucket] * (time - (bucket << rents.shift))


def rents_in_buckets(rules: Canon, knots: Floats, rents: Floats, shift: int) -> Rents:
    """Sample a broken line of rents. A wait pays none for a part of a bucket, so then none is negative."""
    last, part = divmod(rules.horizon, 1 << shift)
    rates = np.interp((np.arange(last + 1) + 0.5) * 2.0**shift, knots, rents)
    rates = rates.clip(0) if rules.waits else rates
    paid = np.append(0, rates.cumsum()) * 2.0**shift
    return Rents(rates, paid, float(paid[last] + rates[last] * part), shift)


class Nodes(NamedTuple):
    """Two nodes can be neighbours only if the first's reach and the second's onward are within `room`."""

    nodes: Records
    room: float
    prices: Floats  # by job, and 0 for a wait
    bits: Ints  # by job: its bit in a memory, or 0
    rents: Rents


def first_nodes(rules: Canon, rents: Rents, limit: int) -> Nodes:
    """Price each job at its least cost with rent, and keep the nodes whose excess over that is affordable."""
    n, times = len(rules.twin), np.arange(len(rents.rates))[:, None] << rents.shift
    jobs = np.append(n, (-rules.jobs["p"][:n]).argsort(kind="stable"))[0 if rules.waits else 1 :]
    nodes = np.zeros((len(times), len(jobs)), dtype=NODE)
    nodes["job"] = jobs
    nodes["first"] = np.where(jobs < n, np.maximum(times, rules.jobs["earliest"][jobs]), times)
    nodes["last"] = np.minimum(times + (1 << rents.shift) - 1, rules.jobs["latest"][jobs])
    nodes = select(nodes.ravel(), np.flatnonzero(nodes["first"] <= nodes["last"]))
    _describe(rules, rents, nodes)
    prices = np.full(n + 1, np.inf)
    np.minimum.at(prices, nodes["job"], nodes["weight"])
    prices[n] = 0
    nodes["reach"] = nodes["onward"] = nodes["through"] = nodes["weight"] - prices[nodes["job"]]
    room = rents.room(prices, limit)
    nodes = select(nodes, np.flatnonzero(nodes["reach"] <= room))
    return Nodes(nodes, room, prices, np.zeros(n + 1, dtype=np.int64), rents)


def halved(rules: Canon, old: Nodes, rents: Rents) -> Nodes:
    """Divide the nodes for buckets of half the length."""
    shift, count = rents.shift, len(old.nodes)
    halves = select(old.nodes, np.tile(np.arange(count), 2))
    middle = (old.nodes["first"] >> shift | 1) << shift
    halves["last"][:count] = np.minimum(old.nodes["last"], middle - 1)
    halves["first"][count:] = np.maximum(old.nodes["first"], middle)
    parts = []
    if rules.waits:
        # A gap can now hold the later half of the bucket where it begins, or the earlier half of its last.
        after, before = (
            select(old.nodes, np.flatnonzero(old.nodes[gap])) for gap in ("gap_after", "gap_before")
        )
        parts.append(_waits(rules, after["first"] >> shift | 1, after["memory"], shift))
        for end in (before["first"], before["last"]):
            starts = (end - rules.jobs["p"][before["job"]]).clip(0)
            parts.append(
                _waits(rules, starts >> shift & ~1, before["memory"] - old.bits[before["job"]], shift)
            )
    # A stable sort keeps the halves' order within a group, behind the new waits. Only waits can repeat.
    nodes = np.concatenate([_rows(part) for part in (*parts, halves)]).view(NODE).ravel()
    order = np.flatnonzero(nodes["first"] <= nodes["last"])
    groups = (nodes["first"] >> shift) * len(nodes) + memory_ranks(nodes)
    order = order[groups[order].argsort(kind="stable")]
    nodes = select(nodes, order[run_starts(groups[order], nodes["job"][order])])
    _describe(rules, rents, nodes)
    for label in ("reach", "onward", "through"):
        nodes[label][nodes["job"] == len(rules.twin)] = -np.inf
    return old._replace(nodes=nodes, rents=rents)


def tracking(old: Nodes, jobs: list[int], growth: float) -> Nodes:
    """Divide the nodes into those before a job and those from it on, and so for more jobs within `growth`."""
    job, first, last, memory = (old.nodes[key].copy() for key in ("job", "first", "last", "memory"))
    places, bits = np.arange(len(job)), old.bits.copy()
    for tracked in jobs:
        own = job == tracked
        before = (~own & (first < last[own].max(initial=0)))[places]
        after = (last >= first[own].min(initial=2**62))[places]
        if tracked != jobs[0] and before.sum() + after.sum() > growth * len(job):
            break
        bits[tracked] = bits.sum() + 1
        places = np.append(places[before], places[after])
        memory = np.append(memory[before], memory[after] + bits[tracked])
    order = (first[places] >> old.rents.shift).argsort(kind="stable")
    nodes = select(old.nodes, places[order])
    nodes["memory"] = memory[order]
    return old._replace(nodes=nodes, bits=bits)


def select(records: Records, places: Ints) -> Records:
    """Return `records[places]`, which NumPy would copy field by field, ten times as slowly."""
    return _rows(records).take(places, axis=0).view(records.dtype).ravel()


def memory_ranks(nodes: Records) -> Ints:
    """Number the memories in their order, in as few bits as will do: NumPy sorts those much faster."""
    memories = np.unique(nodes["memory"][run_starts(nodes["memory"])])
    return memories.searchsorted(nodes["memory"]).astype(np.min_scalar_type(-len(memories)))


def run_starts(*keys: Ints) -> Ints:
    """Return 0, if there are any rows, and each row in which a key differs from the row before."""
    fresh = np.arange(len(keys[0])) == 0
    for key in keys:
        fresh[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(fresh)


def _rows(records: Records) -> Ints:
    return records.view(np.int64).reshape(len(records), records.itemsize // 8)


def _waits(rules: Canon, buckets: Ints, memories: Ints, shift: int) -> Records:
    fresh = run_starts(buckets, memories)
    waits = np.zeros(len(fresh), dtype=NODE)
    waits["job"], waits["memory"], waits["first"] = len(rules.twin), memories[fresh], buckets[fresh] << shift
    waits["last"] = np.minimum(waits["first"] + (1 << shift) - 1, rules.horizon)
    return waits


@lean
def _describe(rules: Canon, rents: Rents, nodes: Records) -> None:
    """Set each node's weight and gaps. Its cost with rent bends only at a date or a start's next bucket."""
    shift = rents.shift
    for index in range(len(nodes)):
        node = nodes[index]
        job, first, last = rules.jobs[node.job], node.first, node.last
        if node.job == len(rules.twin):
            node.weight = rents.rates[first >> shift] * (1 << shift)
            node.gap_before, node.gap_after = True, False
            continue
        # Moving a job into a gap beside it must not pay. Of equal timings, the canonical is the earliest.
        node.gap_before = rules.waits and (first == job.earliest or (job.alpha > 0 and first <= job.due_from))
        node.gap_after = rules.waits and (job.alpha == 0 or last >= min(job.due_from, job.latest))
        node.weight = np.inf
        for end in (first, last, job.due_from, job.due, (last - job.p >> shift << shift) + job.p):
            if first <= end <= last:
                rent = rent_until(rents, end) - rent_until(rents, end - job.p)
                node.weight = min(node.weight, priced(job, end) + rent)
