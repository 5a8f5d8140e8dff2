"""Stages 2 and 3 as a relaxation: a network with its labels, and the steps that shrink or tighten it."""

from functools import partial
from itertools import pairwise

import numpy as np

from cddopt.core.jobs import Records
from cddopt.core.problem import Ints, longest_step
from cddopt.core.task import Demand
from cddopt.core.threads import together

from ..paths.labels import LABEL, Flags
from .building import sublimate
from .cores import Climber, climb_arcs
from .dominance import drop_dominated
from .listing import Lister, along_arcs, reversed_network
from .network import (
    ARC_BYTES,
    NODE,
    NODE_BYTES,
    Network,
    compress,
    label_backward,
    label_forward,
    move_labels,
    trace_network,
)
from .precedence import (
    BITS,
    SETS,
    Group,
    drop_outside,
    foresee,
    mark_group,
    propagate,
    survey,
)
from .search import ExactSearch
from .table import SetupTable
from .timeline import Timeline

_MOST_INDICES = 2**31
_GROUP = 62
_SETS_BYTES = 64  # by node, while two threads propagate
_MANY_ARCS, _FEW_PASSES = 10**6, 10
_PART = 10_000  # arcs that are worth a thread


class Graph:
    """The network that is left, with what is known about the order of the jobs."""

    _network: Network
    _after: Records  # labels of paths to the sink
    _keep: Flags  # by arc
    _held: int  # how many arcs the arrays were made for

    def __init__(
        self, search: ExactSearch, timeline: Timeline | SetupTable, run_length: int, room: int
    ) -> None:
        self._search, self._run_length, self._room = search, run_length, room
        self._timeline, self._windows, self._rests = timeline, timeline.windows.copy(), 0
        self._passes = 0  # since the last deletion
        self._precedes = timeline.precedes.copy()
        self.counts = np.zeros(search.n + 1, dtype=np.int64)  # nodes by job
        self._adopt(self._allocate(0, 0, 0), 1, 0)

    @property
    def size(self) -> int:
        return len(self._network.tails)

    @property
    def _bytes(self) -> int:
        return len(self._network.nodes) * NODE_BYTES + self.size * ARC_BYTES

    @property
    def _demand(self) -> Demand:
        return Demand(nodes=len(self._network.nodes), arcs=self.size)

    @property
    def _parts(self) -> int:
        return min(1 + self.size // _PART, 16)

    def link(self) -> bool:
        """Become the network of stage 2, if that fits."""
        search, timeline = self._search, self._timeline
        search.narrow(self._windows, self._precedes, Demand())
        nodes = timeline.size + search.horizon + 3
        built = self._allocate(nodes, (nodes + 2) * (search.n + 2), self._room)
        sizes = timeline.link(self._windows, self._precedes, self._room, built)
        search.check()
        if sizes[0] >= 0:
            search.record("prices", Demand(timeline.demand.sifted, *sizes))
        return self._adopt(built, *sizes)

    def cheapest(self) -> int:
        search = self._search
        self._passes += 1
        label_forward(search.jobs, self._network, search.halt)
        search.check()
        return self.trace()

    def trace(self) -> int:
        """Return the cheapest path by the labels as they are, and record its jobs in the search."""
        search = self._search
        trace_network(search.jobs, self._network, search.slope, search.ends)
        return int(self._network.before["best"][-1])

    def report(self, path: int) -> None:
        self._search.report(path, "prices", self._demand)

    def shrink(self, lightly: bool = False) -> None:
        """Delete arcs by the limit and, unless that has lately been in vain, by precedence and dominance.

        `lightly`, only the windows follow the limit. On a large network, the rest costs far more.
        """
        search, passes, self._passes = self._search, self._passes, 0
        search.record("prices", self._demand)
        label_backward(search.jobs, self._network, self._after, search.limit, self._keep, search.halt)
        self._compress()
        survey(self._network, self._windows, self.counts)
        size, crowded = self.size, self._bytes + len(self._network.nodes) * _SETS_BYTES > self._room
        if lightly:
            search.narrow(self._windows, self._precedes, self._demand)
            if drop_outside(self._network, self._windows, self._keep):
                self._compress()
        if lightly or search.is_writing() or self._rests > 0 or crowded:
            self._rests -= not lightly
            return
        search.narrow(self._windows, self._precedes, self._demand)
        self._propagate_all()
        left = np.count_nonzero(self._keep)
        # While the prices improve fast, they delete at less cost than dominance would.
        postponed = left > _MANY_ARCS and 0 < passes <= _FEW_PASSES
        if postponed or not self._run_length:
            self._compress()
            self._rests = 0 if postponed or left < 0.85 * size else 2
            return
        if left < 0.7 * size:
            self._compress()
        nodes, parts = self._network.nodes, self._parts
        cuts = np.searchsorted(nodes["stop"], np.arange(1, parts) * self.size // parts).clip(
            1, len(nodes) - 1
        )
        test = partial(
            drop_dominated,
            search.jobs,
            self._network,
            self._after,
            self._precedes,
            search.limit,
            min(self._run_length, 3) if self.size > _MANY_ARCS // 4 else self._run_length,
        )
        ranges = pairwise([1, *cuts.tolist(), len(nodes) - 1])
        together([partial(test, heads, self._keep, search.halt) for heads in ranges], search.task.threads)
        self._compress()
        self._rests = 2 if self.size > 0.85 * size else 0

    def core(self, limit: int) -> Climber | None:
        search, network, nodes = self._search, self._network, len(self._network.nodes)
        arcs = label_backward(search.jobs, network, self._after, limit, self._keep, search.halt) + 1
        search.check()
        if self._bytes + min(nodes, arcs) * NODE_BYTES + arcs * ARC_BYTES > self._room:
            return None
        core, renamed = self._allocate(min(nodes, arcs + 1), arcs, 2**62), np.empty(nodes, dtype=np.uint32)
        sizes = compress(network, self._after, self._keep, core, renamed, search.halt)
        search.check()
        return partial(climb_arcs, core.cut(*sizes))

    def next_group(self, tracked: Flags, count: int) -> Ints:
        """Return jobs to track: first those that the cheapest path misses or repeats, fewest nodes first."""
        return np.lexsort((self.counts[:-1], self._search.slope == 0, tracked))[:count]

    def sublimate(self, jobs: Ints) -> bool:
        """Make every path hold each of these jobs exactly once, if the result fits."""
        search, old, growth = self._search, self._network, 1 << len(jobs)
        if search.transcript is None:
            group = self._group(jobs, len(old.nodes))
            propagate(old, 0, len(old.nodes) - 1, self._windows, group, self._keep, search.halt)
        else:
            search.narrow(self._windows, self._precedes, self._demand)
            group = self._group(jobs, len(old.nodes))
            foresee(search.jobs, old, self._windows, jobs, group, search.halt)
            drop_outside(old, self._windows, self._keep)
        search.check()
        room = self._room - self._bytes - group.sets.nbytes
        built = self._allocate(growth * len(old.nodes) + 2, growth * self.size, room)
        sizes = sublimate(
            search.jobs, old, self._after, self._keep, group, search.limit, room, built, search.halt
        )
        search.check()
        if sizes[0] >= 0:
            search.record("split", Demand(0, *sizes), (search.ranked[jobs] + 1).tolist())
        return self._adopt(built, *sizes)

    def leaves_room(self, memory: int) -> bool:
        """Whether the reversed copy that a list needs fits beside the network."""
        return 2 * self._bytes < memory

    def lister(self, memory: int) -> Lister:
        """`shrink` has just been called."""
        search = self._search
        search.narrow(self._windows, self._precedes, self._demand)
        network = reversed_network(search.jobs, self._network)
        grow = partial(along_arcs, search.jobs, network, search.halt)
        return Lister(
            search, self._windows, self._precedes, len(network.nodes), memory - 2 * self._bytes, grow
        )

    def _propagate_all(self) -> None:
        """Propagate for groups of jobs that run near each other, each over its own stretch of time."""
        search, windows = self._search, self._windows[:-1]
        spans = windows["latest"] - windows["earliest"]
        jobs = np.lexsort((windows["latest"] + windows["earliest"], spans > 3 * np.median(spans)))
        groups = np.array_split(jobs, -(-search.n // _GROUP))
        ends, longest = self._network.nodes["end"].astype(np.int64), longest_step(search.task.problem)

        def run(some: list[Ints], keep: Flags) -> Flags:
            for group in some:
                # The survey may be stale, but a node outside its window is on no canonical path.
                earliest, latest = windows["earliest"][group].min(), windows["latest"][group].max()
                first, late, stop = np.searchsorted(
                    ends, [max(earliest, 1), latest + 1, latest + longest + 1]
                ).tolist()
                late = min(late, len(ends) - 1)
                first = min(first, late) - 1
                marked = self._group(group, max(stop, late + 1) - first)
                propagate(self._network, first, late, self._windows, marked, keep, search.halt)
                search.check()
            return keep

        if self._parts == 1:
            run(groups, self._keep)
        else:
            halves = [partial(run, groups[::2], self._keep), partial(run, groups[1::2], self._keep.copy())]
            self._keep &= together(halves, search.task.threads)[1]

    def _group(self, jobs: Ints, nodes: int) -> Group:
        group = Group((1 << len(jobs)) - 1, np.zeros(self._search.n + 1, BITS), np.empty(nodes, SETS))
        mark_group(jobs, self._precedes, group.bits)
        return group

    def _compress(self) -> None:
        self._search.check()
        network, renamed = self._network, np.empty(len(self._network.nodes), dtype=np.uint32)
        nodes, arcs = compress(network, self._after, self._keep, network, renamed, self._search.halt)
        self._search.check()
        move_labels(self._after, renamed)
        self._network = self._network.cut(nodes, arcs)
        self._after, self._keep = self._after[:nodes], self._keep[:arcs]
        self._keep[:] = True
        if 2 * arcs < self._held:  # Views would hold on to all the memory. Each copy frees room for the next.
            self._keep = self._keep.copy()
            for part in ("tails", "nodes", "before"):
                self._network = self._network._replace(**{part: getattr(self._network, part).copy()})
            self._after, self._held = self._after.copy(), arcs

    def _adopt(self, built: Network, nodes: int, arcs: int) -> bool:
        if nodes < 0:
            return False
        self._network, self._held = built.cut(nodes, arcs), arcs
        self._after, self._keep = np.empty(nodes, dtype=LABEL), np.empty(arcs, dtype=np.bool_)
        return True

    def _allocate(self, nodes: int, arcs: int, room: int) -> Network:
        nodes = max(3, min(nodes, room // NODE_BYTES, _MOST_INDICES))
        arcs = max(0, min(arcs, room // ARC_BYTES, _MOST_INDICES))
        return Network(np.empty(nodes, NODE), np.empty(arcs, np.uint32), np.empty(nodes, LABEL))
