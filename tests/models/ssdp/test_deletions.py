"""No combination of deletions may lose the optimum. Starts are poor and nothing improves them."""

from collections import Counter

import numpy as np
import oracle
import pytest

import cddopt
from cddopt import Instance
from cddopt.core import rents
from cddopt.core.task import Findings, Task
from cddopt.models.ssdp import Parameters, graph, search, solve, solving, stages
from cddopt.models.ssdp.listing import Lister
from cddopt.models.ssdp.search import ExactSearch
from cddopt.models.ssdp.timeline import Timeline

COUNT = 120


@pytest.fixture
def reached(monkeypatch):
    """How often each step ran: `link` is stage 2, `sublimate` stage 3."""
    calls = Counter()
    monkeypatch.setattr(Lister, "run", lambda *arguments, **limits: 1)  # It would end these at once.

    def count(owner, name):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: calls.update([name]) or real(*arguments))

    count(graph.Graph, "link")
    count(graph.Graph, "sublimate")
    count(ExactSearch, "lower_target")
    return calls


def assert_proves(problem, optimum, rng, cost_to_beat=None):
    findings = Findings(problem)
    Task(findings).offer(rng.permutation(len(problem.p)))
    findings.cost = min(findings.cost, cost_to_beat or findings.cost)
    steps, length = int(rng.choice([0, 0, 0, 3, 20])), int(rng.integers(2, 7))
    solve(Task(findings), Parameters(improve=False, price_steps=steps, run_length=length))
    assert (findings.cost, findings.lower_bound) == (optimum, optimum), problem


def spoil_prices(patch, rng):
    """Any prices are valid, and bad ones leave the work to stages 2 and 3."""
    real = Timeline.cheapest

    def cheapest(timeline):
        if not hasattr(timeline, "spoilt"):
            timeline.spoilt = search = timeline._search
            search.prices = rng.random(search.n) * rng.choice([0, 30])
        return real(timeline)

    patch.setattr(Timeline, "cheapest", cheapest)
    patch.setattr(rents, "MOST_KNOTS", int(rng.choice([1, 1, 3, 9])))
    patch.setattr(graph, "_GROUP", int(rng.choice([1, 2, 3, 62])))
    patch.setattr(graph, "_PART", int(rng.choice([5, 30, 10_000])))
    patch.setattr(stages, "_CORING", stages._CORING._replace(least_size=int(rng.choice([0, 10**6]))))


@pytest.mark.parametrize("kind", oracle.CLASSES)
def test_the_optimum_survives(kind, reached, monkeypatch):
    rng = np.random.default_rng(1)
    # The oracle is slow where the machine may wait, and small tardiness instances end before stage 3.
    least, most = (3, 9) if kind in ("idle", "common") else (8, 12) if "tardiness" in kind else (3, 12)
    for instance in oracle.random_instances(kind, COUNT, max_jobs=most, min_jobs=least):
        problem, optimum = instance.scaled, oracle.scaled_optimum(instance.scaled)
        assert_proves(problem, optimum, rng)
        with monkeypatch.context() as patch:
            spoil_prices(patch, rng)
            patch.setattr(solving, "_FEW_JOBS", 0)
            assert_proves(problem, optimum, rng)
            # The limit is now exactly the optimum, so a test that is off by one deletes it.
            assert_proves(problem, optimum, rng, cost_to_beat=optimum + 1)
            patch.setattr(stages, "_FIRST_ROOM", 10_000)
            patch.setattr(stages, "_FIRST_ROOM_PER_NODE", 0)
            assert_proves(problem, optimum, rng)
            # Precedences settle most tardiness instances this small before stage 3.
            patch.setattr(search, "narrow", lambda *arguments: None)
            assert_proves(problem, optimum, rng)
            assert_proves(problem, optimum, rng)
    assert reached["link"] > 2 * COUNT
    assert reached["sublimate"] > COUNT // 2
    assert reached["lower_target"] > COUNT // 10


@pytest.mark.parametrize("kind", oracle.WINDOW_CLASSES)
def test_the_optimum_survives_with_time_windows(kind, reached, monkeypatch):
    rng = np.random.default_rng(3)
    monkeypatch.setattr(solving, "_FEW_JOBS", 0)
    for instance in oracle.random_window_instances(kind, 150, max_jobs=8, min_jobs=4):
        if (optimum := oracle.scaled_optimum(instance.scaled)) < oracle.NEVER:
            with monkeypatch.context() as patch:
                spoil_prices(patch, rng)
                assert_proves(instance.scaled, optimum, rng, cost_to_beat=optimum + 1)
                assert_proves(instance.scaled, optimum, rng, cost_to_beat=2 * optimum + 9)
    assert reached["link"] > 10


@pytest.mark.parametrize("early", [0, 1])
def test_mid_sized_optima_full_of_ties_agree_with_the_checker(early, monkeypatch):
    """The search must find each optimum by itself, cut into small parts on two threads."""
    rng = np.random.default_rng(4)
    monkeypatch.setattr(solving, "_FEW_JOBS", 0)
    for _ in range(25):
        instance = oracle.mid_sized_instance(rng, early)
        truth = cddopt.verify(cddopt.solve(instance, certificate=True).certificate)
        assert truth.optimal
        with monkeypatch.context() as patch:
            patch.setattr(graph, "_GROUP", int(rng.choice([2, 5, 11])))
            patch.setattr(graph, "_PART", 40)
            patch.setattr(Lister, "run", lambda *arguments, **limits: 1)
            findings = Findings(instance.scaled)
            Task(findings).offer(rng.permutation(instance.n))
            findings.cost = min(findings.cost, truth.objective + 1)
            solve(Task(findings, threads=2), Parameters(improve=False, price_steps=int(rng.choice([3, 30]))))
        assert findings.cost == findings.lower_bound == truth.objective


@pytest.mark.parametrize("kind", ["no-idle", "idle", "weighted-tardiness"])
def test_costs_near_the_limit_of_exact_arithmetic(kind):
    rng = np.random.default_rng(2)
    for small in oracle.random_instances(kind, 40, seed=2, min_jobs=2):
        p, due, alpha, beta, idle, *_ = small.scaled
        factor = 10**17 // int((p.sum() + due.max()) * (np.maximum(alpha, beta) + 1).sum())
        alpha, beta = (
            weights * factor + (weights > 0) * rng.integers(9, size=len(p)) for weights in (alpha, beta)
        )
        problem = Instance(p, due, alpha, beta, idle).scaled
        assert_proves(problem, oracle.scaled_optimum(problem), rng)
