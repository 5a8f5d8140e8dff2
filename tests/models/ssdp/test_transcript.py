"""The checker accepts whatever a search writes down, and meets no larger network than it was promised."""

from collections import Counter

import numpy as np
import oracle
import pytest

import cddopt
from cddopt.certificate.build import build_certificate
from cddopt.certificate.checks import limits, network
from cddopt.core import rents
from cddopt.core.task import Findings, Task
from cddopt.models.ssdp import Parameters, search, solve, solving, stages


def written(instance, order, steps, every=1):
    """Return the findings of an unaided search, and its last and some earlier bounds with their proofs."""
    findings = Findings(instance.scaled, wants_proof=True)
    task = Task(findings)
    task.offer(order)
    findings.cost = min(findings.cost, 10**6)
    certify, bounds = Task.certify, []

    def noting(task, bound, proof, demands=()):
        certify(task, bound, proof, demands)
        if findings.proof is proof:
            bounds.append((findings.bounds["certificate"], proof, demands))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Task, "certify", noting)
        solve(task, Parameters(improve=False, price_steps=steps))
    return findings, bounds[::-every]


def assert_accepted(instance, bound, proof, demands):
    met, real = [], dict(vars(network))

    def sift(jobs, ramps, nodes, limit):
        listed = np.count_nonzero(nodes.listed[: nodes.stop[1]] < instance.n)
        met.append(("sifted", listed if nodes.first.any() else 0))
        return real["sift"](jobs, ramps, nodes, limit)

    def prune(jobs, ramps, found, limit):
        met.append(("arcs", len(found.tail)))
        return real["prune"](jobs, ramps, found, limit)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(network, "sift", sift)
        patch.setattr(network, "prune", prune)
        cddopt.verify(build_certificate(instance, None, bound, proof))
    for name in ("sifted", "arcs"):
        promised = [getattr(demand, name) for demand in demands if getattr(demand, name)]
        sizes = [size for what, size in met if what == name]
        assert all(size <= most for size, most in zip(sizes, promised, strict=False))


@pytest.mark.parametrize("kind", ["no-idle", "idle", "weighted-tardiness", "release", "mixed"])
def test_each_bound_on_the_way_is_confirmed(kind, monkeypatch):
    rng, rules, try_lists = np.random.default_rng(0), Counter(), stages._try_lists
    draw = oracle.random_instances if kind in oracle.CLASSES else oracle.random_window_instances
    for instance in draw(kind, 40, seed=9, min_jobs=5, max_jobs=8):
        if (optimum := oracle.scaled_optimum(instance.scaled)) >= oracle.NEVER:
            continue
        scale = int(rng.choice([1, 2, 2**20]))  # With a small one, rounding the rents matters.
        monkeypatch.setattr(search, "choose_scale", lambda problem, scale=scale: scale)
        monkeypatch.setattr(solving, "_FEW_JOBS", rng.choice([0, 0, 50]))
        monkeypatch.setattr(rents, "MOST_KNOTS", int(rng.choice([1, 3, 9])))
        monkeypatch.setattr(stages, "_FIRST_ROOM", rng.choice([3000, 2**25]))
        monkeypatch.setattr(stages, "_FIRST_ROOM_PER_NODE", 0)
        monkeypatch.setattr(
            stages, "_CORING", stages._CORING._replace(least_size=int(rng.choice([0, 10**6])))
        )
        order, steps = rng.permutation(instance.n), int(rng.choice([0, 2, 20]))
        for lists in (try_lists, lambda *arguments: 1):
            monkeypatch.setattr(stages, "_try_lists", lists)
            findings, reports = written(instance, order, steps, 3)
            assert findings.cost == findings.lower_bound == optimum
            for bound, proof, demands in reports:
                assert_accepted(instance, bound, proof, demands)
                rules.update(rule for step in proof.get("steps", []) for rule in step)
    assert rules.keys() == {"rents", "narrow", "sift", "prices", "split", "list"}


@pytest.mark.parametrize("early", [0, 1])
def test_mid_sized_proofs_full_of_ties_are_confirmed(early, monkeypatch):
    rng = np.random.default_rng(early)
    monkeypatch.setattr(solving, "_FEW_JOBS", 0)
    for _ in range(12):
        instance = oracle.mid_sized_instance(rng, early)
        best = cddopt.solve(instance).schedule
        findings, reports = written(instance, best.order, int(rng.choice([3, 30])), every=1000)
        assert findings.lower_bound == best.cost // instance.cost_unit
        for report in reports:
            assert_accepted(instance, *report)


def test_the_search_writes_its_proof_without_solving_again(monkeypatch):
    searches, real = [], solving.run_stages
    monkeypatch.setattr(solving, "run_stages", lambda *arguments: searches.append(real(*arguments)))
    result = cddopt.solve(cddopt.generate("potts60-t0.6-r0.6-k1"), certificate=True)
    assert (len(searches), result.proof, result.certificate["version"]) == (1, "certificate", 3)
    assert cddopt.verify(result.certificate).optimal


def test_short_of_time_it_takes_up_all_its_rules_and_proves_afterwards(monkeypatch):
    searches, real = [], solving.run_stages
    monkeypatch.setattr(
        solving, "run_stages", lambda search, *rest: searches.append(search) or real(search, *rest)
    )
    monkeypatch.setattr(search, "_RESERVE", 2)
    result = cddopt.solve(cddopt.generate("potts60-t0.6-r0.6-k1"), certificate=True)
    assert [search.transcript is None for search in searches] == [True, False]
    assert cddopt.verify(result.certificate).optimal


def test_beyond_the_checkers_limits_the_optimum_is_still_proven(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARCS", 100)
    result = cddopt.solve(cddopt.generate("potts60-t0.6-r0.6-k1"), certificate=True)
    assert (result.status, result.proof) == ("optimal", "search")
    assert "checker's limits" in result.notes[-1]
    assert 0.99 * result.objective < cddopt.verify(result.certificate).lower_bound < result.objective
