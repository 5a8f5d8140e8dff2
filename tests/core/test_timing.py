import numpy as np
import oracle
import pytest

from cddopt.core.jobs import job_costs, job_records
from cddopt.core.orders import earliest_ends
from cddopt.core.problem import NO_DEADLINE, NO_SCHEDULE
from cddopt.core.timing import BREAKPOINT, time_order


@pytest.mark.parametrize("kind", [*oracle.CLASSES, *oracle.WINDOW_CLASSES])
def test_the_cost_is_the_least_and_the_delays_are_the_earliest_that_reach_it(kind):
    rng, feasible = np.random.default_rng(0), 0
    draw = oracle.random_instances if kind in oracle.CLASSES else oracle.random_window_instances
    for instance in draw(kind, 200, max_jobs=8):
        problem, n, order = instance.scaled, instance.n, rng.permutation(instance.n)
        arguments = job_records(problem), order, NO_DEADLINE * problem.idle, np.empty(2 * n, BREAKPOINT)
        delays, expected = np.empty(n, np.int64), oracle.scaled_order_cost(problem, order)
        cost = time_order(*arguments, delays)
        assert cost == time_order(*arguments, None) == (NO_SCHEDULE if expected == oracle.NEVER else expected)
        assert (np.diff(delays, prepend=0) >= 0).all()
        if cost < NO_SCHEDULE:
            feasible += 1
            ends = problem.p[order].cumsum() + delays
            assert job_costs(problem, order, ends).sum() == cost
            # Any run of jobs that could end sooner would cost more.
            for first in np.flatnonzero(np.diff(delays, prepend=0)):
                for stop in range(first + 1, n + 1):
                    sooner = ends - ((first <= np.arange(n)) & (np.arange(n) < stop))
                    allowed = (sooner >= earliest_ends(problem, order)).all()
                    assert not allowed or job_costs(problem, order, sooner).sum() > cost
    assert feasible > 20
