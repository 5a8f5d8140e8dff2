"""The job orders of a user's heuristic: which of them count, and when to stop waiting for more."""

import threading
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..core import clock
from ..core.orders import order_cost
from ..core.problem import NO_SCHEDULE, Ints, Problem
from ..errors import InputError
from ..instance import Instance

DEFAULT_TIME_LIMIT = 60.0
GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.01


class HeuristicError(InputError):
    """A user's own heuristic failed. If it raised an exception, that is this one's cause."""


class Call(NamedTuple):
    """What a user's heuristic is given."""

    instance: Instance
    seed: int
    parameters: Mapping[str, Any]
    limits: Mapping[str, Any]  # time_limit, iterations and start, each None if it is not set


class Offers:
    """What one turn of a user's heuristic gives. Times are seconds since `begin`.

    Only an offer within the limit counts. The exception is a first offer, without which there would be
    nothing to show: it counts, and the result has its overrun.
    """

    def __init__(self, name: str, problem: Problem, time_limit: float | None) -> None:
        self.name, self._problem = name, problem
        self.limit = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
        self.waited = False  # whether the limit was ours to keep, and not left to a function that returns
        self.patient = False  # whether to wait beyond the limit
        self.notes: list[str] = []
        self.crash: str | None = None
        self.seconds: float | None = None  # how long the turn took, once it is closed
        self._limit_is_default = time_limit is None
        self._gate = threading.Lock()
        self.begin()

    def begin(self, now: Callable[[], float] = clock.now) -> None:
        """Start the heuristic's time, so that our preparations take none of it. Earlier offers are void."""
        self.count = 0
        self.order: Ints | None = None
        self.rejected: Ints | None = None  # the latest that no timing makes feasible
        self.trace: list[tuple[float, int, int]] = []  # time, iteration, cost
        self._cost, self._missed = NO_SCHEDULE, 0.0
        self._now, self._began = now, now()

    def elapsed(self) -> float:
        return self._now() - self._began

    def add(self, order: Ints, at: float, iteration: int) -> None:
        """Offer an order that holds each job once, and came at time `at`."""
        cost = order_cost(self._problem, order)
        with self._gate:
            if self.seconds is not None:
                return
            if at > self.limit and self.count:
                if cost < self._cost and not self._missed:
                    self._missed = at - self.limit
                return
            self.count = iteration
            if cost == NO_SCHEDULE:
                self.rejected = order
            elif cost < self._cost:
                self.order, self._cost = order, cost
                self.trace.append((at, iteration, cost))

    def wait(self, ended: threading.Event, told: bool, give_up: Callable[[], bool] = lambda: False) -> None:
        """Wait until the heuristic has ended, its time is up, or `give_up` says so.

        One that is `told` the limit has a moment's grace to end by itself, and so has one without an offer.
        """
        self.waited = True
        while not ended.is_set() and not give_up():
            left = self.limit + GRACE_SECONDS * (told or not self.count) - self.elapsed()
            if left <= 0 and not self.patient:
                if self._limit_is_default:
                    self.notes.append(
                        f"{self.name} was stopped after {self.limit:g} s; --time-limit changes that."
                    )
                return
            ended.wait(min(max(left, 0.001), _POLL_SECONDS))

    def close(self, seconds: float | None = None) -> None:
        """Take no more offers. The turn took these `seconds`, or until now."""
        with self._gate:
            if self.seconds is None:
                self.seconds = self.elapsed() if seconds is None else seconds
                if self._missed:
                    self.notes.append(
                        f"{self.name} gave a better order {self._missed:.2g} s after the time limit, "
                        "which does not count."
                    )
