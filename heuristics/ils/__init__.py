"""Iterated local search: cddopt's own heuristic, and the warm start of its exact methods."""

from cddopt.core.features import (
    has_common_due_date,
    has_common_due_window,
    has_hard_windows,
    is_linked,
    is_total_tardiness,
    may_wait,
)
from cddopt.core.orders import order_cost
from cddopt.core.parameters import NO_PARAMETERS, NoParameters
from cddopt.core.precedence import keeping
from cddopt.core.problem import Ints, Problem, by_falling_ratio, loosened
from cddopt.core.task import Task

from ..search import UNLIMITED, Search, new_search, searching
from .common import search_sides
from .distinct import search_orders
from .linked import search_routes
from .starts import FEW_JOBS, first_order

_MOST_WARM_JOBS = 20_000  # With more, one descent can take a minute.


def solve(task: Task, parameters: NoParameters = NO_PARAMETERS) -> None:
    """Search until the task's limit or, without one, for a number of kicks that suits the size."""
    n = len(task.problem.p)
    cheap_kicks = n <= 80 or has_common_due_date(task.problem)
    _run(task, UNLIMITED if task.time_limit is not None else min(n * n, 5000 if cheap_kicks else 1000))


def warm_start(task: Task, parameters: NoParameters = NO_PARAMETERS) -> None:
    """Find a good schedule in a small share of the time that a proof takes."""
    problem = task.problem
    n = len(problem.p)
    if has_common_due_date(problem):
        _run(task, min(n // 3, 12 + n // 50, 1000))
    elif has_common_due_window(problem) and task.iterations is None:
        task.offer(by_falling_ratio(problem.beta, problem.p))  # `lagrangian` finds its own schedules.
    elif is_total_tardiness(problem) and task.iterations is None:
        task.offer(first_order(problem, task.halt))
    elif task.start is None and has_hard_windows(problem):
        _run(task, 200)  # Any schedule at all is worth more work than a better one.
    elif n > _MOST_WARM_JOBS and not task.iterations:
        task.offer(_first_order(_without_useless_waiting(problem), task))
    else:
        _run(task, min(n // 4, 12))


def improve(problem: Problem, order: Ints, kicks: int, seed: int, halt: Ints) -> Ints:
    """Descend from `order`, then kick and descend `kicks` times. Return an order that costs no more."""
    problem = _without_useless_waiting(problem)
    if has_common_due_date(problem):
        best = order
        for _, better in search_sides(problem, order, kicks, seed, halt):
            best = best if better is None else better
        return best if order_cost(problem, best) <= order_cost(problem, order) else order
    return _search(problem, order, new_search(len(order), kicks, seed, halt))


def _run(task: Task, default_kicks: int) -> None:
    problem = _without_useless_waiting(task.problem)
    if has_common_due_date(problem):
        # The kernels of a `Search` would add a third to what the first common due date solve compiles.
        kicks = default_kicks if task.iterations is None else task.iterations
        start = task.start
        if start is not None:
            _, own = next(search_sides(problem, None, 0, task.seed, task.halt))
            start = None if own is not None and task.offer(own) else start
        for done, better in search_sides(problem, start, kicks, task.seed, task.halt):
            task.findings.iterations = done
            if better is not None:
                task.offer(better)
    else:
        with searching(task, default_kicks) as search:
            start = task.start
            if start is None or len(start) > FEW_JOBS:  # With many jobs, a poor start is hard to mend.
                own = _first_order(problem, task)
                start = (
                    own if start is None or order_cost(problem, own) < order_cost(problem, start) else start
                )
            _search(problem, start, search)


def _first_order(problem: Problem, task: Task) -> Ints:
    return keeping(problem.precedence, first_order(loosened(problem), task.halt, task.threads))


def _search(problem: Problem, start: Ints, search: Search) -> Ints:
    return (search_routes if is_linked(problem) else search_orders)(problem, start, search)


def _without_useless_waiting(problem: Problem) -> Problem:
    return problem if may_wait(problem) else problem._replace(idle=False)
