import numpy as np
import oracle
import pytest

import cddopt
from cddopt import Instance, families
from cddopt.core.task import Findings, Task
from cddopt.errors import TooLargeError
from cddopt.models.ssdp import Parameters, solve
from cddopt.models.ssdp.search import ExactSearch

UNAIDED = {"warm_start": False, "improve": False}


def scattered(n, seed, early=True, idle=False):
    rng = np.random.default_rng(seed)
    p = rng.integers(1, 30, n)
    due = rng.integers(p.sum() // 5, 3 * p.sum() // 4, n)
    return Instance(p, due, rng.integers(1, 11, n) * early, rng.integers(1, 11, n), idle)


@pytest.mark.parametrize("kind", oracle.CLASSES)
def test_optima_and_certificates(kind):
    for instance in oracle.random_instances(kind, 25, seed=3):
        result = cddopt.solve(instance, "ssdp")
        assert result.objective == result.lower_bound == oracle.optimum(instance)
        assert cddopt.verify(result.certificate).optimal


def test_the_proof_is_a_certificate_where_stage_one_can_close_the_gap():
    for name in families.expand("almeida20")[::9]:
        instance = families.generate(name)
        result = cddopt.solve(instance, "ssdp")
        assert (result.proof == "certificate") == (cddopt.bound(instance).lower_bound == result.objective)


@pytest.mark.parametrize("name", ["sch20-k1-h0.2", "sch50-k3-h0.4", "sch50-k5-h0.8"])
def test_agrees_with_lagrangian(name):
    instance = families.generate(name)
    result = cddopt.solve(instance, "ssdp", parameters=UNAIDED)
    assert result.objective == result.lower_bound == cddopt.solve(instance, "lagrangian").objective


@pytest.mark.parametrize("seed", range(6))
def test_agrees_with_decomposition(seed):
    instance = scattered(40, seed, early=False).replace(beta=1)
    result = cddopt.solve(instance, "ssdp", parameters=UNAIDED)
    assert result.objective == result.lower_bound == cddopt.solve(instance, "decomposition").objective


@pytest.mark.parametrize(("file", "values", "stride"), [("wt40", "wtopt40", 4), ("wt100", "wtbest100b", 12)])
@pytest.mark.slow
def test_or_library_optima(orlib, file, values, stride):
    problems = np.array((orlib / f"{file}.txt").read_text().split(), dtype=int).reshape(125, 3, -1)
    optima = (orlib / f"{values}.txt").read_text().split()
    for k in range(0, 125, stride):
        p, weights, due = problems[k]
        result = cddopt.solve(Instance(p, due, 0, weights), "ssdp")
        assert result.objective == result.lower_bound == int(optima[k])


def test_far_due_dates_need_no_long_horizon():
    near = scattered(15, 0, idle=True)
    near = near.replace(due=near.due + near.p.sum())
    result = cddopt.solve(near.replace(due=near.due + 10**12), "ssdp")
    assert result.objective == result.lower_bound == cddopt.solve(near, "ssdp").objective
    assert cddopt.verify(result.certificate).objective == result.objective


@pytest.mark.parametrize("memory_gb", [0, 1e-4, 3e-4])
def test_a_memory_limit_leaves_a_bound_and_a_note(memory_gb):
    instance = scattered(60, 1)
    optimum = cddopt.solve(instance, "ssdp").objective
    result = cddopt.solve(instance, "ssdp", parameters={"memory_gb": memory_gb, **UNAIDED})
    assert 0.5 * optimum < result.lower_bound <= optimum <= result.objective
    assert any("memory limit" in note for note in result.notes)


@pytest.mark.parametrize("idle", [False, True])
def test_a_halted_pass_proves_nothing(idle, monkeypatch):
    problem = scattered(13, 2, idle=idle).scaled
    check = ExactSearch.check

    def run(passes):
        """Halt just before the pass that follows this many."""
        left = [passes]

        def check_then_halt(search):
            check(search)
            left[0] -= 1
            search.halt[0] = left[0] == 0

        monkeypatch.setattr(ExactSearch, "check", check_then_halt)
        findings = Findings(problem)
        solve(Task(findings), Parameters(improve=False, price_steps=2))
        return findings, -left[0]

    whole, passes = run(0)
    assert whole.lower_bound == whole.cost and passes > 3
    for stop in range(1, passes):
        findings = run(stop)[0]
        assert findings.lower_bound <= whole.cost
        assert not findings.notes


def test_refuses_a_horizon_that_it_cannot_index():
    instance = Instance([10**9, 10**9 + 1, 10**9 + 3], [5, 7, 10**9], 1, [1, 2, 3])
    with pytest.raises(TooLargeError, match="subsets"):
        cddopt.solve(instance, "ssdp")
