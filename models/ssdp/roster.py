"""Which bit stands for which job in a list of suffixes, as the list moves back through time.

A job needs a bit only near its window: later no suffix has it, and earlier every suffix does. So a few words
hold the sets of a thousand jobs.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from cddopt.core.features import RELEASE, TESTS
from cddopt.core.jit import inner, signed, unsigned
from cddopt.core.jobs import Records
from cddopt.core.problem import Ints, Problem, longest_step, windows_of

from ..paths.labels import Flags

SEAT = np.dtype([(name, np.int64) for name in ("earliest", "latest", "opens", "frees", "word", "bit")])
"""A job's window, and its bit. It holds that for the suffixes that start from `frees` to `opens`."""

CLAIM = np.dtype([(name, np.int64) for name in ("release", "p", "word", "bit")])
"""Work that is still to be placed, unless a suffix has its bit."""

HELD, OVERDUE, NEEDED = range(3)
_FEW_JOBS = 128  # Two words have a bit for each.


class Roster(NamedTuple):
    seats: Records  # by job, and last one without a bit for idle time
    precedes: Flags
    required: Ints  # by job: the bits of its successors
    masks: Ints  # the bits that are held; of jobs that cannot end so early; and a spare row
    seated: Ints  # the jobs that hold a bit, highest first, and then −1
    by_release: Ints  # the jobs, if any has a release date
    claims: Records  # in that order, and then one without work
    regular: bool


def is_regular(problem: Problem) -> bool:
    """Whether any job may end sooner, and loses nothing by it."""
    return problem.setups is None and not problem.alpha.any() and not TESTS[RELEASE](problem)


def new_roster(problem: Problem, ranked: Ints, windows: Records, precedes: Flags) -> Roster:
    n, reach, seats = len(problem.p), longest_step(problem), np.zeros(len(windows), SEAT)
    seats["earliest"], seats["latest"] = windows["earliest"], windows["latest"]
    places = np.arange(n)
    if problem.precedence is not None or n <= _FEW_JOBS:  # Ramps and given successors count at all times.
        seats["opens"], seats["frees"] = 2**62, -1
    else:
        # An arc leads back by at most `reach`, so each suffix is tested for a job before its bit is cleared.
        seats["opens"], seats["frees"] = windows["latest"], windows["earliest"] - reach
        places = _shared_places(seats["opens"][:n] + reach, seats["frees"][:n])
    seats["word"][:n], seats["bit"][:n] = places >> 6, 1 << (places & 63)
    words = max(2, 1 << (int(places.max()) >> 6).bit_length())  # Each number has a kernel of its own.
    release = windows_of(problem).release[ranked]
    by_release = release.argsort(kind="stable")[: n * release.any()]
    required, masks = np.zeros((n + 1, words), np.int64), np.zeros((3, words), np.int64)
    return Roster(
        seats,
        precedes,
        required,
        masks,
        np.full(n + 1, -1),
        by_release,
        np.zeros(n + 1, CLAIM),
        is_regular(problem),
    )


def _shared_places(lasts: Ints, firsts: Ints) -> Ints:
    """Number the spans of time so that no two with the same number meet."""
    places, taken = np.empty(len(lasts), np.int64), list[tuple[int, int]]()
    for job in np.argsort(firsts).tolist():
        is_free = taken and taken[0][0] < firsts[job]
        places[job] = heapq.heappop(taken)[1] if is_free else len(taken)
        heapq.heappush(taken, (lasts[job], places[job]))
    return places


@inner
def call_roll(jobs: Records, roster: Roster, time: int, last_time: int) -> int:
    """Set the roster for suffixes that start at `time`. Return the next earlier time that changes it."""
    seats, precedes, required, masks, seated, by_release, claims, _ = roster
    for word in range(masks.shape[1]):
        masks[HELD, word] = masks[OVERDUE, word] = 0
    count, change = 0, signed(-2)
    for job in range(len(seats) - 2, -1, -1):
        seat = seats[job]
        for moment in (seat.opens, seat.earliest - 1, seat.frees - 1):
            change = max(change, moment) if moment < time else change
        if seat.frees <= time <= seat.opens:
            word = unsigned(seat.word)
            masks[HELD, word] |= seat.bit
            masks[OVERDUE, word] |= seat.bit * (seat.earliest > time)
            seated[count], count = job, count + 1
            for other in range(len(seats) if seat.opens < last_time else 0):
                follows = precedes[other, job] & (other != job)
                required[other, word] = required[other, word] & ~seat.bit | seat.bit * follows
    seated[count] = -1
    count = 0
    for job in by_release:
        seat, claim, release = seats[job], claims[count], jobs[job].earliest - jobs[job].p
        if time > seat.opens and count and not claims[count - 1].bit:  # Two without a bit act as one.
            claim = claims[count - 1]
            claim.release, claim.p = max(claim.release, release - claim.p), claim.p + jobs[job].p
        elif time >= seat.frees:
            claim.release, claim.p, claim.word = release, jobs[job].p, seat.word
            claim.bit, count = seat.bit * (time <= seat.opens), count + 1
    claims[count].p = 0
    return change


@inner(forceinline=True)
def soonest_start(roster: Roster, suffix: Any) -> int:
    """Return a time before which the jobs that a suffix lacks cannot all be done."""
    time = 0
    for claim in roster.claims:
        if claim.p == 0:
            break
        time = time if suffix.jobs[unsigned(claim.word)] & claim.bit else max(time, claim.release) + claim.p
    return time


@inner(forceinline=True)
def may_run(suffix: Any, seat: Any, needed: Ints, held: Ints) -> bool:
    """Whether a suffix lacks the seat's job, and has the `needed` ones."""
    faults = suffix.jobs[unsigned(seat.word)] & seat.bit
    for word in range(len(suffix.jobs)):
        faults |= needed[word] & held[word] & ~suffix.jobs[word]
    return faults == 0


@inner(forceinline=True)
def lowest_before(jobs: Records, roster: Roster, suffix: Any, time: int) -> int:
    """Return the highest job that may run directly before the suffix and is on time there, or 0.

    It could move there at no cost, so the canonical optimum has no lower job there.
    """
    for job in roster.seated:
        if not roster.regular or job < 0 or jobs[unsigned(job)].due < time:
            break
        seat = roster.seats[unsigned(job)]
        lacks = not suffix.jobs[unsigned(seat.word)] & seat.bit
        if lacks and may_run(suffix, seat, roster.required[unsigned(job)], roster.masks[HELD]):
            return job
    return 0
