"""Three ever tighter relaxations, each deleting what no better schedule can use."""

from functools import partial
from typing import NamedTuple

import numpy as np

from cddopt.core.features import RELEASE, TESTS
from cddopt.core.problem import longest_step

from ..paths.labels import NO_PATH
from ..paths.tuning import Effort
from .cores import Coring, tune_on_cores
from .graph import Graph
from .listing import WHOLE
from .roster import is_regular
from .search import ExactSearch, conclude, first_ascent, tune
from .table import SetupTable
from .timeline import Timeline

# A network that outgrows this many bytes, and this many per node of stage 1, suggests a poor best schedule.
_FIRST_ROOM, _FIRST_ROOM_PER_NODE = 2**25, 512
_MANY_NODES = 15 * 10**6
_SHRINK_AT = 0.75  # of the gap at the last deletion
_RETUNE_AT = 1.5  # times the least size since stage 3 last tuned the prices
_MOST_TRACKED = 10  # jobs in one round of stage 3
_CORING = Coring(least_size=300_000, depth=0.08, effort=Effort(150, 60, 0.03), settled=0.08, overlaps=True)
_WIDTHS = 100, 2000, WHOLE  # of lists under precedences: suffixes at each time
# A list's effort is counted in tests of a suffix. So many take as long as:
_LEAST_EFFORT = 2 * 10**6  # the smallest stage 2
_PAIR_EFFORT = 10  # stage 2, by pair of nodes that can run back to back
_ROUND_EFFORT = 70  # a round of stage 3, by arc
_EFFORT_PER_KICKED_ARC = 100  # Kicks then take about half as long as the list beside them may.
_ROUNDS_PER_LIST = 15  # that the first list of stage 3 may take
# Of its effort, a list gets a row for so much, and a narrow one a suffix at each time for so much.
_EFFORT_PER_ROW, _EFFORT_PER_WIDTH = 100, 4000


class Plan(NamedTuple):
    """How hard each stage tunes the prices, and how much the later ones take on."""

    efforts: tuple[Effort, Effort, Effort]
    shrinks_early: bool  # whether stage 1 deletes as it goes
    run_length: int  # for the dominance test, or 0 for none
    first_work: int = 0  # what stage 1 is worth in arcs, if schedules are to be sought beside it
    coring: Coring | None = None  # for stage 1


def run_stages(search: ExactSearch, timeline: Timeline | SetupTable, plan: Plan, memory: int) -> None:
    """Work until the task is closed, or the memory allows no more."""
    task = search.task
    _tune_nodes(search, timeline, plan)
    if task.closed:
        return
    timeline.shrink()
    memory, prices, sceptical = memory - timeline.bytes, search.prices, task.findings.sceptical
    if isinstance(timeline, Timeline) and search.ties is None and search.transcript is None:
        _list_without_arcs(search, timeline, memory)
        if task.closed:
            return
    patient = sceptical or task.problem.precedence is not None  # A list finds its own better schedules.
    room = memory if patient else min(memory, max(_FIRST_ROOM, _FIRST_ROOM_PER_NODE * timeline.size))
    steps = search.transcript
    too_high = NO_PATH  # a target whose first network does not fit in all the memory
    while True:
        known = task.best_cost, search.proven
        graph = Graph(search, timeline, plan.run_length, room)
        while (tried := search.target) >= too_high or not search.kicking(timeline.size, graph.link):
            too_high = min(too_high, tried) if room == memory else too_high
            if search.target == tried and not search.lower_target():
                break
        else:
            if not _tune_arcs(search, graph, plan.efforts[1], memory):
                if task.problem.precedence is None:
                    _sublimate(search, graph, plan, memory)
                else:
                    _list(search, graph, memory)
        if task.closed or sceptical:
            return
        if room == memory and known == (task.best_cost, search.proven):
            if search.transcript is None:
                return
            search.transcript = None  # All the rules together may keep the network small enough.
        # Only a tentative target was ruled out, so what was deleted for its sake must come back.
        search.restart(prices, steps)
        room = min(memory, 4 * room)


def _tune_nodes(search: ExactSearch, timeline: Timeline | SetupTable, plan: Plan) -> None:
    """Stage 1."""
    if search.task.closed:
        return
    # Among so many nodes the usual first step overshoots, and dozens of dear passes go into braking.
    caution = 5 if timeline.size > _MANY_NODES else 1
    terms = plan.efforts[0], _SHRINK_AT * plan.shrinks_early

    def step() -> bool:
        if isinstance(timeline, Timeline) and plan.coring is not None:
            return tune_on_cores(search, timeline, plan.coring, *terms, timeline.cheapest(), caution)
        return tune(search, timeline, *terms, first_ascent(search, caution))

    search.kicking(plan.first_work, step)
    if isinstance(timeline, SetupTable) and not search.task.closed:
        search.search_by_gap()


def _list_without_arcs(search: ExactSearch, timeline: Timeline, memory: int) -> None:
    """Go on while there are fewer suffixes at a time than there would be arcs."""
    problem, pairs = search.task.problem, timeline.pairs
    if TESTS[RELEASE](problem):  # Each suffix then takes a pass over the jobs, and few lists end.
        return
    rows = pairs * longest_step(problem) // (2 * search.horizon) + _LEAST_EFFORT // _EFFORT_PER_ROW
    timeline.lister(memory).run(effort=_LEAST_EFFORT + _PAIR_EFFORT * pairs, rows=rows)


def _tune_arcs(search: ExactSearch, graph: Graph, effort: Effort, memory: int) -> bool:
    """Stage 2. Return whether no path is left. On a small network, a list often ends before tuning would."""
    if search.ties is not None:
        return tune(search, graph, effort, _SHRINK_AT)
    if graph.size < _CORING.least_size:
        if conclude(search, graph, graph.trace()):
            return True
        graph.shrink()
        if not _try_lists(search, graph, _LEAST_EFFORT + _ROUND_EFFORT * graph.size // 2, memory):
            return True
        return tune(search, graph, effort, _SHRINK_AT)
    return tune_on_cores(search, graph, _CORING, effort, _SHRINK_AT, graph.trace())


def _try_lists(search: ExactSearch, graph: Graph, effort: int, memory: int) -> int:
    """Make a narrow list for a better schedule, then a whole one. Return its effort if that fails, or 0."""
    if not graph.leaves_room(memory):
        return _ROUND_EFFORT * graph.size + 1
    lister, target = graph.lister(memory), search.target
    if (width := effort // (_EFFORT_PER_WIDTH * search.horizon)) >= 5:
        lister.run(width)
    if search.proven < search.target < target:  # The windows shrink, which ends many more suffixes.
        del lister
        if conclude(search, graph, graph.cheapest()):
            return 0
        graph.shrink(lightly=True)
        lister = graph.lister(memory)
    return 0 if search.proven >= search.target else lister.run(effort=effort, rows=effort // _EFFORT_PER_ROW)


def _list(search: ExactSearch, graph: Graph, memory: int) -> None:
    """Stage 3 under precedences. Narrow lists find the best schedule, and a whole one proves it."""
    for width in _WIDTHS:
        graph.shrink()
        while not graph.leaves_room(memory) or graph.lister(memory).run(width):
            if not search.lower_target():
                return
            graph.shrink()
        if search.proven >= search.target:
            return


def _sublimate(search: ExactSearch, graph: Graph, plan: Plan, memory: int) -> None:
    """Stage 3: track more and more jobs until no path is left, or a list ends.

    After a list that fails, the rounds get twice the work that it took. The target falls if room runs out.
    """
    # Lists are far shorter if jobs that are on time have one order, and far longer under setups.
    rounds = _ROUNDS_PER_LIST if is_regular(search.task.problem) else 1
    spent, wasted = 0, WHOLE
    if search.ties is None:
        graph.shrink(lightly=True)
        wasted = _try_lists(search, graph, _LEAST_EFFORT + rounds * _ROUND_EFFORT * graph.size, memory)
        if not wasted:
            return
        if graph.size >= _CORING.least_size and tune(search, graph, plan.efforts[2], _SHRINK_AT):
            return
    tracked, count, tuned = np.zeros(search.n, dtype=bool), 3, graph.size
    while True:
        graph.shrink()
        tuned = min(tuned, graph.size)
        if graph.size > _RETUNE_AT * tuned:
            if tune(search, graph, plan.efforts[2], _SHRINK_AT):
                return
            graph.shrink()
            tuned = graph.size
        size = graph.size
        if spent >= 2 * wasted:
            lists = partial(_try_lists, search, graph, _LEAST_EFFORT + rounds * spent, memory)
            if not (more := search.kicking(spent // _EFFORT_PER_KICKED_ARC, lists)):
                return
            wasted += more + _ROUND_EFFORT * size
        spent += _ROUND_EFFORT * size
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
        count = min(max(count, 2), _MOST_TRACKED)
