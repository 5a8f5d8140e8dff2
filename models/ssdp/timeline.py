"""Stage 1 as a relaxation: its tables, its deletions and its certificate."""

import math
from functools import cached_property, partial

import numpy as np

from cddopt.core.jobs import Records
from cddopt.core.problem import Problem, default_horizon, windows_of
from cddopt.core.rents import Market
from cddopt.core.task import Demand

from ..paths.labels import LABEL, Flags
from ..paths.sweep import Grid, sift, sweep, trace_sweep, trim, whole_grid, window_grid
from .building import Neighbours, link
from .cores import Climber, climb_nodes
from .listing import Lister, along_times
from .network import Network
from .precedence import last_predecessors, regular_from
from .search import ExactSearch
from .table import table_size
from .ties import APART

_MOST_INDICES = 2**31
_MOST_ARCS = 2 * 10**9  # under setups; with more, a minute has too few passes to tune the prices


def table_bytes(problem: Problem) -> float:
    """Return the memory that the tables by time need: infinite if they are too large to index or to pass."""
    if problem.setups is not None:
        memory, arcs = table_size(problem)
        return memory if arcs <= _MOST_ARCS else math.inf
    steps = default_horizon(problem) + 2
    release, deadline, _ = windows_of(problem)
    lists = len(problem.p) * len(np.unique(np.append(release + problem.p, deadline)))
    return steps * (2 * LABEL.itemsize + 7 * 4) + 8 * lists if max(steps, lists) < _MOST_INDICES else math.inf


class Timeline:
    """The paths over the pairs of job and end time that are left. Until one goes, prices prove its bounds."""

    def __init__(self, search: ExactSearch, memory: int) -> None:
        self._search = search
        self._room = min(memory // 8, _MOST_INDICES)
        self.grid = self._full = whole_grid(search.jobs, search.horizon, search.waits)
        self.size = search.n * search.horizon
        self._before = np.empty(search.horizon + 1, dtype=LABEL)
        self.after = np.empty(search.horizon + 1, dtype=LABEL)
        self.windows = search.first_windows()
        self._narrows = False
        self.demand = Demand(sifted=self.size)  # of the checker's next sift

    @property
    def bytes(self) -> int:
        """The memory that the list of nodes fills. While it is copied, it takes as much again."""
        return 4 * min(self.size, self._room)

    @property
    def pairs(self) -> int:
        """About how many pairs of nodes can run back to back."""
        return int(np.square(self.grid.stops - self.grid.starts, dtype=np.float64).sum())

    @cached_property
    def precedes(self) -> Flags:
        """Which jobs are known to precede which in the canonical optimum."""
        return self._search.first_precedences()

    def confine(self, market: Market) -> None:
        """Keep only the nodes that the rents leave to a schedule below the target.

        From now on, precedences narrow the windows after each deletion. The prices are the market's.
        """
        self._narrows = True
        search, windows, knots = self._search, self.windows[:-1], market.knots.astype(np.int64)
        most: float = search.target - 1
        if search.transcript is not None:
            if search.scale * max(np.abs(market.rents).max(), np.abs(market.prices).max()) >= search.cap:
                return
            rents = np.floor(market.rents * search.scale).astype(np.int64)
            search.record("rents", Demand(), np.column_stack([knots, rents]).tolist())
            # The checker rounds each price and the rent of each unit of time, which may cost it this much.
            most += (2 * max(search.horizon, int(search.jobs["p"].sum())) + search.n) / search.scale
        allowed = market.allowed(most)[search.ranked]
        windows["earliest"] = np.maximum(search.jobs["earliest"][:-1], knots[allowed.argmax(axis=1)])
        windows["latest"] = np.minimum(
            search.jobs["latest"][:-1], knots[::-1][allowed[:, ::-1].argmax(axis=1)]
        )
        search.narrow(self.windows, self.precedes, Demand())
        self.grid = window_grid(windows, search.horizon, search.waits, knots[:-1], allowed)
        self.size = int((self.grid.stops - self.grid.starts).sum(dtype=np.int64))
        # The checker's rents leave whole windows. A sift makes the same gaps in them as the rents did here.
        search.record("sift", self.demand)
        self.demand = Demand(sifted=self.size)

    def cheapest(self) -> int:
        search = self._search
        path = sweep(search.jobs, self.grid, self._before, search.halt)
        search.check()
        trace_sweep(search.jobs, self._before, search.slope, search.ends, search.halt)
        search.check()
        return path

    def report(self, path: int) -> None:
        search = self._search
        if self.grid is self._full and not search.ramped:
            self._certify(path)
        else:
            search.report(path, "sift", self.demand)

    def certify(self) -> None:
        """Report the bound that the present prices give with nothing deleted."""
        search = self._search
        path = sweep(search.jobs, self._full, self.after, search.halt)
        search.check()
        self._certify(path)

    def core(self, limit: int) -> Climber:
        kept, free = self._sift(limit, self.windows.copy())
        return partial(climb_nodes, kept if free >= 0 else self.grid, self._before)

    def shrink(self, lightly: bool = False) -> None:
        """Delete nodes, if a list of the rest fits in memory. Either way, fill `after`."""
        search = self._search
        kept, free = self._sift(search.limit, self.windows)
        search.record("sift", self.demand)
        self.demand = Demand(sifted=len(kept.members) - free)
        if free >= 0:
            self.grid, self.size = kept, len(kept.members) - free
            if self._narrows:
                search.narrow(self.windows, self.precedes, Demand())
                self.size -= trim(self.grid, self.windows, search.halt)
                search.check()

    def lister(self, memory: int) -> Lister:
        """`shrink` has just been called."""
        search, windows = self._search, self.windows
        search.narrow(windows, self.precedes, Demand())
        grow = partial(along_times, search.jobs, self._before, search.waits, search.halt)
        nodes = int((windows["latest"] - windows["earliest"] + 1).clip(0).sum()) + search.horizon
        return Lister(search, windows, self.precedes, nodes, memory, grow)

    def link(self, windows: Records, precedes: Flags, room: int, built: Network) -> tuple[int, int]:
        """Fill `built` with the network of stage 2, as the kernels of building.py do."""
        search, ties = self._search, self._search.ties
        since = regular_from(search.jobs, search.horizon) if ties is None else search.horizon
        needed = last_predecessors(precedes, windows["earliest"] - search.jobs["p"] >= since)
        barred = precedes if ties is None else precedes | (ties.T & APART > 0)
        neighbours = Neighbours(windows, np.ascontiguousarray(barred), since == 0, needed, ties)
        offsets = np.empty(search.horizon + 2, dtype=np.uint32)
        return link(
            search.jobs, self.grid, self.after, neighbours, search.limit, room, built, offsets, search.halt
        )

    def _sift(self, limit: int, windows: Records) -> tuple[Grid, int]:
        search, times = self._search, len(self.after)
        members = np.empty(min(self.size, self._room), np.uint32)
        kept = Grid(members, np.empty(times, np.uint32), np.empty(times, np.uint32), search.waits)
        free = sift(search.jobs, self.grid, self._before, self.after, limit, kept, windows, search.halt)
        search.check()
        return kept, free

    def _certify(self, path: int) -> None:
        search = self._search
        proof = {"kind": "path", "scale": search.scale, "prices": search.whole_prices()}
        search.task.certify(search.bound(path), proof)
