"""Proofs of kind "sides", for a common due date or due window. Each job only has to choose its side."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .claims import TREES
from .horizon import Shortened
from .limits import admits_sides
from .reading import CertificateError, UnreadableError, field, read_prices
from .schedule import StatedJob

SIDES = "EWST"  # in the order of time: early, within the window, straddling its end, tardy
NEVER = 2**61  # the value of a length that no choice reaches


class Choice(NamedTuple):
    """A job on a side. After choices of length t, it ends at origin + way·t."""

    job: int
    side: str
    origin: int
    way: int
    earliest: int  # of the ends that its side allows
    latest: int
    rate: int  # It costs rate·(end − date).
    date: int


def sides_bound(short: Shortened, proof: Any, scale: int) -> int:
    """Return the least bound, times `scale`, over the leaves of all trees."""
    jobs, p = short.jobs, [job.p for job in short.jobs]
    if not admits_sides(p, sum(len(field(proof, case, list)) for case in TREES if case in proof)):
        raise UnreadableError("its proof demands more than the checker's limit on work")
    opens, closes, total = jobs[0].due_from, jobs[0].due, sum(p)
    last = total + (opens if short.waits else 0)  # No deadline from here on holds a job back.
    if any((job.due_from, job.due, job.release) != (opens, closes, 0) or job.deadline < last for job in jobs):
        raise CertificateError('a "sides" proof needs a common due date or window, and no other dates')

    # Each case reads its sides in this order, each backward from a time, or forward from 0.
    cases = {"on_time": {"W": closes, "E": closes, "T": closes + total}}
    if 0 < closes < total:
        cases["straddling"] = {"E": 0, "W": 0, "S": 0, "T": 0}
    if short.waits and 0 < opens < closes:
        cases["opening"] = {"E": opens, "T": opens + total, "S": opens + total, "W": opens + total}
    if any(proof.get(case, []) != [] for case in TREES if case not in cases):
        raise CertificateError("the proof has a tree for a case that this instance does not have")

    longest_first = sorted(range(len(p)), key=lambda j: -p[j])
    early = by_falling_ratio([job.alpha for job in jobs], p)[::-1]
    tardy = by_falling_ratio([job.beta for job in jobs], p)
    orders = {"E": early, "W": longest_first, "S": longest_first, "T": tardy}  # in time
    costliest = 2 * scale * total * sum(max(job.alpha, job.beta) for job in jobs)
    bounds = []
    for case, anchors in cases.items():
        sides = "".join(side for side in SIDES if side in anchors and (side != "W" or opens < closes))
        choices = list(list_choices(short, orders, anchors, way=1 if case == "straddling" else -1))
        for allowed, prices in leaves(jobs, field(proof, case, list), sides):
            # A chain pays each price at most four times, and costs less than 2^60. No sum reaches 2^63.
            if costliest + sum(map(abs, prices)) >= 2**59:
                raise CertificateError("the prices or the scale are large enough to overflow")
            bounds.append(sum(prices) + cheapest_chain(p, choices, allowed, prices, scale))
    return min(bounds)


def by_falling_ratio(weights: list[int], p: list[int]) -> list[int]:
    """Return the jobs by falling weight / p, exactly. Ties go to the lower number."""
    fine = max(p) ** 2  # Two ratios that differ do so by at least 1 / fine.
    return sorted(range(len(p)), key=lambda j: -(weights[j] * fine // p[j]))


def list_choices(
    short: Shortened, orders: dict[str, list[int]], anchors: dict[str, int], way: int
) -> Iterator[Choice]:
    """Yield every job on every side of a case, in the order in which the case reads a schedule."""
    opens, closes = short.jobs[0].due_from, short.jobs[0].due
    last = sum(job.p for job in short.jobs) + (closes if short.waits else 0)
    tardy_from = closes + ("S" in anchors)  # Where there is a straddler, the tardy jobs follow it.
    for side, anchor in anchors.items():
        for j in orders[side][::way]:
            p, alpha, beta = short.jobs[j][:3]
            origin = p if way == 1 else anchor
            if side == "E":
                yield Choice(j, side, origin, way, p, opens, -alpha, opens)
            elif side == "W":
                yield Choice(j, side, origin, way, max(p, opens + 1), closes, 0, closes)
            elif side == "S":
                yield Choice(j, side, origin, way, max(p, closes + 1), closes + p - 1, beta, closes)
            else:
                yield Choice(j, side, origin, way, tardy_from + p, last, beta, closes)


def leaves(jobs: list[StatedJob], nodes: list[Any], sides: str) -> Iterator[tuple[list[str], list[int]]]:
    """Walk a tree in preorder. Yield the sides that each job may take in a leaf, and the leaf's prices."""
    parts = [[sides] * len(jobs)]  # that wait for their subtree
    for node in nodes:
        if not parts:
            raise CertificateError("a tree has more nodes than branches")
        allowed = parts.pop()
        if type(node) is not dict or len(node) != 1:
            raise CertificateError('a node of a tree is not one "branch" or one "prices"')
        if "branch" not in node:
            yield allowed, read_prices(node.get("prices"), len(jobs))
            continue
        j = field(node, "branch", int) - 1
        if not 0 <= j < len(jobs) or len(allowed[j]) < 2:
            raise CertificateError("a tree branches on a job that is unknown or already placed")
        twins = [other for other, job in enumerate(jobs) if job[:3] == jobs[j][:3]]  # in p, α and β
        for side in reversed(allowed[j]):
            part = [letters.replace("S", "") for letters in allowed] if side == "S" else allowed.copy()
            # Identical jobs can trade places, so they may be taken to run in the order of their numbers.
            for twin in twins:
                kept = SIDES[: SIDES.index(side) + 1] if twin < j else SIDES[SIDES.index(side) :]
                part[twin] = "".join(letter for letter in part[twin] if letter in kept)
            part[j] = side
            parts.append(part)
    if parts:
        raise CertificateError("a tree leaves a case uncovered: a branch is cut off")


def cheapest_chain(
    p: list[int], choices: list[Choice], allowed: list[str], prices: list[int], scale: int
) -> int:
    """Return the least cost, less prices, of some allowed choices whose lengths add up to Σp.

    table[t] is the least for the choices so far that take t·grid. A job with one allowed side must take it.
    The loop over t is a slice, so that a thousand jobs take milliseconds without Numba.
    """
    choices = [choice for choice in choices if choice.side in allowed[choice.job]]
    grid = math.gcd(*p)
    full, to_come = sum(p) // grid, sum(p[choice.job] for choice in choices) // grid
    lengths, table = np.arange(full + 1, dtype=np.int64), np.full(full + 1, NEVER, dtype=np.int64)
    table[0] = reached = 0
    for j, _, origin, way, earliest, latest, rate, date in choices:
        length = p[j] // grid
        # The t at which the job ends where its side allows, and which can be reached and completed.
        low, high = (earliest - origin, latest - origin) if way == 1 else (origin - latest, origin - earliest)
        first = max(0, -(-low // grid), full - to_come)
        stop = max(first, min(reached, high // grid, full - length) + 1)
        taken = lengths[first:stop] * (scale * rate * way * grid)
        taken += table[first:stop]
        taken += scale * rate * (origin - date) - prices[j]
        if len(allowed[j]) == 1:
            table[: reached + 1] = NEVER
        after = table[first + length : stop + length]
        np.minimum(after, taken, out=after)
        reached = max(reached, stop - 1 + length if stop > first else 0)
        to_come -= length
    return int(table[full])
