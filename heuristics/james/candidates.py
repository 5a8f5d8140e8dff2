"""Reeves's candidate list: the jobs take turns in random order, a window of them per iteration."""

from typing import NamedTuple

import numpy as np

from cddopt.core.jit import lean
from cddopt.core.problem import Ints

from ..randomness import Random, shuffle


class Candidates(NamedTuple):
    window: Ints  # this iteration's jobs
    queue: Ints
    taken: Ints  # one number: how much of the queue is used up


def new_candidates(n: int, size: int) -> Candidates:
    jobs = np.arange(n, dtype=np.int64)
    return Candidates(jobs[:size].copy(), jobs, np.array([n], dtype=np.int64))


@lean
def advance(candidates: Candidates, random: Random) -> None:
    """Fill the window with the next jobs, and draw a new queue whenever the old one runs out."""
    window, queue, taken = candidates
    if len(window) == len(queue):
        return
    for slot in range(len(window)):
        if taken[0] == len(queue):
            shuffle(random, queue)
            taken[0] = 0
        window[slot] = queue[taken[0]]
        taken[0] += 1
