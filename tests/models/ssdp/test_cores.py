"""Prices from a core never lower the bound, and only the whole relaxation proves anything."""

import numpy as np
import oracle
import pytest

import cddopt
from cddopt.core.task import Findings, Task
from cddopt.models.paths.tuning import Effort
from cddopt.models.ssdp.cores import Coring, tune_on_cores
from cddopt.models.ssdp.graph import Graph
from cddopt.models.ssdp.search import ExactSearch, take_up
from cddopt.models.ssdp.timeline import Timeline


@pytest.mark.parametrize("arcs", [False, True])
@pytest.mark.parametrize("kind", ["no-idle", "idle", "weighted-tardiness"])
def test_the_bound_rises_and_stays_true(kind, arcs):
    rng, risen = np.random.default_rng(0), []
    for instance in oracle.random_instances(kind, 30, seed=7, min_jobs=5, max_jobs=8):
        findings, optimum = Findings(instance.scaled), oracle.scaled_optimum(instance.scaled)
        findings.cost = 2 * optimum + 9
        search = ExactSearch(take_up(Task(findings)), improve=False)
        relaxation = Timeline(search, 2**26)
        if arcs:
            relaxation.cheapest()
            relaxation.shrink()
            relaxation = Graph(search, relaxation, 3, 2**26)
            assert relaxation.link()
        first = search.bound(path := relaxation.cheapest())
        # The shallowest core is a single path, on which any bound can be promised.
        coring = Coring(0, float(rng.choice([1e-9, 0.1, 0.4])), Effort(10), 0.01, overlaps=arcs)
        tune_on_cores(search, relaxation, coring, Effort(60), 0.75, path)
        assert first <= search.proven
        assert findings.lower_bound <= optimum
        if first < optimum - findings.cost + search.task.best_cost:
            risen.append(first < search.proven)
    assert sum(risen) > len(risen) / 2


def test_one_thread_and_two_give_the_same_result(monkeypatch):
    results = []
    for threads in "12":
        monkeypatch.setenv("CDDOPT_THREADS", threads)
        result = cddopt.solve(cddopt.generate("potts250-t0.8-r0.8-k1"))
        results.append((result.status, result.schedule.order, [cost for *_, cost in result.trace]))
    assert results[0] == results[1]
    assert results[0][0] == "optimal"
