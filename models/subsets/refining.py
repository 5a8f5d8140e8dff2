"""Raising the bound in rounds: tune the prices, try the dynamic program, and divide the network's nodes."""

import itertools
import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cddopt.core.problem import Floats, Ints
from cddopt.core.task import Task

from ..paths.renting import tune_rents
from ..paths.shor import new_ascent
from ..paths.tuning import Effort, climb
from .layers import Outlook, search
from .network import BYTES_PER_SIZE, BucketNetwork, TooLargeNetworkError, outlook
from .nodes import Canon, Nodes, first_nodes, halved, rents_in_buckets, select, tracking

_FIRST_BUCKETS = 4  # in the mean processing time, at least
_MOST_FIRST_NODES, _MOST_BUCKETS, _MOST_KNOTS = 2 * 10**6, 2**20, 300
_MOST_TRACKED = 62
_FIRST_SIZE = 8 * 10**6
_TUNING = Effort(steps=400, patience=14, share=0.05)
_FIRST_STEP = 0.01  # of the gap
_SHRINK_AT = 0.6  # of the gap at the last deletion
_GROWTH = 3.0  # the factor by which one round's tracked jobs may multiply the nodes
_CUT = 0.12  # the share of the gap by which a limit is lowered


class _Stage(NamedTuple):
    """Where a round starts from."""

    kept: Nodes
    limit: int  # The nodes hold the canonical optimum if it costs at most this.
    value: float  # the bound before they were divided
    halved: bool = True  # whether that was by time
    by_time: float = math.inf  # what the latest division by time gained
    by_jobs: float = 0.0  # and that by tracked jobs


class Refiner:
    """The rounds of one solve, on a compacted task."""

    def __init__(self, task: Task, ranked: Ints, rules: Canon, memory: int) -> None:
        self._task, self._ranked, self._rules, self._memory = task, ranked, rules, memory
        self._p = rules.jobs["p"][:-1]
        self._proven = 0  # by the dynamic program
        self._discord = np.zeros(len(ranked))  # how often, lately, a path did not use the job once

    def finishes(self, view: Outlook, limit: int, effort: int) -> bool:
        """Run the dynamic program. If it ends, it proves the optimum, or that none is within `limit`."""
        finished, order = search(self._rules, view, limit, effort, self._memory // 2, self._task.halt)
        if order is not None:
            self._task.offer(self._ranked[order])
        if finished:
            self._proven = min(limit + 1, self._task.best_cost)
            self._task.prove(self._proven, "search")
        return finished

    def refine(self) -> None:
        """Work until the task is closed or expired, or the memory allows no more."""
        task, rules, n = self._task, self._rules, len(self._p)
        self._market = market = tune_rents(task, min(4 + 2 * n, _MOST_KNOTS))
        most_buckets = min(100 * n, _MOST_FIRST_NODES // n, self._memory // (500 * n))
        if task.closed or task.expired() or most_buckets == 0:
            return
        width = max(int(self._p.mean() / _FIRST_BUCKETS), 2 * rules.horizon // most_buckets, 1)
        for shift in itertools.count(width.bit_length() - 1):
            rents = rents_in_buckets(rules, market.knots, market.rents, shift)
            kept = first_nodes(rules, rents, task.best_cost - 1)
            # Where jobs cost nothing, the rents rule out no node, and no lower limit would.
            pairs = int((np.bincount(kept.nodes["first"] >> shift) ** 2).sum())
            if pairs <= _FIRST_SIZE or 2 << shift > self._p.mean() or task.expired():
                break
        stage = _Stage(kept, task.best_cost - 1, kept.prices.sum() - rents.total)
        size, largest = max(_FIRST_SIZE, 3 * pairs // 2), min(self._memory // BYTES_PER_SIZE, 2**31)
        while True:
            stage = self._attempt(stage, min(size, largest))
            if task.closed or task.expired() or size >= largest:
                return
            size *= 2

    def _attempt(self, stage: _Stage, size: int) -> _Stage:
        """Make rounds until no path is left. Where the network outgrows `size`, lower the limit.

        Return the last stage whose limit was not lowered.
        """
        task, sure = self._task, stage
        while not task.closed and not task.expired():
            sure = stage if stage.limit >= task.best_cost - 1 else sure
            try:
                network = BucketNetwork(self._rules, stage.kept, size, task.halt)
            except TooLargeNetworkError:
                stage = _lowered(stage)
                if stage.limit <= max(stage.value, self._proven) + 1e-3 * (task.best_cost - stage.value):
                    break
                continue
            limit = min(stage.limit, task.best_cost - 1)
            gap = limit - stage.value if stage.by_time < math.inf else math.inf
            value, network = self._tune(network, limit, gap, size)
            limit = min(stage.limit, task.best_cost - 1)
            kept = network.survivors(limit)
            if task.halt[0] or self.finishes(outlook(self._rules, kept, limit), limit, _effort(network.size)):
                break
            task.seed = (task.seed + 1) % 2**63  # or it would repeat the last search
            task.improve(task.incumbent(), min(network.size // len(self._p) ** 2, len(self._p)))
            by_time, by_jobs = stage.by_time, value - stage.value
            if stage.halved:
                gain = max(value - stage.value, by_time / 3) if by_time < math.inf else limit - value
                by_time, by_jobs = gain, stage.by_jobs
            growth = size / network.size * len(network.kept.nodes) / max(1, len(kept.nodes))
            divided = self._divide(_Stage(kept, limit, value, False, by_time, by_jobs), growth)
            if divided is None:
                self.finishes(outlook(self._rules, kept, limit), limit, 2**62)
                break
            stage = divided
        return sure

    def _tune(self, network: BucketNetwork, limit: int, gap: float, size: int) -> tuple[float, BucketNetwork]:
        """Raise the bound by Shor's steps. Return it, and the network labelled at the best prices.

        `gap` is that of the last deletion by paths, if any. Another pays only once the gap is much smaller.
        """
        task, n = self._task, len(self._p)

        def evaluate(_: None, point: Floats, slope: Floats, best: float) -> tuple[float, float]:
            nonlocal network, gap
            value, path = network.cheapest(np.append(point, 0))
            if value >= best and not task.halt[0]:
                sure = value - network.kept.rents.margin(network.prices, limit)
                task.prove(math.ceil(min(max(sure, 0), limit + 1)), "search")
                if sure > limit:
                    return math.inf, limit
                if limit - value < _SHRINK_AT * gap:
                    gap = limit - value
                    with suppress(TooLargeNetworkError):
                        network = BucketNetwork(self._rules, network.survivors(limit), size, task.halt)
            np.subtract(1, np.bincount(path, minlength=n), out=slope)
            self._discord += (np.abs(slope) - self._discord) / 16
            return value, limit

        self._discord[:] = 0
        prices, ascent = network.prices[:n].copy(), new_ascent(np.sqrt(self._p / self._p.mean()), _FIRST_STEP)
        if climb(evaluate, None, prices, ascent, _TUNING, task.halt)[0] == math.inf:
            return math.inf, network
        value, path = network.cheapest(np.append(prices, 0))
        self._repair(path)
        return value, network

    def _repair(self, path: Ints) -> None:
        """Turn a path into a schedule. A job that it lacks keeps its place in the best one."""
        if len(path):
            places = self._task.incumbent().argsort() / len(self._p)
            places[self._ranked[path]] = np.arange(len(path)) / len(path)
            self._task.improve(places.argsort(kind="stable"))

    def _divide(self, stage: _Stage, growth: float) -> _Stage | None:
        """Divide the nodes in the way that promises more, if there is one. There is room for `growth`."""
        rules, kept, shift = self._rules, stage.kept, stage.kept.rents.shift - 1
        disputed = self._disputed(kept)
        # Each halving gains about half as much as the last, and copies more nodes than tracking does.
        # Without the room to double them, it would also cost a part of the limit.
        least = (0.4 if growth < 2 else 0.08 if kept.bits.any() else 0.2) * (stage.limit - stage.value)
        worth = stage.by_time > max(3 * stage.by_jobs, least)
        if shift >= 0 and rules.horizon >> shift < _MOST_BUCKETS and (worth or not disputed):
            rents = rents_in_buckets(rules, self._market.knots, self._market.rents, shift)
            return stage._replace(kept=halved(rules, kept, rents), halved=True)
        return stage._replace(kept=tracking(kept, disputed, min(growth, _GROWTH))) if disputed else None

    def _disputed(self, kept: Nodes) -> list[int]:
        """Choose jobs to track: often misused, and with few nodes between their first and their last."""
        n, jobs = len(self._p), kept.nodes["job"].astype(np.int64)
        first, last, places = np.full(n + 1, len(jobs)), np.zeros(n + 1, dtype=np.int64), np.arange(len(jobs))
        np.minimum.at(first, jobs, places)
        np.maximum.at(last, jobs, places)
        spans = (last - first)[:n].clip(1)
        scores = self._discord * (kept.bits[:n] == 0) * self._p**0.25 / np.sqrt(spans)
        best = (-scores).argsort(kind="stable")[: _MOST_TRACKED - np.count_nonzero(kept.bits)]
        return best[scores[best] > scores.max() / 4][:8].tolist()


def _effort(size: int) -> int:
    """Return the dynamic program's share of a round."""
    return 64 * size + 4 * 10**6


def _lowered(stage: _Stage) -> _Stage:
    """Give up a part of the gap, and the nodes that only it allowed."""
    kept, cut = stage.kept, max(1, int((stage.limit - stage.value) * _CUT))
    nodes, room = kept.nodes, kept.room - cut
    kept = kept._replace(nodes=select(nodes, np.flatnonzero(nodes["through"] <= room)), room=room)
    return stage._replace(kept=kept, limit=stage.limit - cut)
