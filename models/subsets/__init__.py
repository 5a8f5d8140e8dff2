"""`subsets`: a dynamic program over job sets, whose work does not grow with the unit of time.

See docs/methods/subsets.md.
"""

from dataclasses import dataclass

import numpy as np

from cddopt.core import machine
from cddopt.core.parameters import parameter
from cddopt.core.problem import Ints, Problem, default_horizon, windows_of
from cddopt.core.task import Task
from cddopt.errors import TooLargeError

from ..paths.prices import rank_order, scaled_jobs
from .layers import blind_outlook
from .nodes import Canon
from .refining import Refiner

_MOST_JOBS = 500
_FEW_JOBS, _BLIND_EFFORT = 14, 6 * 10**6
_KEYS = np.random.default_rng(0).integers(0, 2**63, _MOST_JOBS)


@dataclass(frozen=True)
class Parameters:
    warm_start: bool = parameter(True, "start from a heuristic schedule, whose cost prunes the sets")


DEFAULTS = Parameters()


def solve(task: Task, parameters: Parameters = DEFAULTS) -> None:
    task.incumbent()
    if task.closed:
        return
    n = len(task.problem.p)
    if n > _MOST_JOBS:
        raise TooLargeError(
            f"subsets takes at most {_MOST_JOBS} jobs, and this instance has {n:,}. "
            "Try --method ssdp, or ils for a schedule without a proof."
        )
    task = task.compacted()
    ranked = rank_order(task.problem)
    rules = _rules(task.problem, ranked)
    refiner = Refiner(task, ranked, rules, machine.memory_budget())
    if n <= _FEW_JOBS and refiner.finishes(blind_outlook(rules), task.best_cost - 1, _BLIND_EFFORT):
        return
    refiner.refine()
    if not task.closed and not task.expired():
        task.note("subsets stopped because it filled the memory budget, which CDDOPT_MEMORY_GB sets.")


def _rules(problem: Problem, ranked: Ints) -> Canon:
    jobs, twin = scaled_jobs(problem, default_horizon(problem), 1, ranked), np.arange(len(ranked))
    latest: dict[tuple[int, ...], int] = {}
    for number, job in reversed(list(enumerate(jobs[:-1].tolist()))):
        twin[number], latest[job] = latest.get(job, number), number
    keys = _KEYS[: len(ranked)]
    release = windows_of(problem).release
    due_last = not (problem.idle or problem.alpha.any() or release.any())
    return Canon(jobs, twin, keys, default_horizon(problem), problem.idle, due_last)
