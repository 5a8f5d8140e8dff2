"""Check a cddopt certificate, believing no number in it.

This file needs only Python and NumPy, and shares no code with the methods that it checks:

    python checker.py CERTIFICATE.json...

It recomputes the schedule's cost in fractions, and derives a lower bound from the proof's prices and steps
in integers. These can be anything: bad ones give a weak bound, never a false one.
The argument is in docs/methods/certificates.md.
"""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from decimal import Context, Decimal
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

MAX_BYTES = 200 * 10**6
MAX_VALUES = 10**7
MAX_JOBS = 100_000
MAX_STEPS = 2 * 10**7  # entries in one table
MAX_NODES = 2 * 10**8  # pairs of a job and an end time, in a proof of kind "network"
MAX_ARCS = 12 * 10**7  # at any one moment
MAX_WORK = 10**11  # table entries computed in all
ROW_WORK = 10_000  # what one row of a table counts for, beyond its entries
UNREACHED = 2**61  # the cost of a state that no choice of jobs reaches
HUGE = 10**100  # A number has at most 100 digits on either side of the point.

# Any other field is rejected, since it would be a statement that nothing confirms.
FIELDS = ("format", "version", "instance", "schedule", "objective", "lower_bound", "infeasible", "proof")
UNITS = ("time_unit", "weight_unit", "scale")
TREES = ("on_time", "straddling", "opening")
PROOF_FIELDS = {
    "sides": (*UNITS, *TREES),
    "path": (*UNITS, "prices"),
    "network": (*UNITS, "order", "steps"),
    "none": (),
}

Exact = int | Fraction
Table = NDArray[np.int64]


class CertificateError(ValueError):
    """The certificate does not prove what it claims."""


class UnreadableError(ValueError):
    """The input is no certificate, or is beyond the checker's limits."""


class StatedJobs(NamedTuple):
    """An instance: first in the certificate's own numbers, and then in whole units."""

    p: list[Any]
    alpha: list[Any]
    beta: list[Any]
    due: list[Any]
    due_from: list[Any]
    release: list[Any]
    deadline: list[Any]  # None for a job without one
    waits: bool

    @property
    def horizon(self) -> int:
        """The time by which every job ends, once `shorten` has given each a deadline."""
        return max(self.deadline) if self.waits else sum(self.p)


class Checked(NamedTuple):
    cost: Exact | None  # of the certificate's schedule, if it has one
    bound: Exact | None  # as the certificate claims it, and now confirmed; None if no schedule exists


def check(certificate: Any) -> Checked:
    """Confirm a parsed certificate, or raise `CertificateError` with the reason."""
    if not isinstance(certificate, dict) or certificate.get("format") != "cddopt-certificate":
        raise UnreadableError('it has no "format": "cddopt-certificate"')
    if type(version := certificate.get("version")) is not int or version not in (1, 2):
        raise UnreadableError("its version is not 1 or 2, the only ones that this checker knows")
    refuse_others(certificate, FIELDS, "the certificate")
    instance, proof = field(certificate, "instance", dict), field(certificate, "proof", dict)
    jobs, cost = read_instance(instance, version), None
    labels = read_labels(instance, len(jobs.p))
    if version == 1 and proof.get("kind") == "network":
        raise CertificateError('a proof of kind "network" needs version 2')
    if version == 1 or any(certificate.get(key) is not None for key in ("schedule", "objective")):
        cost = schedule_cost(field(certificate, "schedule", list), labels, jobs)
        if number(certificate.get("objective"), "objective") != cost:
            raise CertificateError(f"the schedule costs {text(cost)}, which is not the stated objective")
    if "infeasible" in certificate and certificate["infeasible"] is not (cost is None):
        raise CertificateError('"infeasible" can only be true without a schedule, or false with one')
    if certificate.get("infeasible"):
        if certificate.get("lower_bound") is not None:
            raise CertificateError("a proof that no schedule exists cannot state a lower_bound")
        # Without weights every schedule costs 0. So if none costs that little, there is none.
        free = jobs._replace(alpha=[0] * len(jobs.p), beta=[0] * len(jobs.p))
        if derive_bound(proof, free, claimed=Fraction(1, 10**300)) == 0:
            raise CertificateError("the proof does not show that no schedule exists")
        whole(jobs.alpha + jobs.beta, number(proof["weight_unit"], "weight_unit"))  # It is stated too.
        return Checked(None, None)
    claimed = number(certificate.get("lower_bound"), "lower_bound")
    if cost is not None and claimed > cost:
        raise CertificateError(f"no proof gives a bound of {text(claimed)}, which is above the cost")
    derived = derive_bound(proof, jobs, claimed)
    if claimed > derived:
        raise CertificateError(f"the proof gives a bound of {text(derived)}, not the stated {text(claimed)}")
    return Checked(cost, claimed)


# Reading


def load(path: Path) -> Any:
    """Parse a file, keeping decimals exact."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(fields := dict(pairs)) != len(pairs):
            raise ValueError("a field appears twice")
        return fields

    try:
        with path.open("rb") as file:
            data = b"".join(file.read(10**6) for _ in range(MAX_BYTES // 10**6 + 1))
    except OSError as error:
        raise UnreadableError(f"it cannot be read ({error.strerror})") from None
    if len(data) > MAX_BYTES:
        raise UnreadableError(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
    if data.count(b",") > MAX_VALUES or data.count(b"{") + data.count(b"[") > MAX_VALUES // 5:
        raise UnreadableError(f"it has over {MAX_VALUES:,} values, or a fifth as many lists and objects")
    try:
        return json.loads(data, parse_float=Decimal, object_pairs_hook=without_repeats)
    except RecursionError:
        raise UnreadableError("its JSON is nested too deeply") from None
    except (ValueError, ArithmeticError) as error:
        raise UnreadableError(f"it is cut off, or is not JSON ({str(error)[:80]})") from None


def field(parent: Any, key: str, kind: type) -> Any:
    if not isinstance(parent, dict) or type(parent.get(key)) is not kind:
        raise CertificateError(f'"{key}" is missing or is not of type {kind.__name__}')
    return parent[key]


def refuse_others(parent: dict[str, Any], known: Iterable[str], what: str) -> None:
    if unknown := parent.keys() - known:
        raise CertificateError(f"{what} has a field that no proof accounts for: {unknown.pop()!a:.40}")


def number(value: Any, what: str, signed: bool = False) -> Exact:
    """Return a decimal of moderate size, exactly."""
    if type(value) is float:
        value = Decimal(repr(value))
    if (
        type(value) is Decimal
        and value.is_finite()
        and abs(value.adjusted()) <= 100
        and len(str(value)) <= 200
    ):
        value = Fraction(value)
    moderate = type(value) in (int, Fraction) and abs(value) < HUGE and HUGE % value.denominator == 0
    if not moderate or (value < 0 and not signed):
        raise CertificateError(f"{what} is missing, negative, out of range or not a number")
    return value


def text(value: Exact) -> str:
    """Return every digit. A sum of products of two numbers has just over 400 at most."""
    return f"{Context(prec=500).divide(value.numerator, value.denominator):f}"


def read_instance(instance: Any, version: int = 2) -> StatedJobs:
    n = len(field(instance, "p", list))
    if n > MAX_JOBS:
        raise UnreadableError(f"it has more than the limit of {MAX_JOBS:,} jobs")
    windows = {"due_from": instance.get("due"), "release": 0, "deadline": None}  # with their defaults
    known = {"name", "labels", "p", "alpha", "beta", "due", "idle", *(windows if version > 1 else ())}
    refuse_others(instance, known, "the instance")
    if not isinstance(instance.get("name", ""), str):
        raise CertificateError("the instance's name is not text")

    def column(key: str) -> list[Any]:
        values = instance.get(key, windows.get(key))
        values = values if type(values) is list else [values] * n
        if len(values) != n:
            raise CertificateError(f"the instance has {n} jobs but {len(values)} values of {key}")
        what, signed = f"a value of {key}", version > 1 and key in ("due", "due_from")
        return [None if x is None and key == "deadline" else number(x, what, signed) for x in values]

    jobs = StatedJobs._make([*map(column, StatedJobs._fields[:-1]), field(instance, "idle", bool)])
    if n == 0 or 0 in jobs.p:
        raise CertificateError("the instance needs at least one job, and positive processing times")
    for p, _, _, due, due_from, release, deadline in zip(*jobs[:-1], strict=True):
        if due_from > due or (deadline is not None and release + p > deadline):
            raise CertificateError("a due window ends before it opens, or a job cannot meet its own deadline")
    return jobs


def read_labels(instance: Any, n: int) -> dict[int | str, int]:
    labels = field(instance, "labels", list) if "labels" in instance else list(range(1, n + 1))
    if any(type(label) not in (int, str) for label in labels) or not len(set(labels)) == len(labels) == n:
        raise CertificateError("the instance does not have one label of its own for each job")
    return {label: job for job, label in enumerate(labels)}


# The schedule


def schedule_cost(rows: list[Any], waiting: dict[int | str, int], jobs: StatedJobs) -> Exact:
    """Return the cost of rows in running order, which must use up the `waiting` jobs."""
    cost: Exact = 0
    free: Exact = 0
    for row in rows:
        label: Any = row.get("job") if type(row) is dict else None
        if type(label) not in (int, str) or label not in waiting:
            raise CertificateError("the schedule has a job that is unknown or appears twice")
        job, name = waiting.pop(label), f"job {label!a:.40}"
        refuse_others(row, ("job", "start", "end"), name)
        start, end = number(row.get("start"), "a start"), number(row.get("end"), "an end")
        if end - start != jobs.p[job]:
            raise CertificateError(f"{name} does not run for its processing time")
        if start < free:
            raise CertificateError(f"{name} overlaps the job before it")
        if start > free and not jobs.waits:
            raise CertificateError(f"the machine is idle before {name}, which the instance forbids")
        if start < jobs.release[job] or (jobs.deadline[job] is not None and end > jobs.deadline[job]):
            raise CertificateError(f"{name} starts before its release date or ends after its deadline")
        cost += max(0, jobs.alpha[job] * (jobs.due_from[job] - end), jobs.beta[job] * (end - jobs.due[job]))
        free = end
    if waiting:
        raise CertificateError(f"job {next(iter(waiting))!a:.40} is missing from the schedule")
    return cost


# The bound


def derive_bound(proof: Any, jobs: StatedJobs, claimed: Exact) -> Exact:
    """Return the lower bound that a proof establishes. One of kind "network" only confirms the `claimed`."""
    kind = field(proof, "kind", str)
    if kind not in PROOF_FIELDS:
        raise CertificateError('the kind of proof is not "sides", "path", "network" or "none"')
    refuse_others(proof, ("kind", *PROOF_FIELDS[kind]), f'a proof of kind "{kind}"')
    if kind == "none":
        return 0
    time_unit, weight_unit = (number(proof.get(key), key) for key in ("time_unit", "weight_unit"))
    scale = field(proof, "scale", int)
    if not 1 <= scale <= 2**40:
        raise CertificateError("the scale is not between 1 and 2^40")
    units = (time_unit, weight_unit, weight_unit, time_unit, time_unit, time_unit, time_unit)
    jobs = StatedJobs._make([*map(whole, jobs[:-1], units), jobs.waits])
    span = max(jobs.due + jobs.release) - min(0, *jobs.due_from) + sum(jobs.p)
    if span * max(1, sum(map(max, jobs.alpha, jobs.beta))) > 10**17:
        raise UnreadableError("a cost could exceed the limit of 10^17 units")
    jobs, fixed = shorten(jobs)
    if not affordable(jobs.p, jobs.horizon, proof):
        raise UnreadableError("its proof demands more than the checker's limit on work")
    try:
        if kind == "network":
            bound = max(0, -(-claimed // (time_unit * weight_unit)) - fixed)
            if not rules_out(jobs, proof, scale, bound - 1):
                raise CertificateError("after the proof's last step, a path below the stated bound is left")
        else:
            scaled = sides_bound(jobs, proof, scale) if kind == "sides" else path_bound(jobs, proof, scale)
            bound = max(0, -(-scaled // scale))
    except MemoryError:
        raise UnreadableError("its proof needs more memory than this process may have") from None
    return (bound + fixed) * time_unit * weight_unit


def whole(values: list[Any], unit: Exact) -> list[Any]:
    if unit == 0 or any(value % unit for value in values if value is not None):
        raise CertificateError("the instance's numbers are not whole multiples of the proof's units")
    return [None if value is None else value // unit for value in values]


def shorten(jobs: StatedJobs) -> tuple[StatedJobs, int]:
    """Return the jobs with all dates near 0, and a fixed cost. With that added, they cost no more."""
    total, fixed = sum(jobs.p), 0
    # Waiting can only pay for a release date, or against an earliness cost.
    opening = [a if b is None else min(a, b) for a, b in zip(jobs.due_from, jobs.deadline, strict=True)]
    awaited = max(jobs.release + (opening if any(jobs.alpha) else []))
    waits = jobs.waits and awaited > 0
    last = total + (awaited if waits else 0)
    deadline = [last if date is None else min(date, last) for date in jobs.deadline]
    # What a job pays wherever it ends is fixed. The rest it pays for a due window within its reach.
    due, due_from = [], []
    for job, (low, high) in enumerate(zip(jobs.release, deadline, strict=True)):
        fixed += jobs.alpha[job] * max(0, jobs.due_from[job] - high)
        fixed += jobs.beta[job] * max(0, low - jobs.due[job])
        due.append(min(max(jobs.due[job], low), high))
        due_from.append(min(max(jobs.due_from[job], low), high))
    # Some optimum runs every job within Σp of a date, so longer gaps between dates are cut out.
    moved, cut = {0: 0}, 0
    for before, date in pairwise(
        [-total, *sorted({*due, *due_from, *deadline, *filter(None, jobs.release)})]
    ):
        cut += max(0, date - before - 2 * total)
        moved[date] = date - cut
    dates = ([moved[date] for date in column] for column in (due, due_from, jobs.release, deadline))
    return StatedJobs._make([jobs.p, jobs.alpha, jobs.beta, *dates, waits]), fixed


def affordable(p: list[int], times: int, proof: Any, arcs: int = 0) -> bool:
    """Whether a proof keeps within the limits on work, for this horizon and at most so many arcs."""
    n = len(p)
    if proof["kind"] == "sides":
        steps = sum(p) // math.gcd(*p)
        nodes = sum(len(field(proof, case, list)) for case in TREES if case in proof)
        return steps <= MAX_STEPS and nodes * n * (steps + ROW_WORK) <= MAX_WORK
    one_sweep = times * (5 * n + ROW_WORK)
    if proof["kind"] == "path":
        return times <= MAX_STEPS and one_sweep <= MAX_WORK
    listed = field(proof, "steps", list)
    sifts = sum(type(step) is dict and "sift" in step for step in listed)
    pruning = (len(listed) - sifts) * (10 * arcs + (min(arcs, times) + 1000) * ROW_WORK)
    fits = n <= 2000 and n * times <= MAX_NODES and n * max(p) <= MAX_STEPS and arcs <= MAX_ARCS
    return fits and (3 * sifts + 6) * one_sweep + n * n * times // 2 + pruning <= MAX_WORK


def read_prices(parent: Any, n: int, key: str = "prices") -> list[int]:
    prices = field(parent, key, list)
    if len(prices) != n or any(type(price) is not int for price in prices):
        raise CertificateError("the prices are not one whole number for each job")
    return prices


# Proofs of kind "sides", for a common due date or due window

SIDES = "EWST"  # in the order of time: early, within the window, straddling its end, tardy


def sides_bound(jobs: StatedJobs, proof: Any, scale: int) -> int:
    """Return the least bound, times `scale`, over the leaves of all trees."""
    shared = len(set(jobs.due)) == len(set(jobs.due_from)) == 1
    if not shared or any(jobs.release) or min(jobs.deadline) < unbound(jobs):
        raise CertificateError(
            'a proof of kind "sides" needs a common due date or window, and no other dates'
        )
    opens, closes, total = jobs.due_from[0], jobs.due[0], sum(jobs.p)
    costliest = 2 * scale * total * sum(map(max, jobs.alpha, jobs.beta))
    longest_first = sorted(range(len(jobs.p)), key=lambda job: -jobs.p[job])
    early, tardy = (by_falling_ratio(weights, jobs.p) for weights in (jobs.alpha, jobs.beta))
    orders = {"E": early[::-1], "W": longest_first, "S": longest_first, "T": tardy}
    # Each case reads its sides in this order, each backward from a time, or forward from 0.
    cases = {"on_time": {"W": closes, "E": closes, "T": closes + total}}
    if 0 < closes < total:
        cases["straddling"] = dict.fromkeys("EWST", 0)
    if jobs.waits and 0 < opens < closes:
        cases["opening"] = {"E": opens, **dict.fromkeys("TSW", opens + total)}
    if any(proof.get(case, []) != [] for case in TREES if case not in cases):
        raise CertificateError("the proof has a tree for a case that this instance does not have")
    bounds = []
    for case, anchors in cases.items():
        sides = "".join(side for side in SIDES if side in anchors and (side != "W" or opens < closes))
        way = 1 if case == "straddling" else -1
        for allowed, prices in leaves(jobs, field(proof, case, list), sides):
            # A path pays each price at most four times, and costs less than 2^60. No sum reaches 2^63.
            if costliest + sum(map(abs, prices)) >= 2**59:
                raise CertificateError("the prices or the scale are large enough to overflow")
            steps = [(j, side) for side in anchors for j in orders[side][::way] if side in allowed[j]]
            bounds.append(sum(prices) + cheapest_chain(jobs, steps, anchors, way, allowed, prices, scale))
    return min(bounds)


def unbound(jobs: StatedJobs) -> int:
    """Return the least deadline that holds no job back."""
    return sum(jobs.p) + (max(jobs.due_from) if jobs.waits else 0)


def by_falling_ratio(weights: list[int], p: list[int]) -> list[int]:
    ratios = {pair: Fraction(*pair) for pair in set(zip(weights, p, strict=True))}
    rank = {pair: place for place, pair in enumerate(sorted(ratios, key=ratios.__getitem__, reverse=True))}
    return sorted(range(len(p)), key=lambda job: rank[weights[job], p[job]])


def leaves(jobs: StatedJobs, nodes: list[Any], sides: str) -> Iterator[tuple[list[str], list[int]]]:
    """Walk a tree in preorder. Yield the sides that each job may take in a leaf, and the leaf's prices."""
    data = list(zip(jobs.p, jobs.alpha, jobs.beta, strict=True))
    cases = [[sides] * len(data)]
    for node in nodes:
        if not cases:
            raise CertificateError("a tree has more nodes than branches")
        allowed = cases.pop()
        if type(node) is not dict or len(node) != 1:
            raise CertificateError('a node of a tree is not one "branch" or one "prices"')
        if "branch" not in node:
            yield allowed, read_prices(node, len(data))
            continue
        job = field(node, "branch", int) - 1
        if not 0 <= job < len(data) or len(allowed[job]) < 2:
            raise CertificateError("a tree branches on a job that is unknown or already placed")
        twins = [other for other in range(len(data)) if data[other] == data[job]]
        for side in reversed(allowed[job]):
            case = [letters.replace("S", "") for letters in allowed] if side == "S" else allowed.copy()
            # Identical jobs can trade places, so they may be taken to run in the order of their numbers.
            for twin in twins:
                kept = SIDES[: SIDES.index(side) + 1] if twin < job else SIDES[SIDES.index(side) :]
                case[twin] = "".join(letter for letter in case[twin] if letter in kept)
            case[job] = side
            cases.append(case)
    if cases:
        raise CertificateError("a tree leaves a case uncovered: a branch is cut off")


def cheapest_chain(
    jobs: StatedJobs,
    steps: list[tuple[int, str]],
    anchors: dict[str, int],
    way: int,
    allowed: list[str],
    prices: list[int],
    scale: int,
) -> int:
    """Return the least priced cost of some of the steps, each a job and a side, that take Σp in all.

    table[t] is the least for the steps so far that take t·grid. A job with one allowed side must take it.
    """
    opens, closes, total, grid = jobs.due_from[0], jobs.due[0], sum(jobs.p), math.gcd(*jobs.p)
    lengths = np.arange(total // grid + 1, dtype=np.int64)
    table = np.full(len(lengths), UNREACHED, dtype=np.int64)
    table[0] = reach = 0
    to_come = sum(jobs.p[job] for job, _ in steps) // grid
    tardy_from = closes + ("S" in anchors)  # Where there is a straddler, the tardy jobs follow it.
    for job, side in steps:
        p, length = jobs.p[job], jobs.p[job] // grid
        # When the job may end, and the cost rate·(end − date) of that.
        if side == "E":
            earliest, latest, rate, date = p, opens, -jobs.alpha[job], opens
        elif side == "W":
            earliest, latest, rate, date = max(p, opens + 1), closes, 0, closes
        elif side == "S":
            earliest, latest, rate, date = max(p, closes + 1), closes + p - 1, jobs.beta[job], closes
        else:
            earliest, latest, rate, date = tardy_from + p, total + closes * jobs.waits, jobs.beta[job], closes
        # After t, it ends at origin + way·t·grid. Only a t that can be reached and completed matters.
        origin = p if way == 1 else anchors[side]
        low, high = (earliest - origin, latest - origin) if way == 1 else (origin - latest, origin - earliest)
        first = max(0, -(-low // grid), total // grid - to_come)
        stop = max(first, min(reach, high // grid, total // grid - length) + 1)
        taken = lengths[first:stop] * (scale * rate * way * grid)
        taken += table[first:stop]
        taken += scale * rate * (origin - date) - prices[job]
        if len(allowed[job]) == 1:
            table[: reach + 1] = UNREACHED
        np.minimum(table[first + length : stop + length], taken, out=table[first + length : stop + length])
        reach, to_come = max(reach, stop - 1 + length if stop > first else 0), to_come - length
    return int(table[-1])


# Proofs of kind "path", for any instance


class Labels(NamedTuple):
    """By time: the cheapest path so far, its last job, and the cheapest path that has another last job."""

    best: Table
    last: Table
    second: Table

    def avoiding(self, time: Any, job: Any) -> Table:
        """Return the cheapest path to each time that this job may follow."""
        return np.where(self.last[time] == job, self.second[time], self.best[time])


class ProofTimeline:
    """The nodes: pairs of a job and its end time. Job number n is one unit of waiting."""

    def __init__(self, jobs: StatedJobs, scale: int) -> None:
        self.n, self.horizon, self.waits, self.scale = len(jobs.p), jobs.horizon, jobs.waits, scale
        waiting = (1, 0, 0, 0, 0, 0, jobs.horizon if jobs.waits else 0)
        columns = (
            np.array([*column, x], dtype=np.int64) for column, x in zip(jobs[:-1], waiting, strict=True)
        )
        self.p, self.alpha, self.beta, self.due, self.due_from, self.release, self.deadline = columns
        self.everyone = np.arange(self.n + 1)
        self.prices = np.zeros(self.n + 1, dtype=np.int64)
        self.deleted: NDArray[np.bool_] | None = None  # by end time and job

    def set_prices(self, prices: list[int], room: int) -> None:
        """Take these prices, if no path can gain or lose `room` by them."""
        if max(self.horizon, self.n) * max(map(abs, prices)) >= room:
            raise CertificateError("the prices are large enough to overflow")
        self.prices[: self.n] = prices

    def cost(self, job: Any, end: Any) -> Table:
        """Return each job's cost at each end time, or UNREACHED where it may not end."""
        early, late = self.alpha[job] * (self.due_from[job] - end), self.beta[job] * (end - self.due[job])
        allowed = (self.release[job] + self.p[job] <= end) & (end <= self.deadline[job])
        return np.where(allowed, np.maximum(np.maximum(early, late), 0), UNREACHED)

    def value(self, job: Any, end: Any) -> Table:
        """Return the cost less the price, in units of 1 / scale. A cost counts for at most 2^61 of them."""
        return np.minimum(self.cost(job, end), UNREACHED // self.scale) * self.scale - self.prices[job]

    def blocks(self) -> Iterator[Table]:
        """Yield the times from 1 to the horizon, some at once, as columns."""
        count = 1 + 8000 // self.n
        for first in range(1, self.horizon + 1, count):
            yield np.arange(first, min(first + count, self.horizon + 1))[:, None]

    def sweep(self, backward: bool = False) -> Labels:
        """Label the paths that never use one job twice in a row. `backward`, time counts from the horizon."""
        n, jobs, p = self.n, self.everyone[:-1], self.p[:-1]
        labels = Labels._make(np.full(self.horizon + 1, first) for first in (np.int64(0), n, UNREACHED))
        by_last_job = np.append(np.full(n, UNREACHED), 0 if self.waits else UNREACHED)  # Entry n: no job yet.
        for times in self.blocks():
            ends = self.horizon - times + p if backward else times
            values = self.value(jobs, ends)
            if self.deleted is not None:
                values[self.deleted[np.minimum(ends, self.horizon), jobs]] = UNREACHED
            for time, starts, row in zip(times[:, 0].tolist(), np.maximum(times - p, 0), values, strict=True):
                row += labels.avoiding(starts, jobs)
                np.minimum(row, by_last_job[:n] if self.waits else UNREACHED, out=by_last_job[:n])
                labels.last[time] = by_last_job.argmin()
                labels.best[time], labels.second[time] = np.partition(by_last_job, 1)[:2].tolist()
        labels.last[labels.last == n] = -1  # Waiting may follow anything.
        return labels

    def sift(self, limit: int) -> bool:
        """Delete the nodes that lie on no path within `limit`. Return whether a path is left."""
        before = self.sweep()
        if before.best[-1] > limit:
            return False
        after = self.sweep(backward=True)
        if self.deleted is None:
            self.deleted = np.zeros((self.horizon + 1, self.n + 1), dtype=bool)
        for ends in self.blocks():
            through = before.avoiding(np.maximum(ends - self.p, 0), self.everyone)
            through += self.value(self.everyone, ends) + after.avoiding(self.horizon - ends, self.everyone)
            self.deleted[ends[:, 0], :-1] |= through[:, :-1] > limit
        return True


def path_bound(jobs: StatedJobs, proof: Any, scale: int) -> int:
    """Return Σ prices + the cheapest path through time that never uses one job twice in a row."""
    timeline, prices = ProofTimeline(jobs, scale), read_prices(proof, len(jobs.p))
    # A path gains less than 2^61 in prices and one job costs at most 2^61, so no sum reaches 2^63.
    timeline.set_prices(prices, room=2**61)
    return sum(prices) + int(timeline.sweep().best[-1])


# Proofs of kind "network", for any instance


class ProofNetwork(NamedTuple):
    """Nodes, from the source to the sink, and arcs from `tail` to `head`, in order of their head's end."""

    job: Any
    end: Any
    tail: Any
    head: Any


def rules_out(jobs: StatedJobs, proof: Any, scale: int, most: int) -> bool:
    """Whether the proof's steps delete every schedule that costs at most `most`."""
    n, timeline, network, limit = len(jobs.p), ProofTimeline(jobs, scale), None, 0
    order = field(proof, "order", list)
    if any(type(job) is not int for job in order) or sorted(order) != list(range(1, n + 1)):
        raise CertificateError("the proof's order does not list each job's number once")
    rank = np.append(np.argsort(order), n)
    # A label lies between −2^59 and 2^61, and a value below 2^61 + 2^59. So no sum of three reaches 2^63.
    if scale * most >= 2**59:
        raise CertificateError("the scale is large enough to overflow")

    def allow(arcs: int) -> None:
        if not affordable(jobs.p, jobs.horizon, proof, arcs):
            raise UnreadableError("its network outgrows the checker's limits, in size or in work")

    for rule, argument in read_steps(proof, n):
        if rule != "split":
            timeline.set_prices(argument, room=2**59)
            limit = scale * most - sum(argument)
        if network is None:
            if not timeline.sift(limit):
                return True
            if rule == "sift":
                continue
            network = join(timeline, rank, limit, allow)
        elif rule == "split":
            allow(8 * len(network.tail))  # It doubles the arcs and the nodes, which take far more memory.
            network = split(network, argument - 1)
        network = prune(network, timeline.value(network.job, network.end), limit)
        if len(network.tail) == 0:
            return True
    return most < 0


def read_steps(proof: Any, n: int) -> list[tuple[str, Any]]:
    """Return each step's rule, with its prices or its job. Any "sift" steps come first, then "prices"."""
    steps: list[tuple[str, Any]] = []
    allowed = ("sift", "prices")
    for place, step in enumerate(proof["steps"], 1):
        if type(step) is not dict or len(step) != 1 or (rule := next(iter(step))) not in allowed:
            raise CertificateError(f'step {place} is not one "{allowed[0]}" or one "{allowed[1]}"')
        if rule == "split" and not (type(step[rule]) is int and 1 <= step[rule] <= n):
            raise CertificateError(f"step {place} does not split on a job's number from 1 to {n}")
        steps.append((rule, step[rule] if rule == "split" else read_prices(step, n, rule)))
        allowed = allowed if rule == "sift" else ("prices", "split")
    return steps


def join(timeline: ProofTimeline, rank: Table, limit: int, allow: Callable[[int], None]) -> ProofNetwork:
    """Join the nodes that are left by arcs, but not where the limit or the swap rule forbids it."""
    assert timeline.deleted is not None
    n, p, everyone, after = timeline.n, timeline.p, timeline.everyone, timeline.sweep(backward=True)
    # By job, for the latest times t in row t % rows: its cost, the cheapest path to its node, and that node.
    rows = int(p.max()) + 1
    cost, reach, node = (np.full((rows, n + 1), UNREACHED) for _ in range(3))
    cost[0, n] = reach[0, n] = node[0, n] = 0  # The source is a unit of waiting that ends at 0.
    pieces, nodes, arcs, looked = [np.array([[n], [0]], dtype=np.int32)], 1, 0, 0
    links = []
    for ends in timeline.blocks():
        costs, values = timeline.cost(everyone, ends), timeline.value(everyone, ends)
        exists = (costs < UNREACHED) & ~timeline.deleted[ends[:, 0]]
        rooms = limit - values - after.avoiding(timeline.horizon - ends, everyone)
        for row, end in enumerate(ends[:, 0].tolist()):
            now, jobs = end % rows, exists[row].nonzero()[0]
            cost[now], reach[now] = costs[row], UNREACHED
            # Each job j that may end now, after each job i that is cheap enough to reach at j's start.
            which, i = (reach[(end - p[jobs]) % rows] <= rooms[row, jobs, None]).nonzero()
            if len(i) == 0:
                continue
            j = jobs[which]
            start = (end - p[j]) % rows
            as_is, swapped = cost[start, i] + cost[now, j], cost[(end - p[i]) % rows, j] + cost[now, i]
            kept = ((i != j) | (j == n)) & (as_is <= swapped - (rank[j] < rank[i]))
            i, j, start = i[kept], j[kept], start[kept]
            np.minimum.at(reach[now], j, reach[start, i] + values[row, j])
            jobs = np.bincount(j).nonzero()[0]
            node[now, jobs] = np.arange(nodes, nodes + len(jobs))
            pieces.append(np.array([jobs, np.full(len(jobs), end)], dtype=np.int32))
            links.append(np.array([node[start, i], node[now, j]], dtype=np.int32))
            nodes, arcs = nodes + len(jobs), arcs + len(j)
            if arcs > looked + 10**5:
                allow(looked := arcs)
    # The sink is a unit of waiting too, which follows every node that ends at the horizon.
    job, end = np.hstack([*pieces, np.array([[n], [timeline.horizon + 1]], dtype=np.int32)])
    last = np.flatnonzero(end == timeline.horizon)
    tail, head = np.hstack([*links, np.array([last, np.full(len(last), nodes)], dtype=np.int32)])
    allow(len(tail))
    return ProofNetwork(job, end, tail, head)


def prune(network: ProofNetwork, value: Table, limit: int) -> ProofNetwork:
    """Keep the arcs that lie on a path within `limit`, given each node's value."""
    job, end, tail, head = network
    value[[0, -1]] = 0
    cuts = [0, *(np.flatnonzero(np.diff(end[head])) + 1).tolist(), len(head)]
    layers = [slice(*cut) for cut in pairwise(cuts)]
    # The cheapest path from the source to each node, and from it to the sink. Both count the node itself.
    reach, onward = np.full(len(job), UNREACHED), np.full(len(job), UNREACHED)
    reach[0] = onward[-1] = 0
    for layer in layers:
        tails, heads = tail[layer].astype(np.intp), head[layer].astype(np.intp)
        np.minimum.at(reach, heads, reach[tails] + value[heads])
    kept = np.zeros(len(head), dtype=bool)
    for layer in reversed(layers if reach[-1] <= limit else []):
        tails, rest = tail[layer].astype(np.intp), onward[head[layer].astype(np.intp)]
        np.minimum.at(onward, tails, rest + value[tails])
        kept[layer] = reach[tails] + rest <= limit
    tail, head = tail[kept], head[kept]
    used = np.zeros(len(job), dtype=bool)
    used[tail] = used[head] = used[0] = used[-1] = True
    renamed = np.cumsum(used, dtype=np.int32) - 1
    return ProofNetwork(job[used], end[used], renamed[tail], renamed[head])


def split(network: ProofNetwork, chosen: int) -> ProofNetwork:
    """Make node v into 2v, before the chosen job has run, and 2v + 1. The sink comes after it."""
    job, end, tail, head = network
    tails, heads = (np.column_stack([2 * nodes, 2 * nodes + 1]) for nodes in (tail, head))
    runs = (job == chosen)[head]
    tails[runs, 1] -= 1  # An arc into the chosen job leads from before to after, and has no second copy.
    kept = np.column_stack([~runs, np.ones_like(runs)])
    return ProofNetwork(job.repeat(2), end.repeat(2), tails[kept], heads[kept])


def verdict(cost: Exact | None, bound: Exact | None) -> str:
    if bound is None:
        return "no schedule exists"
    found = "no schedule" if cost is None else f"cost {text(cost)}"
    return f"{'optimal' if cost == bound else 'valid'}, {found}, bound {text(bound)}"


def main(paths: list[str]) -> int:
    """Print one line per file. Return 0 if all pass, 1 if one is rejected, 2 if one cannot be read."""
    if not paths:
        print("Usage: python checker.py CERTIFICATE.json...")
    status = 0 if paths else 2
    for path in paths:
        try:
            print(f"{path}: {verdict(*check(load(Path(path))))}")
        except CertificateError as error:
            print(f"{path}: REJECTED: {error}")
            status = max(status, 1)
        except UnreadableError as error:
            print(f"{path}: cannot be checked: {error}")
            status = 2
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
