"""Jobs with prices, and the scaling that keeps their arithmetic exact."""

from typing import Any

import numpy as np

from cddopt.core.jit import inner, lean
from cddopt.core.jobs import Records, cost_at, job_records
from cddopt.core.problem import Floats, Ints, Problem, cost_ceiling, default_horizon, time_span

_COST_ROOM = 2**59
PRICE_ROOM = 2**58  # for all the prices on a path
_FINEST_SCALE = 2**20


def rank_order(problem: Problem) -> Ints:
    """Return the jobs by rank: by due date, then shorter, then more urgent. Idle time ranks last.

    Of all optimal schedules, the *canonical* one is the greatest when they are read backward as lists of
    ranks. Every deletion spares it, so the rules cannot delete each other's optimum.
    """
    return np.lexsort((problem.alpha, -problem.beta, problem.p, problem.due))


def price_cap(problem: Problem) -> int:
    """Return the greatest scaled price that cannot overflow."""
    return PRICE_ROOM // (time_span(problem) + 1)


def choose_scale(problem: Problem) -> int:
    """Return the finest power of two at which costs and likely prices fit."""
    weights = np.maximum(problem.alpha, problem.beta)
    likely = int(problem.p.max()) * int(weights.sum()) + int(weights.max()) * default_horizon(problem) + 1
    room = min(_FINEST_SCALE, _COST_ROOM // cost_ceiling(problem), price_cap(problem) // likely)
    return 1 << max(0, room.bit_length() - 1)


def scaled_jobs(problem: Problem, horizon: int, scale: int, order: Ints | None = None) -> Records:
    """Return the records of the jobs, in this order, and of idle time. Costs are in units of 1 / scale."""
    jobs = job_records(problem, horizon)
    jobs["alpha"] *= scale
    jobs["beta"] *= scale
    return jobs if order is None else jobs.take(np.append(order, len(order)))


@lean
def set_prices(jobs: Records, prices: Floats, scale: int, cap: int) -> int:
    """Give the jobs these prices, as scaled integers within ±cap, and return their sum."""
    total = 0
    for job in range(len(prices)):
        price = prices[job] * scale
        jobs[job].price = np.int64(price) if abs(price) < cap else cap if price > 0 else -cap
        total += jobs[job].price
    return total


@inner
def priced(job: Any, end: int) -> int:
    """Return a job's cost when it ends at `end`, less its price."""
    return cost_at(job, end) - job.price
