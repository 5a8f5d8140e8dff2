"""The step "list": follow the network backward, with the set of all jobs that have been placed.

A *suffix* is a path to the sink that runs no job twice, and each before its successors. So it ends a real
schedule, and the canonical schedule ends with a cheapest suffix that has its jobs and its start.
"""

from typing import NamedTuple

import numpy as np

from .arcs import by_head, cheap_arcs
from .horizon import Shortened
from .limits import MAX_SUFFIX_WORDS, suffix_work
from .loops import expect, helper, loop
from .paths import NEVER, Array, Labels, ProofNetwork, avoiding, scaled_cost, value
from .reading import UnreadableError

BITS = 60  # jobs in one word of a set
PRIME = 2_147_483_629
LEFT, NO_ROOM, TOO_LONG, NONE_LEFT = range(4)
helper(suffix_work)


class SuffixStore(NamedTuple):
    """Suffix number k has row k modulo the number of rows, until a later one takes that row."""

    sets: Array
    cost: Array
    value: Array  # the cost, less its jobs' prices, and with the ramps that they leave open; NEVER once out
    lowest: Array  # No job with a lower number may run directly before it.
    key: Array  # a hash of the set
    table: Array  # numbers of suffixes, by key
    first: Array  # by node: its suffixes are those from first to before stop
    stop: Array
    gains: Array  # by job: what it adds to a value at the present time
    on_time: Array  # the jobs that may end on time at the present time, highest first; and then −1
    required: Array  # by job: the set of its successors; and last, the jobs that cannot end so early


class ListRules(NamedTuple):
    limit: int
    most: int  # the greatest scaled cost of a schedule that is to be ruled out
    work: int  # that is left
    ramped: bool
    by_release: Array  # the jobs, if any has a release date
    by_time: bool  # whether suffixes are rivals if they have the same start, or need the same node
    regular: bool  # whether any job may end sooner, and loses nothing by it


@helper
def holds(store: SuffixStore, row: int, j: int) -> bool:
    return store.sets[row, j // BITS] >> j % BITS & 1 == 1


@helper
def holds_all(store: SuffixStore, row: int, needs: int) -> bool:
    """Whether this row's set holds the required set number `needs`."""
    lacking = 0
    for word in range(store.sets.shape[1]):
        lacking |= store.required[needs, word] & ~store.sets[row, word]
    return lacking == 0


@helper
def move_to(jobs: Array, ramps: Array, store: SuffixStore, time: int) -> None:
    """Set what depends on the time at which suffixes start."""
    n, count = len(jobs) - 1, 0
    for k in range(n - 1, -1, -1):
        job = jobs[k]
        store.gains[k] = (ramps[0, k, time] - ramps[1, k, time] if job.ramped else 0) - job.price
        if job.earliest > time:
            store.required[n + 1, k // BITS] |= 1 << k % BITS
        elif job.due >= time:
            store.on_time[count], count = k, count + 1
    store.on_time[count] = -1


@helper
def lowest_before(store: SuffixStore, row: int) -> int:
    """Return a job that could move to just before this suffix and be on time. No lower job stands there."""
    for k in store.on_time:
        if k < 0 or (not holds(store, row, k) and holds_all(store, row, k)):
            return max(k, 0)
    return 0


@helper
def soonest_start(jobs: Array, store: SuffixStore, row: int, by_release: Array) -> int:
    """Return a time before which the jobs that this row's set lacks cannot all be done."""
    time = 0
    for k in by_release:
        if not holds(store, row, k):
            time = max(time, jobs[k].release) + jobs[k].p
    return time


@helper
def find_slot(store: SuffixStore, new: int, rivals: int) -> tuple[int, int]:
    """Return the table's place for this row's set among the suffixes from `rivals` on, and the tries."""
    rows, slot, tries = len(store.cost), store.key[new], 0
    while True:
        slot, tries = (slot + 1) & rows - 1, tries + 1
        if store.table[slot] < rivals:
            return slot, tries
        rival = store.table[slot] & rows - 1
        same = store.key[rival] == store.key[new]
        for word in range(store.sets.shape[1] if same else 0):
            same = same and store.sets[rival, word] == store.sets[new, word]
        if same:
            return slot, tries


@helper
def value_of(store: SuffixStore, row: int) -> int:
    total = store.cost[row]
    for word in range(store.sets.shape[1]):
        bits, gains = store.sets[row, word], store.gains[word * BITS : (word + 1) * BITS]
        for bit in range(len(gains)):
            total += gains[bit] & -(bits >> bit & 1)
    return total


@loop
def follow(
    jobs: Array, ramps: Array, network: ProofNetwork, onward: Labels, rules: ListRules, store: SuffixStore
) -> int:
    """Extend the suffixes along the arcs of the reversed network, which are sorted by head."""
    (job, end, tail, head), (limit, most, work, ramped, by_release, by_time, regular) = network, rules
    n, rows, words = len(jobs) - 1, len(store.cost), store.sets.shape[1]
    size, rivals, time, store.stop[0] = 1, 1, end[0], 1
    for arc in range(len(tail)):
        u, v = tail[arc], head[arc]
        j, is_source, start = job[v], v == len(job) - 1, max(end[v] - jobs[job[v]].p, 0)
        if store.stop[v] == 0:
            store.first[v], rivals = size, rivals if by_time and start == time and not is_source else size
        if start < time:
            time = start
            move_to(jobs, ramps, store, time)
        rest = 0 if is_source else value(jobs[j], ramps, end[v]) + avoiding(onward, v, jobs[job[u]].guard)
        own = scaled_cost(jobs[j], end[v])
        key = (j + 1) ** 3 % PRIME * (j + 7) ** 2 % PRIME * 48_271 % PRIME if j < n else 0
        for number in range(store.first[u], store.stop[u]):
            old, new, work = number & rows - 1, size & rows - 1, work - 1
            if size - number >= rows or 2 * (size - rivals) >= rows or work < 0:
                return TOO_LONG if work < 0 else NO_ROOM
            if store.value[old] + rest > limit or j < store.lowest[old] or store.cost[old] + own > most:
                continue
            if holds(store, old, j) or not holds_all(store, old, j):
                continue
            for word in range(words):
                store.sets[new, word] = store.sets[old, word]
            store.sets[new, j // BITS] |= (j < n) << j % BITS
            if not holds_all(store, new, n + 1):
                continue
            if is_source:
                return LEFT
            cost, store.key[new] = store.cost[old] + own, store.key[old] ^ key
            slot, tries = find_slot(store, new, rivals)
            work -= tries + suffix_work(n, ramped or len(by_release) > 0)
            if store.table[slot] >= rivals:
                rival = store.table[slot] & rows - 1
                if store.cost[rival] < cost or (
                    store.cost[rival] == cost and store.table[slot] >= store.first[v]
                ):
                    continue
                if store.cost[rival] > cost:
                    store.value[rival] = NEVER
            store.table[slot], store.cost[new], size = size, cost, size + 1
            total = value_of(store, new) if ramped else store.value[old] + own - jobs[j].price
            fits = total + onward.best[v] <= limit and soonest_start(jobs, store, new, by_release) <= time
            store.value[new] = total if fits else NEVER
            store.lowest[new] = lowest_before(store, new) if regular and fits else 0
        store.stop[v] = size
    return NONE_LEFT


def turned_round(jobs: Array, network: ProofNetwork) -> ProofNetwork:
    """Return the network with its arcs reversed, and its nodes by falling start."""
    order = np.argsort(jobs.p[network.job] - network.end, kind="stable")
    renamed = np.argsort(order).astype(np.int32)
    return by_head(
        ProofNetwork(network.job[order], network.end[order], renamed[network.head], renamed[network.tail])
    )


def no_suffix_is_whole(
    short: Shortened, jobs: Array, ramps: Array, network: ProofNetwork, precedes: Array, limit: int, work: int
) -> bool:
    """Whether no suffix with all the jobs reaches the source within `limit`."""
    n, network, rows, words = len(jobs) - 1, turned_round(jobs, network), 2**8, (len(jobs) - 1) // BITS + 1
    _, onward = cheap_arcs(jobs, ramps, network, limit)
    by_time = not short.links.setups
    regular = by_time and not any(job.alpha or job.release for job in short.jobs)
    by_release = np.argsort(jobs.release[:n])[: n * bool(jobs.release[:n].any())]
    most, ramped = limit + sum(jobs.price.tolist()), bool(jobs.ramped.any())
    rules = ListRules(limit, most, work, ramped, by_release, by_time, regular)
    bits = np.zeros((n + 2, words * BITS), np.int64)
    bits[: n + 1, : n + 1] = precedes
    required = bits.reshape(n + 2, words, BITS) @ (1 << np.arange(BITS))
    while rows * (words + 5) <= MAX_SUFFIX_WORDS:
        shapes = (rows, words), *[rows] * 5, len(network.job), len(network.job), n, n + 1
        store = SuffixStore._make([*(np.zeros(shape, np.int64) for shape in shapes), required.copy()])
        expect(len(network.tail) + 20 * rows)
        outcome = follow(jobs, ramps, network, onward, rules, store)
        if outcome == TOO_LONG:
            break
        if outcome != NO_ROOM:
            return outcome == NONE_LEFT
        del store
        rows *= 4 if 4 * rows * (words + 5) <= MAX_SUFFIX_WORDS else 2
    raise UnreadableError("its list of suffixes outgrows the checker's limits on work or memory")
