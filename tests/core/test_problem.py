import numpy as np
import pytest
from oracle import CLASSES, random_instances, scaled_optimum, scaled_order_cost

from cddopt import Instance, Schedule
from cddopt.core.orders import order_cost
from cddopt.core.problem import compact


@pytest.mark.parametrize("kind", CLASSES)
def test_an_order_gets_its_cheapest_feasible_timing(kind):
    rng = np.random.default_rng(0)
    for instance in random_instances(kind, 300, max_jobs=9):
        order = rng.permutation(instance.n)
        schedule = Schedule(instance, order)
        expected = scaled_order_cost(instance.scaled, order)
        assert order_cost(instance.scaled, order) == expected
        assert schedule.exact_cost == expected * instance.cost_unit
        assert Schedule(instance, order, schedule.starts) == schedule


@pytest.mark.parametrize("idle", [True, False])
def test_bringing_far_due_dates_near_keeps_the_optimum(idle):
    rng = np.random.default_rng(1)
    for _ in range(150):
        n = rng.integers(1, 6)
        due = rng.choice([0, 5, 60, 200], n) + rng.integers(0, 4, n)
        problem = Instance(
            rng.integers(1, 5, n), due, rng.integers(0, 3, n), rng.integers(0, 3, n), idle
        ).scaled
        near, offset = compact(problem)
        assert near.due.max() <= 2 * n * problem.p.sum()
        assert scaled_optimum(near) + offset == scaled_optimum(problem)
