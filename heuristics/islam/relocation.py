"""The net benefit of relocation, of Holsenback and Russell (1992)."""

from cddopt.core.jit import halted, inlined, lean
from cddopt.core.problem import Ints, Problem

from ..search import Search, count_moves, running, tick


@inlined
def _net_benefit(problem: Problem, order: Ints, ends: Ints, position: int, last: int) -> int:
    """Return by how much the total tardiness falls if the job at `position` moves to `last`."""
    p, due = problem.p[order[position]], problem.due[order[position]]
    benefit = max(0, ends[position] - due) - max(0, ends[last] - due)
    for later in range(position + 1, last + 1):
        benefit += min(p, max(0, ends[later] - problem.due[order[later]]))
    return benefit


@lean
def relocate(problem: Problem, order: Ints, ends: Ints, search: Search) -> None:
    """Fill the positions from the last to the second, one per iteration.

    A due date counts as no less than the job's length, which changes every order's cost by the same amount.
    """
    for last in range(len(order) - 1, 0, -1):
        if not running(search):
            return
        tick(search)
        longest = problem.p[order[last]]
        # Emmons: the job with the latest due date belongs last if it is tardy by no more than its length.
        if ends[last] - max(longest, problem.due[order[last]]) <= longest:
            continue
        chosen, greatest = last, 0
        for position in range(last - 1, -1, -1):
            # Emmons again: a job need never follow one that is due no sooner and is no shorter.
            if problem.p[order[position]] > longest and not halted(search.halt):
                longest = problem.p[order[position]]
                benefit = _net_benefit(problem, order, ends, position, last)
                count_moves(search, 1)
                if benefit >= max(1, greatest):  # Of equal benefits, the longer job's wins.
                    chosen, greatest = position, benefit
        job = order[chosen]
        for position in range(chosen, last):
            order[position], ends[position] = order[position + 1], ends[position + 1] - problem.p[job]
        order[last] = job
