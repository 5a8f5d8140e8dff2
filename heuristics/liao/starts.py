"""Two greedy V-shaped constructions, for the starts that the paper cites without describing them."""

import math

import numpy as np

from cddopt.core.jit import halted, lean
from cddopt.core.problem import Ints, Problem, by_falling_ratio

from ..sequence_moves import NOBODY
from ..vshape import VShape, commit, flip, undo


def tight_start(problem: Problem) -> Ints:
    """Make the jobs early by falling β/p, if they fit, until the early α outweigh the tardy β.

    This stands in for the start of Hino, Ronconi and Mendes (2005).
    """
    jobs = by_falling_ratio(problem.beta, problem.p)
    room, excess, early = int(problem.due[0]), int(problem.beta.sum()), np.zeros(len(jobs), dtype=bool)
    weights = (problem.alpha + problem.beta)[jobs].tolist()
    for job, p, weight in zip(jobs.tolist(), problem.p[jobs].tolist(), weights, strict=True):
        if excess > 0 and p <= room:
            early[job] = True
            room -= p
            excess -= weight
    by_alpha = by_falling_ratio(problem.alpha, problem.p)
    return np.concatenate([by_alpha[early[by_alpha]][::-1], jobs[~early[jobs]]])


def loose_start(problem: Problem, shape: VShape) -> None:
    """Make the jobs early by rising α/β, then rising p/β, if they fit, until one does not lower the cost.

    Every job of `shape` must be tardy. This gives most of the values of Biskup and Feldmann (2001).
    """
    share = problem.alpha / np.maximum(1, problem.alpha + problem.beta)
    jobs = np.lexsort((-problem.beta / problem.p, share))
    _make_early(shape, jobs, 4 * math.isqrt(len(jobs)))


@lean
def _make_early(shape: VShape, jobs: Ints, flips_per_commit: int) -> None:
    """The k-th flip since a commit takes O(k), so a commit every √n flips or so makes this O(n√n)."""
    current = commit(shape, NOBODY)
    for job in jobs:
        if current.length + shape.p[job] > shape.due:
            continue
        trial = flip(shape, current, job)
        if trial.cost >= current.cost or halted(shape.halt):
            undo(shape, trial, current)
            break
        current = trial if trial.flips < flips_per_commit else commit(shape, NOBODY)
    commit(shape, NOBODY)
