"""Best-first search over the side that each job takes, with the tree as its own proof."""

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cddopt.core.machine import memory_budget
from cddopt.core.problem import Floats, Ints, cost_ceiling
from cddopt.core.task import Task

from ..paths.shor import BRISK, new_ascent
from ..paths.tuning import Effort
from .ascent import PRICE_BUDGET, Core, climb_core
from .chains import Chain, Sides, all_chains, open_sides, restrict, v_order, with_job_placed
from .convex import Relaxed
from .tables import UNREACHED, evaluate, lay_out

_FIRST_CORE = 24  # jobs
_FIRST_BAND = 2  # longest processing times, either way
_NO_BAND = 2**60
_EFFORT, _FIRST_STEP = Effort(steps=2000, patience=20, share=0.05), 0.1
_PACE = BRISK._replace(axes=40)  # More would take longer than the small tables do.
_SURELY_FITS = 10**8  # bytes


@dataclass
class Case:
    """The schedules with one kind of anchor."""

    chain: Chain
    shares: Floats
    likely: Sides  # each job's side in the convex relaxation
    certainty: Floats  # how clearly it prefers that side


@dataclass
class Node:
    case: Case
    sides: Sides
    guess: Ints  # the prices to climb from
    prices: Ints  # the prices that establish `bound`
    bound: int = 0
    level: int = 0  # The core and the band double with each level.
    job: int = -1  # the job to branch on, once the bound has stalled
    children: list["Node"] = field(default_factory=list)


class Tree:
    """Prices are tuned on a core of doubtful jobs, with the others on their likely sides.

    That is quick, but its value is no bound. Only a full pass over all of a node's free jobs counts.
    """

    def __init__(self, task: Task, orders: Ints, relaxed: Relaxed, filled: Relaxed) -> None:
        """`filled` is the relaxation of the schedules that start at 0."""
        problem = task.problem
        self.task, self.orders = task, orders
        self.scale = 2 ** min(12, (2**57 // cost_ceiling(problem)).bit_length() - 1)
        self.price_limit = PRICE_BUDGET // len(problem.p) // 2
        self.cells = np.empty(0, dtype=np.int64)
        self.nodes = 0
        weights = problem.alpha + problem.beta
        # A job's margin competes with shifts of the others, which cost it by weight, and with μ, by length.
        exposure = weights / max(1.0, weights.mean()) + problem.p / problem.p.mean()
        self.roots = {}
        for name, chain in all_chains(problem, orders, self.scale).items():
            shares, prices, margins, *_ = filled if name == "straddling" else relaxed
            likely = (1 << shares.argmax(axis=0)).astype(np.int8)
            certainty = np.where(shares.max(axis=0) < 1 - 1e-9, 0, margins / exposure)
            case = Case(chain, shares, likely[chain.twin], certainty[chain.twin])
            guess = self._whole(prices * self.scale)
            self.roots[name] = Node(case, open_sides(chain), guess, np.zeros_like(guess))

    def search(self, branch: bool) -> None:
        """Work until every leaf is closed, or the task expires, and report the proof."""
        task, tickets, roots = self.task, itertools.count(), self.roots.values()
        # Any case may hold the optimum, and all close sooner once it is known.
        climbs = [self._climb(root) for root in roots]
        for root, value in zip(roots, climbs, strict=True):
            self._raise_bound(root, value)
        self._report()
        waiting = [(root.bound, next(tickets), root) for root in roots]
        heapq.heapify(waiting)
        if not branch or waiting[0][0] >= task.best_cost:
            return
        while waiting and waiting[0][0] < task.best_cost and not task.expired():
            node = heapq.heappop(waiting)[2]
            if node.job < 0:
                self._raise_bound(node, self._climb(node))
            for unfinished in self._branch(node) if node.job >= 0 and node.bound < task.best_cost else [node]:
                heapq.heappush(waiting, (unfinished.bound, next(tickets), unfinished))
        task.prove(waiting[0][0], "search")
        self._report()

    def _raise_bound(self, node: Node, climbed: int | None) -> None:
        """Turn a climb into a bound, widening the core while that is what holds the bound back."""
        task = self.task
        self.nodes += 1
        whole = restrict(node.case.chain, node.sides)
        layout, size = lay_out(whole, node.case.shares, _NO_BAND, False)
        while not task.expired():
            value = evaluate(whole, node.guess[whole.jobs], layout, self._room(size), task.halt)
            if -(-value // self.scale) > node.bound:
                node.bound, node.prices = -(-value // self.scale), node.guess
            if node.bound >= task.best_cost or climbed is None:
                return
            if 4 * (climbed - value) <= task.best_cost * self.scale - value:
                return
            node.level += 1
            climbed = self._climb(node)

    def _climb(self, node: Node) -> int | None:
        """Tune the node's guess on its core, and choose a job to branch on. None if memory is too small."""
        task, case = self.task, node.case
        free = np.flatnonzero(node.sides & (node.sides - 1))
        sides = node.sides.copy()
        if len(free) > (size := _FIRST_CORE << node.level):
            certainty = case.certainty[free]
            settled = free[certainty > np.partition(certainty, size)[size]]
            settled = settled[sides[settled] & case.likely[settled] > 0]
            sides[settled] = case.likely[settled]
        core = restrict(case.chain, sides)
        width = min(_NO_BAND, _FIRST_BAND * int(core.length.max(initial=1)) << node.level)
        layout, size = lay_out(core, case.shares, width, True)
        if len(free):
            node.job = int(free[case.certainty[free].argmin()])
        if size > len(self.cells) and 8 * size > _SURELY_FITS and 8 * size > memory_budget():
            node.level = max(0, node.level - 1)
            return None

        count, to_beat = len(core.jobs), task.best_cost * self.scale
        best, prices = np.array([-UNREACHED, to_beat]), node.guess[core.jobs].astype(float)
        tallies = np.empty(count, np.int8), np.zeros((4, count)), np.zeros(count)
        state = Core(core, layout, self._room(size), self.scale, self.price_limit, best, *tallies, task.halt)
        climb_core(state, prices, new_ascent(np.ones(count), _FIRST_STEP, _PACE), _EFFORT)
        value, cost = best.tolist()
        if cost < to_beat:
            sides[core.jobs] = state.sides
            task.offer(v_order(self.orders, sides))
        node.guess = node.guess.copy()
        node.guess[core.jobs] = self._whole(prices[core.twin])
        if count and -UNREACHED < value <= cost - self.scale:
            node.job = _most_disputed(core, state)
        return min(value, cost)

    def _branch(self, node: Node) -> list[Node]:
        for side in range(4):
            if node.sides[node.job] >> side & 1:
                sides = with_job_placed(node.case.chain, node.sides, node.job, side)
                node.children.append(Node(node.case, sides, node.guess, node.prices, node.bound, node.level))
        return node.children

    def _whole(self, prices: Floats) -> Ints:
        return np.minimum(np.maximum(prices, -self.price_limit), self.price_limit).astype(np.int64)

    def _room(self, size: int) -> Ints:
        if size > len(self.cells):
            self.cells = np.empty(size, dtype=np.int64)
        return self.cells[:size]

    def _report(self) -> None:
        trees = {name: list(_preorder(root)) for name, root in self.roots.items()}
        bound = min(node.bound for tree in trees.values() for node in tree if not node.children)
        proof: dict[str, Any] = {"kind": "sides", "scale": self.scale, "on_time": [], "straddling": []}
        for name, tree in trees.items():
            proof[name] = [
                {"branch": node.job + 1} if node.children else {"prices": node.prices.tolist()}
                for node in tree
            ]
        self.task.findings.iterations = self.nodes
        self.task.certify(bound, proof)


def _most_disputed(core: Chain, state: Core) -> int:
    """Return the job that was most often misused. Among twins, it is the one at the least clear border."""
    first = core.twin[(state.discord * core.length).argmax()]
    twins, borders = core.jobs[core.twin == first], state.usage[:, first].cumsum()
    borders *= len(twins) / max(borders[-1], 1e-9)
    return int(twins[min(len(twins) - 1, int(borders[np.abs(borders % 1 - 0.5).argmin()]))])


def _preorder(root: Node) -> Iterator[Node]:
    stack = [root]
    while stack:
        node = stack.pop()
        yield node
        stack += reversed(node.children)
