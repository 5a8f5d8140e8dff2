"""Setups and precedences: every stage, with and without a transcript, against brute force and the checker."""

import numpy as np
import oracle
import pytest

import cddopt
from cddopt import Instance, Schedule
from cddopt.certificate.build import build_certificate
from cddopt.core.orders import order_cost
from cddopt.core.precedence import keeping
from cddopt.core.problem import NO_SCHEDULE
from cddopt.core.task import Findings, Task
from cddopt.models.ssdp import graph, ramps, stages
from cddopt.models.ssdp.listing import Lister
from cddopt.models.ssdp.search import ExactSearch, take_up
from cddopt.models.ssdp.solving import Parameters, search_all


def poor_start(instance, rng):
    """A task that knows only a feasible order drawn at random, or None."""
    for _ in range(30):
        order = keeping(instance.scaled.precedence, rng.permutation(instance.n))
        if order_cost(instance.scaled, order) < NO_SCHEDULE:
            task = Task(Findings(instance.scaled))
            task.offer(order)
            return task
    return None


def check_stages(instance, rng, writes=True):
    """With few steps for the prices and no local search, the later stages do the work."""
    if (task := poor_start(instance, rng)) is None or task.findings.cost == 0:
        return set()
    writes, found = writes and bool(rng.integers(3)), task.findings
    found.sceptical, optimum = writes, oracle.scaled_optimum(instance.scaled)
    if rng.integers(2):  # The limit is then exactly the optimum, so a test that is off by one deletes it.
        found.cost = min(found.cost, optimum + 1)
    search = ExactSearch(take_up(task), improve=False, writes=writes)
    search_all(search, Parameters(price_steps=int(rng.choice([0, 2, 30]))), 2**27)
    assert found.cost == found.lower_bound == optimum, instance.to_dict()
    if not writes:
        return set()
    schedule = Schedule(instance, found.order)
    certificate = build_certificate(instance, schedule, found.bounds.get("certificate", 0), found.proof)
    assert cddopt.verify(certificate).optimal, instance.to_dict()
    return {rule for step in certificate["proof"].get("steps", ()) for rule in step}


@pytest.mark.parametrize("kind", oracle.LINKED_CLASSES)
def test_the_stages_find_and_prove_what_brute_force_finds(kind, monkeypatch):
    rng, rules = np.random.default_rng(0), set()
    monkeypatch.setattr(stages, "_WIDTHS", (1, 2**31))
    monkeypatch.setattr(ramps, "_MOST_STEPS", 2)  # Good ramps would settle most of these at once.
    for instance in oracle.random_linked_instances(kind, 60, max_jobs=8, min_jobs=4):
        rules |= check_stages(instance, rng)
    assert rules >= ({"prices", "split"} if "setups" in kind else {"prices", "ramps", "list"})


@pytest.mark.parametrize("kind", oracle.LINKED_CLASSES)
def test_solve_and_bound_agree_with_brute_force(kind):
    for instance in oracle.random_linked_instances(kind, 30, seed=1):
        optimum, result = oracle.optimum(instance), cddopt.solve(instance, certificate=True)
        assert (result.status, result.objective) == ("infeasible" if optimum is None else "optimal", optimum)
        assert cddopt.verify(result.certificate).lower_bound == optimum
        assert optimum is None or cddopt.bound(instance).lower_bound <= optimum


def test_propagation_follows_arcs_that_are_longer_than_any_job(monkeypatch):
    monkeypatch.setattr(graph, "_GROUP", 1)
    rng = np.random.default_rng(0)
    for _ in range(60):
        p, setups = rng.integers(1, 4, 7), rng.integers(3, 12, (8, 7))
        due, beta = rng.integers(0, 40, 7), rng.integers(1, 6, 7)
        check_stages(Instance(p, due, 0, beta, setup=setups[:7], first_setup=setups[7]), rng, writes=False)


@pytest.mark.parametrize("setups", [False, True])
def test_a_restart_links_at_the_prices_of_stage_1(setups, monkeypatch):
    monkeypatch.setattr(stages, "_FIRST_ROOM", 10_000)
    monkeypatch.setattr(stages, "_FIRST_ROOM_PER_NODE", 0)
    monkeypatch.setattr(Lister, "run", lambda *arguments, **limits: 1)
    rng, real, prices = np.random.default_rng(0), graph.Graph.link, {}

    def link(network):
        prices.setdefault(network._search, []).append(tuple(network._search.whole_prices()))
        return real(network)

    monkeypatch.setattr(graph.Graph, "link", link)
    for _ in range(60):
        p, (alpha, beta) = rng.integers(1, 6, 9), rng.integers(0, 9, (2, 9))
        table = rng.integers(0, 5, (9, 9)) * setups
        check_stages(Instance(p, rng.integers(0, 30, 9), alpha, beta, False, setup=table), rng, writes=False)
    assert max(map(len, prices.values())) > 1
    assert all(len(set(used)) == 1 for used in prices.values())


def test_long_jobs_take_the_vectorised_pass():
    rng = np.random.default_rng(2)
    for n in (3, 5, 6, 7, 7, 8):
        p, setups = rng.integers(10, 90, n) + rng.choice([0, 60]), rng.integers(0, 40, (n + 1, n))
        due, alpha, beta = (
            rng.integers(0, p.sum(), n),
            rng.integers(0, 3, n) * (n % 2),
            rng.integers(1, 10**n, n),
        )
        check_stages(Instance(p, due, alpha, beta, n != 7, setup=setups[:n], first_setup=setups[n]), rng)


def test_a_detour_beats_a_long_setup():
    # Job 3 costs nothing anywhere, and bridges the setup of 50 between the other two.
    instance = Instance([2, 2, 1], [2, 5, 99], 0, [1, 1, 0], setup=[[0, 50, 0], [50, 0, 50], [50, 0, 0]])
    result = cddopt.solve(instance)
    assert (result.objective, result.schedule.order, result.proof) == (0, (0, 2, 1), "certificate")


def test_more_jobs_than_one_word_has_bits():
    rng = np.random.default_rng(3)
    p = rng.integers(1, 6, 66)
    pairs = np.argwhere(np.triu(rng.random((66, 66)) < 0.3, 1))
    instance = Instance(p, rng.integers(0, p.sum() // 2, 66), 0, rng.integers(1, 6, 66), precedence=pairs)
    result = cddopt.solve(instance, "ssdp", parameters={"price_steps": 0, "improve": False})
    assert result.certificate["proof"]["steps"][-1] == {"list": True}
    assert cddopt.verify(result.certificate).optimal
    assert result.objective == oracle.optimum(instance)
