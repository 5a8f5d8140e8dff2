"""One job: its record, and what it costs at an end time.

The functions of a `job` serve twice. In Python they take `Terms`, whose columns broadcast, and in a kernel
they take any record with the same fields.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .problem import NO_DEADLINE, Ints, Problem

Records = NDArray[Any]


class Terms(NamedTuple):
    """What a job's cost depends on."""

    due_from: Any
    due: Any
    alpha: Any
    beta: Any


JOB = np.dtype([(name, np.int64) for name in ("p", *Terms._fields, "earliest", "latest", "price")])
"""The job may end from `earliest` to `latest`. A relaxation pays it the `price` for each use."""


def terms_of(problem: Problem, jobs: Any) -> Terms:
    due = problem.due[jobs]
    due_from = due if problem.windows is None else problem.windows.due_from[jobs]
    return Terms(due_from, due, problem.alpha[jobs], problem.beta[jobs])


def job_records(problem: Problem, horizon: int = NO_DEADLINE) -> Records:
    """Return a record for each job, and last one for a unit of idle time. None may end after `horizon`."""
    records = np.zeros(len(problem.p) + 1, dtype=JOB)
    jobs, records["p"][-1], records["latest"] = records[:-1], 1, horizon
    jobs["p"] = jobs["earliest"] = problem.p
    jobs["due_from"], jobs["due"], jobs["alpha"], jobs["beta"] = terms_of(problem, ...)
    if problem.windows is not None:
        jobs["earliest"] += problem.windows.release
        jobs["latest"] = problem.windows.deadline.clip(0, horizon)
    return records


def cost_at(job: Any, end: Any) -> Any:
    """Return what the job costs if it ends at `end`, allowed or not."""
    return np.maximum(np.maximum(job.beta * (end - job.due), job.alpha * (job.due_from - end)), 0)


def plain_cost_at(job: Any, end: Any) -> Any:
    """`cost_at` without a due window. It makes `ils` and the `Pricer` 1.15 times as fast."""
    return np.maximum(job.beta * (end - job.due), job.alpha * (job.due - end))


def slope_at(job: Any, end: Any) -> Any:
    """Return the rate at which the job's cost rises just after `end`."""
    return job.beta * (end >= job.due) - job.alpha * (end < job.due_from)


def fits(job: Any, end: int) -> bool:
    """Whether a record's release date and deadline let it end at `end`."""
    return (job.earliest <= end) & (end <= job.latest)


def job_costs(problem: Problem, jobs: Any, ends: Any) -> Ints:
    return cost_at(terms_of(problem, jobs), ends)
