"""A coarse relaxation for any size: jobs may overlap, but pay rent for the machine.

If R(t) is the rent from 0 to t, no schedule costs less than Σ_j min_t [cost_j(t) + R(t) − R(t − p_j)] −
R(horizon), provided that no rent is negative where the machine may wait. The work does not depend on the
horizon, and each job's minimum is a good first price for a path through time.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import halted, lean
from .jobs import JOB, Records, cost_at, job_records, slope_at, terms_of
from .newton import Tenants, improve_rents
from .orders import best_ends
from .problem import Floats, Ints, Problem, cost_ceiling, default_horizon
from .threads import together

# Each term of the bound errs by less than (knots + 50)·2⁻⁵² of the greatest cost or rent.
MOST_KNOTS, _ROUNDING = 400, 1e-12
_FIRST_KNOTS, _FIRST_HEAT, _COOLING = 12, 16, 4
_PART = 20_000  # pairs of a job and a knot that are worth waking a thread
_FLOAT_JOB = np.dtype([(name, np.float64) for name in JOB.names or ()])


class Market(NamedTuple):
    """What some rents give: by job, its least cost with rent and the end time that has it."""

    knots: Floats
    rents: Floats
    prices: Floats
    ends: Floats
    least: Floats  # by job and by the stretch between two knots in which it ends
    value: float  # the bound, less what rounding may have added

    def allowed(self, cost: float) -> NDArray[np.bool_]:
        """Return whether each job may end in each stretch, in a schedule that costs at most so much."""
        return self.least - self.prices[:, None] <= (cost - self.value) * (1 + _ROUNDING)

    def order(self, p: Ints) -> Ints:
        return np.argsort(self.ends - p / 2, kind="stable")


def affordable_knots(n: int) -> int:
    return min(max(2 * 10**6 // n, 16), MOST_KNOTS)


def guessed_rents(problem: Problem, order: Ints, count: float) -> tuple[Floats, Floats]:
    """Return so many knots, and what it would cost to hold up this order by one unit at each."""
    ends = best_ends(problem, order)
    knots = _knots(problem, ends, count)
    return knots, _marginal_costs(problem, order, ends, knots)


def finer_rents(
    problem: Problem, order: Ints, most: int, halt: Ints, threads: int = 1, stride: int = 1
) -> Iterator[tuple[Floats, Floats, bool]]:
    """Yield knots and their rents, with ever less smoothing, and whether there are the `most` knots by now.

    The first are those that `order` suggests. The others are tuned on every `stride`-th job of it.
    """
    count = most / 2 ** max(0, math.ceil(math.log2(most / _FIRST_KNOTS)))
    knots, rents = guessed_rents(problem, order, count)
    yield knots, rents, False
    ends, jobs = best_ends(problem, order), _float_jobs(problem)
    sample = jobs if stride == 1 else jobs[order[stride // 2 :: stride]]
    tenants = Tenants(sample, jobs["p"].sum() / sample["p"].sum(), problem.idle)
    steepest = max(1, int(problem.alpha.max()), int(problem.beta.max()))
    heat = (float(np.ptp(rents)) + steepest) * _FIRST_HEAT / count**2
    while not halt[0]:
        rents = improve_rents(tenants, knots, rents, heat, threads, halt)
        yield knots, rents, count >= most
        count, heat = min(2 * count, most), heat / _COOLING
        finer = _knots(problem, ends, count)
        knots, rents = finer, np.interp(finer, knots, rents)


def _float_jobs(problem: Problem) -> Records:
    return job_records(problem, default_horizon(problem))[:-1].view(np.int64).astype(float).view(_FLOAT_JOB)


def market_of(problem: Problem, knots: Floats, rents: Floats, halt: Ints, threads: int = 1) -> Market:
    """Place each job where it is cheapest at these rents."""
    jobs = _float_jobs(problem)
    rents = np.nan_to_num(rents, posinf=0, neginf=0).clip(0 if problem.idle else -1e30, 1e30)
    paid = np.append(0, np.cumsum(np.diff(knots) * (rents[1:] + rents[:-1]) / 2))
    least, ends = np.full((len(jobs), len(knots) - 1), np.inf), np.zeros(len(jobs))
    count = min(1 + least.size // _PART, threads)
    parts = [slice(len(jobs) * part // count, len(jobs) * (part + 1) // count) for part in range(count)]
    together(
        [partial(_place_jobs, jobs[at], knots, rents, paid, least[at], ends[at], halt) for at in parts],
        threads,
    )
    prices = np.nan_to_num(least.min(axis=1), posinf=0)
    error = _ROUNDING * (len(jobs) + 1) * (cost_ceiling(problem) + knots[-1] * np.abs(rents).max())
    value = -math.inf if halt[0] else math.fsum(prices.tolist()) - float(paid[-1] + error)
    return Market(knots, rents, prices, ends, least, value)


def _knots(problem: Problem, ends: Ints, count: float) -> Floats:
    """Spread knots over the horizon and, where the machine may wait, most of them where the jobs are."""
    last = default_horizon(problem)
    shares = np.linspace(0, 1, math.ceil(count) + 1)
    knots = shares * last
    if problem.idle:
        times = np.concatenate([[0], np.minimum(ends, last), [last]]).astype(float)
        done = np.minimum(np.arange(len(times)) / len(ends), 1)
        knots = np.interp(shares, 0.7 * done + 0.3 * times / last, times)
    return np.unique(np.append(knots.round(), [0, last]).clip(0, last))


def _marginal_costs(problem: Problem, order: Ints, ends: Ints, times: Floats) -> Floats:
    """Return what it would cost to hold up the schedule by one unit at each of these times."""
    jobs = terms_of(problem, order)
    slopes = slope_at(jobs, ends) * (ends != jobs.due)  # A job that is just in time could move instead.
    rents = np.append(0, np.cumsum(slopes[::-1]))
    if problem.idle:
        rents -= np.minimum.accumulate(rents)
    return np.interp(times, np.append(ends[0] - problem.p[order[0]], ends), rents[::-1])


@lean
def _place_jobs(
    jobs: Records, knots: Floats, rents: Floats, paid: Floats, least: Floats, ends: Floats, halt: Ints
) -> None:
    """Give each job its cheapest end, in continuous time.

    The cost is a parabola between the times at which the job starts or ends at a knot, or ends at a date.
    """
    last = len(knots) - 2
    for index in range(len(jobs)):
        if halted(halt):
            return
        job = jobs[index]
        best, end, opening, closing = np.inf, job.earliest, 0, 0
        while True:
            while opening < last and knots[opening + 1] + job.p <= end:
                opening += 1
            before = closing
            while closing < last and knots[closing + 1] <= end:
                closing += 1
            following = min(knots[closing + 1], job.latest)
            following = min(knots[opening + 1] + job.p, following) if opening < last else following
            following = job.due if end < job.due < following else following
            following = job.due_from if end < job.due_from < following else following
            cost, rise, bend = cost_at(job, end), slope_at(job, end), 0.0
            for stretch, time, sign in ((closing, end, 1.0), (opening, end - job.p, -1.0)):
                way = time - knots[stretch]
                change = (rents[stretch + 1] - rents[stretch]) / (knots[stretch + 1] - knots[stretch])
                cost += sign * (paid[stretch] + way * (rents[stretch] + way * change / 2))
                rise, bend = rise + sign * (rents[stretch] + way * change), bend + sign * change
            way = min(max(-rise / bend, 0.0), max(following - end, 0.0)) if bend > 0 else 0.0
            least[index, before] = min(least[index, before], cost)
            cost += way * (rise + way * bend / 2)
            least[index, closing] = min(least[index, closing], cost)
            if cost < best:
                best, ends[index] = cost, end + way
            if end >= job.latest:
                break
            end = following
