"""Which jobs precede which in the canonical optimum, their time windows, and the arcs that break either."""

from typing import NamedTuple

import numpy as np

from cddopt.core.jit import halted, kernel, lean, signed, unsigned
from cddopt.core.jobs import Records
from cddopt.core.problem import Ints

from ..paths.labels import Flags
from .network import Network
from .ties import Ties, is_loose, is_tied

BITS = np.dtype([(name, np.int64) for name in ("own", "before", "after")])
"""Within a chosen group of jobs, as bits: a job itself, those that precede it, and those that follow it."""

SETS = np.dtype([(name, np.int64) for name in ("may_lead", "must_lead", "may_follow", "must_follow")])
"""The jobs of the group on some path, and on every path, up to a node and from it. Both include the node."""


class Group(NamedTuple):
    """At most 62 jobs, each with a bit."""

    everyone: int
    bits: Records  # by job
    sets: Records  # by node


@lean
def regular_from(jobs: Records, horizon: int) -> int:
    """Return the time from which every job may run, and loses nothing by ending sooner; or the horizon."""
    since = 0
    for job in jobs[:-1]:
        since = max(since, job.earliest - job.p if job.alpha == 0 and job.latest >= horizon else horizon)
    return since


def last_predecessors(precedes: Flags, counted: Flags) -> Ints:
    """Return the highest number among each job's `counted` predecessors, or 0 if it has none."""
    others = precedes & ~np.eye(len(precedes), dtype=np.bool_) & counted[:, None]
    return (len(precedes) - 1 - others[::-1].argmax(axis=0)) * others.any(axis=0)


@kernel
def narrow(
    jobs: Records, windows: Records, precedes: Flags, ties: Ties | None, horizon: int, halt: Ints
) -> None:
    """Derive precedences from the windows and windows from the precedences, until neither changes.

    Each rule turns a schedule with j before i into one that is cheaper, or as cheap and greater when read
    backward. The rules for α = 0, where j starts after all release dates, are those of Emmons (1969) and
    Rinnooy Kan, Lageweg and Lenstra (1975).
    """
    n = len(jobs) - 1
    since = regular_from(jobs, horizon)
    tail = 0  # Any job that starts then or later is tardy, and free to move.
    for job in range(n):
        tail = max(tail, max(jobs[job].due, jobs[job].earliest) - jobs[job].p)
        tail = max(tail, horizon if jobs[job].latest < horizon or ties is not None else 0)
    ahead, behind = np.zeros(n, np.int64), np.zeros(n, np.int64)  # the work that precedes and follows a job
    for i in range(n):
        for j in range(n):
            ahead[j] += jobs[i].p * (precedes[i, j] & (i != j))
            behind[i] += jobs[j].p * (precedes[i, j] & (i != j))
    changed = True
    while changed:
        changed = False
        for i in range(n):
            if halted(halt):
                return
            early, latest = jobs[i], windows[i].latest
            for j in range(n):
                if precedes[i, j] | (windows[j].latest < windows[i].earliest) | (i == j):
                    continue
                late, earliest = jobs[j], windows[j].earliest
                regular, heavier = earliest - late.p >= since, early.beta >= late.beta
                known = apart = earliest + early.p > latest
                if earliest - late.p >= tail:
                    known |= early.beta * late.p + (i < j) > late.beta * early.p
                if (i < j) & heavier & (early.p == late.p) and early.alpha <= late.alpha:
                    sooner = early.earliest <= late.earliest and early.latest <= late.latest
                    known |= sooner and early.due_from <= late.due_from
                better = regular & heavier & (early.p <= late.p)
                if i < j:
                    known |= better | (regular & (late.due >= latest))
                elif better & (early.due < earliest):
                    known |= early.beta > late.beta or (early.p < late.p and early.beta > 0)
                if known if is_loose(ties, i, j) else apart:
                    precedes[i, j] = True
                    ahead[j] += early.p
                    behind[i] += late.p
        for j in range(n):
            if halted(halt):
                return
            earliest, latest = jobs[j].p + ahead[j], horizon - behind[j]
            for i in range(0 if ties is None else n):
                earliest = max(earliest, (windows[i].earliest + jobs[j].p) * is_tied(ties, i, j))
                latest = min(latest, windows[i].latest - jobs[i].p) if is_tied(ties, j, i) else latest
            changed |= earliest > windows[j].earliest or latest < windows[j].latest
            windows[j].earliest = max(windows[j].earliest, earliest)
            windows[j].latest = min(windows[j].latest, latest)


@lean
def survey(network: Network, windows: Records, counts: Ints) -> None:
    """Shrink each job's window to its nodes, and count them."""
    nodes = network.nodes
    for job in range(len(counts)):
        counts[job] = 0
        windows[job].earliest, windows[job].latest = nodes[len(nodes) - 1].end, 0
    for node in range(len(nodes)):
        job, end = nodes[node].job, nodes[node].end
        counts[job] += 1
        windows[job].earliest, windows[job].latest = min(windows[job].earliest, end), end


@lean
def mark_group(group: Ints, precedes: Flags, bits: Records) -> None:
    """Give a bit to each of at most 62 jobs, and tell every job which of them precede and follow it."""
    for job in range(len(bits)):
        own = before = after = 0
        for index in range(len(group)):
            other = group[index]
            if other == job:
                own = 1 << index
            else:
                before |= precedes[other, job] << index
                after |= precedes[job, other] << index
        bits[job].own, bits[job].before, bits[job].after = own, before, after


@lean
def propagate(
    network: Network, first: int, late: int, windows: Records, group: Group, keep: Flags, halt: Ints
) -> None:
    """Drop each arc whose paths all miss a job of the group, repeat one, or break a precedence or window.

    Its `sets` are for the nodes from `first` on. No job of the group may run up to node `first`, or from node
    `late` on, and every path must pass one of the nodes from `late` to the last in `sets`.
    """
    nodes, tails, (everyone, bits, sets) = network.nodes, network.tails, group
    for place in range(len(sets)):
        if halted(halt):
            return
        head, may, must = first + place, 0, everyone if place else 0
        for arc in range(nodes[head - 1].stop if place else nodes[head].stop, nodes[head].stop):
            if keep[arc]:
                there = sets[unsigned(max(signed(tails[arc]) - first, 0))]
                may |= there.may_lead
                must &= there.must_lead
        own, here = (
            bits[nodes[head].job].own if place else 0,
            sets[place],
        )  # Place 0 stands for all before it.
        here.may_lead, here.must_lead = may | own, must | own
        here.may_follow, here.must_follow = 0, 0 if head >= late else -1
    for place in range(len(sets) - 1, 0, -1):
        if halted(halt):
            return
        head = first + place
        job, here = nodes[head].job, sets[place]
        alive = here.must_follow >= 0 and windows[job].earliest <= nodes[head].end <= windows[job].latest
        here.may_follow |= bits[job].own
        here.must_follow |= bits[job].own
        needed = bits[job].before | (everyone & ~here.may_follow)
        barred = bits[job].after | here.must_follow
        for arc in range(nodes[head - 1].stop, nodes[head].stop):
            if not keep[arc]:
                continue
            there, other = sets[unsigned(max(signed(tails[arc]) - first, 0))], bits[nodes[tails[arc]].job]
            faults = (needed & ~there.may_lead) | (barred & there.must_lead)
            faults |= (other.after & ~here.may_follow) | (other.before & here.must_follow)
            if alive and faults == 0:
                there.may_follow |= here.may_follow
                there.must_follow &= here.must_follow
            else:
                keep[arc] = False


@lean
def foresee(
    jobs: Records, network: Network, windows: Records, members: Ints, group: Group, halt: Ints
) -> None:
    """Do as much of `propagate` as the checker does: by the windows alone, and only what follows a node."""
    nodes, (_, bits, sets) = network.nodes, group
    for head in range(1, len(nodes)):
        if halted(halt):
            return
        job, end, here = nodes[head].job, nodes[head].end, sets[head]
        here.may_follow = here.must_follow = bits[job].own
        for other in members:
            here.may_follow |= bits[other].own * (end + jobs[other].p <= windows[other].latest)


@lean
def drop_outside(network: Network, windows: Records, keep: Flags) -> int:
    """Drop the arcs into nodes outside their job's window, and return how many nodes those are."""
    nodes, count = network.nodes, 0
    for head in range(1, len(nodes)):
        window = windows[nodes[head].job]
        if not window.earliest <= nodes[head].end <= window.latest:
            count += 1
            for arc in range(nodes[head - 1].stop, nodes[head].stop):
                keep[arc] = False
    return count
