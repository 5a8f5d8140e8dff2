"""The convex relaxation, in which jobs are shared between sides: first prices, and a bound at any scale.

With x the early shares, y the tardy ones and z = 1 − x − y those within the window from a to b, it minimises
½xᵀQx − ½Σαpx + ½yᵀRy + ½Σβpy under Σpx ≤ a and Σpz ≤ b − a, where Q[i, j] = pᵢpⱼ·min(αᵢ/pᵢ, αⱼ/pⱼ), and R
likewise from β. At whole shares this is the cost of the V-shaped schedule. With the jobs that cross a or b
split there, it is at most that schedule's cost.
"""

import math
from typing import NamedTuple

import numpy as np

from cddopt.core.jit import halted, inner, kernel
from cddopt.core.problem import Floats, Ints, Problem, cost_ceiling

from .chains import EARLY, TARDY, WITHIN, window_of

_SWEEPS = 2  # over the two multipliers, in one projection
_ANY_ORDER = {"reassoc", "nsz", "nnan"}  # of the terms of a sum, so that loops vectorise
_inner = inner(fastmath=_ANY_ORDER)


class Relaxed(NamedTuple):
    shares: Floats  # [side, job]
    prices: Floats
    margins: Floats  # how much more each job costs on its second side than on its cheapest
    multiplier: float  # of the time before the window
    bound: int


class _Split(NamedTuple):
    p: Floats
    weights: Floats  # [side, job], as the next three are
    orders: Ints
    shares: Floats
    costs: Floats  # marginal
    multipliers: Floats  # by side


def relax(problem: Problem, orders: Ints, fill: bool, steps: int, halt: Ints) -> Relaxed:
    """Minimise for some steps. With `fill`, the early jobs must fill the time up to the window."""
    p, (opens, closes) = problem.p.astype(np.float64), window_of(problem)
    weights, (shares, costs), multipliers = np.zeros((4, len(p))), np.zeros((2, 4, len(p))), np.zeros(4)
    weights[EARLY], weights[TARDY] = problem.alpha, problem.beta
    width = float(closes - opens) if closes > opens else None
    _descend(_Split(p, weights, orders, shares, costs, multipliers), float(opens), width, fill, steps, halt)
    # By convexity the tangent plane lies below, however far from the minimum it is taken. At 0 it is −½xᵀQx.
    curved = (
        np.vdot(shares, costs) + (weights[EARLY] * shares[EARLY] - weights[TARDY] * shares[TARDY]) @ p / 2
    )
    costs += multipliers[:, None] * p
    early, within, _, tardy = costs
    least, second = np.minimum(early, tardy), np.maximum(early, tardy)
    if width:
        least, second = np.minimum(least, within), np.minimum(second, np.maximum(least, within))
    tangent = least.sum() - curved / 2 - multipliers[EARLY] * opens - multipliers[WITHIN] * (closes - opens)
    rounding = 1e-15 * (len(p) + 100) * (cost_ceiling(problem) + np.abs(multipliers).sum() * 2 * p.sum())
    bound = max(0, math.ceil(tangent - rounding))
    # A job within the window could straddle its end for little more, so it gets no part of its margin.
    prices = np.where(shares[WITHIN] > 0.5, least, (least + second) / 2)
    return Relaxed(shares, prices, second - least, multipliers[EARLY], bound)


@_inner
def _marginal_costs(p: Floats, weights: Floats, orders: Ints, shares: Floats, costs: Floats) -> None:
    """Set the gradient for the early and the tardy side, in O(n) by running sums outward from the window."""
    n = len(p)
    for late in range(2):
        side = TARDY * late
        inner_length = outer_weight = 0.0
        for job in range(n):
            outer_weight += weights[side, job] * shares[side, job]
        for rank in range(n):
            here = np.uint64(orders[side, np.uint64(rank if late else n - 1 - rank)])
            inner_length += p[here] * shares[side, here]
            outer_weight -= weights[side, here] * shares[side, here]
            costs[side, here] = (
                weights[side, here] * (inner_length + (late - 0.5) * p[here]) + p[here] * outer_weight
            )


@_inner
def _nearest(own: float, tardy: float, third: float, width: float | None) -> tuple[float, float]:
    """Project three shares onto those that add up to 1. Return the first, and how fast it follows `own`.

    Without a window there is no third.
    """
    share, rate = (1 + own - tardy) / 2, 0.5
    if width is not None:
        share, among_three = min(share, (1 + own - third) / 2), (1 + 2 * own - tardy - third) / 3
        share, rate = min(share, among_three), 2 / 3 if among_three < share else 0.5
    return min(1.0, max(0.0, share)), rate * ((share > 0.0) & (share < 1.0))


@_inner
def _fit(
    p: Floats,
    wanted: Floats,
    reach: Floats,
    side: int,
    room: float,
    width: float | None,
    fill: bool,
    multipliers: Floats,
) -> None:
    """Set a side's multiplier so that its projected shares fit its room, by guarded Newton steps."""
    other = EARLY + WITHIN - side
    low, high, multiplier, others = -1e30, 1e30, multipliers[side], multipliers[other]
    for _ in range(60):
        excess, rate = -room, 0.0
        for job in range(len(p)):
            own, third = wanted[side, job] - multiplier * reach[job], wanted[other, job] - others * reach[job]
            share, follows = _nearest(own, wanted[TARDY, job], third, width)
            excess += p[job] * share
            rate += p[job] * reach[job] * follows
        if abs(excess) <= 1e-9 * (room + 1) or (excess < 0 and multiplier == 0 and not fill):
            break
        if excess > 0:
            low = multiplier
        else:
            high = multiplier
        stride = abs(multiplier) + 1
        multiplier += min(stride, max(-stride, excess / (rate + 1e-30)))
        if not low < multiplier < high:
            multiplier = (low + high) / 2
        if not fill:
            multiplier = max(multiplier, 0.0)
    multipliers[side] = multiplier


@kernel(fastmath=_ANY_ORDER)
def _descend(split: _Split, opens: float, width: float | None, fill: bool, steps: int, halt: Ints) -> None:
    """Accelerated projected gradient with restarts. Sets the shares, their costs and the multipliers."""
    p, weights, orders, shares, costs, multipliers = split
    n = len(p)
    ahead, wanted, step, reach = np.empty((4, n)), np.empty((4, n)), np.empty(n), np.empty(n)
    total = mean_weight = 0.0
    for job in range(n):
        shares[EARLY, job] = shares[TARDY, job] = 1.0
        total += p[job]
        mean_weight += (weights[EARLY, job] + weights[TARDY, job]) / n
    _marginal_costs(p, weights, orders, shares, costs)
    for job in range(n):
        # The row sums of Q and R bound the curvature; the last term keeps weightless jobs' steps finite.
        early = costs[EARLY, job] + p[job] * weights[EARLY, job] / 2
        tardy = costs[TARDY, job] - p[job] * weights[TARDY, job] / 2
        row_sum = (early + tardy) / 2 if width is None else max(early, tardy)
        step[job] = 1 / (row_sum + 5e-4 * p[job] * (mean_weight + 1))
        reach[job] = p[job] * step[job]
        shares[EARLY, job], shares[TARDY, job] = opens / total, 1 - opens / total
        for side in range(4):
            wanted[side, job] = ahead[side, job] = shares[side, job]
    streak, stride = 0, TARDY if width is None else 1  # Without a window, only two sides have shares.
    for _ in range(steps):
        if halted(halt):
            break
        _marginal_costs(p, weights, orders, ahead, costs)
        for side in range(0, 4, stride):
            for job in range(n):
                wanted[side, job] = ahead[side, job] - step[job] * costs[side, job]
        for turn in range(1 if width is None else 2 * _SWEEPS):
            room = opens if width is None or turn % 2 == EARLY else width
            _fit(p, wanted, reach, turn % 2, room, width, fill and turn % 2 == EARLY, multipliers)
        momentum, uphill = streak / (streak + 3), 0.0
        for job in range(n):
            early = wanted[EARLY, job] - multipliers[EARLY] * reach[job]
            within = wanted[WITHIN, job] - multipliers[WITHIN] * reach[job]
            wanted[EARLY, job] = _nearest(early, wanted[TARDY, job], within, width)[0]
            wanted[WITHIN, job] = (
                0.0 if width is None else _nearest(within, wanted[TARDY, job], early, width)[0]
            )
            wanted[TARDY, job] = 1 - wanted[EARLY, job] - wanted[WITHIN, job]
        for side in range(0, 4, stride):
            for job in range(n):
                share = wanted[side, job]
                move = share - shares[side, job]
                uphill += (ahead[side, job] - share) * move / step[job]
                shares[side, job], ahead[side, job] = share, min(1.0, max(0.0, share + momentum * move))
        streak = 0 if uphill > 0 else streak + 1
    _marginal_costs(p, weights, orders, shares, costs)
