"""A first split of the jobs between the two sides of a common due date, as if they were divisible."""

import math

import numpy as np

from cddopt.core.jit import lean
from cddopt.core.problem import Floats, Ints, Problem

from .sides import EARLY, MIDDLE, TARDY

_FEWEST_INNER = 40
_EXTRA_STEPS = 2


def split(problem: Problem, ranked: Ints, ratios: Floats, halt: Ints) -> Ints:
    """Return each job's side.

    It bisects on the price of time before the due date or, where there is time to spare, on the early
    side's length, until both sides fill at once. One outer job's side can sway many inner ones, so it
    then corrects the price for the inner jobs alone, again and again.
    """
    p, n = problem.p, len(problem.p)
    total, weight = int(p.sum()), int((problem.alpha + problem.beta).sum())
    room = length = min(int(problem.due[0]), total)
    (best, sides), prices = np.empty((2, n), dtype=np.int64), np.zeros(n)
    inner, least, best_length, best_prices = n, math.inf, room, prices.copy()
    close_enough = total // n
    while inner == n or (inner >= _FEWEST_INNER and least > close_enough and not halt[0]):
        setting, step, base = 0.0, 0.5, best_prices[-1]
        prices[:], length = best_prices, best_length
        for _ in range(inner.bit_length() + _EXTRA_STEPS):
            spare = problem.idle and setting < 0 and inner == n
            if inner == n:
                length = room + int(room * setting) if spare else room
            prices[-inner:] = 0 if spare else base + setting * weight * (inner / n) ** 2
            excess = _sweep(p, ranked, ratios, length, total, prices, sides)
            if abs(excess) < least:
                best, sides, least, best_length, best_prices = sides, best, abs(excess), length, prices.copy()
            if least <= close_enough or halt[0]:
                break
            setting, step = setting + step if excess > 0 else setting - step, step / 2
        inner = inner * 3 // 5
    return best


@lean
def _sweep(p: Ints, ranked: Ints, ratios: Floats, room: int, total: int, prices: Floats, sides: Ints) -> int:
    """Fill both sides from the outside in, the early one up to `room`. Return its excess demand.

    A unit of work with ratio r costs Σ pᵢ·min(rᵢ, r) on a side, plus the step's price if early.
    As r rises, that grows at the rate of the side's unfilled length. So a job is first reached from its
    cheaper side.
    """
    for job in range(len(p)):
        sides[job] = MIDDLE
    early_room, tardy_room = room, total - room
    early_base, tardy_base = 0.0, 0.0
    early_rank = tardy_rank = excess = 0
    for step in range(len(p)):
        while sides[ranked[0, early_rank]] != MIDDLE:
            early_rank += 1
        while sides[ranked[1, tardy_rank]] != MIDDLE:
            tardy_rank += 1
        early, tardy = ranked[0, early_rank], ranked[1, tardy_rank]
        if_early = early_base + early_room * ratios[0, early] + prices[step]
        wants_early = if_early < tardy_base + tardy_room * ratios[1, tardy]
        job = early if wants_early else tardy
        goes_early = p[job] <= early_room and (wants_early or p[job] > tardy_room)
        excess += (wants_early - goes_early) * p[job]
        if goes_early:
            sides[job] = EARLY
            early_room -= p[job]
            early_base += p[job] * ratios[0, job]
        else:
            sides[job] = TARDY
            tardy_room -= p[job]
            tardy_base += p[job] * ratios[1, job]
    return excess
