"""What the stages share: the prices, the cost to beat, and the tuning of the prices."""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from cddopt.core.features import is_linked
from cddopt.core.jit import check_halt
from cddopt.core.jobs import Records
from cddopt.core.orders import best_ends
from cddopt.core.problem import NO_SCHEDULE, Floats, Ints, default_horizon
from cddopt.core.task import Demand, Task
from cddopt.core.threads import together
from cddopt.errors import TooLargeError

from ..paths.labels import NO_PATH, Flags
from ..paths.prices import RAMPED_JOB, choose_scale, price_cap, rank_order, scaled_jobs, set_prices
from ..paths.shor import Ascent, new_ascent
from ..paths.sweep import WINDOW
from ..paths.tuning import Effort, climb
from .precedence import narrow
from .ties import GIVEN, ties_of
from .transcript import Transcript

Value = TypeVar("Value")
_STEPS_PER_REPAIR = 30
_MOST_SEARCHED = 60  # With more jobs, a search by the gap takes no more kicks.
_FEWEST_KICKS = 10  # that are worth a thread
_SEARCHED_WHOLE = 200  # jobs; with more, ils begins with parts
_REPAIR_KICKS = 30  # under setups or precedence
_FIRST_STEP = 1 / 30  # of the gap
_RESERVE = 1 / 3  # of the time: kept for all the rules, in case the checker's do not finish


def take_up(task: Task) -> Task:
    """Return the task compacted, with a schedule to beat and the bound that needs no prices."""
    task = task.compacted()
    if task.findings.cost == NO_SCHEDULE:
        task.incumbent()
    task.certify(0, {"kind": "path", "scale": 1, "prices": [0] * len(task.problem.p)})
    return task


class ExactSearch:
    """The state of one solve, on a compacted task. Jobs are numbered by rank.

    The search looks only for schedules cheaper than `target`: the best cost, or a lower, tentative one.
    While it has a `transcript`, it uses only the checker's rules and writes down each step.
    """

    def __init__(self, task: Task, improve: bool, writes: bool = False) -> None:
        problem = task.problem
        self.transcript = Transcript() if writes else None
        persists = task.findings.sceptical or is_linked(problem)
        self._reserve = -math.inf if persists else _RESERVE * task.remaining()
        self.task, self.halt, self.improve = task, task.halt, improve
        self.n, self.waits, self.horizon = len(problem.p), problem.idle, default_horizon(problem)
        self.ranked, self.scale = rank_order(problem), choose_scale(problem)
        self.jobs = scaled_jobs(problem, self.horizon, self.scale, self.ranked)
        self.tentative = NO_PATH
        self._roams = False  # whether the next kicks start from the paths; it flips when they gain nothing
        # By job: 1 − its uses on the latest path, and when it last ended on any path.
        self.slope, ends = np.ones(self.n), np.zeros(self.n, dtype=np.int64)
        order = self.ranked if task.best_order is None else task.best_order
        ends[order] = best_ends(problem, order)
        self.ends = ends[self.ranked]
        self._prices, self._price_sum, self.cap = np.zeros(self.n), 0, price_cap(problem)
        self.ties, self.ramped = ties_of(problem, self.ranked), False
        if problem.precedence is not None:
            plain, self.jobs = self.jobs, np.zeros(self.n + 1, dtype=RAMPED_JOB)
            self.jobs[list(plain.dtype.names or ())] = plain

    @property
    def prices(self) -> Floats:
        """The prices in units of cost. The jobs hold them scaled, capped and cut to integers."""
        return self._prices

    @prices.setter
    def prices(self, prices: Floats) -> None:
        self._prices = prices.copy()
        self._price_sum = set_prices(self.jobs, self._prices, self.scale, self.cap)

    def first_windows(self) -> Records:
        """Return the times at which each job, and last idle time, may end before any rule is applied."""
        windows = self.jobs[["earliest", "latest"]].astype(WINDOW)
        windows[-1] = 1, self.horizon
        return windows

    def first_precedences(self) -> Flags:
        """Return which jobs precede which before any rule is applied. A job precedes itself."""
        itself = np.diag(np.arange(self.n + 1) < self.n)
        return itself if self.ties is None else itself | (self.ties & GIVEN > 0)

    @property
    def target(self) -> int:
        return min(self.task.best_cost, self.tentative)

    @property
    def proven(self) -> int:
        """The best bound so far, on the compacted problem."""
        findings = self.task.findings
        return self.task.best_cost - (findings.cost - findings.lower_bound)

    @property
    def limit(self) -> int:
        """The most that a path can cost, net of prices, if it is a schedule cheaper than the target."""
        return self.scale * (self.target - 1) - self._price_sum

    def value(self, path: int) -> float:
        """Return the unrounded bound that a cheapest path gives."""
        return (path + self._price_sum) / self.scale

    def bound(self, path: int) -> int:
        return -(-(path + self._price_sum) // self.scale)

    def whole_prices(self) -> list[int]:
        """Return the scaled prices as a proof lists them: by the instance's own job numbers."""
        prices = np.empty(self.n, dtype=np.int64)
        prices[self.ranked] = self.jobs["price"][:-1]
        return prices.tolist()

    def record(self, rule: str, demand: Demand, argument: Any = None) -> None:
        """Write down a step that has deleted nodes or arcs. Its argument is by default the present prices."""
        if self.transcript is not None:
            self.transcript = self.transcript.then(rule, argument or self.whole_prices(), demand)

    def report(self, path: int, rule: str, demand: Demand, argument: Any = None) -> None:
        """Report the bound from the cheapest path that deletions have left, which this step would show."""
        bound = min(self.bound(path), self.target)
        if self.transcript is None:
            self.task.prove(bound, "search")
        elif bound >= self.proven:
            steps, demands = self.transcript.then(rule, argument or self.whole_prices(), demand)
            proof = {"kind": "network", "scale": self.scale, "order": (self.ranked + 1).tolist()}
            self.task.certify(bound, proof | {"steps": list(steps)}, demands)

    def narrow(self, windows: Records, precedes: Flags, demand: Demand) -> None:
        """Derive precedences from the windows, and windows from the precedences."""
        narrow(self.jobs, windows, precedes, self.ties, self.horizon, self.halt)
        self.check()
        self.record("narrow", demand, True)

    def is_writing(self) -> bool:
        """Whether to keep to the checker's rules. It stops once time is short, or the proof is too large."""
        if self.transcript is not None:
            fits = self.transcript.fits(self.task)
            if not fits and self.task.findings.sceptical:
                raise TooLargeError
            if not fits or self.task.remaining() < self._reserve:
                self.transcript = None
        return self.transcript is not None

    def check(self) -> None:
        """Call this after a kernel and before believing it."""
        check_halt(self.halt)

    def lower_target(self) -> bool:
        """Aim between the proven bound and the target, unless that could prove nothing new."""
        gap = self.target - self.proven
        self.tentative = self.target - (gap + 2) // 3
        return gap > 1

    def restart(self, prices: Floats, transcript: Transcript | None) -> None:
        """Drop the tentative target, and go back to earlier prices and steps."""
        self.tentative, self.prices, self.transcript = NO_PATH, prices, self.transcript and transcript

    def traced_order(self) -> Ints:
        """Return the jobs in the order in which the latest paths ran them."""
        return self.ranked[np.argsort(2 * self.ends - self.jobs["p"][:-1], kind="stable")]

    def repair(self, kicks: int = 0) -> None:
        if self.improve:
            self.task.improve(self.traced_order(), kicks if self.ties is None else _REPAIR_KICKS)

    def search_by_gap(self) -> None:
        """Run two searches for a better schedule. The wider the gap, the longer, as no proof is near."""
        task, start = self.task, self.task.best_order
        if self.improve and start is not None:
            kicks = int(min(self.n, _MOST_SEARCHED) ** 3 * (1 - self.proven / task.best_cost))
            starts = start, self.traced_order()
            for order in together([partial(task.improved, order, kicks) for order in starts], task.threads):
                task.offer(order)

    def kicking(self, work: int, step: Callable[[], Value]) -> Value:
        """Take a step, and meanwhile search for a better schedule, for about as long as `work` arcs take.

        That is offered once both are done, so that the outcome does not depend on which is faster.
        """
        task, kicks = self.task, self._kicks_for(work)
        # Kicks seldom lead far from the best schedule, and the paths do.
        start = self.traced_order() if self._roams or self.ties is not None else task.best_order
        if not self.improve or kicks == 0 or start is None:
            return step()
        task.seed = (task.seed + 1) % 2**63  # or it would repeat the last search
        found: list[Ints] = []

        def lead() -> Value:
            outcome = step()
            if task.closed:  # Nothing is left to find.
                self.halt[0] = 1
            return outcome

        try:
            calls: list[Callable[[], Any]] = [lead, lambda: found.append(task.improved(start, kicks))]
            return cast(Value, together(calls, task.threads)[0])
        finally:
            for order in found:
                self._roams ^= not task.offer(order)

    def _kicks_for(self, work: int) -> int:
        if self.ties is not None:
            return work // (self.n * 20)
        kicks = work // (self.n * min(self.n, 40))
        if kicks < _FEWEST_KICKS:
            return 0
        if self.n > _SEARCHED_WHOLE:  # The first go into parts, and cost little.
            return min(3 * kicks, kicks + self.n // 6, self.n // 2)
        return min(kicks, 10 * self.n)


class Relaxation(Protocol):
    """A set of paths that holds the canonical optimum, if that is cheaper than the target."""

    def cheapest(self) -> int:
        """Return the cheapest path at the present prices, and record its jobs in the search."""

    def report(self, path: int) -> None:
        """Report the bound from the path that `cheapest` has just returned."""

    def shrink(self, lightly: bool = False) -> None:
        """Delete what lies on no path within the limit and, unless `lightly`, what dearer rules can find.

        `cheapest` has just been called.
        """


def is_exhausted(search: ExactSearch, path: int) -> bool:
    """Whether nothing cheaper than the target is left. A path that is a schedule is offered first."""
    if not np.count_nonzero(search.slope):
        search.task.offer(search.traced_order())
    return path > search.limit


def conclude(search: ExactSearch, relaxation: Relaxation, path: int) -> bool:
    """Report the bound from the cheapest path, and return whether the relaxation is exhausted."""
    exhausted = is_exhausted(search, path)
    relaxation.report(path)
    return exhausted


def first_ascent(search: ExactSearch, caution: float = 1) -> Ascent:
    """`caution` divides the first step."""
    p = search.jobs["p"][:-1]
    return new_ascent(np.sqrt(p / p.mean()), _FIRST_STEP / caution)._replace(slope=search.slope)


def tune(
    search: ExactSearch,
    relaxation: Relaxation,
    effort: Effort,
    shrink_at: float,
    ascent: Ascent | None = None,
) -> bool:
    """Raise the bound by changing the prices, and return whether the relaxation is exhausted.

    It leaves the best prices set, and the relaxation labelled at them. It deletes whenever the gap has shrunk
    by the factor `shrink_at`. It goes on with the steps of an `ascent`, if it is given one.
    """
    shrunk_at, steps = np.inf, itertools.count()

    def evaluate(relaxation: Relaxation, prices: Floats, slope: Floats, best: float) -> tuple[float, float]:
        nonlocal shrunk_at
        search.prices = prices
        path = relaxation.cheapest()
        value, target = np.inf if is_exhausted(search, path) else search.value(path), search.target
        if value > best:
            relaxation.report(path)
            if shrink_at and -np.inf < target - value < shrink_at * shrunk_at:
                shrunk_at = target - value
                relaxation.shrink()
        if next(steps) % _STEPS_PER_REPAIR == 10 and value < np.inf:
            search.repair()
        return value, target

    prices = search.prices.copy()  # A restart needs the old ones as they were.
    ascent = ascent or first_ascent(search)
    if climb(evaluate, relaxation, prices, ascent, effort, search.halt)[0] == np.inf:
        return True
    search.prices = prices
    return conclude(search, relaxation, relaxation.cheapest())
