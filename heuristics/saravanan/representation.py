"""Section 4: a permutation of the jobs and some dummies, whose head says which jobs are early."""

import numpy as np

from cddopt.core.features import may_wait
from cddopt.core.jit import inlined, lean
from cddopt.core.problem import Ints, Problem

from ..sequence_moves import NOBODY, Move
from ..vshape import EARLY, TARDY, Flips, VShape, commit, fill, flip, schedule_cost, shed, undo


def dummy_count(problem: Problem) -> int:
    """Return |B|max, the most jobs that can be early. Dummies stand for idle time, so without it, 0."""
    return int((np.cumsum(np.sort(problem.p)) <= problem.due[0]).sum()) if may_wait(problem) else 0


@inlined
def _head(shape: VShape, permutation: Ints) -> int:
    """Return how many positions are read: |B|max + 1, or all if the machine may not wait."""
    return len(permutation) - len(shape.p) + 1 if shape.may_wait else len(permutation)


@lean
def decode(shape: VShape, permutation: Ints) -> tuple[Flips, int, int]:
    """Commit the permutation's schedule. Return it, how many positions make up its set B, and its cost."""
    for job in range(len(shape.p)):
        shape.side[job] = TARDY
    count, room, straddler = 0, shape.due, NOBODY
    while count < _head(shape, permutation) and room > 0:
        job = permutation[count]
        if job < len(shape.p):
            if shape.p[job] > room:
                straddler = job
                break
            shape.side[job] = EARLY
            room -= shape.p[job]
        count += 1
    current = commit(shape, straddler)
    return current, count, schedule_cost(shape, current, straddler)


@inlined
def _refitted_cost(
    shape: VShape, current: Flips, trial: Flips, count: int, permutation: Ints, move: Move
) -> int:
    """Return the cost once the early part of `trial` ends where `decode` would end it, and undo it."""
    head = _head(shape, permutation)
    trial, count = shed(shape, trial, permutation, move, count, head)
    trial, straddler = fill(shape, trial, permutation, move, count, head)
    cost = schedule_cost(shape, trial, straddler)
    undo(shape, trial, current)
    return cost


@inlined
def price_interchange(shape: VShape, current: Flips, count: int, permutation: Ints, move: Move) -> int:
    """As `price_insertion`, for a swap."""
    trial = current
    if (move.origin < count) != (move.target < count):
        for job in (permutation[move.origin], permutation[move.target]):
            if job < len(shape.p):
                trial = flip(shape, trial, job)
    return _refitted_cost(shape, current, trial, count, permutation, move)


@inlined
def price_insertion(shape: VShape, current: Flips, count: int, permutation: Ints, move: Move) -> int:
    """Return the cost after an insertion, given what `decode` returned. After a halt it means nothing."""
    trial, job = current, permutation[move.origin]
    if (move.origin < count) != (move.target < count):
        count += -1 if move.origin < count else 1
        if job < len(shape.p):
            trial = flip(shape, trial, job)
    return _refitted_cost(shape, current, trial, count, permutation, move)
