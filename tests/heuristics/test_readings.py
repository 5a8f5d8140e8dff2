"""The readings of the papers' ambiguous sentences, and the effort that each search counts."""

import numpy as np
import pytest
from oracle import random_instances

from cddopt import Instance, solve
from cddopt.core.orders import order_cost
from cddopt.families import expand, generate
from cddopt.heuristics import vshape
from cddopt.heuristics.liao.starts import loose_start
from cddopt.studies.reports import published


def steps(result):
    return [point[1:] for point in result.trace]


def run(name, method, iterations=None, seed=0, **parameters):
    return solve(generate(name), method, iterations=iterations, seed=seed, parameters=parameters)


@pytest.mark.parametrize("name", ["james-lot-k1", "james-hit-k1"])
def test_james_five_searches_share_a_start_and_only_job_numbers_lead_far_from_it(name):
    five = ("reeves-window", "et", "et-reeves", "et-swap", "date-swap")
    assert len({run(name, f"james-{search}", 1).trace[0].cost for search in five}) == 1
    best = run(name, "james-date-swap", moves_per_job=500).objective
    by_number, by_position = (
        run(name, "james-reeves-window", moves_per_job=500, **given).objective / best
        for given in ({}, {"near_by": "position"})
    )
    assert by_number < 1.03 < by_position


@pytest.mark.parametrize(
    ("method", "parameters", "moves"),
    [
        ("james-et", {}, 20),
        ("james-date-swap", {}, 2),
        ("vns-ts", {}, 5),
        ("islam-anneal", {}, 3),
        ("islam-tabu", {"api": "all"}, 190),
        ("islam-tabu", {}, 60),
        ("islam-tabu", {"api": "all", "neighbours": 7}, 7),
        ("anneal1", {}, 64 * 19),
        ("anneal2", {}, 64 * 20),
        ("anneal2", {"size_factor": 2}, 2 * (19 + 18 + 17 + 16)),
        ("anneal2", {"size_factor": 2, "jobs_between": True}, 2 * (19 + 18 + 17 + 16 + 15)),
    ],
)
def test_the_moves_of_one_iteration(method, parameters, moves):
    one, two = (run("sch20-k1-h0.4", method, count, **parameters).moves for count in (1, 2))
    assert two - one == moves


def test_islam_best_swap_of_all_pairs_against_the_first_gains():
    instance = generate("islam20-t0.6-r0.4-k1")
    start = solve(instance, "modified-edd").schedule.order
    costs = []
    for first, second in zip(*np.triu_indices(20, 1), strict=True):
        order = np.array(start)
        order[[first, second]] = order[[second, first]]
        costs.append(order_cost(instance.scaled, order))
    best, at_once = (
        run(instance.name, "islam-tabu", 1, api="all", first_improvement=each) for each in (False, True)
    )
    assert (len(best.trace), best.objective) == (2, min(costs))
    assert at_once.trace[1].cost == next(cost for cost in costs if cost < at_once.trace[0].cost)
    assert len(at_once.trace) > 2


def test_islam_adjacent_keeps_its_meaning():
    runs = (
        run("islam20-t0.6-r0.4-k1", "islam-tabu", **given)
        for given in ({"adjacent": True}, {"api": "adjacent"}, {"adjacent": False}, {"api": "random"})
    )
    adjacent, as_adjacent, any_two, as_random = map(steps, runs)
    assert adjacent == as_adjacent != any_two == as_random


def test_nbr_takes_a_due_date_as_no_less_than_the_length():
    assert list(solve(Instance([9, 1], [0, 5], 0, 1), "nbr", iterations=0).schedule.order) == [1, 0]


def test_nbr_moves_the_longer_of_two_jobs_with_equal_benefit():
    # Last, job 0 gains 2 + 3 and loses 3; job 1 gains 3 and loses 1.
    result = solve(Instance([5, 4, 1], 7, 0, 1), "nbr", iterations=1, start=[0, 1, 2])
    assert list(result.schedule.order) == [1, 2, 0]


def test_fry_swaps_without_gain_only_on_request():
    instance = Instance([1, 1, 5], [9, 8, 7], 0, 1)
    plain, with_ties = (
        solve(instance, "fry", start=[0, 1, 2], parameters=given)
        for given in ({}, {"ties_by_due_date": True})
    )
    assert plain.moves == 3 * 2 < with_ties.moves


def started(instance):
    shape = vshape.new_shape(instance.scaled, np.zeros(1, dtype=np.int64))
    loose_start(instance.scaled, shape)
    return shape


def test_the_loose_start_gives_biskup_and_feldmanns_values():
    values = published.values()["biskup-feldmann-2001"]
    names = [name for name in expand("sch200") if name.endswith(("0.6", "0.8"))]
    assert len(names) == 20
    assert [run(name, "vns-ts", 0).trace[0].cost for name in names] == values[names].tolist()


def test_the_loose_start_fits_before_the_due_date():
    for instance in random_instances("common", 60):
        early = started(instance).side == vshape.EARLY
        assert instance.scaled.p[early].sum() <= instance.scaled.due[0]


def test_liao_stop_rules():
    for name, failures in (("sch50-k1-h0.4", 600), ("sch50-k1-h0.6", 150)):
        for given, expected in (({}, failures * 10), ({"max_iter": "literal"}, failures)):
            assert (
                run(name, "vns-ts", **given).iterations == run(name, "vns-ts", failures=expected).iterations
            )


def test_liao_counts_the_50_failures_in_all_unless_asked_for_a_run_of_them():
    in_all, in_a_row = (
        [steps(run("sch20-k1-h0.4", "vns-ts", seed=seed, **given)) for seed in range(30)]
        for given in ({}, {"aspiration_after": 50})
    )
    assert in_all != in_a_row


def test_scatter_inserts_if_given_a_reach():
    runs = (
        run("sch20-k1-h0.4", "scatter", 1, **given) for given in ({}, {"reach": 2}, {"move": "insertion"})
    )
    interchanges, with_reach, insertions = (result.moves for result in runs)
    assert interchanges < with_reach == insertions
