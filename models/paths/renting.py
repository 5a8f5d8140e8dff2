"""First prices, and a bound at any size, from rents on the machine's time. The problem is `loosened`."""

import math

import numpy as np

from cddopt.core import rents
from cddopt.core.problem import Floats, Ints, Problem, loosened
from cddopt.core.rents import Market, affordable_knots, finer_rents, guessed_rents, market_of
from cddopt.core.task import Task


def first_market(task: Task) -> Market:
    """Price the jobs in a small share of the time that `ssdp` takes."""
    n = len(task.problem.p)
    return tune_rents(task, min(4 + n // 3, affordable_knots(n)))


def guessed_market(task: Task) -> Market:
    """Price the jobs by the rents that the best schedule suggests, without tuning them."""
    problem = loosened(task.problem)
    return _proven(
        task, problem, *guessed_rents(problem, _guess(task), min(len(problem.p), rents.MOST_KNOTS))
    )


def coarse_bound(task: Task, improve: bool = True) -> Market:
    """Prove as good a bound as a few seconds of work give, and `improve` the order that the rents suggest."""
    n = len(task.problem.p)
    market = tune_rents(task, min(4 * n, affordable_knots(n)))
    if improve and not task.closed:
        task.improve(market.order(task.problem.p))
    return market


def tune_rents(task: Task, most: int) -> Market:
    """Prove ever better bounds, with ever more knots up to `most`."""
    problem = loosened(task.problem)
    rounds = finer_rents(problem, _guess(task), most, task.halt, task.threads)
    best = _proven(task, problem, *next(rounds)[:2])
    while not task.closed and (found := next(rounds, None)):
        market = _proven(task, problem, *found[:2])
        gain = market.value - best.value
        best = market if gain > 0 else best
        if found[2] and not gain > max(0.03 * (task.best_cost - best.value), 0.1):
            break
    return best


def _guess(task: Task) -> Ints:
    return np.argsort(task.problem.due) if task.best_order is None else task.best_order


def _proven(task: Task, problem: Problem, knots: Floats, rates: Floats) -> Market:
    market = market_of(problem, knots, rates, task.halt, task.threads)
    if market.value > 0:
        task.prove(math.ceil(market.value), "search")
    return market
