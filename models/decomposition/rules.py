"""How one subproblem splits: a set of jobs that run back to back from a given time.

Jobs are numbered by processing time, so a greater number means longer, ties included. An *entry* is a
job's tightened due date with its number in the low `bits` bits. Sorted entries are in due-date order.

Each subproblem starts from the true due dates, and each rule keeps an optimum of the problem that the rule
before it left. So the rules cannot delete each other's optima when costs tie.
"""

from typing import NamedTuple

import numpy as np

from cddopt.core.jit import halted, lean, trailing_zeros, unsigned
from cddopt.core.problem import Ints

NEVER = 2**62


class SortedJobs(NamedTuple):
    p: Ints
    due: Ints
    by_due_date: Ints
    rank: Ints  # each job's place in `by_due_date`
    # Room for `tighten`: bits by rank and by job, all clear between calls, and a tree of summed lengths.
    coming: Ints
    waiting: Ints
    placed: Ints
    bits: int


def new_jobs(p: Ints, due: Ints) -> SortedJobs:
    """Bundle jobs that are sorted by processing time."""
    by_due_date, bits = due.argsort(kind="stable"), (len(p) - 1).bit_length()
    coming, waiting = np.zeros((2, (len(p) + 63) // 64), dtype=np.int64)
    placed = np.empty(2 << bits, dtype=np.int64)
    return SortedJobs(p, due, by_due_date, by_due_date.argsort(), coming, waiting, placed, bits)


@lean
def tighten(jobs: SortedJobs, entries: Ints, first: int, last: int, start: int) -> None:
    """Turn the jobs in entries[first:last], in any order, into sorted entries.

    A job follows every shorter job that is due no later (Emmons 1969). Its due date can be raised to its
    earliest end after those (Lawler 1977), which may put it behind more of them. So time sweeps over the
    due dates, and of the jobs that are due and not yet placed, the shortest is always placed first.
    """
    p, due, by_due_date, rank, coming, waiting, placed, bits = jobs
    mask, words, leaves = (1 << bits) - 1, len(coming), 1 << bits
    for node in range(2 * leaves):
        placed[node] = 0
    for place in range(first, last):
        due_rank = rank[unsigned(entries[unsigned(place)] & mask)]
        coming[unsigned(due_rank >> 6)] |= 1 << (due_rank & 63)
    lowest, count, word, total = words, 0, 0, start
    while first < last:
        while word < words and coming[unsigned(word)] == 0:
            word += 1
        arrival, horizon = 0, NEVER
        if word < words:
            arrival = by_due_date[unsigned(64 * word + trailing_zeros(coming[unsigned(word)]))]
            horizon = due[unsigned(arrival)]
        while count:
            while waiting[unsigned(lowest)] == 0:
                lowest += 1
            job = 64 * lowest + trailing_zeros(waiting[unsigned(lowest)])
            length, date = p[unsigned(job)], due[unsigned(job)]
            if total + length > date:
                end = start + length
                for level in range(bits):
                    node = (leaves + job) >> level
                    end += placed[unsigned(node - 1)] & -(node & 1)
                date = max(date, end)
            if date >= horizon:
                break
            for level in range(bits):
                placed[unsigned((leaves + job) >> level)] += length
            waiting[unsigned(lowest)] &= waiting[unsigned(lowest)] - 1
            entries[unsigned(first)] = date << bits | job
            first, count, total = first + 1, count - 1, total + length
        if word < words:
            coming[unsigned(word)] &= coming[unsigned(word)] - 1
            waiting[unsigned(arrival >> 6)] |= 1 << (arrival & 63)
            lowest, count = min(lowest, arrival >> 6) if count else arrival >> 6, count + 1


@lean
def strip(p: Ints, due: Ints, bits: int, entries: Ints, first: int, last: int, start: int) -> tuple[int, int]:
    """Leave at the end the jobs that meet their tightened dates there.

    Return where the others stop, and the true tardiness of those left.
    """
    mask, end, cost = (1 << bits) - 1, start, 0
    for place in range(first, last):
        end += p[unsigned(entries[unsigned(place)] & mask)]
    while last > first and entries[unsigned(last - 1)] >> bits >= end:
        last -= 1
        job = unsigned(entries[unsigned(last)] & mask)
        cost += max(0, end - due[job])
        end -= p[job]
    return last, cost


@lean
def _list_cuts(
    p: Ints, bits: int, entries: Ints, first: int, last: int, place: int, end: int, most: int
) -> int:
    """Write from entries[last] on how many jobs may precede the pivot, which ends at `end` in its `place`.

    Return the number of choices, stopping once it passes `most`. Take the optimum in which the pivot ends
    latest. It follows exactly the shorter jobs that are due by its own date or its end (Lawler 1977). No
    optimum has it late behind a job that would gain by following it (Potts and Van Wassenhove 1982), or
    where it costs more in due-date order than at an earlier place (Chang, Lu, Tang and Yu 1995, in the form
    that docs/methods/decomposition.md proves).
    """
    mask = (1 << bits) - 1
    pivot, own_date = entries[unsigned(place)] & mask, entries[unsigned(place)] >> bits
    own_length, ahead = p[unsigned(pivot)], place - first
    count = earliest = excess = 0  # `excess` is the cost here above that of the cheapest earlier place.
    for later in range(place + 1, last):
        job, date = entries[unsigned(later)] & mask, entries[unsigned(later)] >> bits
        # A longer job counts as one of no length that is due at 0, which spares an erratic branch.
        shorter = (job - pivot) >> 63
        length, date = p[unsigned(job)] & shorter, date & shorter
        if (excess <= 0) & (earliest <= end) & (end < date):
            entries[last + count] = ahead
            count += 1
            if count > most:
                return count
        end += length
        change = min(max(end - own_date, 0), length) - min(max(end - date, 0), own_length)
        excess += (change - min(excess, 0)) & shorter
        earliest = max(earliest, date + length)
        ahead -= shorter
    if excess <= 0 and earliest <= end:
        entries[last + count] = ahead
        count += 1
    return count


@lean
def branch(p: Ints, bits: int, entries: Ints, first: int, last: int, start: int, halt: Ints) -> int:
    """Choose a pivot, and return the number of its cuts. It uses thrice the entries' room after `last`.

    A pivot is a job that all longer jobs follow, as they do the one due first (Della Croce, Tadei, Baracco
    and Grosso 1998). It takes the longest with a single cut, or else the longest of all. The entries become
    the shorter jobs, the longer jobs, the pivot, and from entries[last] on the cuts.
    """
    mask, longest, end = (1 << bits) - 1, -1, start
    pivots = top = 2 * last - first  # the place and the end of each, from the shortest on
    for place in range(first, last):
        job = entries[unsigned(place)] & mask
        end += p[unsigned(job)]
        entries[unsigned(top)], entries[unsigned(top + 1)] = place, end
        top += 2 * (job > longest)
        longest = max(longest, job)
    for pair in range(top - 2, pivots - 2, -2):
        count = _list_cuts(p, bits, entries, first, last, entries[pair], entries[pair + 1], np.int64(1))  # type: ignore[arg-type]
        if count == 1 or halted(halt):
            break
    if count > 1:
        pair = top - 2
        count = _list_cuts(p, bits, entries, first, last, entries[pair], entries[pair + 1], last - first)
    shorter, longer = entries[pair], pivots
    pivot = entries[shorter]
    for place in range(shorter + 1, last):
        entry = entries[unsigned(shorter)] = entries[unsigned(longer)] = entries[unsigned(place)]
        is_longer = entry & mask > pivot & mask
        shorter += 1 - is_longer
        longer += is_longer
    for moved in range(longer - pivots):
        entries[unsigned(shorter + moved)] = entries[unsigned(pivots + moved)]
    entries[last - 1] = pivot
    return count
