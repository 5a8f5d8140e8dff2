import numpy as np
import pytest
from oracle import optimum, random_instances, random_window_instances

import cddopt
from cddopt import Instance, families
from cddopt.certificate.checks.claims import TREES
from cddopt.models import lagrangian
from cddopt.models.lagrangian import tree

KINDS = ["common", "common-no-idle", "common-window"]


def instances(kind, count, **options):
    return (random_window_instances if "window" in kind else random_instances)(kind, count, **options)


def proven(instance, **options):
    """Solve from a poor start, and confirm the answer by brute force and by the checker."""
    result = cddopt.solve(instance, "lagrangian", start=range(instance.n), **options)
    assert result.objective == result.lower_bound == optimum(instance), instance.to_dict()
    assert result.proof == "certificate"
    assert cddopt.verify(result.certificate).optimal
    return result


def branched(result):
    proof = result.certificate["proof"]
    return any("branch" in node for case in TREES for node in proof.get(case, []))


@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_brute_force(kind):
    for instance in instances(kind, 1000):
        proven(instance)


@pytest.mark.parametrize(
    ("p", "due", "idle"),
    [
        ([19, 11, 12, 1, 14, 28, 18, 9], 56, True),
        ([9, 10, 13, 15, 18, 21, 23, 24, 26, 37], 98, True),
        ([1, 10, 12, 16, 22, 25, 26, 27, 33, 35], 103, False),
        ([4, 6, 11, 14, 17, 20, 20, 21, 24, 31], 84, False),
        ([1, 2, 3, 11, 13, 16, 22, 26, 29, 38], 80, False),
    ],
)
def test_the_rare_small_instances_that_need_branching_agree_too(p, due, idle):
    assert branched(proven(Instance(p, due, p, p, idle)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("core", [1, 24])
def test_branching_alone_is_exact_without_any_prices(kind, core, monkeypatch):
    monkeypatch.setattr(tree, "PRICE_BUDGET", 0)
    monkeypatch.setattr(tree, "_EFFORT", tree.Effort(1))
    monkeypatch.setattr(tree, "_FIRST_CORE", core)
    monkeypatch.setattr(tree, "_FIRST_BAND", 1)
    results = [proven(instance) for instance in instances(kind, 250, seed=core, min_jobs=4)]
    assert sum(map(branched, results)) >= 50


@pytest.mark.parametrize("idle", [True, False])
def test_a_due_date_off_the_grid_of_the_processing_times(idle):
    rng = np.random.default_rng(2)
    for _ in range(150):
        p = rng.integers(1, 5, 5) * rng.integers(2, 7)
        proven(Instance(p, rng.integers(0, p.sum() + 3), rng.integers(0, 6, 5), rng.integers(0, 6, 5), idle))


@pytest.mark.parametrize("idle", [True, False])
def test_every_window_on_a_few_jobs(idle):
    """Some lie within one job, off the grid of p, before time 0 or beyond all work."""
    for opens in range(-2, 27, 3):
        for closes in (opens + 1, opens + 2, opens + 5, opens + 14, opens + 60):
            result = proven(Instance([2, 4, 4, 12], closes, [3, 5, 5, 1], [4, 6, 6, 1], idle, due_from=opens))
            assert result.certificate["version"] == 2


def test_costs_near_the_limit_stay_exact():
    rng = np.random.default_rng(3)
    for _ in range(40):
        p = rng.integers(1, 10, 6)
        proven(Instance(p, p.sum() // 3, rng.integers(1, 2 * 10**14, 6), rng.integers(1, 2 * 10**14, 6)))
        weights = rng.integers(1, 2 * 10**14, (2, 6))
        proven(Instance(p, p.sum() // 2, *weights, due_from=p.sum() // 3))


@pytest.mark.parametrize("kind", KINDS)
def test_the_convex_bound_is_valid_where_no_table_fits(kind, monkeypatch):
    monkeypatch.setattr(lagrangian, "_fits", lambda steps: False)
    monkeypatch.setattr(lagrangian, "_THOROUGH_STEPS", 200)
    useful = 0
    for instance in instances(kind, 300, seed=2):
        result = cddopt.solve(instance, "lagrangian", parameters={"branch": False})
        assert result.lower_bound <= optimum(instance)
        useful += result.lower_bound > 0.8 * result.objective
    assert useful > 100


def test_many_jobs_with_huge_times_get_a_close_bound():
    rng = np.random.default_rng(4)
    p = rng.integers(1, 10**9, 200)
    result = cddopt.solve(
        Instance(p, p.sum() // 3, rng.integers(1, 11, 200), rng.integers(1, 16, 200)), "lagrangian"
    )
    assert result.proof == "search"
    assert 0 <= result.gap_percent < 0.1


@pytest.mark.slow
def test_all_280_benchmarks_are_proven_and_match_the_spot_values():
    results = {name: cddopt.solve(cddopt.generate(name)) for name in families.expand("sch")}
    assert len(results) == 280
    assert all(cddopt.verify(result.certificate).optimal for result in results.values())
    spots = {
        "sch10-k1-h0.2": 1936,
        "sch50-k1-h0.4": 23792,
        "sch100-k1-h0.2": 145516,
        "sch200-k1-h0.2": 498653,
    }
    assert {name: results[name].objective for name in spots} == spots


def test_all_250_windows_are_proven_and_match_the_spot_values():
    results = [cddopt.solve(instance) for instance in cddopt.read_all("cdw")]
    assert {(result.status, result.proof) for result in results} == {("optimal", "certificate")}
    assert all(cddopt.verify(result.certificate).optimal for result in results[::7])
    assert [result.objective for result in results[:5]] == [1896, 1330, 540, 919, 587]
    # From Tanaka's SiPSi, for cdw100-k1 and cdw200-k1-h0.1-0.2.
    assert [result.objective for result in results[150:155]] == [139568, 95211, 39487, 72110, 45826]
    assert results[200].objective == 474405


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"release": 1}, "release dates"), ({"deadline": 9}, "deadlines"), ({"due_from": [1, 2]}, "differ")],
)
def test_other_windows_are_refused_by_name(fields, cause):
    with pytest.raises(cddopt.InputError, match=cause):
        cddopt.solve(Instance([2, 3], 4, 1, 1, **fields), "lagrangian")


def test_all_of_james_is_proven():
    assert {cddopt.solve(instance).status for instance in cddopt.read_all("james")} == {"optimal"}


@pytest.mark.parametrize("limit", [0, 0.001, 0.01, 0.05])
def test_a_time_limit_leaves_a_valid_bound_and_certificate(limit):
    p = np.random.default_rng(1).integers(1, 60, 80)
    instance = Instance(p, p.sum() // 5, p, p)
    start = cddopt.Schedule(instance, range(80))
    result = cddopt.solve(instance, "lagrangian", time_limit=limit, start=start)
    best = cddopt.solve(instance)
    assert result.lower_bound <= best.lower_bound == best.objective <= result.objective <= start.cost
    assert cddopt.verify(result.certificate).lower_bound <= result.lower_bound


def test_the_time_unit_and_a_far_due_date_change_nothing():
    instance = cddopt.generate("sch100-k2-h0.4").replace(name="changed")
    in_seconds = instance.replace(p=instance.p * 3600, due=instance.due * 3600)
    assert cddopt.solve(in_seconds).objective == 3600 * cddopt.solve(instance).objective
    near, far = (cddopt.solve(instance.replace(due=due)) for due in (instance.p.sum(), 10**12))
    assert near.objective == far.objective
    assert cddopt.verify(far.certificate).optimal
