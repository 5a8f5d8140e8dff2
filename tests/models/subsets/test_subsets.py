import numpy as np
import oracle
import pytest

import cddopt
from cddopt.core.jobs import JOB
from cddopt.core.orders import order_cost
from cddopt.core.problem import NO_SCHEDULE
from cddopt.core.task import Findings, Task
from cddopt.errors import TooLargeError
from cddopt.models import subsets
from cddopt.models.subsets import arcs, refining

KINDS = (*oracle.CLASSES, *oracle.WINDOW_CLASSES)


def cases(kind, count, **options):
    """Yield problems with their optima and the feasible ones of a few random orders, worst first."""
    draw = oracle.random_instances if kind in oracle.CLASSES else oracle.random_window_instances
    rng, found = np.random.default_rng(0), 0
    for instance in draw(kind, count, **options):
        problem = instance.scaled
        orders = [rng.permutation(instance.n) for _ in range(12)]
        costs = {order_cost(problem, order): order for order in orders}
        if starts := [costs[cost] for cost in sorted(costs, reverse=True) if cost < NO_SCHEDULE]:
            found += 1
            yield problem, oracle.scaled_optimum(problem), starts
    assert found >= count // 6


def proven(problem, start):
    """Solve without a heuristic's help, so that whatever is wrongly discarded shows."""
    task = Task(Findings(problem))
    task.offer(start)
    subsets.solve(task)
    assert task.findings.lower_bound == task.best_cost
    return task


def barely_worse(problem, best):
    """Return the cheapest order that is one exchange from `best` and costs more. It prunes the most."""
    swaps = [[*best[:k], best[k + 1], best[k], *best[k + 2 :]] for k in range(len(best) - 1)]
    costs = {order_cost(problem, np.array(order)): order for order in swaps}
    return costs.get(min((c for c in costs if order_cost(problem, best) < c < NO_SCHEDULE), default=-1), best)


@pytest.mark.parametrize("kind", KINDS)
def test_the_dynamic_program_alone_matches_brute_force(kind):
    for problem, best, starts in cases(kind, 120):
        task = proven(problem, starts[0])
        assert task.best_cost == proven(problem, barely_worse(problem, task.best_order)).best_cost == best


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("buckets", "rounds"), [(0.3, 0), (0.3, 3), (2, 6)])
def test_the_network_never_loses_the_optimum(kind, buckets, rounds, monkeypatch):
    """Buckets are longer than most jobs, and the dynamic program waits for some rounds of dividing them."""
    monkeypatch.setattr(subsets, "_FEW_JOBS", 0)
    monkeypatch.setattr(refining, "_FIRST_BUCKETS", buckets)
    monkeypatch.setattr(refining.Refiner, "_repair", lambda *arguments: None)
    for problem, best, starts in cases(kind, 12, seed=rounds, min_jobs=4):
        efforts = iter([0] * rounds)
        monkeypatch.setattr(refining, "_effort", lambda size, efforts=efforts: next(efforts, 10**9))
        task = proven(problem, starts[0])
        efforts = iter([0] * rounds)
        monkeypatch.setattr(refining, "_effort", lambda size, efforts=efforts: next(efforts, 10**9))
        assert task.best_cost == proven(problem, barely_worse(problem, task.best_order)).best_cost == best


def test_two_jobs_may_touch_if_no_exchange_pays_at_some_time():
    def cost(job, end):
        return max(0, job["alpha"] * (job["due_from"] - end), job["beta"] * (end - job["due"]))

    rng = np.random.default_rng(0)
    for _ in range(3000):
        jobs, ranked = np.zeros(2, dtype=JOB), bool(rng.integers(2))
        jobs["p"], jobs["latest"] = rng.integers(1, 12, 2), 100
        jobs["alpha"], jobs["beta"] = rng.integers(0, 5, (2, 2))
        jobs["due_from"], jobs["due"] = np.sort(rng.integers(10, 40, (2, 2)), axis=0)
        (one, other), (first, last) = jobs, sorted(rng.integers(12, 40, 2).tolist())
        savings = (
            cost(one, end - other["p"]) + cost(other, end) - cost(other, end - one["p"]) - cost(one, end)
            for end in range(first + other["p"], last + other["p"] + 1)
        )
        assert arcs._may_touch(one, other, ranked, first, last) == (min(savings) < ranked)


@pytest.mark.parametrize("kind", oracle.CLASSES)
def test_a_finer_unit_scales_the_optimum(kind):
    for instance in oracle.random_instances(kind, 4, min_jobs=15, max_jobs=17):
        coarse, factor = instance.scaled, 10**8 + 7
        fine = coarse._replace(p=coarse.p * factor, due=coarse.due * factor)
        start = np.arange(instance.n)
        assert proven(fine, start).best_cost == factor * proven(coarse, start).best_cost


@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_ssdp_where_much_is_tied(kind):
    draw = oracle.random_instances if kind in oracle.CLASSES else oracle.random_window_instances
    for instance in draw(kind, 3, seed=1, min_jobs=18, max_jobs=22):
        ours, theirs = (cddopt.solve(instance, method) for method in ("subsets", "ssdp"))
        assert (ours.status, ours.objective) == (theirs.status, theirs.objective)
        assert ours.status == ("infeasible" if ours.schedule is None else "optimal")


def fine_instance(n, idle):
    rng = np.random.default_rng(n)
    p = rng.integers(1, 10**6, n)
    return cddopt.Instance(p, rng.integers(p.sum() // 4, p.sum() // 2, n), *rng.integers(1, 11, (2, n)), idle)


@pytest.mark.parametrize("idle", [False, True])
def test_auto_proves_forty_jobs_with_times_in_the_millions(idle):
    instance = fine_instance(40, idle)
    result = cddopt.solve(instance)
    assert (result.method, result.status) == ("subsets", "optimal")
    assert result.objective <= cddopt.solve(instance, "ils", iterations=300).objective


@pytest.mark.parametrize("idle", [False, True])
def test_a_network_that_outgrows_its_room_is_tried_again(idle, monkeypatch):
    instance = fine_instance(25, idle)
    best = cddopt.solve(instance, "subsets").objective
    monkeypatch.setattr(refining, "_FIRST_SIZE", 500)
    assert proven(instance.scaled, np.arange(25)).best_cost == best


def test_more_jobs_than_one_word_has_bits():
    rng = np.random.default_rng(0)
    p = rng.integers(1, 100, 70)
    instance = cddopt.Instance(p, rng.integers(p.sum() // 3, p.sum() // 2, 70), 0, rng.integers(1, 11, 70))
    assert proven(instance.scaled, np.arange(70)).best_cost == cddopt.solve(instance, "ssdp").objective


def test_refuses_many_jobs():
    with pytest.raises(TooLargeError, match="ssdp"):
        cddopt.solve(cddopt.Instance(range(1, 1101), range(1100), 1, 2), "subsets")


@pytest.mark.parametrize("limit", [0, 0.002, 0.01, 0.03])
@pytest.mark.parametrize("idle", [False, True])
def test_a_time_limit_leaves_a_valid_bound(limit, idle):
    instance = fine_instance(30, idle)
    result = cddopt.solve(instance, "subsets", time_limit=limit, start=range(30))
    assert result.lower_bound <= cddopt.solve(instance, "subsets").objective <= result.objective


def test_full_memory_proves_no_optimum(monkeypatch):
    monkeypatch.setenv("CDDOPT_MEMORY_GB", "0.0002")
    result = cddopt.solve(fine_instance(30, idle=True), "subsets")
    assert result.status == "feasible"
    assert "memory" in result.notes[0]
