import math
import tempfile
import threading
import time

import highspy
import numpy as np
import psutil
import pulp
import pytest
from oracle import optimum, random_instances

import cddopt
from cddopt import InputError, Instance, families
from cddopt.core.task import Findings, Task
from cddopt.models import mip
from cddopt.models.mip import external, worker
from cddopt.models.timeindexed import highs

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::DeprecationWarning")]
SOLVERS = pytest.mark.parametrize("solver", ["highs", "cbc"])
PLAIN = {"reduce": False, "warm_start": False}
NEAR_TIES = Instance(
    [7, 7, 7, 1, 2, 7, 3, 6, 4],
    18,
    [175006, 175001, 175009, 25001, 50009, 175003, 75008, 150009, 100005],
    [175002, 175008, 175005, 25008, 50007, 175008, 75001, 150001, 100009],
    idle=False,
)
MIXED_SIZES = Instance(
    [3, 2, 2, 4, 5, 6, 3, 5, 3],
    [0, 15, 1, 28, 9, 9, 20, 10, 16],
    [2, 7, 10**11 + 4, 6, 10**11 + 3, 2, 3, 1, 10**11 + 6],
    [1, 7, 5, 10**11 + 3, 2, 10**11 + 1, 10**11 + 7, 1, 3],
    idle=False,
)


def installed(name):
    try:
        return external.find_solver(name)
    except InputError:
        pytest.skip(f"PuLP finds no {name}")


def started_task(name):
    instance = families.generate(name)
    findings = Findings(instance.scaled)
    Task(findings).offer(np.arange(instance.n))
    return Task(findings)


def pulp_problem(program):
    names = [f"r{row}" for row in range(len(program.matrix.lower))]
    variables = [f"x{index}" for index in range(program.matrix.width)]
    rows = external.named_rows(program.matrix, names)
    return worker.build(variables, program.costs.tolist(), len(program.columns.job), rows)


def answer_of(name, program, tmp_path, deadline=2**32):
    folder = tmp_path / "a space"
    folder.mkdir(exist_ok=True)
    request = {"solver": name, "binaries": len(program.columns.job), "threads": 1, "folder": str(folder)}
    start = [] if program.start is None else program.start.tolist()
    return worker.solve(
        *pulp_problem(program), start, request | {"deadline": min(deadline, time.time() + 60)}
    )


def findings_of(name, instance, tmp_path):
    task = Task(Findings(instance.scaled))
    program = mip._textbook(task)
    external._report(task, program, name, answer_of(name, program, tmp_path))
    return task.findings


@pytest.mark.parametrize("reduce", [True, False])
def test_the_warm_start_reaches_highs(reduce, monkeypatch):
    run, incumbents = highs.run, []

    def run_without_searching(solver, task, **options):
        optimal = run(solver, task, **options | {"mip_max_nodes": 0, "presolve": "off"})
        incumbents.append((solver.getObjectiveValue(), solver.getOptionValue("mip_rel_gap")[1]))
        return optimal

    task = started_task("sch20-k1-h0.4")
    program = mip._reduced(task, mip.Parameters(dominance=False)) if reduce else mip._textbook(task)
    monkeypatch.setattr(highs, "run", run_without_searching)
    cost = task.best_cost
    mip.solve_on_highs(task, program, heuristics=False)
    assert incumbents == [(cost - program.offset, 0)]
    assert not task.closed


def test_the_default_relative_gap_is_off():
    # The heavy job makes all other costs less than 0.01% of the total.
    base = families.generate("sch10-k2-h0.2").to_dict()
    instance = Instance([30, 31, *base["p"][:5]], 0, 0, [10**7, 10**7, *base["beta"][:5]])
    result = cddopt.solve(instance, "mip", start=range(7), parameters=PLAIN)
    assert (result.status, result.objective) == ("optimal", optimum(instance))


def test_a_solver_s_bound_is_not_rounded_up_on_noise():
    task = started_task("sch10-k1-h0.4")
    program = mip._textbook(task)
    for bound, proven in [(-math.inf, 0), (math.nan, 0), (700.000001, 700), (700.5, 701)]:
        program.prove(task, bound)
        assert task.findings.lower_bound == proven


def test_the_number_of_threads_may_change():
    instance = Instance([4, 7, 3], 6, [2, 1, 4], [3, 6, 2])
    for threads in (2, 1, 3):
        other = highspy.Highs()
        other.setOptionValue("output_flag", False)
        other.setOptionValue("threads", threads + 1)
        assert other.run() == highspy.HighsStatus.kOk
        task = Task(Findings(instance.scaled), threads=threads)
        mip.solve(task, mip.Parameters(**PLAIN))
        assert task.closed


def test_halting_stops_highs_without_a_time_limit():
    task = started_task("sch20-k1-h0.4")
    program = mip._textbook(task)
    solver = highs.load(program.matrix, program.costs, binaries=program.matrix.width)
    task.halt[0] = 1
    assert not highs.run(solver, task)
    assert solver.getModelStatus() == highspy.HighsModelStatus.kInterrupt


@SOLVERS
def test_through_pulp(solver, tmp_path, monkeypatch):
    installed(solver)
    (tmp_path / "my files").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "my files"))
    (small,) = random_instances("idle", 1, seed=51, min_jobs=4, max_jobs=4)
    result = cddopt.solve(small, "mip", parameters=PLAIN | {"solver": solver})
    assert (result.status, result.objective, result.proof) == ("optimal", optimum(small), "solver")
    result = cddopt.solve(families.generate("sch20-k1-h0.4"), "mip", parameters={"solver": solver})
    assert (result.status, result.objective, result.proof) == ("optimal", 3066, "solver")


@SOLVERS
def test_pulp_passes_the_start_and_a_time_limit_is_not_optimal(solver, tmp_path):
    name, task = installed(solver), started_task("sch20-k1-h0.4")
    task.offer(cddopt.solve(families.generate("sch20-k1-h0.4"), "ils").schedule.order)
    task = Task(task.findings)
    program = mip._textbook(task)
    answer = answer_of(name, program, tmp_path, deadline=0)
    assert not answer["optimal"]
    assert program.costs[answer["chosen"]].sum() + program.offset == task.best_cost


def test_gurobi_does_not_stop_at_its_default_gap():
    installed("gurobi")
    result = cddopt.solve(NEAR_TIES, "mip", parameters=PLAIN | {"solver": "gurobi"})
    assert (result.status, result.objective) == ("optimal", optimum(NEAR_TIES))


def test_a_gap_from_gurobi_s_settings_file_is_not_optimal(tmp_path, monkeypatch):
    installed("gurobi")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gurobi.env").write_text("MIPGapAbs 1e9\n")
    result = cddopt.solve(NEAR_TIES, "mip", parameters=PLAIN | {"solver": "gurobi"})
    assert result.lower_bound <= optimum(NEAR_TIES) < result.objective


def test_glpk_proves_nothing_finer_than_its_tolerances():
    installed("glpk")
    result = cddopt.solve(MIXED_SIZES, "mip", parameters=PLAIN | {"solver": "glpk"})
    assert result.lower_bound <= optimum(MIXED_SIZES) == 83
    assert result.status == "feasible" and "tolerances" in " ".join(result.notes)


@pytest.mark.parametrize("solver", ["gurobi", "glpk"])
def test_no_bound_exceeds_the_optimum_at_any_size_of_weights(solver, tmp_path):
    name, rng = installed(solver), np.random.default_rng(7)
    for case in range(36):
        size, p = 10 ** (case // 3), rng.integers(1, 8, 7)
        heavy = p if case % 3 == 0 else rng.random((2, 7)) < 0.3
        alpha, beta = size * heavy + rng.integers(0, 10, (2, 7))
        instance = Instance(p, rng.integers(0, p.sum(), 7), alpha, beta, idle=case % 2 == 0)
        findings = findings_of(name, instance, tmp_path)
        assert findings.lower_bound * instance.cost_unit <= optimum(instance)
        if size <= 10:
            assert findings.lower_bound * instance.cost_unit == optimum(instance)


def test_glpk_s_schedule_at_a_time_limit_is_not_optimal(tmp_path):
    (tmp_path / "glpk.log").write_text(
        "+   812: mip =   3.320000000e+02 >=   8.100000000e+01  75.6% (9; 0)\n"
        "TIME LIMIT EXCEEDED; SEARCH TERMINATED\n"
    )
    assert worker._own_bound("GLPK_CMD", None, tmp_path) is None


@pytest.mark.parametrize(("solver", "remark"), [("MOSEK", "does not know"), ("COIN_CMD", "known schedule")])
def test_an_unknown_or_refuted_solver_gives_no_bound(solver, remark):
    task = started_task("sch10-k1-h0.4")
    program = mip._textbook(task)
    task.offer(cddopt.solve(families.generate("sch10-k1-h0.4")).schedule.order)
    answer = {"chosen": np.flatnonzero(program.start).tolist(), "optimal": True, "bound": None}
    external._report(task, program, solver, answer)
    assert task.findings.lower_bound == 0
    assert remark in " ".join(task.findings.notes)


def test_halting_kills_the_solver_s_processes():
    name = installed("cbc")
    task, seen, others = started_task("sch20-k1-h0.4"), [], psutil.Process().children(recursive=True)

    def halt_once_cbc_runs():
        deadline = time.monotonic() + 60
        while len(seen) < 2 and time.monotonic() < deadline:
            time.sleep(0.02)
            seen[:] = [child for child in psutil.Process().children(recursive=True) if child not in others]
        task.halt[0] = 1

    halter = threading.Thread(target=halt_once_cbc_runs)
    halter.start()
    external.solve_through_pulp(task, mip._textbook(task), name)
    halter.join()
    assert len(seen) == 2
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in psutil.wait_procs(seen, timeout=1)[1])
    assert not task.closed


def test_an_unknown_solver_is_refused_with_those_that_are_there():
    with pytest.raises(InputError, match=r'no solver "nonesuch".*HiGHS'):
        cddopt.solve(Instance([1], 1, 1, 1), "mip", parameters={"solver": "nonesuch"})


def test_a_failing_solver_is_one_line():
    task = started_task("sch10-k1-h0.4")
    assert "nonesuch" not in pulp.listSolvers()
    with pytest.raises(InputError, match=r"^The solver nonesuch failed: [^\n]*$"):
        external.solve_through_pulp(task, mip._textbook(task), "nonesuch")
