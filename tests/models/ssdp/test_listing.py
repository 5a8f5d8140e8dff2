"""Lists of suffixes, with arcs and without, against brute force and against splits."""

import numpy as np
import oracle
import pytest

from cddopt import Instance
from cddopt.core.task import Findings, Task
from cddopt.models.ssdp import Parameters, listing, roster, solve, solving
from cddopt.models.ssdp.graph import Graph
from cddopt.models.ssdp.search import ExactSearch, take_up
from cddopt.models.ssdp.starting import start_by_rents
from cddopt.models.ssdp.timeline import Timeline

ROOM = 2**26


def listed(problem, cost_to_beat, arcs, rng, rents=False, **limits):
    """Return the findings after one list, and the effort that it wasted."""
    findings = Findings(problem)
    findings.cost = cost_to_beat
    search = ExactSearch(take_up(Task(findings)), improve=False)
    relaxation = Timeline(search, ROOM)
    if rents:
        start_by_rents(search, relaxation, shrink=True)
    else:
        search.prices = rng.random(search.n) * rng.choice([0, 30])
    relaxation.cheapest()
    relaxation.shrink()
    if arcs:
        relaxation = Graph(search, relaxation, 3, ROOM)
        assert relaxation.link()
        relaxation.shrink(lightly=bool(rng.integers(2)))
    return findings, relaxation.lister(ROOM).run(**limits)


@pytest.mark.parametrize("kind", [*oracle.CLASSES, *oracle.WINDOW_CLASSES])
def test_a_whole_list_finds_the_optimum_and_a_narrow_one_a_true_bound(kind, monkeypatch):
    rng = np.random.default_rng(0)
    draw = oracle.random_instances if kind in oracle.CLASSES else oracle.random_window_instances
    for instance in draw(kind, 40, seed=5, max_jobs=8):
        if (optimum := oracle.scaled_optimum(instance.scaled)) >= oracle.NEVER:
            continue
        monkeypatch.setattr(roster, "_FEW_JOBS", rng.choice([0, 128]))
        for arcs in (False, True):
            # At optimum + 1, the limit is exactly the optimum, so a test that is off by one deletes it.
            for cost in (optimum + 1, 2 * optimum + 9):
                findings, wasted = listed(instance.scaled, cost, arcs, rng)
                assert (wasted, findings.cost, findings.lower_bound) == (0, optimum, optimum), instance
            findings, _ = listed(instance.scaled, 2 * optimum + 9, arcs, rng, width=1)
            assert findings.lower_bound <= optimum <= findings.cost


def spread_out(rng):
    """Short jobs with due dates far apart, so that their windows seldom meet."""
    p, beta = rng.integers(1, 5, (2, n := int(rng.integers(25, 45))))
    due = (p.cumsum() * rng.choice([0.7, 0.9]) + rng.integers(-6, 7, n)).astype(int).clip(0)
    kind = rng.integers(4)
    release = (due - rng.integers(4, 20, n)).clip(0) * (kind == 1)
    return Instance(p, due, rng.integers(1, 4, n) * (kind > 1), beta, bool(kind < 3), release=release)


def test_jobs_that_share_a_bit_give_the_optimum_that_splits_give(monkeypatch):
    rng, shared, real = np.random.default_rng(1), [], roster._shared_places
    monkeypatch.setattr(roster, "_FEW_JOBS", 0)
    monkeypatch.setattr(solving, "_FEW_JOBS", 0)
    monkeypatch.setattr(roster, "_shared_places", lambda *spans: shared.append(real(*spans)) or shared[-1])
    for _ in range(40):
        truth = Findings(problem := spread_out(rng).scaled)
        with monkeypatch.context() as patch:
            patch.setattr(listing.Lister, "run", lambda *arguments, **limits: 1)
            solve(Task(truth), Parameters(improve=False))
        assert truth.cost == truth.lower_bound
        for arcs in (False, True):
            findings, wasted = listed(problem, truth.cost + 1, arcs, rng, rents=True)
            assert (wasted, findings.cost, findings.lower_bound) == (0, truth.cost, truth.cost)
    assert sum(places.max() + 1 < 0.7 * len(places) for places in shared) > 30


@pytest.mark.parametrize("arcs", [False, True])
@pytest.mark.parametrize("limits", [{"effort": 50}, {"rows": 10}])
def test_a_list_that_gives_up_proves_nothing(arcs, limits):
    p = np.arange(1, 11)
    problem = Instance(p, 7 * p % 11 * 4, 3 * p % 7, 5 * p % 11, idle=False).scaled
    findings, wasted = listed(problem, 10**6, arcs, np.random.default_rng(0), **limits)
    assert wasted > 0
    assert (findings.cost, findings.lower_bound) == (10**6, 0)


def test_a_list_over_a_network_without_paths_ends():
    findings = Findings(Instance([1] * 9, np.arange(9), 2, 3, idle=False).scaled)
    findings.cost = 1000
    search = ExactSearch(take_up(Task(findings)), improve=False)
    timeline = Timeline(search, ROOM)
    timeline.cheapest()
    timeline.shrink()
    graph = Graph(search, timeline, 3, ROOM)
    assert graph.link()
    graph.shrink()
    search.tentative = 1  # The windows stay as they are, and no arc does.
    windows = graph._windows.copy()
    graph.shrink(lightly=True)
    graph._windows = windows
    assert (graph.size, graph.lister(ROOM).run(), findings.lower_bound) == (0, 0, 1)
