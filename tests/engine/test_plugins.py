import _thread
import itertools
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import cddopt
from cddopt import InputError
from cddopt.engine import offers, watchdog

SCH = cddopt.generate("sch10-k1-h0.2")


@pytest.fixture(autouse=True)
def short_grace(monkeypatch):
    monkeypatch.setattr(offers, "GRACE_SECONDS", 0.2)


def shuffles(instance, rng):
    order = np.arange(instance.n)
    while True:
        rng.shuffle(order)
        yield order


def test_the_best_yielded_order_counts_and_an_iteration_is_a_yield():
    result = cddopt.solve(SCH, shuffles, iterations=50, seed=4)
    orders = itertools.islice(shuffles(SCH, np.random.default_rng(4)), 50)
    costs = [cddopt.Schedule(SCH, order).cost for order in orders]
    assert (result.objective, result.iterations) == (min(costs), 50)
    records = [(at, cost) for at, cost in enumerate(costs, 1) if cost < min(costs[: at - 1], default=10**9)]
    assert [(point.iteration, point.cost) for point in result.trace] == records


@pytest.mark.parametrize("quiet", [False, True])
def test_a_function_is_stopped_at_the_time_limit_even_between_yields(quiet):
    cleaned = threading.Event()

    def endless(instance, rng):
        try:
            yield range(instance.n)
            while True:
                if not quiet:
                    yield range(instance.n)
        finally:
            time.sleep(0.1)  # longer than we wait before trying again
            cleaned.set()

    result = cddopt.solve(SCH, endless, time_limit=0.05)
    assert result.objective == cddopt.Schedule(SCH, range(10)).cost
    assert cleaned.wait(30)


def test_a_function_that_is_stuck_in_native_code_is_left_behind(monkeypatch):
    monkeypatch.setattr(watchdog, "_abandoned", [])
    release = threading.Event()

    def stuck(instance, rng):
        yield range(instance.n)
        release.wait()

    assert cddopt.solve(SCH, stuck, time_limit=0.01).iterations == 1
    assert watchdog.has_stragglers()
    release.set()
    assert watchdog._abandoned[0].done.wait(30)


@pytest.mark.skipif(threading.current_thread() is not threading.main_thread(), reason="needs signals")
def test_ctrl_c_keeps_the_offers():
    def interrupts(instance, rng):
        yield range(instance.n)[::-1]
        _thread.interrupt_main()
        while True:
            pass

    with pytest.raises(cddopt.Interrupted) as stop:
        cddopt.solve(SCH, interrupts)
    assert stop.value.result.schedule.order == tuple(range(10))[::-1]


def test_without_a_limit_there_is_a_default_one(monkeypatch):
    monkeypatch.setattr(offers, "DEFAULT_TIME_LIMIT", 0.02)
    assert "stopped after 0.02 s" in cddopt.solve(SCH, shuffles).notes[0]


def test_a_generator_of_jobs_is_still_one_order_and_a_returned_order_counts():
    def job_by_job(instance, rng):
        for job in range(instance.n)[::-1]:
            yield job
            time.sleep(0.03)

    def returns(instance, rng):
        yield range(instance.n)
        return best

    assert cddopt.solve(SCH, job_by_job, time_limit=0).schedule.order == tuple(range(10))[::-1]
    best = cddopt.solve(SCH, shuffles, iterations=200).schedule
    assert cddopt.solve(SCH, returns).objective == best.cost


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda instance, rng: (order for order in ()), "yielded no order"),
        (lambda instance, rng: (job for job in itertools.count() if job < 0), "yielded no order"),
        (lambda instance, rng: (order for order in (range(10), [0] * 10)), "yielded a bad order"),
        (lambda instance, rng: (range(10 // step) for step in (1, 0)), "raised ZeroDivisionError"),
    ],
)
def test_a_faulty_generator_fails(function, message):
    with pytest.raises(InputError, match=message):
        cddopt.solve(SCH, function, time_limit=0.1)


BEST = [3, 1, 6, 2, 5, 8, 4, 7, 0, 9]


@pytest.mark.parametrize("verb", ["yield", "return"])
def test_a_late_order_never_improves_on_an_earlier_one(monkeypatch, verb):
    monkeypatch.setattr(offers, "GRACE_SECONDS", 30)

    def dawdles(instance, rng, time_limit):
        yield range(instance.n)
        time.sleep(time_limit + 0.01)
        if verb == "return":
            return BEST
        yield BEST

    verdict = cddopt.certify(SCH, dawdles, time_limit=0.02)
    assert (verdict.verdict, verdict.claimed) == ("suboptimal", cddopt.Schedule(SCH, range(10)).cost)
    assert "after the time limit" in verdict.notes[0]


@pytest.mark.parametrize(
    "late",
    [
        lambda instance, rng: time.sleep(0.05) or BEST,
        lambda instance, rng: (time.sleep(0.05) or order for order in [BEST]),
        lambda instance, rng: map(lambda job: time.sleep(0.005) or job, BEST),  # noqa: C417
    ],
)
def test_a_late_first_order_is_kept_with_its_overrun(monkeypatch, late):
    monkeypatch.setattr(offers, "GRACE_SECONDS", 30)
    for start in (None, range(10)):
        result = cddopt.solve(SCH, late, time_limit=0.01, start=start)
        assert result.objective == 1936 and result.overrun >= 0.04
        assert result.overrun == pytest.approx(result.trace[-1].seconds - 0.01, abs=1e-5)
    assert cddopt.solve(SCH, late, time_limit=30).overrun == cddopt.solve(SCH, late).overrun == 0


FAULTY = """import json, sys
def helper():
    return json.loads("{")
def raises(instance, rng):
    return helper()
def exits(instance, rng):
    sys.exit()
def exits_later(instance, rng):
    yield range(instance.n)
    sys.exit(0)
def exits_as_it_closes(instance, rng):
    try:
        yield from [range(instance.n)] * 3
    finally:
        sys.exit(0)
def exits_lazily(instance, rng):
    return map(lambda job: sys.exit(0), range(instance.n))
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    return tmp_path


@pytest.mark.parametrize(
    ("source", "function", "message"),
    [
        (FAULTY, "raises", r"raised JSONDecodeError: .*faulty.py, line 3\)"),
        (FAULTY, "exits", r"raised SystemExit \(.*faulty.py, line 7\)"),
        (FAULTY, "exits_later", r"raised SystemExit: 0 .*line 10\)"),
        (FAULTY, "exits_as_it_closes", r"raised SystemExit: 0 .*line 15\)"),
        (FAULTY, "exits_lazily", r"raised SystemExit: 0 .*line 17\)"),
        (FAULTY + "sys.exit(0)", "raises", r"Cannot load.*SystemExit: 0 .*faulty.py, line 18\)"),
        (FAULTY + "1 +", "raises", r"Cannot load.*SyntaxError.*faulty.py, line 18\)$"),
    ],
    ids=range(7),
)
def test_a_failure_names_the_users_file_and_line(folder, source, function, message):
    Path("faulty.py").write_text(source)
    with pytest.raises(InputError, match=message):
        cddopt.certify(SCH, f"faulty.py:{function}", iterations=2)


def test_files_of_one_name_are_kept_apart(folder):
    for place, step in ((folder, 1), (folder / "old", -1)):
        place.mkdir(exist_ok=True)
        (place / "namesake.py").write_text(f"def go(instance, rng):\n    return range(10)[::{step}]\n")
    routes = ("old/namesake.py:go", "namesake:go", "namesake.py:go")
    assert [cddopt.solve(SCH, route).schedule.order[0] for route in routes] == [9, 0, 0]


@pytest.mark.slow
def test_a_users_cached_kernel_loads_again_by_any_route(folder):
    source = "import numba\nfirst = numba.njit(cache=True)(lambda n: n - 1)\n"
    source += "def go(instance, rng):\n    return range(first(instance.n), -1, -1)\n"
    for name in ("mine.py", "random.py"):  # The second name is taken.
        (folder / "own").mkdir(exist_ok=True)
        (folder / "own" / name).write_text(source)
    solve = f"import cddopt; go = lambda m: cddopt.solve(cddopt.generate({SCH.name!r}), m); "
    first, second = "go('own/mine.py:go')", "import sys; sys.path.append('own'); go('mine:go')"
    for step in (first, second):
        subprocess.run([sys.executable, "-c", f"{solve}{step}; go('own/random.py:go')"], check=True)


def test_a_result_has_the_defaults_that_are_json():
    def rule(instance, rng=None, noise=0.1, sizes=(1, 2), key=len, time_limit=5, *, depth=3):
        assert sizes == (1, 2)
        return range(instance.n)

    result = cddopt.solve(SCH, rule, parameters={"depth": 4})
    assert result.parameters == {"noise": 0.1, "sizes": [1, 2], "depth": 4}
