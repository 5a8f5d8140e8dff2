"""The search for a common due date, in rounds on the jobs whose side is most in doubt."""

from collections.abc import Iterator

import numpy as np

from cddopt.core.orders import best_ends
from cddopt.core.problem import Floats, Ints, Problem

from ..randomness import new_random
from .sides import EARLY, IF_EARLY, MIDDLE, MIDDLE_JOB, SIDE, SPARE, TARDY, TOTALS, search_core
from .split import split

_CORE = 32
_LARGEST_CORE = 128
_KICKS_PER_ROUND = 100
_SIDES = np.array([[EARLY], [TARDY]])
_HALVES = np.array([[0], [1]])


def search_sides(
    problem: Problem, start: Ints | None, kicks: int, seed: int, halt: Ints
) -> Iterator[tuple[int, Ints | None]]:
    """Search from the sides that the jobs have in `start`, or else from a split of our own.

    Yield the count of kicks with each better order, and at the end with None.
    """
    n = len(problem.p)
    data = np.array((problem.p, problem.alpha, problem.beta))
    ratios = data[1:] / problem.p
    ranked = ratios.argsort(kind="stable")
    if start is None:
        sides = split(problem, ranked, ratios, halt)
    else:
        sides = np.full(n, TARDY, dtype=np.int64)
        early = int(best_ends(problem, start).searchsorted(problem.due[0], side="right"))
        sides[start[:early]], sides[start[early : early + 1]] = EARLY, MIDDLE
    random, best, done = new_random(seed), 2**63 - 1, 0
    # A poor start has more misplaced jobs than one core holds, so kicks wait until a round gains nothing.
    descending = start is not None and n > _CORE
    while True:
        whole, totals = _tabulate(data, int(problem.due[0]), ranked, sides)
        core = (
            np.arange(n) if n <= _CORE else _choose_core(whole, totals, problem.idle, done and int(random[0]))
        )
        table = _restrict(whole, totals, core)
        saved, batch = np.empty_like(table), 0 if descending else min(_KICKS_PER_ROUND, kicks - done)
        cost, found = search_core(table, saved, problem.idle, batch, random, halt)
        sides[core] = saved[SIDE, : len(core)]
        if cost < best:
            best = cost
            yield done + found, _arrange(ranked, sides)
        else:
            descending = False
        done += found if halt[0] or cost == 0 else batch
        if halt[0] or cost == 0 or (done == kicks and not descending):
            yield done, None
            return


def _tabulate(data: Ints, due: int, ranked: Ints, sides: Ints) -> tuple[Ints, list[int]]:
    """Return the table of all jobs and its totals, by running sums along each side in ratio order."""
    p, weights, present = data[0, ranked], data[1 + _HALVES, ranked], sides[ranked] == _SIDES
    lengths, own_weights = (p * present).cumsum(axis=1), weights * present
    outer_weights = own_weights.cumsum(axis=1)
    distances = lengths[:, -1:] - lengths + _HALVES * p
    whole = np.empty((TOTALS, len(sides)), dtype=np.int64)
    whole[:SIDE], whole[SIDE] = data, sides
    whole[IF_EARLY + _HALVES, ranked] = (outer_weights - own_weights) * p + weights * distances
    inner = np.vdot(own_weights, distances)
    return whole, [inner, due - lengths[0, -1], *outer_weights[:, -1], 0, weights.sum()]


def _choose_core(whole: Ints, totals: list[int], idle: bool, seed: int) -> Ints:
    """Return the jobs of each side that lose least on the other, and a few that lose least in the middle.

    A seed other than 0 varies the choice and its size.
    """
    p, _, beta, sides, if_early, if_tardy = whole
    _, gap, early_weight, tardy_weight, _, _ = totals
    # Time before the due date is priced as in a knapsack: by the last job that would fit.
    worth = (if_tardy - if_early) / p
    by_worth = (-worth).argsort()
    price = worth[by_worth[p[by_worth[:-1]].cumsum().searchsorted(gap + p @ (sides == EARLY))]]
    price = max(price, 0.0) if idle else price
    to_flip = sides * (price - worth) * p
    in_middle = p * (min(early_weight + price, tardy_weight) + beta)
    to_straddle = (in_middle - np.minimum(if_early + price * p, if_tardy)) / (p - 0.99)  # p = 1 never can.
    share = _CORE // 5
    if seed:
        noise = np.random.PCG64(seed).random_raw(2 * len(p) + 1) / 2.0**64
        share = int(share * (_LARGEST_CORE / _CORE) ** noise[0] ** 2)
        to_flip, to_straddle = to_flip * noise[1::2], to_straddle * noise[2::2]
    chosen = sides == MIDDLE
    chosen[_least(to_straddle, share)] = True
    for side in (EARLY, TARDY):
        chosen[_least(np.where(sides == side, to_flip, np.inf), 2 * share)] = True
    return chosen.nonzero()[0]


def _least(values: Floats, count: int) -> Ints:
    """Return where the `count` least values are. Ties go by index, whatever NumPy's partition does."""
    count = min(count, len(values))
    places = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return places[values[places].argsort(kind="stable")[:count]]


def _restrict(whole: Ints, totals: list[int], core: Ints) -> Ints:
    size = len(core)
    table = np.zeros((TOTALS + 1, size + SPARE), dtype=np.int64)
    table[:TOTALS, :size], table[TOTALS, :SPARE] = whole[:, core], totals
    middle = table[TOTALS, MIDDLE_JOB] = (table[SIDE] == MIDDLE).argmax()
    if middle < size:
        table[SIDE, size] = TARDY
    return table


def _arrange(ranked: Ints, sides: Ints) -> Ints:
    early, tardy = ranked[0], ranked[1, ::-1]
    middle = (sides == MIDDLE).nonzero()[0]
    return np.concatenate((early[sides[early] == EARLY], middle, tardy[sides[tardy] == TARDY]))
