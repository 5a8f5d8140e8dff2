import numpy as np
import oracle
import pytest

import cddopt
from cddopt import families
from cddopt.core.features import has_common_due_date
from cddopt.core.orders import order_cost
from cddopt.core.problem import NO_SCHEDULE, Problem
from cddopt.core.task import Findings, Task
from cddopt.heuristics import ils
from cddopt.heuristics.ils import descent, line, starts

GO, STOP = np.zeros(1, dtype=np.int64), np.ones(1, dtype=np.int64)


def spread(kind, n, longest=100, seed=0):
    rng = np.random.default_rng(seed)
    p, alpha, beta = rng.integers(1, longest, n), rng.integers(1, 10, n), rng.integers(1, 10, n)
    due = rng.integers(p.sum() // 4, p.sum(), 1 if "common" in kind else n) // (1 + ("common" in kind))
    alpha, beta = 0 if "tardiness" in kind else alpha, 1 if "total" in kind else beta
    return cddopt.Instance(p, np.resize(due, n), alpha, beta, idle="no-idle" not in kind)


def small(kind, count, **sizes):
    draw = oracle.random_instances if kind in oracle.CLASSES else oracle.random_window_instances
    return draw(kind, count, **sizes)


def around_a_schedule(n, idle, alpha=3, unit=1, leeway=300):
    """An instance whose windows are drawn around a hidden schedule, and that schedule's order."""
    rng = np.random.default_rng(n)
    p, order = rng.integers(1, 100, n), rng.permutation(n)
    ends = np.empty(n, dtype=np.int64)
    ends[order] = np.cumsum(p[order] + idle * rng.integers(0, 10, n))
    before, after, off, width = rng.integers(0, leeway, (4, n))
    due = ends + off - leeway // 2
    dates = {"release": (ends - p - before).clip(0), "deadline": ends + after, "due_from": due - width // 4}
    dates = {key: column * unit for key, column in dates.items()}
    dates["deadline"] += unit > 1  # or the unit would be scaled away
    return cddopt.Instance(p * unit, due * unit, alpha, rng.integers(1, 10, n), idle, **dates), order


@pytest.mark.parametrize("kind", oracle.CLASSES)
def test_finds_small_optima(kind):
    for instance in oracle.random_instances(kind, 120):
        result = cddopt.solve(instance, "ils", iterations=300)
        assert result.objective == result.trace[-1][2] == oracle.optimum(instance)


@pytest.mark.parametrize("kind", oracle.WINDOW_CLASSES)
def test_finds_small_optima_with_windows_unaided(kind):
    for instance in small(kind, 120):
        task = Task(Findings(instance.scaled), iterations=300)
        ils.solve(task)
        found, optimum = task.findings, oracle.scaled_optimum(instance.scaled)
        if optimum == oracle.NEVER:
            assert found.order is None
            assert not found.trace
        else:
            assert found.cost == found.trace[-1][2] == optimum


@pytest.mark.parametrize("idle", [True, False])
@pytest.mark.parametrize("n", [60, 300, 1600])
def test_repairs_an_infeasible_order(n, idle):
    problem = around_a_schedule(n, idle)[0].scaled
    order = problem.due.argsort()
    assert order_cost(problem, order) == NO_SCHEDULE
    assert order_cost(problem, ils.improve(problem, order, 30, 0, GO)) < NO_SCHEDULE


@pytest.mark.parametrize("idle", [True, False])
def test_warm_start_finds_a_schedule_without_weights(idle):
    problem = around_a_schedule(100, idle, leeway=150)[0].scaled
    task = Task(Findings(problem._replace(alpha=0 * problem.p, beta=0 * problem.p), cost=1))
    ils.warm_start(task)
    assert task.best_cost == 0


@pytest.mark.parametrize(("n", "unit"), [(40, 1), (40, 10**11), (1600, 1), (1600, 10**7)])
@pytest.mark.parametrize("alpha", [0, 3])
def test_a_feasible_start_gets_better_whatever_the_unit(n, unit, alpha):
    instance, order = around_a_schedule(n, True, alpha, unit)
    result = cddopt.solve(instance, "ils", iterations=12, start=order)
    assert result.objective == result.trace[-1][2] < order_cost(instance.scaled, order)


@pytest.mark.parametrize("kind", ["weighted-tardiness", "no-idle", "idle"])
def test_the_first_order_of_many_jobs_needs_only_short_moves(kind):
    problem = spread(kind, 400).scaled
    first = starts.first_order(problem, GO)
    descent.descend(line.new_shop(problem), first, None, descent.NEAR, 1, GO)
    searched = ils.improve(problem, problem.due.argsort(), 10, 0, GO)
    assert order_cost(problem, first) <= 1.1 * order_cost(problem, searched)


@pytest.mark.parametrize("kind", oracle.CLASSES)
def test_improve_is_never_worse(kind):
    rng = np.random.default_rng(0)
    for instance in [*oracle.random_instances(kind, 100, max_jobs=40), spread(kind, 230, 10**9)]:
        problem, order = instance.scaled, rng.permutation(instance.n)
        for kicks, halt in ((0, STOP), (0, GO), (3, GO)):
            given = order.copy()
            better = ils.improve(problem, order, kicks, 1, halt)
            assert (order == given).all()
            assert sorted(better) == list(range(instance.n))
            assert order_cost(problem, better) <= order_cost(problem, order)
            order = better


@pytest.mark.parametrize("kind", ["no-idle", "weighted-tardiness", "due-window"])
def test_descent_leaves_no_better_swap_or_insertion(kind):
    tried = 0
    for instance in small(kind, 40, min_jobs=6, max_jobs=12):
        problem, n = instance.scaled._replace(idle=False), instance.n
        if has_common_due_date(problem):
            continue
        order = ils.improve(problem, np.arange(n), 0, 0, GO).tolist()
        cost = order_cost(problem, order)
        for i, j in np.ndindex(n, n):
            swapped, moved = order.copy(), order.copy()
            swapped[i], swapped[j] = order[j], order[i]
            moved.insert(j, moved.pop(i))
            assert min(order_cost(problem, swapped), order_cost(problem, moved)) >= cost
        tried += 1
    assert tried >= 20


@pytest.mark.parametrize("kind", ["idle", *oracle.WINDOW_CLASSES])
def test_a_descent_knows_its_cost_and_whether_it_is_feasible(kind):
    rng = np.random.default_rng(0)
    for instance in small(kind, 150, max_jobs=12):
        problem, order = instance.scaled, rng.permutation(instance.n)
        shop, steep = line.new_shop(problem), line.steepness(problem)
        for reach, halt in ((1, STOP), (2, GO), (30, GO)):
            cost = descent.descend(shop, order, steep, reach, 1, halt)
            cost = cost if line.is_feasible(shop, steep) else oracle.NEVER
            assert cost == oracle.scaled_order_cost(problem, order)


@pytest.mark.parametrize("kind", oracle.CLASSES)
@pytest.mark.parametrize("n", [30, 260])
def test_limits_seed_and_trace(kind, n):
    instance = spread(kind, n, 10**9)
    first, again = (cddopt.solve(instance, "ils", iterations=130, seed=5) for _ in range(2))
    assert first.schedule.order == again.schedule.order
    assert first.iterations == 130 and first.objective > 0
    assert first.trace[-1][2] == first.objective <= cddopt.solve(instance, "edd").objective
    assert cddopt.solve(instance, "ils", iterations=0, start=first).objective <= first.objective


@pytest.mark.parametrize("kind", oracle.CLASSES)
def test_a_halted_search_of_many_jobs_still_gives_a_schedule(kind):
    task = Task(Findings(spread(kind, 20_000).scaled), time_limit=0)
    ils.solve(task)
    assert task.best_order is not None
    assert task.findings.iterations == 0


def test_stops_at_cost_zero():
    for due in ([9, 9, 9], [9, 4, 7]):
        assert cddopt.solve(cddopt.Instance([2, 3, 4], due, 0, 1), "ils", time_limit=1e6).objective == 0


def test_a_poor_start_does_not_hold_back_a_common_due_date():
    instance = families.generate("sch1000-k1-h0.2")
    found = cddopt.solve(instance, "ils", iterations=200, start=range(1000)).objective
    assert found <= 1.0001 * cddopt.solve(instance).objective


def test_warm_start_takes_its_kicks_from_the_task():
    p = np.arange(1, 21)
    task = Task(Findings(Problem(p, p[::-1] * 5, 0 * p, p**0, False)), iterations=7)
    ils.warm_start(task)
    assert task.findings.iterations == 7


def test_reaches_published_weighted_tardiness_optima(orlib):
    problems = np.array((orlib / "wt40.txt").read_text().split(), dtype=np.int64).reshape(125, 3, 40)
    for (p, beta, due), best in zip(problems, (orlib / "wtopt40.txt").read_text().split()[:125], strict=True):
        assert cddopt.solve(cddopt.Instance(p, due, 0, beta), "ils", iterations=200).objective == int(best)
