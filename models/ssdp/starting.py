"""What comes before stage 1: the first prices, the first windows, and any ramps."""

from functools import partial

from cddopt.core.rents import Market
from cddopt.core.task import Demand
from cddopt.core.threads import together

from ..paths.renting import first_market, guessed_market
from .ramps import price_pairs
from .search import ExactSearch
from .table import SetupTable
from .timeline import Timeline

CHEAP_NODES = 40_000  # With fewer, passes over all of them tune the prices sooner than the rents would.
_CERTIFIED_NODES = 10**9  # With more, a pass over all of them takes too long for a checkable bound.


def start_by_rents(search: ExactSearch, timeline: Timeline, shrink: bool) -> Market:
    """Price the jobs by rents and, if stage 1 is to `shrink`, confine them."""
    task = search.task
    market = first_market(task) if shrink or timeline.size > CHEAP_NODES else guessed_market(task)
    search.prices = market.prices[search.ranked]

    def confine() -> None:
        if search.improve:
            task.improve(market.order(task.problem.p), min(search.horizon // 1200, 400))
        if not task.closed:
            timeline.confine(market)

    if shrink:
        together([timeline.certify] * (timeline.size <= _CERTIFIED_NODES) + [confine], task.threads)
    return market


def linked_start(search: ExactSearch, memory: int) -> Timeline | SetupTable:
    """Return stage 1 under setups or precedences, with the first prices and any ramps set."""
    task, timeline = search.task, None
    if task.problem.setups is None:
        timeline = Timeline(search, memory // 4)
        market, windows, precedes = (
            start_by_rents(search, timeline, True),
            timeline.windows,
            timeline.precedes,
        )
    else:
        if search.improve and task.best_order is not None:
            task.improve(task.best_order, min(search.n**2 // 2, 2000))
        market, windows, precedes = first_market(task), search.first_windows(), search.first_precedences()
        search.prices = market.prices[search.ranked]
        search.narrow(windows, precedes, Demand())
    if task.problem.precedence is not None and not task.closed:
        search.kicking(100 * search.n**2, partial(price_pairs, search, windows, market, memory // 4))
    return timeline or SetupTable(search, windows, precedes)
