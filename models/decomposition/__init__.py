"""Total tardiness by Lawler's decomposition, with the optima of subproblems memoised."""

from dataclasses import dataclass

import numpy as np

from cddopt.core import machine
from cddopt.core.parameters import parameter
from cddopt.core.problem import Ints
from cddopt.core.task import Task

from .memo import new_memo, row_bytes, transfer
from .rules import NEVER, SortedJobs, new_jobs, tighten
from .search import FRAME, NODES, OPTIMUM, PENDING, is_full, search

_FIRST_MEMO_BYTES = 2**17
_SMALL_MEMO_BYTES = 2**22  # Asking how much memory is free would take as long as filling this.
_GROWTH = 4
_FIRST_STACK_WORDS_PER_JOB = 64
_LARGEST_STACK_BYTES = 2**29  # so that copying it delays no time limit
_QUICK_WORK = 2 * 10**7  # nodes times jobs
_KICKS = 100


@dataclass(frozen=True)
class Parameters:
    """Lawler (1977), memoised as in Shang, T'kindt and Della Croce's Branch and Memorize."""

    warm_start: bool = parameter(True, "keep a heuristic schedule at hand, in case a limit ends the search")
    memo_mb: float | None = parameter(None, "most megabytes for the memo; at most half the memory budget")


DEFAULTS = Parameters()


def solve(task: Task, parameters: Parameters = DEFAULTS) -> None:
    problem = task.problem
    n, weight = len(problem.p), int(problem.beta[0])
    task.incumbent()
    if task.closed:
        return
    by_length = np.lexsort((problem.due, problem.p))
    jobs = new_jobs(problem.p[by_length], problem.due[by_length])
    task.prove(weight * _quick_bound(jobs), "search")

    order, pending = np.arange(n, dtype=np.int64), np.zeros((n + 2, 3), dtype=np.int64)
    stack = np.zeros(_FIRST_STACK_WORDS_PER_JOB * (n + 8), dtype=np.int64)
    pending[0, 1], stack[PENDING], stack[OPTIMUM] = n, 1, -1
    limit = NEVER if parameters.memo_mb is None else int(parameters.memo_mb * 10**6)
    memo = new_memo(n, min(_FIRST_MEMO_BYTES, limit) // row_bytes(n))
    grow_at, improve_at = len(memo) // 2, _QUICK_WORK // n if parameters.warm_start else NEVER
    while not task.closed and not task.expired():
        search(jobs, stack, memo, order, pending, min(grow_at, improve_at), task.halt)
        if stack[OPTIMUM] >= 0:
            task.prove(weight * int(stack[OPTIMUM]), "search")
        if stack[FRAME] == stack[PENDING] == 0:
            task.offer(by_length[order])
            return
        if stack[NODES] >= grow_at:
            memo, grow_at = _grown(memo, n, limit, task.halt)
        if stack[NODES] >= improve_at:
            improve_at = NEVER
            task.improve(task.incumbent(), _KICKS)
        if is_full(stack, n):
            if 2 * stack.nbytes > min(_LARGEST_STACK_BYTES, machine.memory_budget() // 2):
                task.note("The decomposition stopped because its nested subproblems filled their memory.")
                return
            stack = np.concatenate((stack, np.empty_like(stack)))


def _quick_bound(jobs: SortedJobs) -> int:
    """Pair the earliest possible k-th end with the k-th tightened date (Chu 1992), and add the tightening."""
    entries = np.arange(len(jobs.p), dtype=np.int64)
    tighten(jobs, entries, 0, len(entries), 0)
    return int(np.maximum(jobs.p.cumsum(), entries >> jobs.bits).sum() - jobs.due.sum())


def _grown(memo: Ints, n: int, limit: int, halt: Ints) -> tuple[Ints, int]:
    """Return a larger memo if memory allows, and the count of nodes at which to try again."""
    size = min(_GROWTH * memo.nbytes, limit)
    if size > _SMALL_MEMO_BYTES:
        size = min(size, machine.memory_budget() // 2)
    rows = size // row_bytes(n)
    if rows <= len(memo):
        return memo, NEVER
    larger = new_memo(n, rows)
    transfer(memo, larger, halt)
    return larger, rows // 2
