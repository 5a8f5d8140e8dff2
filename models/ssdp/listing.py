"""Tracking all jobs at once, without keeping any arcs.

A *suffix* is a path to the sink that runs no job twice, and each before its successors. Of those with the
same jobs and the same start, only the cheapest can end the canonical optimum. Each is held against the limit
with its true cost, so unlike a split it loses nothing to the ramps of the pairs that it holds. Suffixes grow
backward, because among the early jobs most orders cost the same, and only this direction can choose one.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cddopt.core.jit import halted, inner, kernel, lean, signed, unsigned
from cddopt.core.jobs import Records
from cddopt.core.problem import Ints, longest_step
from cddopt.core.task import Demand

from ..paths.labels import NEVER, NO_PATH, Flags, Indices, avoiding
from ..paths.prices import priced
from .network import Network
from .roster import new_roster
from .search import ExactSearch
from .suffixes import TESTS_PER_EXTENSION, Suffixes, close_time, extend, new_suffixes, open_front, open_time

WHOLE = 2**40  # a width or an effort that leaves nothing out


class Lister(NamedTuple):
    """Makes lists over one relaxation, as it is."""

    search: ExactSearch
    windows: Records
    precedes: Flags
    nodes: int  # at most
    room: int
    grow: Callable[[Suffixes], int]  # `along_arcs` or `along_times`

    def run(self, width: int = WHOLE, effort: int = WHOLE, rows: int = WHOLE) -> int:
        """List about `width` suffixes at each time, and report what they show. Return 0 if the list ends.

        Otherwise return the effort that it wasted. A hopeless list grows fast, so a limit on the `rows` of
        suffixes that an arc can still extend ends it long before its `effort` does.
        """
        search, problem = self.search, self.search.task.problem
        if (self.windows["earliest"] > self.windows["latest"])[:-1].any():
            search.report(NEVER, "list", Demand(), True)
            return 0
        rows = min(rows, 8 * (width + 8) * (longest_step(problem) + search.n))
        roster = new_roster(problem, search.ranked, self.windows, self.precedes)
        suffixes = new_suffixes(problem, roster, self.nodes + 3, rows, self.room)
        tally, firsts = suffixes.tally[0], suffixes.fronts["first"]
        tally["limit"], tally["most"] = search.limit, search.scale * (search.target - 1)
        tally["width"], tally["effort"] = width, effort
        source = self.grow(suffixes)
        search.check()
        tests, extensions = int(tally["tests"]), int(tally["extensions"])
        if source < 0:
            return 1 + tests + TESTS_PER_EXTENSION * extensions
        if firsts[source] < firsts[source + 1]:
            path = [int(firsts[source])]
            while path[-1]:
                path.append(int(suffixes.parents[path[-1]]))
            jobs = suffixes.fronts["job"][firsts[: source + 1].searchsorted(path, "right") - 1]
            search.task.offer(search.ranked[jobs[jobs < search.n]])
        demand = Demand(tested=tests, listed=extensions, held=int(tally["peak"]))
        search.report(int(tally["missed"]), "list", demand, True)
        return 0


def reversed_network(jobs: Records, network: Network) -> Network:
    """Return the network with its arcs turned round, and its labelled nodes by falling start."""
    turned = Network(*map(np.empty_like, network))
    places = np.zeros(int(network.nodes["end"][-1]) + 2, np.uint32)
    _turn(jobs, network, turned, np.empty(len(network.nodes), np.uint32), places)
    return turned


@lean
def _turn(jobs: Records, network: Network, turned: Network, names: Indices, places: Indices) -> None:
    nodes, last = turned.nodes, len(places) - 2
    for node in network.nodes:
        places[last - signed(node.end) + jobs[node.job].p] += 1
    count = arcs = 0
    for place in range(len(places)):
        places[place], count = count, count + places[place]
    for old in range(len(nodes)):
        node = network.nodes[old]
        place = last - signed(node.end) + jobs[node.job].p
        new = names[old] = places[place]
        places[place] += 1
        nodes[new].job, nodes[new].end, nodes[new].stop = node.job, node.end, 0
        turned.before[new] = network.before[old]
    for tail in network.tails:
        nodes[names[tail]].stop += 1
    for node in nodes:
        node.stop, arcs = arcs, arcs + node.stop
    for head in range(1, len(nodes)):
        for arc in range(network.nodes[head - 1].stop, network.nodes[head].stop):
            node = nodes[names[network.tails[arc]]]
            turned.tails[node.stop] = names[head]
            node.stop += 1


@lean
def along_arcs(jobs: Records, network: Network, halt: Ints, suffixes: Suffixes) -> int:
    """Grow the list through a reversed network. Return the source's front, or −1 if it cannot finish."""
    (nodes, tails, before), fronts, seats = network, suffixes.fronts, suffixes.roster.seats
    tally, node = suffixes.tally[0], signed(1)
    if len(fronts) <= len(nodes):
        return -1
    while node < len(nodes):
        head, time = node, signed(nodes[node].end) - jobs[nodes[node].job].p
        open_time(jobs, suffixes, head, time)
        while node < len(nodes) and signed(nodes[node].end) - jobs[nodes[node].job].p == time:
            job, end = signed(nodes[node].job), signed(nodes[node].end)
            open_front(suffixes, node, job, before[node].best - priced(jobs[job], end))
            if job == len(jobs) - 1 or seats[job].earliest <= end <= seats[job].latest:
                for arc in range(nodes[node - 1].stop, nodes[node].stop):
                    tail = unsigned(tails[arc])
                    slack = tally.limit - avoiding(before[node], signed(fronts[tail].job))
                    numbers = fronts[tail].first, fronts[tail + unsigned(1)].first
                    tally.tests += numbers[1] - numbers[0]
                    if fronts[tail].least > slack:
                        continue
                    if halted(halt) or not extend(jobs, suffixes, numbers, node, slack, False):
                        return -1
            node += 1
        if not close_time(jobs, suffixes, head, node) or halted(halt):
            return -1
    return len(nodes) - 1


@kernel
def along_times(jobs: Records, before: Records, waits: bool, halt: Ints, suffixes: Suffixes) -> int:
    """Do the same with stage 1's labels, and no arcs."""
    (rows, values, _, fronts), roster, tally = suffixes[:4], suffixes.roster, suffixes.tally[0]
    idle, horizon, front, ring = len(jobs) - 1, len(before) - 1, signed(1), 1
    while ring <= tally.reach:
        ring = 2 * ring + 1
    # By start, modulo the ring: the numbers of its suffixes, and a row with the best of each of their fields.
    numbers, digests = np.zeros((ring + 1, 2), np.int64), np.empty(ring + 1, rows.dtype)
    numbers[horizon & ring, 1], digests[horizon & ring] = 1, rows[0]
    for time in range(horizon - 1, -2, -1):
        head, label = front, before[max(time, 0)]
        numbers[time & ring, 0] = numbers[time & ring, 1] = fronts[head].first
        if fronts[front - 1].start > time + tally.reach:
            break
        if label.best >= NO_PATH:
            continue
        open_time(jobs, suffixes, head, time)
        for place in range(-1 if waits or time < 0 else 0, idle + 1 if time >= 0 else 0):
            job = roster.seated[place] if place >= 0 else idle
            if job < 0:
                break
            end, seat = time + jobs[unsigned(job)].p, roster.seats[unsigned(job)]
            there = unsigned(end & ring)
            first, stop, digest = numbers[there, 0], numbers[there, 1], digests[there]
            if (first == stop) | (job < digest.lowest) | (digest.jobs[unsigned(seat.word)] & seat.bit != 0):
                continue
            rest = avoiding(label, job)
            slack = tally.limit - rest - priced(jobs[job], end)
            if digest.cost > slack or (job < idle and not seat.earliest <= end <= seat.latest):
                continue
            if front + 2 >= len(fronts) or halted(halt):
                return -1
            open_front(suffixes, front, job, rest)
            tally.tests += stop - first
            if not extend(jobs, suffixes, (first, stop), front, slack, time >= 0 and end < horizon):
                return -1
            front += fronts[front].first < fronts[front + 1].first
        if not close_time(jobs, suffixes, head, front) or halted(halt):
            return -1
        if time < 0 and head < front:
            return head
        numbers[time & ring, 1] = fronts[front].first
        _digest(rows, values, fronts[head].first - tally.base, tally.size, digests[time & ring])
    fronts[front + 1].first = fronts[front].first
    return front


@inner(forceinline=True)
def _digest(rows: Records, values: Ints, first: int, stop: int, digest: Any) -> None:
    """Give `digest` these rows' least value as its cost, their least `lowest`, and the jobs that all have."""
    for row in range(unsigned(first), unsigned(stop)):
        fresh = row == unsigned(first)
        digest.cost = values[row] if fresh else min(digest.cost, values[row])
        digest.lowest = rows[row].lowest if fresh else min(digest.lowest, rows[row].lowest)
        for word in range(len(digest.jobs)):
            digest.jobs[word] = rows[row].jobs[word] & (-1 if fresh else digest.jobs[word])
