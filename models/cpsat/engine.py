"""Running CP-SAT under a task's limits."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from ortools.sat.python import cp_model

from cddopt.core.jit import Halted
from cddopt.core.problem import NO_SCHEDULE, Ints
from cddopt.core.task import Task

Item = TypeVar("Item")


@dataclass(frozen=True)
class Model:
    """A model whose objective is the cost, with no constant term, and which holds an optimal schedule."""

    model: cp_model.CpModel
    order: Callable[[Ints], Ints]  # from the values of all variables
    settings: Mapping[str, Any]


def until_halted(items: Iterable[Item], halt: Ints) -> Iterator[Item]:
    for item in items:
        if halt[0]:
            raise Halted
        yield item


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, task: Task, model: Model) -> None:
        super().__init__()
        self._task, self._model = task, model

    def on_solution_callback(self) -> None:
        self._task.offer(self._model.order(np.array(list(self.response_proto.solution), dtype=np.int64)))


def run(task: Task, model: Model) -> None:
    if task.expired():
        return
    solver = cp_model.CpSolver()
    settings = {
        "max_time_in_seconds": max(0.0, task.remaining()),
        "num_workers": task.threads,
        "random_seed": task.seed % 2**31,
        "catch_sigint_signal": False,
        "absolute_gap_limit": 0.0,  # It is tested in floats, which cannot tell large costs apart.
        **model.settings,
    }
    for name, value in settings.items():
        setattr(solver.parameters, name, value)
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            if task.expired() or task.closed:
                solver.stop_search()

    watcher = threading.Thread(target=watch, name="cddopt-cpsat", daemon=True)
    watcher.start()
    try:
        # Values are read only in the callback: with no solution, the solver's own are garbage.
        status = solver.solve(model.model, _Reporter(task, model))
    finally:
        done.set()
        watcher.join()
    if status == cp_model.INFEASIBLE:
        if task.best_order is not None:
            raise AssertionError("CP-SAT found a model infeasible that holds a schedule.")
        task.prove(NO_SCHEDULE, "solver")
    elif status == cp_model.MODEL_INVALID:
        task.note("The numbers are too large for CP-SAT's 64-bit integers, so it did not run.")
    elif model.model.has_objective():
        task.prove(solver.response_proto.inner_objective_lower_bound, "solver")
