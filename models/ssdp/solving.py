"""The exact method: the three stages with every rule, after the rents have narrowed the first."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cddopt.core import machine
from cddopt.core.features import is_linked
from cddopt.core.jit import Halted
from cddopt.core.parameters import parameter
from cddopt.core.problem import Problem, default_horizon
from cddopt.core.task import Findings, Task
from cddopt.errors import TooLargeError

from ..paths.renting import coarse_bound
from ..paths.tuning import Effort
from .cores import Coring
from .graph import Graph
from .search import ExactSearch, take_up
from .stages import Plan, run_stages
from .starting import CHEAP_NODES, linked_start, start_by_rents
from .table import SetupTable
from .timeline import Timeline, table_bytes
from .transcript import Transcript

_FEW_JOBS, _FEW_NODES = 50, 3 * 10**6
_NODE_CORES = Coring(least_size=0, depth=0.08, effort=Effort(50), settled=0.3)
# Among few nodes a step takes less time than Python does, and a list soon ends. Steps on a core run compiled.
_BURSTS = _NODE_CORES._replace(depth=0.3, settled=0.6, kicks=1)
_BYTES_PER_PAIR = 12  # of jobs: their precedences, and the lists of the first grid
_MOST_TIED_JOBS = 3000  # under precedences; working out their ties takes n³ steps, and cannot be halted


@dataclass(frozen=True)
class Parameters:
    warm_start: bool = parameter(True, "start from the schedule of a short run of ils")
    improve: bool = parameter(True, "repair relaxed paths into schedules and improve them by local search")
    price_steps: int = parameter(1000, "most steps each time that the prices are tuned")
    run_length: int = parameter(4, "most successive jobs that the dominance test rearranges", low=2, high=8)
    memory_gb: float | None = parameter(None, "most memory to fill; by default half of what is free")


DEFAULTS = Parameters()


def solve(task: Task, parameters: Parameters = DEFAULTS) -> None:
    """Prove the optimum or, at a limit of time or memory, leave the best schedule and bound so far."""
    task = take_up(task)
    if task.best_cost == 0:
        return
    memory, tables = machine.memory_budget(), table_bytes(task.problem)
    if tables > memory:
        raise TooLargeError(
            f"ssdp cannot index a horizon of {default_horizon(task.problem):,} steps "
            f"in {memory / 1e9:.3g} GB. "
            "Round the times, or try --method subsets, or ils."
        )
    if parameters.memory_gb is not None:
        memory = min(memory, int(parameters.memory_gb * 10**9))
    tables += pair_bytes(task.problem)
    # Under setups or precedences, the rules that the checker lacks gain next to nothing.
    writes = (task.findings.wants_proof or is_linked(task.problem)) and Transcript().fits(task)
    with suppress(Halted):
        if tables > memory:
            coarse_bound(task, parameters.improve)
        else:
            with suppress(MemoryError):
                search_all(ExactSearch(task, parameters.improve, writes), parameters, int(memory - tables))
        if not task.closed and not task.expired():
            task.note(f"ssdp stopped at its memory limit of {memory / 1e9:.3g} GB.")


def rehearse() -> None:
    """Compile the kernels in the order in which a solve needs them, but leave it those that tune."""
    p, room = np.arange(1, 11), 2**26
    task = take_up(Task(Findings(Problem(p, 7 * p % 11 * 4, 3 * p % 7, 5 * p % 11, idle=False))))
    search = ExactSearch(task, improve=False)
    start_by_rents(search, timeline := Timeline(search, room), shrink=False)
    search.prices = np.zeros(len(p))  # so that no stage closes the gap
    timeline.cheapest()
    timeline.shrink()
    timeline.lister(room).run(effort=0)
    graph = Graph(search, timeline, 2, room)
    graph.link()
    graph.shrink()
    graph.lister(room).run(effort=0)
    graph.cheapest()
    graph.sublimate(np.arange(2))


def pair_bytes(problem: Problem) -> float:
    """Return the memory that a search needs beside its tables by time, whatever its network."""
    n = len(problem.p)
    if not is_linked(problem):
        return _BYTES_PER_PAIR * n**2
    return 4 * _BYTES_PER_PAIR * n**2 if n <= _MOST_TIED_JOBS else math.inf


def search_all(search: ExactSearch, parameters: Parameters, memory: int) -> None:
    """Find the first prices and windows, and run the three stages."""
    steps = parameters.price_steps
    if search.ties is not None:
        first = linked_start(search, memory)
        efforts = Effort(steps, 40, 0.05), Effort(steps, 30, 0.05), Effort(steps, 40, 0.05)
        work = first.size * search.n // 4 if isinstance(first, SetupTable) else 0
        run_stages(search, first, Plan(efforts, True, 0, work), memory)
        return
    timeline = Timeline(search, memory // 4)
    # With very few jobs stage 1 often closes the gap, and without deletions its prices certify that.
    shrink = search.n > _FEW_JOBS // 2 or timeline.size > _FEW_NODES
    start_by_rents(search, timeline, search.n > _FEW_JOBS or (shrink and timeline.size > CHEAP_NODES))
    patience = min(14 + search.n // 10, 30) if search.n > _FEW_JOBS // 2 else 24
    efforts = Effort(steps, patience, 0.15), Effort(steps, 60, 0.03), Effort(steps, 40, 0.05)
    coring = _NODE_CORES if timeline.size > _FEW_NODES else _BURSTS if shrink else None
    plan = Plan(efforts, shrink, parameters.run_length, timeline.size // 2 * shrink, coring)
    run_stages(search, timeline, plan, memory)
