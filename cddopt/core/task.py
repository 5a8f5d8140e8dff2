"""What a method is given, and where it reports what it finds.

A method is a function `(task, parameters=DEFAULTS) -> None`. It reports each schedule and bound as soon
as it has one, so that whatever ends the run, the best of both are at hand. All numbers are scaled.
"""

import copy
import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from . import clock
from .orders import order_cost
from .precedence import keeping
from .problem import NO_SCHEDULE, Ints, Problem, compact

Trust = Literal["certificate", "search", "solver"]
Improver = Callable[[Problem, Ints, int, int, Ints], Ints]
"""(problem, order, kicks, seed, halt) → an order that costs no more."""


class Demand(NamedTuple):
    """The most that the checker can meet in one step of a proof of kind "network"."""

    sifted: int = 0  # nodes that its sift starts with
    nodes: int = 0  # of the network that it gives the price rule
    arcs: int = 0
    tested: int = 0  # pairs of a suffix and an arc, in a list
    listed: int = 0  # new suffixes
    held: int = 0  # suffixes at once


@dataclass
class Findings:
    """The best that is known so far about one problem."""

    problem: Problem
    order: Ints | None = None
    cost: int = NO_SCHEDULE
    bounds: dict[Trust, int] = field(default_factory=dict)
    proof: dict[str, Any] | None = None  # what establishes bounds["certificate"]
    relaxation: Fraction | None = None
    converged: bool = False
    valid: bool = True  # whether `relaxation` bounds the optimum
    iterations: int = 0
    moves: int | None = None  # how many a search evaluated, if it counts them
    trace: list[tuple[float, int, int]] = field(default_factory=list)  # clock time, iteration, cost
    notes: list[str] = field(default_factory=list)
    rejected: Ints | None = None  # the latest offer that has no schedule
    wants_proof: bool = False  # whether a search should write a checkable proof as it goes, if it can
    sceptical: bool = False  # whether only a checkable bound counts
    lock: threading.RLock = field(default_factory=threading.RLock)

    @property
    def lower_bound(self) -> int:
        with self.lock:
            return (
                self.bounds.get("certificate", 0) if self.sceptical else max(self.bounds.values(), default=0)
            )


class Task:
    """One method's turn at a problem.

    Attributes
    ----------
    problem, seed
        What to solve, and the seed of every random choice.
    iterations, time_limit
        The caller's limits, or None. With neither, a heuristic stops by its own rule.
    start
        The job order to start from, or None. It has been offered already.
    halt
        One int64 that turns non-zero at the time limit or on Ctrl-C. Kernels poll it with `jit.halted`.
        A method may set it too, to end its other threads once the task is closed.
    checkable
        Whether the checker's limits admit a proof whose steps make these demands.
    threads
        How many threads the method may keep busy.
    """

    def __init__(
        self,
        findings: Findings,
        *,
        seed: int = 0,
        iterations: int | None = None,
        time_limit: float | None = None,
        improver: Improver | None = None,
        checkable: Callable[[dict[str, Any], Sequence[Demand]], bool] = lambda proof, demands: True,
        threads: int = 1,
    ) -> None:
        self.findings = findings
        self.problem = findings.problem
        self.seed = seed
        self.iterations = iterations
        self.time_limit = time_limit
        self.start = None if findings.order is None else findings.order.copy()
        self.halt: Ints = np.full(1, time_limit is not None and time_limit <= 0, dtype=np.int64)
        self.threads = threads
        self._deadline = math.inf if time_limit is None else clock.now() + time_limit
        self._improver = improver
        self.checkable = checkable
        self._offset = 0

    def compacted(self) -> "Task":
        """Return this task on `problem.compact`'s problem. What it is told reaches the same findings."""
        view = copy.copy(self)
        view.problem, offset = compact(self.problem)
        view._offset += offset
        return view

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, negative past it."""
        return self._deadline - clock.now()

    def expired(self) -> bool:
        return bool(self.halt[0]) or self.remaining() <= 0

    @property
    def best_order(self) -> Ints | None:
        return self.findings.order

    def incumbent(self) -> Ints:
        """Return the best order so far, after offering the jobs by due date if there is none.

        Where that order could break a window, a method gets its turn only once there is a schedule.
        """
        if self.findings.order is None:
            self.offer(keeping(self.problem.precedence, np.argsort(self.problem.due, kind="stable")))
        assert self.findings.order is not None
        return self.findings.order

    @property
    def best_cost(self) -> int:
        """The cost to beat. It is at least the optimum of `problem`, and huge before the first offer."""
        return self.findings.cost - self._offset

    @property
    def closed(self) -> bool:
        """Whether the best schedule is proven optimal."""
        return self.findings.lower_bound >= self.findings.cost

    def offer(self, order: Iterable[int], iteration: int | None = None) -> bool:
        """Report a job order. It is evaluated at its best timing, and kept if it is the best so far."""
        findings = self.findings
        jobs = np.array(order, dtype=np.int64)
        if not np.array_equal(np.sort(jobs), np.arange(len(self.problem.p))):
            raise AssertionError("A method offered an order that does not hold each job once.")
        cost = order_cost(findings.problem, jobs)
        with findings.lock:
            if cost >= findings.cost:
                findings.rejected = jobs if cost == NO_SCHEDULE else findings.rejected
                return False
            findings.order, findings.cost = jobs, cost
            self.record(
                clock.now(), findings.iterations if iteration is None else iteration, cost - self._offset
            )
        return True

    def record(self, moment: float, iteration: int, cost: int) -> None:
        """Add a point to the convergence trace, if it is lower than the last."""
        trace = self.findings.trace
        if not trace or cost + self._offset < trace[-1][2]:
            trace.append((moment, iteration, cost + self._offset))

    def improve(self, order: Ints, kicks: int = 0) -> Ints:
        """Descend from `order`, then kick and descend `kicks` times more. Offer the best, and return it."""
        order = self.improved(order, kicks)
        self.offer(order)
        return order

    def improved(self, order: Ints, kicks: int) -> Ints:
        """Return what `improve` would offer. `order` need not keep the precedences."""
        if self._improver is None:
            return keeping(self.problem.precedence, order)
        return self._improver(self.problem, np.array(order, dtype=np.int64), kicks, self.seed, self.halt)

    def prove(self, bound: int, trust: Literal["search", "solver"]) -> None:
        """Report that no schedule costs less than `bound`, on the word of an enumeration or a solver."""
        self._raise_bound(bound, trust)

    def certify(self, bound: int, proof: dict[str, Any], demands: Sequence[Demand] = ()) -> None:
        """Report a bound that the checker derives from `proof`, a dict of plain JSON values."""
        if not self.checkable(proof, demands):
            self._raise_bound(bound, "search")
            return
        with self.findings.lock:
            if self._raise_bound(bound, "certificate"):
                self.findings.proof = proof

    def relax(self, value: float | Fraction, converged: bool, valid: bool = True) -> None:
        """Report the unrounded value of the relaxation that `bound` asked for."""
        findings = self.findings
        with findings.lock:
            findings.relaxation = Fraction(value) + self._offset
            findings.converged, findings.valid = converged, valid

    def note(self, text: str) -> None:
        """Tell the user something about this run, in one sentence."""
        if text not in self.findings.notes:
            self.findings.notes.append(text)

    def _raise_bound(self, bound: int, trust: Trust) -> bool:
        bound = min(int(bound) + self._offset, NO_SCHEDULE)
        with self.findings.lock:
            higher = bound > self.findings.bounds.get(trust, 0)
            if higher:
                self.findings.bounds[trust] = bound
        return higher
