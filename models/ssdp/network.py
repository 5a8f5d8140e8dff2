"""The network of stages 2 and 3, its cheapest paths, and the deletion of arcs that no good path uses.

A path may not hold a job twice with only one other between, so a node's labels know its neighbour's job.
The neighbours of a node on either side all have different jobs.
"""

from typing import NamedTuple

import numpy as np

from cddopt.core.jit import halted, lean, signed, unsigned
from cddopt.core.jobs import Records
from cddopt.core.problem import Floats, Ints

from ..paths.labels import NEVER, NOBODY, Flags, Indices, admit, avoiding, reset
from ..paths.prices import priced

NODE = np.dtype([("job", np.uint32), ("end", np.uint32), ("stop", np.uint32)])
# What a node takes with its two labels and its new name, and an arc with its flag.
NODE_BYTES, ARC_BYTES = 12 + 2 * 24 + 4, 4 + 1


class Network(NamedTuple):
    """Nodes in order of time. The first and last are idle units that stand for the source and the sink.

    The arcs into node v come from `tails[nodes[v - 1].stop : nodes[v].stop]`. Idle time may repeat, so
    labels take it for NOBODY.
    """

    nodes: Records
    tails: Indices
    before: Records  # by node: its cheapest paths from the source, itself included

    def cut(self, nodes: int, arcs: int) -> "Network":
        return Network(self.nodes[:nodes], self.tails[:arcs], self.before[:nodes])


@lean
def label_forward(jobs: Records, network: Network, halt: Ints) -> int:
    """Set the labels `before`, and return the sink's."""
    (nodes, tails, before), idle = network, len(jobs) - 1
    reset(before[0], signed(0))
    for head in range(1, len(nodes)):
        if halted(halt):
            return NEVER
        job = signed(nodes[head].job)
        best, second, nearest = NEVER, NEVER, np.uint32(0)
        for arc in range(nodes[head - 1].stop, nodes[head].stop):
            tail = tails[arc]
            cost = avoiding(before[tail], job)
            nearest = tail if cost < best else nearest
            second = min(second, max(best, cost))
            best = min(best, cost)
        own, label = priced(jobs[job], signed(nodes[head].end)), before[head]
        label.best, label.second = min(best + own, NEVER), min(second + own, NEVER)
        label.job = NOBODY if nodes[nearest].job == idle else nodes[nearest].job
    return before[len(nodes) - 1].best


@lean
def trace_network(jobs: Records, network: Network, slope: Floats, ends: Ints) -> None:
    """Set each job's `slope`, 1 − its uses on the cheapest path, and the `ends` of those used."""
    nodes, tails, before = network
    idle = len(jobs) - 1
    for job in range(idle):
        slope[job] = 1
    head, following = len(nodes) - 1, idle
    while head > 0:
        job = signed(nodes[head].job)
        if job != idle:
            slope[job] -= 1
            ends[job] = nodes[head].end
        best, nearest = NEVER, 0
        for arc in range(nodes[head - 1].stop, nodes[head].stop):
            tail = tails[arc]
            cost = avoiding(before[tail], job)
            if cost < best and (following == idle or nodes[tail].job != following):
                best, nearest = cost, tail
        head, following = nearest, job


@lean
def label_backward(
    jobs: Records, network: Network, after: Records, limit: int, keep: Flags, halt: Ints
) -> int:
    """Label each node with its paths to the sink, itself included. Keep the arcs on one within `limit`.

    Return how many those are. A node with none gets the label NEVER, and its arcs' flags mean nothing.
    """
    (nodes, tails, before), idle = network, len(jobs) - 1
    sink, kept = len(nodes) - 1, 0
    for node in range(sink + 1):
        if halted(halt):
            return 0
        reset(after[node], 0 if node == sink else NEVER)
    for head in range(sink, 0, -1):
        if halted(halt):
            return 0
        job, label = signed(nodes[head].job), after[head]
        if before[head].best + label.best > limit:
            label.best = NEVER
            continue
        own = priced(jobs[job], signed(nodes[head].end))
        label.best, label.second = label.best + own, min(label.second + own, NEVER)
        for arc in range(nodes[head - 1].stop, nodes[head].stop):
            tail = tails[arc]
            onward = avoiding(label, signed(nodes[tail].job))
            keep[arc] = avoiding(before[tail], job) + onward <= limit
            if keep[arc]:
                admit(after[tail], onward, NOBODY if job == idle else job)
                kept += 1
    return kept


@lean
def compress(
    network: Network, after: Records, keep: Flags, left: Network, renamed: Indices, halt: Ints
) -> tuple[int, int]:
    """Copy the kept arcs that the source reaches, with their nodes, to `left`. Return how many.

    That may be the network itself. `renamed` gets one more than each node's new index, or 0 if it is gone.
    """
    nodes, tails, before = network
    size, arcs, first = 1, 0, np.uint32(0)
    left.nodes[0], left.before[0], renamed[0] = nodes[0], before[0], 1
    for head in range(1, len(nodes)):
        if halted(halt):
            break
        had, stop = arcs, nodes[head].stop
        for arc in range(first, stop if after[head].best < NEVER else first):
            tail = renamed[tails[arc]]
            left.tails[unsigned(arcs)] = tail - 1
            arcs += keep[arc] & (tail > 0)
        first, renamed[head] = stop, 0
        if arcs > had or head == len(nodes) - 1:
            left.nodes[size], left.before[size] = nodes[head], before[head]
            left.nodes[size].stop = arcs
            size += 1
            renamed[head] = size
    return size, arcs


@lean
def move_labels(labels: Records, renamed: Indices) -> None:
    for node in range(len(renamed)):
        if renamed[node]:
            labels[renamed[node] - 1] = labels[node]
