"""The cheapest paths over all pairs of a job and an end time, in integers. Labels are by time."""

from typing import NamedTuple

import numpy as np

from cddopt.core.jit import halted, lean, signed, unsigned
from cddopt.core.jobs import Records
from cddopt.core.problem import Floats, Ints

from .labels import NEVER, NO_PATH, NOBODY, Flags, Indices, admit, avoiding, reset
from .prices import priced

WINDOW = np.dtype([("earliest", np.int64), ("latest", np.int64)])
"""The times at which a job may end."""


class Grid(NamedTuple):
    """The jobs that may end at time t are `members[starts[t] : stops[t]]`, in order."""

    members: Indices
    starts: Indices
    stops: Indices
    waits: bool  # whether a path may
    repeats: bool = False  # whether it may use a job twice in a row, as in the LP. Only `sweep` allows it.


def whole_grid(jobs: Records, horizon: int, waits: bool) -> Grid:
    """Return each job at each time that it may end."""
    return window_grid(
        jobs[:-1], horizon, waits, np.zeros(1, np.int64), np.ones((len(jobs) - 1, 1), np.bool_)
    )


def mirrored(jobs: Records, horizon: int) -> Records:
    """Return the jobs as they are if time runs backward from the horizon."""
    mirror, turn = jobs.copy(), horizon + jobs["p"]
    mirror["alpha"], mirror["beta"] = jobs["beta"], jobs["alpha"]
    for first, last in (("due_from", "due"), ("earliest", "latest")):
        mirror[first], mirror[last] = turn - jobs[last], turn - jobs[first]
    return mirror


def window_grid(windows: Records, horizon: int, waits: bool, knots: Ints, allowed: Flags) -> Grid:
    """Return each job at each time of its window, in those stretches after the `knots` that it is allowed.

    Times share a list until a job enters or leaves it.
    """
    earliest, latest = windows["earliest"], windows["latest"]
    borders = np.unique(np.concatenate([knots, earliest, latest + 1]).clip(0, horizon + 1))
    firsts = borders[borders <= horizon, None]
    present = (earliest <= firsts) & (firsts <= latest)
    present &= allowed.T[np.searchsorted(knots, firsts[:, 0], "right") - 1]
    stops = np.cumsum(np.count_nonzero(present, axis=1)).astype(np.uint32)
    members = np.broadcast_to(np.arange(len(earliest), dtype=np.uint32), present.shape)[present]
    spans = np.diff(firsts[:, 0], append=horizon + 1)
    return Grid(members, np.append(np.uint32(0), stops[:-1]).repeat(spans), stops.repeat(spans), waits)


@lean
def sweep(jobs: Records, grid: Grid, before: Records, halt: Ints) -> int:
    """Label each time with its cheapest paths from 0, and return the cheapest path to the horizon."""
    members, starts, stops, waits, repeats = grid
    reset(before[0], signed(0))
    best, second, best_job, second_job = 0, NEVER, NOBODY, NOBODY
    for end in range(1, len(before)):
        if halted(halt):
            return NEVER
        if not waits:
            best, second, best_job, second_job = NEVER, NEVER, NOBODY, NOBODY
        for slot in range(starts[end], stops[end]):
            job = members[slot]
            there, own = before[unsigned(end - jobs[job].p)], priced(jobs[job], end)
            if there.best + own >= second:
                continue
            cost = there.best + own if repeats else avoiding(there, signed(job)) + own
            if cost < second:
                if cost < best:
                    if job != best_job:
                        second, second_job = best, best_job
                    best, best_job = cost, job
                elif job != best_job:
                    second, second_job = cost, job
        label = before[end]
        label.best, label.second, label.job, label.second_job = best, second, best_job, second_job
    return best


@lean
def trace_sweep(jobs: Records, before: Records, slope: Floats, ends: Ints, halt: Ints) -> None:
    """Set each job's `slope`, 1 − its uses on the cheapest path, and the `ends` of those used. No repeats."""
    for job in range(len(slope)):
        slope[job] = 1
    end, following = len(before) - 1, len(jobs)
    while end > 0 and not halted(halt):
        label = before[end]
        cost = avoiding(label, following)
        job = signed(label.second_job if label.job == following else label.job)
        if job == NOBODY or cost >= NO_PATH:
            return
        start = end - jobs[job].p
        if avoiding(before[start], job) + priced(jobs[job], end) == cost:
            slope[job] -= 1
            ends[job] = end
            end, following = start, job
        else:
            end -= 1


@lean
def sift(
    jobs: Records,
    grid: Grid,
    before: Records,
    after: Records,
    limit: int,
    kept: Grid,
    windows: Records,
    halt: Ints,
) -> int:
    """Label each time with its paths to the horizon, and copy to `kept` the nodes on a path within `limit`.

    `kept.members` fills from its end. Return how many places are left: fewer than 0 if it is too short.
    `windows` gets the span of each job's nodes.
    """
    members, starts, stops, waits, _ = grid
    kept_members, kept_starts, kept_stops = kept[:3]
    for job in range(len(jobs) - 1):
        windows[job].earliest, windows[job].latest = len(after), 0
    free, last = len(kept_members), len(after) - 1
    for end in range(last + 1):
        if halted(halt):
            return -1
        reset(after[end], 0 if end == last else NEVER)
    for end in range(last, -1, -1):
        if halted(halt):
            return -1
        if waits and end < last:
            admit(after[end], after[end + 1].best, signed(after[end + 1].job))
            admit(after[end], after[end + 1].second, signed(after[end + 1].second_job))
        kept_stops[end] = free
        for slot in range(signed(stops[end]) - 1, signed(starts[end]) - 1, -1):
            job = signed(members[unsigned(slot)])
            start = unsigned(end - jobs[job].p)
            cost = avoiding(after[end], job) + priced(jobs[job], end)
            if avoiding(before[start], job) + cost <= limit:
                free -= 1
                if free >= 0:
                    kept_members[free] = job
                windows[job].earliest, windows[job].latest = end, max(end, windows[job].latest)
                admit(after[start], cost, job)
        kept_starts[end] = free
    return free


@lean
def trim(grid: Grid, windows: Records, halt: Ints) -> int:
    """Drop the nodes outside their job's window from a grid whose times share no list. Return how many."""
    members, starts, stops = grid[:3]
    dropped = 0
    for end in range(len(starts)):
        if halted(halt):
            break
        stop = signed(starts[end])
        for slot in range(starts[end], stops[end]):
            job = members[stop] = members[slot]
            stop += (windows[job].earliest <= end) & (end <= windows[job].latest)
        dropped += signed(stops[end]) - stop
        stops[end] = stop
    return dropped
