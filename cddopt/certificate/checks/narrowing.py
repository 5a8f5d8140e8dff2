"""The steps "rents" and "narrow": each job's window of end times, and which jobs precede which.

Both hold for the canonical schedule. Jobs are numbered by the proof's order, in which due dates never fall.
"""

from itertools import pairwise

import numpy as np

from .paths import Array
from .schedule import cost


def total_rents(corners: list[list[int]]) -> Array:
    """Return R: by time, the rent of all units of time before it. A unit's rent is read at its middle."""
    units = [np.zeros(1, np.int64)]
    for (start, rent), (stop, next_rent) in pairwise(corners):
        middles = 2 * np.arange(stop - start, dtype=np.int64) + 1  # in half units from `start`
        units.append(rent + (next_rent - rent) * middles // (2 * (stop - start)))
    return np.concatenate(units).cumsum()


def apply_rents(jobs: Array, corners: list[list[int]], most: int) -> bool:
    """Shrink the windows to the ends that allow a scaled cost of `most`. Return whether all have some left.

    The jobs of a schedule pay at most R(horizon) in rent. So the schedule costs at least what its jobs cost
    with their rent, less R(horizon).
    """
    rents = total_rents(corners)

    def with_rent(j: int) -> Array:
        job = jobs[j]
        first, stop = job.earliest, job.latest + 1
        rent = rents[first:stop] - rents[first - job.p : stop - job.p]
        return np.minimum(cost(job, np.arange(first, stop)), job.cap) * job.scale + rent

    if (jobs.earliest > jobs.latest)[:-1].any():
        return False
    least = [int(with_rent(j).min()) for j in range(len(jobs) - 1)]
    slack = most - (sum(least) - int(rents[-1]))
    if slack < 0:
        return False
    for j, its_least in enumerate(least):
        allowed = np.flatnonzero(with_rent(j) <= min(its_least + slack, 2**62))
        jobs.earliest[j], jobs.latest[j] = jobs.earliest[j] + allowed[[0, -1]]
    return True


def narrow(table: Array, precedes: Array, horizon: int) -> bool:
    """Derive precedences from windows and windows from precedences. Return whether no window is empty.

    Each matrix below has a row for job i and a column for job j, and says where "i precedes j" follows.
    """
    jobs, known = table[:-1], precedes[:-1, :-1]
    i, j = jobs[:, None], jobs[None, :]
    number = np.arange(len(jobs))
    lower, other = number[:, None] < number, number[:, None] != number
    heavier, shorter = i.beta >= j.beta, i.p <= j.p
    no_deadlines = (jobs.deadline >= horizon).all()
    regular = no_deadlines and not jobs.alpha.any()

    # Equal lengths: i and j trade places.
    alike = (i.p == j.p) & (i.alpha <= j.alpha) & (i.due_from <= j.due_from)
    known |= lower & heavier & alike & (i.release <= j.release) & (i.deadline <= j.deadline)
    denser = i.beta * j.p + lower > j.beta * i.p
    strictly = (i.beta > j.beta) | ((i.p < j.p) & (i.beta > 0))

    while (jobs.earliest <= jobs.latest).all():
        # No room: i cannot end in time if it follows j.
        known |= other & (j.earliest + i.p > i.latest)
        # The tardy tail: from j's start on, all jobs are released and tardy, and run by falling β / p.
        in_tail = j.earliest - j.p >= np.maximum(jobs.due - jobs.p, jobs.release).max()
        known |= no_deadlines & in_tail & denser
        # If j is *free*, all jobs from its start on may end sooner, and lose nothing by it.
        free = regular & (jobs.earliest - jobs.p >= jobs.release.max())
        # j moves to just after i, and is on time there or loses no more than i gains.
        known |= free & lower & ((j.due >= i.latest) | (heavier & (j.due + j.p >= i.latest)))
        # i and j trade places, and i gains at least what j loses.
        known |= free & heavier & shorter & (lower | (strictly & (i.due < j.earliest)))

        earliest = np.maximum(jobs.earliest, jobs.p + jobs.p @ known)
        latest = np.minimum(jobs.latest, horizon - known @ jobs.p)
        if (earliest == jobs.earliest).all() and (latest == jobs.latest).all():
            # For arcs: a free predecessor k of j could move to just before j, if it is on time there. So the
            # job directly before j then has a number of at least k.
            jobs.needed = (number[:, None] * (known & free[:, None])).max(axis=0)
            return True
        jobs.earliest, jobs.latest = earliest, latest
    return False
