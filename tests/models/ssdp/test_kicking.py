"""The search for better schedules that runs beside a step."""

import numpy as np

from cddopt import Instance
from cddopt.core.task import Findings, Task
from cddopt.models.ssdp.search import ExactSearch, take_up

P = np.arange(1, 11)


def watched_search():
    """Return a search whose kicks gain nothing, with the start and the halt flag that each of them met."""
    met = []

    def improver(problem, order, kicks, seed, halt):
        met.append((order.tolist(), int(halt[0])))
        return findings.order

    findings = Findings(Instance(P, 7 * P % 11 * 4, 3 * P % 7, 5 * P % 11, idle=False).scaled)
    return ExactSearch(take_up(Task(findings, improver=improver)), improve=True), met


def test_kicks_that_gain_nothing_alternate_between_the_best_schedule_and_the_paths():
    search, met = watched_search()
    search.ends[:] = search.ends[::-1]
    best, traced = search.task.best_order.tolist(), search.traced_order().tolist()
    assert [search.kicking(10**4, lambda: 7) for _ in range(3)] == [7, 7, 7]
    assert best != traced
    assert met == [(best, 0), (traced, 0), (best, 0)]


def test_kicks_are_halted_once_the_step_closes_the_gap():
    search, met = watched_search()
    search.kicking(10**4, lambda: search.task.prove(search.task.best_cost, "search"))
    assert [halted for _, halted in met] == [1]
