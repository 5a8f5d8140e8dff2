"""Any solver that PuLP finds, in a process of its own: that is the one way to stop them all."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from cddopt.core import children, clock
from cddopt.core.task import Task
from cddopt.errors import InputError, quote

from ..timeindexed.matrix import Matrix
from .program import USUAL, IntegerProgram, Tolerance

_SHORT_NAMES = {
    "cbc": ("PULP_CBC_CMD", "COIN_CMD"),
    "cplex": ("CPLEX_PY", "CPLEX_CMD"),
    "glpk": ("GLPK_CMD",),
    "gurobi": ("GUROBI", "GUROBI_CMD"),
    "scip": ("SCIP_PY", "SCIP_CMD"),
}
# Only these solvers add to the bound: PuLP sets their gap, and we can tell why they stopped.
_TOLERANCES = {
    **dict.fromkeys(("HiGHS", "HiGHS_CMD", "PULP_CBC_CMD", "COIN_CMD", "GUROBI"), USUAL),
    **dict.fromkeys(("CPLEX_PY", "CPLEX_CMD", "SCIP_PY", "SCIP_CMD"), USUAL),
    # GLPK prunes at 10^-7 of the objective, and overlooks reduced costs below 10^-10 of the largest cost.
    "GLPK_CMD": Tolerance(of_bound=2e-7, per_row=1e-9),
}


def find_solver(name: str) -> str:
    """Return PuLP's name for an installed solver."""
    with clock.paused():
        from .worker import available_solvers, is_available, known_solvers

        known = {each.lower(): each for each in known_solvers()}
        for candidate in _SHORT_NAMES.get(name.lower(), (name,)):
            if candidate.lower() in known and is_available(known[candidate.lower()]):
                return known[candidate.lower()]
        raise InputError(
            f"PuLP finds no solver {quote(name)} here. It finds {', '.join(available_solvers())}."
        )


def named_rows(matrix: Matrix, names: list[str]) -> Iterator[Any]:
    """Return the rows as `worker.build` takes them."""
    return zip(names, matrix.by_row(), matrix.lower.tolist(), matrix.upper.tolist(), strict=True)


def solve_through_pulp(task: Task, program: IntegerProgram, solver: str) -> None:
    with tempfile.TemporaryDirectory(prefix="cddopt-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        names = [f"r{row}" for row in range(len(program.matrix.lower))]
        request = {
            "solver": solver,
            "costs": program.costs.tolist(),
            "rows": list(named_rows(program.matrix, names)),
            "start": [] if program.start is None else program.start.tolist(),
            "binaries": len(program.columns.job),
            "threads": task.threads,
            "deadline": time.time() + min(task.remaining(), 10**9),
        }
        (folder / "request.json").write_text(json.dumps(request), encoding="ascii")
        if not _run_worker(task, folder):
            return
        if not (folder / "answer.json").exists():
            lines = (folder / "log").read_text(encoding="latin-1").strip().splitlines()
            raise InputError(
                f"The solver {solver} failed: {quote(lines[-1] if lines else 'no message', 200)}."
            )
        answer = json.loads((folder / "answer.json").read_text(encoding="ascii"))
    _report(task, program, solver, answer)


def _report(task: Task, program: IntegerProgram, solver: str, answer: dict[str, Any]) -> None:
    """Take the solver's schedule, and as much of its bound as can be relied on."""
    values = np.zeros(program.matrix.width)
    values[answer["chosen"]] = 1
    cost = program.offer(task, values)
    if solver not in _TOLERANCES:
        task.note(f"cddopt does not know at what gap {solver} stops, so it takes no bound from it.")
        return
    finished, tolerance = cost is not None and answer["optimal"], _TOLERANCES[solver]
    claims = [claim for claim in (cost if finished else None, answer["bound"]) if claim is not None]
    if not claims:
        task.note(f"{solver} stopped without a bound.")
    elif program.proven(min(claims), tolerance) > task.best_cost:
        task.note(f"{solver} reports a bound above the cost of a known schedule, so its bound is not used.")
    elif finished:
        program.finish(task, min(claims), tolerance)
    else:
        program.prove(task, min(claims), tolerance)


def _run_worker(task: Task, folder: Path) -> bool:
    """Run the worker on `folder`. Return False if it had to be stopped."""
    # As a script it starts without Numba, and -P keeps its neighbours from shadowing other modules.
    command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), str(folder)]
    with (folder / "log").open("wb") as log:
        worker = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        while not task.expired():
            with suppress(subprocess.TimeoutExpired):
                worker.wait(0.02)
                return True
        return (folder / "answer.json").exists()
    finally:
        children.end(worker)
