"""An integer program that holds an optimal schedule, what a solver's answer to it proves, and HiGHS."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np

from cddopt.core.problem import Floats
from cddopt.core.task import Task

from ..timeindexed import highs
from ..timeindexed.matrix import Matrix, solution
from ..timeindexed.network import Columns, FlowNetwork

_NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Tolerance(NamedTuple):
    """By what fraction of itself, and of the largest cost for each row, a solver's bound may be too high."""

    of_bound: float
    per_row: float


USUAL = Tolerance(of_bound=1e-9, per_row=0.0)


@dataclass(frozen=True)
class IntegerProgram:
    """Minimise `offset` + `costs` · x. `costs` and `start` have a value for every variable of the matrix."""

    columns: Columns
    matrix: Matrix
    costs: Floats
    offset: int
    start: Floats | None

    def offer(self, task: Task, values: Any) -> float | None:
        """Report a solver's solution, if it is a schedule. Return its cost without the offset."""
        chosen = np.flatnonzero(np.asarray(values)[: len(self.columns.job)] > 0.5)
        job, start = self.columns.where(chosen)
        if not np.array_equal(np.sort(job), np.arange(len(task.problem.p))):
            return None
        task.offer(job[np.argsort(start)])
        return float(self.costs[chosen].sum())

    def proven(self, bound: float, tolerance: Tolerance) -> int:
        """Return a solver's bound, less what its tolerances and rounding errors could account for."""
        if not math.isfinite(bound):
            return self.offset
        of_largest = 1e-13 + tolerance.per_row * len(self.matrix.lower)
        doubt = 1e-3 + tolerance.of_bound * abs(bound) + of_largest * float(self.costs.max())
        return self.offset + math.ceil(max(0.0, bound - doubt))

    def prove(self, task: Task, bound: float, tolerance: Tolerance = USUAL) -> None:
        """Report what a solver's bound proves."""
        if math.isfinite(bound):
            task.prove(self.proven(bound, tolerance), "solver")

    def finish(self, task: Task, bound: float, tolerance: Tolerance = USUAL) -> None:
        """Report the bound of a solver that claims an optimum."""
        self.prove(task, bound, tolerance)
        if not task.closed:
            task.note(
                "The solver reports an optimum, but at costs this large its tolerances leave room for "
                "a cheaper schedule; --method cpsat computes in integers."
            )


def make_program(
    network: FlowNetwork, columns: Columns, matrix: Matrix, schedule: Columns | None, offset: int = 0
) -> IntegerProgram:
    """Take each job's least cost out of the objective, which leaves floating point more digits."""
    problem = network.problem
    costs = columns.costs(problem)
    least = np.full(len(problem.p), costs.max())
    np.minimum.at(least, columns.job, costs)
    objective = np.append(costs - least[columns.job], np.zeros(matrix.width - len(costs)))
    start = None if schedule is None else solution(network, columns, matrix, schedule)
    return IntegerProgram(columns, matrix, objective, offset + int(least.sum()), start)


def solve_on_highs(task: Task, program: IntegerProgram, heuristics: bool) -> None:
    """Run HiGHS. Its own `heuristics` only cost time once a local search has polished the start."""
    solver = highs.load(program.matrix, program.costs, binaries=len(program.columns.job))
    if program.start is not None:  # Last, since any change to the model discards it.
        start = highspy.HighsSolution()
        start.col_value = program.start.tolist()
        solver.setSolution(start)

    def offer(event: Any) -> None:
        program.offer(task, event.data_out.mip_solution)

    solver.cbMipImprovingSolution.subscribe(offer)
    solver.cbMipInterrupt.subscribe(lambda event: program.prove(task, event.data_out.mip_dual_bound))
    # The default relative gap would call a schedule optimal that is not.
    options = {"mip_rel_gap": 0.0, "random_seed": task.seed % 2**31}
    optimal = highs.run(solver, task, **options, **({} if heuristics else _NO_HEURISTICS))
    if solver.getSolution().value_valid:
        program.offer(task, solver.getSolution().col_value)
    status, bound = solver.getModelStatus(), solver.getInfo().mip_dual_bound
    if optimal:
        program.finish(task, bound)
    elif status in (highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kInterrupt):
        program.prove(task, bound)
    else:
        task.note(f"HiGHS gave up: {solver.modelStatusToString(status)}.")
