"""Any schedule that keeps the release dates and deadlines, whatever it costs."""

from contextlib import suppress

import numpy as np
from ortools.sat.python import cp_model

from cddopt.core.jit import Halted
from cddopt.core.parameters import NO_PARAMETERS, NoParameters
from cddopt.core.problem import NO_SCHEDULE, default_horizon, windows_of
from cddopt.core.task import Task

from .engine import Model, run, until_halted


def find_schedule(task: Task, parameters: NoParameters = NO_PARAMETERS) -> None:
    """Offer a feasible order, or prove that there is none."""
    problem, horizon = task.problem, default_horizon(task.problem)
    release, deadline, _ = windows_of(problem)
    latest = np.minimum(deadline, horizon) - problem.p
    if (latest < release).any():
        task.prove(NO_SCHEDULE, "search")
        return
    model, starts, intervals = cp_model.CpModel(), [], []
    jobs = zip(problem.p.tolist(), release.tolist(), latest.tolist(), strict=True)
    with suppress(Halted):
        for p, first, last in until_halted(jobs, task.halt):
            starts.append(model.new_int_var(first, last, ""))
            intervals.append(model.new_fixed_size_interval_var(starts[-1], p, ""))
        model.add_no_overlap(intervals)
        indices = [start.index for start in starts]
        run(task, Model(model, lambda values: np.argsort(values[indices]), {}))
