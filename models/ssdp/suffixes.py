"""A list of suffixes, and the steps that grow it by one time. See listing.py."""

from typing import Any, NamedTuple

import numpy as np

from cddopt.core.jit import inner, signed, unsigned
from cddopt.core.jobs import Records, cost_at
from cddopt.core.problem import Ints, Problem, default_horizon, longest_step

from ..paths.labels import NEVER, Indices
from ..paths.prices import held_ramps
from .building import is_better_swapped
from .roster import HELD, NEEDED, OVERDUE, Roster, call_roll, lowest_before, may_run, soonest_start

_MIXER = 0x2545F4914F6CDD1D
_BATCH = 256  # suffixes that are tested before any is extended, so that the tests need no branch
TESTS_PER_EXTENSION = 32  # that take as long

FRONT = np.dtype(
    [(name, np.int64) for name in ("first", "least", "rest")] + [("job", np.int32), ("start", np.int32)]
)
"""A node at which suffixes begin: the first one's number, their least value, and that of a path up to it."""

_TALLY = np.dtype(
    [(name, np.int64) for name in ("limit", "most", "width", "effort", "reach", "by_time")]
    + [(name, np.int64) for name in ("size", "base", "oldest", "time", "change", "stamp", "mask", "rivals")]
    + [(name, np.int64) for name in ("missed", "tests", "extensions", "peak", "crowd")]
)
"""The list's terms; where it stands; and what it has met. Suffix number `base` is in row 0."""


class Suffixes(NamedTuple):
    """Those of a front are numbered from its `first` to before that of the next.

    A row has a suffix's `cost`, its first `job`, and all its `jobs` as bits. No job below its `lowest` may
    run directly before it. Only the suffixes that an arc can still extend have a row.
    """

    rows: Records
    values: Ints  # by row: the cost less the prices, with any open ramps; NEVER once it is out
    parents: Indices
    fronts: Records
    table: Ints  # by a hash of the jobs: a row plus the tally's `stamp`, or stale
    batch: Ints
    gains: Ints  # what each choice among each eight jobs adds to a value
    roster: Roster
    tally: Records


def new_suffixes(problem: Problem, roster: Roster, fronts: int, rows: int, room: int) -> Suffixes:
    """Return a list that holds the empty suffix, and fills at most `room` bytes."""
    words = roster.masks.shape[1]
    row = np.dtype(
        [("cost", np.int64), ("job", np.int32), ("lowest", np.int32), ("jobs", np.int64, (words,))]
    )
    fronts = max(3, min(fronts, room // 3 // FRONT.itemsize))
    room -= fronts * FRONT.itemsize
    rows = max(2, min(rows, room * 3 // 5 // (row.itemsize + 8)))
    suffixes = Suffixes(
        np.empty(rows, row),
        np.empty(rows, np.int64),
        np.empty(min(max(2, room // 12), 64 * (rows + fronts), 2**31), np.uint32),
        np.empty(fronts, FRONT),
        np.zeros(1 << max(rows // 4, 16).bit_length(), np.int64),
        np.empty(_BATCH, np.int64),
        np.zeros((8 * words if problem.precedence is not None else 0, 256), np.int64),
        roster,
        np.zeros(1, _TALLY),
    )
    suffixes.rows[0], suffixes.values[0], suffixes.fronts[1] = 0, 0, 1
    suffixes.fronts[0] = 0, 0, 0, len(problem.p), default_horizon(problem)
    tally = suffixes.tally
    tally["reach"], tally["by_time"] = longest_step(problem), problem.setups is None
    tally["size"], tally["mask"], tally["missed"] = 1, 15, NEVER
    tally["time"] = tally["change"] = 2**62 + 1
    return suffixes


@inner(forceinline=True)
def _slot(rows: Records, table: Ints, stamp: int, mask: int, suffix: Any) -> int:
    """Return where these jobs are in the table, or would be."""
    slot = signed(0)
    for word in range(len(suffix.jobs)):
        slot = (slot ^ suffix.jobs[word] ^ suffix.jobs[word] >> 32) * _MIXER
    slot >>= 32
    while True:
        slot = (slot + 1) & mask
        other, differ = table[unsigned(slot)] - stamp, 0
        if other < 0:
            return slot
        for word in range(len(suffix.jobs)):
            differ |= rows[unsigned(other)].jobs[word] ^ suffix.jobs[word]
        if not differ:
            return slot


@inner(forceinline=True)
def open_time(jobs: Records, suffixes: Suffixes, head: int, time: int) -> None:
    """Get ready for fronts from `head` on that start at `time`. Free the rows that no arc can reach."""
    rows, values, fronts, tally = suffixes.rows, suffixes.values, suffixes.fronts, suffixes.tally[0]
    if time <= tally.change:
        tally.change = call_roll(jobs, suffixes.roster, time, tally.time)
    while tally.oldest < head and fronts[tally.oldest].start > time + tally.reach:
        tally.oldest += 1
    spent, size = fronts[tally.oldest].first - tally.base, tally.size
    if 4 * spent > 3 * size or (8 * spent > size and 4 * size > 3 * len(rows)):
        for row in range(unsigned(size - spent)):
            rows[row], values[row] = rows[row + unsigned(spent)], values[row + unsigned(spent)]
        tally.size, tally.base = size - spent, tally.base + spent
    tally.time, tally.rivals, tally.stamp = time, tally.size, tally.stamp + len(rows)
    tally.mask = max(15, tally.mask >> (16 * tally.crowd < tally.mask))


@inner(forceinline=True)
def open_front(suffixes: Suffixes, front: int, job: int, rest: int) -> None:
    """Begin the suffixes that start with this job. A path up to it costs at least `rest`."""
    here, tally, roster = suffixes.fronts[front], suffixes.tally[0], suffixes.roster
    here.job, here.start, here.rest = job, tally.time, rest
    suffixes.fronts[front + 1].first = here.first
    if not tally.by_time:  # With setups, only suffixes with the same first job can replace each other.
        tally.rivals, tally.stamp = tally.size, tally.stamp + len(suffixes.rows)
    for word in range(len(suffixes.rows[0].jobs)):
        roster.masks[NEEDED, word] = roster.required[job, word] | roster.masks[OVERDUE, word]
    roster.masks[NEEDED, roster.seats[job].word] &= ~roster.seats[job].bit


@inner(forceinline=True)
def extend(jobs: Records, suffixes: Suffixes, numbers: Any, front: int, slack: int, swaps: bool) -> bool:
    """Put the front's job before a range of suffixes, if they are within `slack`. Return whether that fits.

    Where no arc has done so, it `swaps` the job with each suffix's first, to see whether that is better.
    """
    rows, values, parents, fronts, table, batch, _, roster, _ = suffixes
    tally, job = suffixes.tally[0], signed(fronts[front].job)
    seat, needed, held = roster.seats[job], roster.masks[NEEDED], roster.masks[HELD]
    base, size, stamp, mask = tally.base, tally.size, tally.stamp, tally.mask
    end = tally.time + jobs[job].p
    own, price = cost_at(jobs[job], end), jobs[job].price
    spare = tally.most - own
    first, stop = numbers[0] - base, numbers[1] - base
    for start in range(first, stop, _BATCH):
        cheap = found = 0
        for old in range(unsigned(start), unsigned(min(start + _BATCH, stop))):
            batch[unsigned(cheap)] = old
            cheap += values[old] <= slack
        for index in range(cheap):
            suffix, batch[unsigned(found)] = rows[unsigned(batch[index])], batch[index]
            found += (suffix.cost <= spare) & (suffix.lowest <= job) & may_run(suffix, seat, needed, held)
        if swaps:
            cheap, found = found, 0
            for index in range(cheap):
                other, batch[unsigned(found)] = signed(rows[unsigned(batch[index])].job), batch[index]
                found += not is_better_swapped(jobs, job, other, end + jobs[unsigned(other)].p)
        if size + found > min(len(rows), len(parents) - base):
            return False
        tally.extensions += found
        if 3 * (size + found - tally.rivals) > mask:
            while 3 * (size + found - tally.rivals) > mask:
                mask = 2 * mask + 1
            if mask >= len(table):
                return False
            stamp += len(rows)
            tally.stamp, tally.mask = stamp, mask
            for row in range(tally.rivals, size):
                table[_slot(rows, table, stamp, mask, rows[row])] = stamp + row
        for index in range(found):
            old, suffix = batch[index], rows[unsigned(size)]
            suffix.cost, suffix.job = rows[unsigned(old)].cost + own, job
            for word in range(len(suffix.jobs)):
                kept = rows[unsigned(old)].jobs[word] & held[word]
                suffix.jobs[word] = kept | (seat.bit if word == seat.word else 0)
            slot = unsigned(_slot(rows, table, stamp, mask, suffix))
            other = table[slot] - stamp
            if other >= 0:
                # After a tie, another node's arcs may be the canonical optimum's.
                if rows[unsigned(other)].cost < suffix.cost + (base + other >= fronts[front].first):
                    continue
                if rows[unsigned(other)].cost > suffix.cost:
                    values[unsigned(other)] = NEVER
            table[slot], values[unsigned(size)] = stamp + size, values[unsigned(old)] + own - price
            parents[unsigned(base + size)], size = base + old, size + 1
    tally.size, fronts[front + 1].first = size, base + size
    return True


@inner
def _revalue(jobs: Records, suffixes: Suffixes, first: int) -> None:
    """Work out the values from this row on anew, since ramps change with the time."""
    gains, tally = suffixes.gains, suffixes.tally[0]
    for job in range(len(jobs) - 1):
        gain, bit = held_ramps(jobs[job], tally.time) - jobs[job].price, 1 << (job & 7)
        for choice in range(bit):
            gains[job >> 3, bit + choice] = gains[job >> 3, choice] + gain
    for row in range(unsigned(first), unsigned(tally.size)):
        if suffixes.values[row] < NEVER:
            suffix = suffixes.rows[row]
            value = suffix.cost
            for byte in range(8 * len(suffix.jobs)):
                value += gains[byte, unsigned(suffix.jobs[byte >> 3] >> 8 * (byte & 7) & 255)]
            suffixes.values[row] = value


@inner(forceinline=True)
def _threshold(suffixes: Suffixes, head: int, stop: int) -> int:
    """Return a limit that about `width` suffixes of these fronts keep, or the list's if no more keep that."""
    fronts, tally, counts = suffixes.fronts, suffixes.tally[0], suffixes.batch
    if fronts[stop].first - fronts[head].first <= tally.width:
        return tally.limit
    lowest, bins = tally.limit, min(4 * tally.width, len(counts))
    for front in range(head, stop):
        for row in range(fronts[front].first - tally.base, fronts[front + 1].first - tally.base):
            lowest = min(lowest, suffixes.values[unsigned(row)] + fronts[front].rest)
    shift = 0
    while tally.limit - lowest >> shift >= bins:
        shift += 1
    for place in range(bins):
        counts[place] = 0
    for front in range(head, stop):
        for row in range(fronts[front].first - tally.base, fronts[front + 1].first - tally.base):
            score = suffixes.values[unsigned(row)] + fronts[front].rest
            if score <= tally.limit:
                counts[unsigned(score - lowest >> shift)] += 1
    total = 0
    for place in range(bins):
        total += counts[place]
        if total > tally.width:
            return min(tally.limit, lowest + (max(place, 1) << shift) - 1)
    return tally.limit


@inner(forceinline=True)
def close_time(jobs: Records, suffixes: Suffixes, head: int, stop: int) -> bool:
    """Of these fronts' suffixes, keep the most promising within the limit. Return whether effort is left."""
    rows, values, parents, fronts = suffixes[:4]
    tally, roster = suffixes.tally[0], suffixes.roster
    base = tally.base
    first = size = start = fronts[head].first - base
    tally.crowd, tally.peak = (
        tally.size - first,
        max(tally.peak, base + tally.size - fronts[tally.oldest].first),
    )
    if len(suffixes.gains) and tally.crowd:
        _revalue(jobs, suffixes, first)
    for row in range(unsigned(first), unsigned(tally.size if len(roster.by_release) else first)):
        if values[row] < NEVER and soonest_start(roster, rows[row]) > max(tally.time, 0):
            values[row] = NEVER
    most, missed = _threshold(suffixes, head, stop), tally.missed
    for front in range(head, stop):
        rest, last, least = fronts[front].rest, fronts[front + 1].first - base, NEVER
        for row in range(unsigned(start), unsigned(last)):
            value, new = values[row], unsigned(size)
            kept = (value + rest <= most) & (size - first < 2 * tally.width)
            rows[new], values[new], parents[unsigned(base) + new] = (
                rows[row],
                value,
                parents[unsigned(base) + row],
            )
            size, missed = size + kept, min(missed, NEVER if kept else value + rest)
            least = min(least, value if kept else NEVER)
        start, fronts[front].least, fronts[front + 1].first = last, least, base + size
    for row in range(unsigned(first), unsigned(size)):
        rows[row].lowest = lowest_before(jobs, roster, rows[row], tally.time)
    tally.size, tally.missed = size, missed
    return tally.tests + TESTS_PER_EXTENSION * tally.extensions <= tally.effort
