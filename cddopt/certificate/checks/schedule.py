"""The instance, and the cost of the certificate's schedule. That cost is an upper bound on the optimum."""

from typing import Any, NamedTuple

from .limits import MAX_JOBS
from .reading import CertificateError, Exact, UnreadableError, field, number, refuse_others


class StatedJob(NamedTuple):
    """A job: first in the certificate's own numbers, and later in whole units."""

    p: Any
    alpha: Any
    beta: Any
    due: Any
    due_from: Any
    release: Any
    deadline: Any  # or None


def cost(job: Any, end: Any) -> Any:
    """Return what a job costs if it ends then."""
    early, tardy = job.due_from - end, end - job.due
    return job.alpha * early * (early > 0) + job.beta * tardy * (tardy > 0)


def read_jobs(instance: Any, version: int) -> list[StatedJob]:
    n = len(field(instance, "p", list))
    if n > MAX_JOBS:
        raise UnreadableError(f"it has more than the limit of {MAX_JOBS:,} jobs")
    defaults = {"due_from": instance.get("due"), "release": 0, "deadline": None}
    known = {"name", "labels", "p", "alpha", "beta", "due", "idle", *(defaults if version > 1 else ())}
    refuse_others(instance, known, "the instance")
    if not isinstance(instance.get("name", ""), str):
        raise CertificateError("the instance's name is not text")

    def column(key: str) -> list[Exact | None]:
        values = instance.get(key, defaults.get(key))
        values = values if type(values) is list else [values] * n
        if len(values) != n:
            raise CertificateError(f"the instance has {n} jobs but {len(values)} values of {key}")
        what, signed = f"a value of {key}", version > 1 and key in ("due", "due_from")
        return [None if x is None and key == "deadline" else number(x, what, signed) for x in values]

    jobs = [StatedJob(*row) for row in zip(*map(column, StatedJob._fields), strict=True)]
    if n == 0 or any(job.p == 0 for job in jobs):
        raise CertificateError("the instance needs at least one job, and positive processing times")
    for job in jobs:
        if job.due_from > job.due or (job.deadline is not None and job.release + job.p > job.deadline):
            raise CertificateError("a due window ends before it opens, or a job cannot meet its own deadline")
    return jobs


def by_label(instance: Any, jobs: list[StatedJob]) -> dict[int | str, StatedJob]:
    n = len(jobs)
    labels = field(instance, "labels", list) if "labels" in instance else list(range(1, n + 1))
    if any(type(label) not in (int, str) for label in labels) or not len(set(labels)) == len(labels) == n:
        raise CertificateError("the instance does not have one label of its own for each job")
    return dict(zip(labels, jobs, strict=True))


def schedule_cost(rows: list[Any], jobs: dict[int | str, StatedJob], idle: bool) -> Exact:
    """Return the cost of rows in running order, which must hold each job once."""
    left = dict(jobs)
    total: Exact = 0
    free: Exact = 0  # when the machine is
    for row in rows:
        label: Any = row.get("job") if type(row) is dict else None
        if type(label) not in (int, str) or label not in left:
            raise CertificateError("the schedule has a job that is unknown or appears twice")
        job, name = left.pop(label), f"job {label!a:.40}"
        refuse_others(row, ("job", "start", "end"), name)
        start, end = number(row.get("start"), "a start"), number(row.get("end"), "an end")
        if end - start != job.p:
            raise CertificateError(f"{name} does not run for its processing time")
        if start < free:
            raise CertificateError(f"{name} overlaps the job before it")
        if start > free and not idle:
            raise CertificateError(f"the machine is idle before {name}, which the instance forbids")
        if start < job.release or (job.deadline is not None and end > job.deadline):
            raise CertificateError(f"{name} starts before its release date or ends after its deadline")
        total += cost(job, end)
        free = end
    if left:
        raise CertificateError(f"job {next(iter(left))!a:.40} is missing from the schedule")
    return total
