"""Three ever tighter relaxations, each deleting what no better schedule can use."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..paths.labels import NO_PATH
from ..paths.tuning import Effort
from .graph import Graph
from .network import NODE_BYTES
from .search import ExactSearch, conclude, tune
from .timeline import Timeline

# A network that outgrows this many bytes, and this many per node of stage 1, suggests a poor best schedule.
_FIRST_ROOM, _FIRST_ROOM_PER_NODE = 2**25, 512


class Plan(NamedTuple):
    """The rules that the stages may use, and how hard each tunes the prices."""

    efforts: tuple[Effort, Effort, Effort]
    shrink_at: tuple[float, float, float]  # of the gap at the last deletion
    retune_at: float  # times the least size since stage 3 last tuned the prices
    most_tracked: int  # jobs in one round of stage 3
    run_length: int | None  # for the dominance test; None allows only the checker's rules
    most_room: int = 2**62  # bytes, for the network


def run_stages(search: ExactSearch, timeline: Timeline, plan: Plan, memory: int) -> None:
    """Work until the task is closed, or the memory allows no more."""
    task = search.task
    if not task.closed:
        tune(search, timeline, plan.efforts[0], plan.shrink_at[0])
    if not task.closed and 2 * NODE_BYTES * timeline.size > memory and plan.shrink_at[0]:
        # The first network may not fit. Better prices make it smaller, and cost far less than building it.
        effort = plan.efforts[0]
        tune(search, timeline, Effort(effort.steps, 3 * effort.patience, effort.share / 3), plan.shrink_at[0])
    if task.closed:
        return
    timeline.shrink()
    memory, once = min(memory - timeline.bytes, plan.most_room), search.transcript is not None
    prices = search.prices
    room = memory if once else min(memory, max(_FIRST_ROOM, _FIRST_ROOM_PER_NODE * timeline.size))
    too_high = NO_PATH  # a target whose first network does not fit in all the memory
    while True:
        known = task.best_cost, search.proven
        graph = Graph(search, timeline, plan.run_length, room)
        while (tried := search.target) >= too_high or not search.kicking(timeline.size, graph.link):
            too_high = min(too_high, tried) if room == memory else too_high
            if search.target == tried and not search.lower_target():
                break
        else:
            if not tune(search, graph, plan.efforts[1], plan.shrink_at[1]):
                _sublimate(search, graph, plan)
        if task.closed or once or (room == memory and known == (task.best_cost, search.proven)):
            return
        # Only a tentative target was ruled out, so what was deleted for its sake must come back.
        search.restart(prices)
        room = min(memory, 4 * room)


def _sublimate(search: ExactSearch, graph: Graph, plan: Plan) -> None:
    """Stage 3: track more and more jobs until no path is left. Lower the target if room runs out."""
    tracked, count = np.zeros(search.n, dtype=bool), min(3, plan.most_tracked)
    tuned = graph.size
    while True:
        graph.shrink()
        tuned = min(tuned, graph.size)
        if graph.size > plan.retune_at * tuned:
            if tune(search, graph, plan.efforts[2], plan.shrink_at[2]):
                return
            graph.shrink()
            tuned = graph.size
        size = graph.size
        group = graph.next_group(tracked, count)
        if not search.kicking(size // 5, partial(graph.sublimate, group)):
            if count == 1 and not search.lower_target():
                return
            count = 1
            continue
        tracked[group] = True
        if conclude(search, graph, graph.trace()):
            return
        search.repair()
        growth = graph.size / max(size, 1)
        count += 1 if growth < 1.6 else -1 if growth <= 2.5 else -1 - count // 3
        count = min(max(count, 2), plan.most_tracked)
