"""Stage 1 under setup times, as a relaxation. To the checker, each of its deletions is a step on all arcs."""

import numpy as np

from cddopt.core.jobs import Records
from cddopt.core.problem import Problem, default_horizon
from cddopt.core.task import Demand

from ..paths.labels import NEVER, Flags
from ..paths.sweep import WINDOW
from .changeovers import (
    CAP,
    LANES,
    MARGIN,
    NO_ARC,
    ROOM,
    ROW,
    Changeovers,
    LabelTable,
    fill_costs,
    link_table,
    sift_table,
    spread,
    trace_table,
)
from .network import Network
from .search import ExactSearch
from .ties import APART

_CELL_BYTES = 2 * 20 + 4  # costs and labels in both directions, and a name


def table_size(problem: Problem) -> tuple[int, int]:
    """Return the bytes that the table takes, and its arcs."""
    n = len(problem.p)
    cells = n * (1 + problem.idle) * (default_horizon(problem) + 2 * MARGIN + 1)
    return cells * _CELL_BYTES, cells * (n + 1)


class SetupTable:
    """The paths over the nodes that are left, with a setup on each arc."""

    def __init__(self, search: ExactSearch, windows: Records, precedes: Flags) -> None:
        self._search, n, times = search, search.n, np.arange(-MARGIN, search.horizon + MARGIN + 1)
        jobs, setups = search.jobs[:-1], search.task.problem.setups
        assert setups is not None and search.ties is not None
        setups = setups[np.append(search.ranked, n)][:, search.ranked]
        setups[:n][(search.ties[:n, :n] & APART > 0) | np.eye(n, dtype=np.bool_)] = NO_ARC
        count = n * (1 + search.waits)
        rows, lengths = np.zeros(count, dtype=ROW), np.full((count, count), NO_ARC)
        costs, spans = np.zeros((count, len(times)), dtype=np.int64), np.ones(count, dtype=np.int64)
        spans[:n], rows["earliest"], rows["latest"] = jobs["p"], 1, search.horizon
        rows["earliest"][:n], rows["latest"][:n] = windows["earliest"][:n], windows["latest"][:n]
        setups = np.tile(setups, count // n) + spans
        lengths[:, :n], rows["opens"], rows["closes"] = setups[:n].T, setups[n], setups[n]
        waiting = np.arange(n, count)
        lengths[waiting, waiting], lengths[waiting - n, waiting] = 1, spans[waiting - n]
        fill_costs(search.jobs, costs[:n])
        costs[(times < rows["earliest"][:, None]) | (times > rows["latest"][:, None])] = NEVER
        self._cheapest = costs[:n].min(axis=1)
        for column in ("earliest", "latest", "opens", "closes"):
            rows[column] += MARGIN
        block = int(np.clip(lengths.min() // LANES * LANES, LANES, MARGIN))
        self._paths = Changeovers(rows, lengths, costs, n, block, 0)
        self._before = self._after = self._no_labels()
        self._least, self._whole = np.empty(count, dtype=np.int64), True
        self.windows, self.precedes, self.size, self.bytes = windows, precedes, costs.size, 0

    @property
    def demand(self) -> Demand:
        search = self._search
        nodes = self.size + search.horizon + 2
        return Demand(search.n * search.horizon * self._whole, nodes, nodes * (search.n + 2))

    def cheapest(self) -> int:
        search, rows = self._search, self._paths.rows[: self._search.n]
        rows["price"] = search.jobs["price"][:-1]
        rates = (rows["price"] - self._cheapest) / search.jobs["p"][:-1]
        most = max(int(rates.max() * search.horizon), search.limit, 0)
        self._paths = self._paths._replace(shift=(2 * most // ROOM).bit_length())
        self._spread(self._paths, self._before)
        row = int(self._least[: search.n].argmin())
        search.slope[:] = 1
        if self._least[row] < 2 * ROOM:
            trace_table(self._paths, self._before, row, search.slope, search.ends)
        return int(self._least[row]) << self._paths.shift

    def report(self, path: int) -> None:
        self._search.report(path, "prices", self.demand)

    def shrink(self, lightly: bool = False) -> None:
        search, (rows, lengths, costs, n, *_) = self._search, self._paths
        mirror, last = rows.copy(), costs.shape[1] - 1
        mirror["earliest"], mirror["latest"] = last - rows["latest"], last - rows["earliest"]
        mirror["opens"], mirror["closes"] = 0, np.where(np.arange(len(rows)) < n, last, -1)
        self._after = self._no_labels()
        self._spread(
            self._paths._replace(rows=mirror, lengths=lengths.T.copy(), costs=costs[:, ::-1].copy()),
            self._after,
        )
        search.record("prices", self.demand)
        self.size, self._whole = sift_table(self._paths, self._before, self._after, search.limit), False
        for column in WINDOW.names or ():
            self.windows[column][:-1] = (rows[column][:n] - MARGIN).clip(0)

    def link(self, windows: Records, precedes: Flags, room: int, built: Network) -> tuple[int, int]:
        search, (count, times) = self._search, self._paths.costs.shape
        names = np.zeros((times, count + 1), dtype=np.uint32)
        return link_table(self._paths, self._after, windows, search.limit, room, built, names, search.halt)

    def _no_labels(self) -> LabelTable:
        return LabelTable(*np.full((3, *self._paths.costs.shape), CAP, dtype=np.int32))

    def _spread(self, paths: Changeovers, labels: LabelTable) -> None:
        short = np.ascontiguousarray(np.argwhere(paths.lengths < paths.block))
        spread(paths, labels, short, self._least, self._search.halt)
        self._search.check()
