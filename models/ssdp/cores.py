"""Tuning the prices on a *core*: the few nodes or arcs that lie on nearly cheapest paths.

A core only proposes prices. Each bound comes from a pass over the whole relaxation.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from cddopt.core.jit import inner, kernel
from cddopt.core.jobs import Records
from cddopt.core.problem import Floats, Ints
from cddopt.core.threads import together

from ..paths.labels import NO_PATH
from ..paths.prices import set_prices
from ..paths.shor import Ascent
from ..paths.sweep import sweep, trace_sweep
from ..paths.tuning import Effort, compiled_climb
from .network import label_forward, trace_network
from .search import ExactSearch, Relaxation, conclude, first_ascent, tune

_DEEPEST = 0.4  # of the gap
_SHARES = 1, 1 / 2, 1 / 4, 0  # of a proposed change


class PricedJobs(NamedTuple):
    """What a kernel needs of the search."""

    jobs: Records
    scale: int
    cap: int
    target: float
    ends: Ints
    halt: Ints


Climber = Callable[[PricedJobs, Floats, Ascent, Effort], float]
"""Improves prices in place, and returns their bound on a core."""


class Cored(Relaxation, Protocol):
    @property
    def size(self) -> int: ...

    def core(self, limit: int) -> Climber | None:
        """Take the paths within this limit, if there is room. `cheapest` has just been called."""


class Coring(NamedTuple):
    """When and how to tune on cores."""

    least_size: int  # of a relaxation that is worth it
    depth: float  # of the first core, as a share of the gap
    effort: Effort  # on each core
    settled: float  # The prices are, once a core promises less than this share of the gap.
    kicks: int = 3  # for the repair after each core
    overlaps: bool = False  # whether the relaxation shrinks while its core is tuned, and not before


def tune_on_cores(
    search: ExactSearch,
    relaxation: Cored,
    coring: Coring,
    effort: Effort,
    shrink_at: float,
    path: int,
    caution: float = 1,
) -> bool:
    """Do as `tune` does, but on cores for as long as the relaxation is large and they keep their promise.

    It starts from the cheapest `path` at the present prices.
    """
    depth, ascent, steps = coring.depth, first_ascent(search, caution), effort.steps
    shrunk_at, shrink = math.inf, partial(relaxation.shrink, lightly=True)
    if conclude(search, relaxation, path):
        return True
    while steps > 0 and relaxation.size >= coring.least_size and depth <= _DEEPEST:
        left, beside = search.target - search.value(path), []
        if shrink_at and left < shrink_at * shrunk_at:
            if coring.overlaps:
                shrunk_at, beside = left, [shrink]
            elif steps < effort.steps:
                shrunk_at = left
                shrink()
                if conclude(search, relaxation, path := relaxation.cheapest()):
                    return True
        each = coring.effort._replace(steps=min(steps, coring.effort.steps))
        limit = search.limit - int((1 - depth) * (search.limit - path))
        value, proposed = search.value(path), search.prices.copy()
        if (promised := _climb(search, relaxation.core(limit), (proposed, ascent, each), beside)) is None:
            break
        steps, promise = steps - each.steps, promised - value
        path = _move_prices(search, relaxation, proposed, value)
        if search.value(path) - value < promise / 2:
            depth, ascent = 3 * depth, first_ascent(search, 3 * caution)
        if conclude(search, relaxation, path):
            return True
        search.repair(coring.kicks)
        if path > search.limit or promise < coring.settled * (promise + search.target - search.value(path)):
            return conclude(search, relaxation, path)
    return tune(search, relaxation, effort._replace(steps=steps), shrink_at, ascent)


def _climb(
    search: ExactSearch,
    core: Climber | None,
    terms: tuple[Floats, Ascent, Effort],
    beside: Sequence[Callable[[], Any]],
) -> float | None:
    """Improve the prices of `terms` on a core, if there is one, and return the bound that it promises."""
    if core is None:
        return None
    jobs = search.jobs.copy()  # What runs `beside` needs the present prices.
    pricing = PricedJobs(jobs, search.scale, search.cap, float(search.target), search.ends, search.halt)
    calls: list[Callable[[], Any]] = [partial(core, pricing, *terms), *beside]
    promised = together(calls, search.task.threads)[0]
    search.check()
    return min(float(promised), search.target)


def _move_prices(search: ExactSearch, relaxation: Relaxation, proposed: Floats, value: float) -> int:
    """Go as far towards these prices as keeps the bound at its `value`, and return the new cheapest path.

    Prices may exploit what the core lacks. A part of the change then does better, as the bound is concave.
    """
    start = search.prices
    for share in _SHARES:
        search.prices = start + share * (proposed - start)
        if search.value(path := relaxation.cheapest()) >= value:
            break
    return path


@inner(forceinline=True)
def _bound(pricing: PricedJobs, path: int, total: int) -> tuple[float, float]:
    return np.inf if path >= NO_PATH else (path + total) / pricing.scale, pricing.target


@inner
def _over_nodes(core: Any, prices: Floats, slope: Floats, best: float) -> tuple[float, float]:
    pricing, grid, before = core
    total = set_prices(pricing.jobs, prices, pricing.scale, pricing.cap)
    path = sweep(pricing.jobs, grid, before, pricing.halt)
    trace_sweep(pricing.jobs, before, slope, pricing.ends, pricing.halt)
    return _bound(pricing, path, total)


@inner
def _over_arcs(core: Any, prices: Floats, slope: Floats, best: float) -> tuple[float, float]:
    pricing, network = core
    total = set_prices(pricing.jobs, prices, pricing.scale, pricing.cap)
    path = label_forward(pricing.jobs, network, pricing.halt)
    if path < NO_PATH:
        trace_network(pricing.jobs, network, slope, pricing.ends)
    return _bound(pricing, path, total)


@kernel
def climb_nodes(
    grid: Any, before: Records, pricing: PricedJobs, prices: Floats, ascent: Ascent, effort: Effort
) -> float:
    return compiled_climb(_over_nodes, (pricing, grid, before), prices, ascent, effort, pricing.halt)[0]


@kernel
def climb_arcs(network: Any, pricing: PricedJobs, prices: Floats, ascent: Ascent, effort: Effort) -> float:
    return compiled_climb(_over_arcs, (pricing, network), prices, ascent, effort, pricing.halt)[0]
