"""The dynamic program: sets of jobs that run last, one layer for each size, and only those within a limit."""

from typing import Any, NamedTuple

import numpy as np

from cddopt.core.jit import halted, inner, lean, signed, unsigned
from cddopt.core.jobs import Records, slope_at
from cddopt.core.problem import Floats, Ints, by_falling_ratio

from ..paths.labels import NOBODY
from ..paths.prices import priced
from .arcs import FLOAT_LABEL, first_from
from .nodes import Canon, Rents, rent_until
from .pieces import NONE, PIECE, cost_from, insert

_SET = np.dtype(
    [(name, np.int64) for name in ("work", "memory", "key", "head", "offers")] + [("prices", np.float64)]
)
"""The work, tracked jobs and prices outside the set; its hash; its first piece, and how many it was given."""

STRETCH = np.dtype([(name, np.int64) for name in ("job", "earliest", "latest", "origin")])
"""Times at which a job may end."""

_FIRST_ROWS = 2**12
_BYTES_PER_ROW = 2 * (PIECE.itemsize + _SET.itemsize) + 64
_EFFORT_PER_PIECE = 16  # A comparison of two pieces counts for one.


class Outlook(NamedTuple):
    """Where a job may end, given the tracked jobs among it and those before it, and what the latter cost.

    If it ends in bucket b of a stretch and starts at s, they cost at least before[origin + b], plus their
    prices, less the rent up to s, less the margin.
    """

    memories: Ints  # sorted
    starts: Ints  # by memory: its first stretch
    stretches: Records
    before: Records
    bits: Ints  # by job
    prices: Floats
    rents: Rents
    margin: float
    queue: Ints  # [place]: a job and its earliest end, by earliest start
    by_ratio: Ints  # the jobs by falling β/p and by falling α/p, if `_drop_hopeless` is to test pieces


class _Layer(NamedTuple):
    sets: Records
    members: Ints  # [set, word]: one bit for each job
    pieces: Records


class Ending(NamedTuple):
    finished: bool
    order: list[int] | None = None  # an optimal one, if any is within the limit


def blind_outlook(rules: Canon) -> Outlook:
    """Return an outlook without a relaxation."""
    n = len(rules.twin)
    stretches, zeros = np.zeros(n, dtype=STRETCH), np.zeros(n)
    stretches["job"] = np.arange(n)
    stretches["earliest"], stretches["latest"] = rules.jobs["earliest"][:n], rules.jobs["latest"][:n]
    bits = np.zeros(n + 1, dtype=np.int64)
    before = np.zeros(1, dtype=FLOAT_LABEL)
    by_ratio = np.array(
        [by_falling_ratio(rules.jobs[key][:n], rules.jobs["p"][:n]) for key in ("beta", "alpha")]
    )
    rents = Rents(zeros, zeros, 0.0, 62)
    queue = queue_of(rules, stretches)[: n * (rules.jobs["earliest"] > rules.jobs["p"]).any()]
    return Outlook(bits[:1], np.array([0, n]), stretches, before, bits, zeros, rents, 1e30, queue, by_ratio)


def queue_of(rules: Canon, stretches: Records) -> Ints:
    """Return each job with its earliest end, in the order that finishes any set of them soonest."""
    earliest = np.full(len(rules.twin), rules.horizon + 1)
    np.minimum.at(earliest, stretches["job"], stretches["earliest"])
    jobs = (earliest - rules.jobs["p"][:-1]).argsort(kind="stable")
    return np.column_stack([jobs, earliest[jobs]])


def search(rules: Canon, outlook: Outlook, limit: int, effort: int, memory: int, halt: Ints) -> Ending:
    """Look for the optimum among the costs up to `limit`, with at most so much effort and so many bytes.

    It gives up once a layer takes more than an even share of the effort left. The layers of a hopeless search
    grow fast, so this ends it at a small part of its effort.
    """
    if len(outlook.memories) == 0:
        return Ending(True)
    n = len(rules.twin)
    layer, count, rows = _new_layer(1, n), 1, _FIRST_ROWS
    layer.sets[0] = rules.jobs["p"][:n].sum(), outlook.bits.sum(), 0, 0, 1, outlook.prices[:n].sum()
    layer.pieces[0], layer.members[0] = (rules.horizon, rules.horizon, 0, 0, NONE, NONE, NONE), 0
    history: list[list[Ints]] = []
    while len(history) < n:
        if rows * _BYTES_PER_ROW > memory:
            return Ending(False)
        larger, slots = _new_layer(rows, n), np.full(2 << (rows - 1).bit_length(), NONE, dtype=np.int32)
        share = effort // (n - len(history))
        sets, pieces, spare = _extend(rules, outlook, limit, layer, count, larger, slots, share, halt)
        if halt[0] or spare < 0:
            return Ending(False)
        effort -= share - spare
        if pieces == rows:
            rows *= 4
        elif sets == 0:
            return Ending(True)
        else:
            layer, count, rows = larger, sets, max(_FIRST_ROWS, 3 * pieces)
            history.append([layer.pieces[key][:pieces].copy() for key in ("job", "parent")])
            memory -= 8 * pieces
    place, order = int(layer.pieces["value"][:pieces].argmin()), []
    for jobs, parents in reversed(history):
        order.append(int(jobs[place]))
        place = parents[place]
    return Ending(True, order)


def _new_layer(rows: int, n: int) -> _Layer:
    return _Layer(np.empty(rows, _SET), np.empty((rows, -(-n // 64)), np.int64), np.empty(rows, PIECE))


@inner
def _holds(members: Ints, job: int) -> bool:
    return members[unsigned(job >> 6)] >> (job & 63) & 1 != 0


@inner
def _promising(
    outlook: Outlook, members: Ints, origin: int, p: int, piece: Any, first: int, last: int, room: float
) -> bool:
    """Whether a piece can stay within `room`, if its job ends from `first` to `last` in one bucket."""
    shift = outlook.rents.shift
    label = outlook.before[unsigned(origin + (first >> shift))]
    room -= label.second if label.job != NOBODY and _holds(members, label.job) else label.best
    start = first - p
    while True:
        if cost_from(piece, start + p) - rent_until(outlook.rents, start) <= room:
            return True
        if start == last - p:
            return False
        start = min(last - p, (start >> shift) + 1 << shift)


@inner
def _narrow(outlook: Outlook, members: Ints, origin: int, p: int, piece: Any, room: float) -> bool:
    """Cut a piece, by its first job's end, down to the buckets that promise. Return whether any does."""
    first, last, shift = piece.first, piece.last, outlook.rents.shift
    while not _promising(
        outlook, members, origin, p, piece, first, min(last, first | (1 << shift) - 1), room
    ):
        first = (first >> shift) + 1 << shift
        if first > last:
            return False
    while last >> shift > first >> shift and not _promising(
        outlook, members, origin, p, piece, last >> shift << shift, last, room
    ):
        last = (last >> shift << shift) - 1
    piece.value, piece.first, piece.last = cost_from(piece, first), first, last
    return True


@inner
def _find(old: _Layer, index: int, job: int, key: int, new: _Layer, slots: Any, free: int) -> int:
    """Return the place in the new layer of an old set with one more job. It is `free` if there was none."""
    words = old.members.shape[1]
    for word in range(words):
        new.members[free, word] = old.members[index, word] | (word == job >> 6) << (job & 63)
    slot = key & len(slots) - 1
    while slots[slot] != NONE:
        same = new.sets[slots[slot]].key == key
        for word in range(words * same):
            same &= new.members[slots[slot], word] == new.members[free, word]
        if same:
            return slots[slot]
        slot = slot + 1 & len(slots) - 1
    slots[slot] = free
    return free


@inner
def _lowest_next(rules: Canon, members: Ints, work: int) -> int:
    """Return the lowest number that can run just before a set: none below a job that is in time there."""
    for number in range(len(rules.twin) - 1 if rules.due_last else 0, 0, -1):
        if not _holds(members, number) and min(rules.jobs[number].due, rules.jobs[number].latest) >= work:
            return number
    return 0


@inner
def _least_tardiness(jobs: Records, by_beta: Ints, members: Ints) -> int:
    """Bound the tardiness cost of the jobs outside a set, by the lateness of some in Smith's order."""
    cost = time = 0
    for number in by_beta:
        job = jobs[unsigned(number)]
        counts = (time + job.p > job.due) & ~_holds(members, number)
        time += counts * job.p
        cost += counts * job.beta * (time - job.due)
    return cost


@inner
def _least_with_earliness(jobs: Records, by_alpha: Ints, members: Ints, piece: Any, time: int) -> int:
    """Bound a piece's cost plus the earliness of the jobs before it, by a line that is high at `time`."""
    cost, slope, end = 0, 0, time
    for number in by_alpha:
        job = jobs[unsigned(number)]
        weight = ((end < job.due_from) & ~_holds(members, number)) * job.alpha
        cost, slope, end = cost + weight * (job.due_from - end), slope + weight, end - (weight > 0) * job.p
    start = piece.first if piece.slope > slope else piece.last
    return cost_from(piece, start) + cost - slope * (start - time)


@inner
def _drop_hopeless(
    jobs: Records, by_ratio: Ints, members: Ints, pieces: Records, head: int, limit: int
) -> int:
    """Unlink the pieces that the jobs before them would take over the limit. Return the list's head."""
    room, kept = limit - _least_tardiness(jobs, by_ratio[0], members), NONE
    while head != NONE:
        piece = pieces[head]
        following, hopeful = piece.following, piece.value <= room
        for time in (piece.first, piece.last):
            hopeful = hopeful and _least_with_earliness(jobs, by_ratio[1], members, piece, time) <= room
        if hopeful:
            piece.following, kept = kept, head
        head = following
    return kept


@inner
def _put_in_front(job: Any, after: Any, end: int, latest: int, limit: int, piece: Any) -> int:
    """Make the piece for a job in front of `after`, by the job's end, from `end` up to the next bend.

    Return that bend. Where the cost falls, only the last time counts, and none counts above the limit.
    """
    for bend in (after.first, job.due_from, job.due):
        latest = bend if end < bend < latest else latest
    slope = after.slope * (end >= after.first) + slope_at(job, end)
    piece.first, piece.last, piece.slope = latest if slope < 0 else end, latest, max(slope, 0)
    piece.value = cost_from(after, piece.first) + priced(job, piece.first)
    if end < latest and slope > 0:
        piece.last = min(latest, end + (limit - piece.value) // slope)
    return latest


@lean
def _extend(
    rules: Canon,
    outlook: Outlook,
    limit: int,
    old: _Layer,
    count: int,
    new: _Layer,
    slots: Any,
    effort: int,
    halt: Ints,
) -> tuple[int, int, int]:
    """Put each further job in front of each set. Return the counts of sets and pieces, and the effort left.

    It stops early if the pieces fill all rows.
    """
    sets = pieces = 0
    for index in range(count):
        if halted(halt) or effort < 0:
            break
        here, members = old.sets[index], old.members[index]
        if outlook.by_ratio.size:
            here.head = _drop_hopeless(rules.jobs, outlook.by_ratio, members, old.pieces, here.head, limit)
            if here.head == NONE:
                continue
        known = first_from(outlook.memories, here.memory, signed(0), len(outlook.memories))
        if known == len(outlook.memories) or outlook.memories[known] != here.memory:
            continue
        lowest, soonest = _lowest_next(rules, members, here.work), 0
        for place in range(len(outlook.queue)):
            number = outlook.queue[place, 0]
            if not _holds(members, number):
                soonest = max(soonest + rules.jobs[unsigned(number)].p, outlook.queue[place, 1])
        soonest, closing, parent = max(soonest, here.work), 0, here.head
        while parent != NONE:
            closing, parent = max(closing, old.pieces[parent].last), old.pieces[parent].following
        if soonest > closing:
            continue
        effort -= (outlook.starts[known + 1] - outlook.starts[known]) // 4
        for row in range(outlook.starts[known], outlook.starts[known + 1]):
            stretch = outlook.stretches[unsigned(row)]
            number, twin = stretch.job, rules.twin[unsigned(stretch.job)]
            apart = (stretch.latest < soonest) | (stretch.earliest > closing)
            if apart | (number < lowest) | _holds(members, number):
                continue
            if twin != number and not _holds(members, twin):
                continue
            job, place, parent = rules.jobs[number], NONE, here.head
            prices = here.prices - outlook.prices[number]
            # A gap after a job that is early never pays.
            waits_from = min(job.due_from, job.latest) * (job.alpha > 0) if rules.waits else rules.horizon
            while parent != NONE:
                after = old.pieces[parent]
                end = max(max(stretch.earliest, soonest), min(after.first, waits_from))
                latest = min(after.last, stretch.latest)
                while end <= latest:
                    piece = new.pieces[pieces]
                    end = _put_in_front(job, after, end, latest, limit, piece) + 1
                    effort -= 2 + (piece.last - piece.first >> outlook.rents.shift)
                    room = limit + outlook.margin - prices
                    if piece.value > limit or not _narrow(
                        outlook, members, stretch.origin, job.p, piece, room
                    ):
                        continue
                    piece.first = (piece.first if piece.slope else piece.last) - job.p
                    piece.last, piece.job, piece.parent = piece.last - job.p, number, parent
                    if place == NONE:
                        key = here.key ^ rules.keys[number]
                        place = _find(old, index, number, key, new, slots, sets)
                        if place == sets:
                            found, sets = new.sets[place], sets + 1
                            found.work, found.memory = here.work - job.p, here.memory - outlook.bits[number]
                            found.prices, found.key, found.head, found.offers = prices, key, NONE, 0
                    found = new.sets[place]
                    effort -= _EFFORT_PER_PIECE + found.offers
                    found.head = insert(new.pieces, found.head, pieces)
                    if found.head == pieces:
                        found.offers, pieces = found.offers + 1, pieces + 1
                        if pieces == len(new.pieces):
                            return sets, pieces, effort
                parent = after.following
    return sets, pieces, effort
