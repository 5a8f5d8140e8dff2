"""A scheduling problem in the user's own units."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .core.decimals import Exact, Number, common_unit, exact, plain, to_json
from .core.features import has_common_due_date, has_common_due_window, is_total_tardiness, window_features
from .core.problem import NO_DEADLINE, Problem, Windows, windows_of, with_windows
from .errors import InputError, JobError, quote

MAX_JOBS = 100_000
MAX_COST = 10**17  # in scaled units; leaves int64 room for sums and differences of 90 such costs

Label = int | str


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """Jobs for one machine. Immutable.

    Parameters
    ----------
    p
        Processing times, all positive.
    due, alpha, beta
        Due dates, and costs per unit of time early and late: one number for all jobs, or one per job.
    idle
        Whether the machine may wait. If not, the jobs run back to back from time 0.
    name
        What results and certificates call the instance.
    labels
        What they call each job. By default, its number counted from 1.
    release, deadline
        A job starts no earlier than its release date, and ends no later than its deadline. One number, or
        one per job. A deadline of None or infinity is none.
    due_from
        When the due window opens. A job that ends from then to `due` costs nothing. By default, `due`.

    Attributes
    ----------
    p, due, alpha, beta, release, deadline, due_from
        Read-only arrays in the units given: int64 where all values are whole, else float64. A job without
        a deadline has infinity there. cddopt itself computes with exact scaled integers.
    """

    p: NDArray[Any]
    due: NDArray[Any]
    alpha: NDArray[Any]
    beta: NDArray[Any]
    release: NDArray[Any]
    deadline: NDArray[Any]
    due_from: NDArray[Any]
    idle: bool
    name: str
    labels: tuple[Label, ...]
    scaled: Problem  # times in `time_unit`, weights in `weight_unit`
    time_unit: Exact
    weight_unit: Exact

    def __init__(
        self,
        p: Any,
        due: Any,
        alpha: Any,
        beta: Any,
        idle: bool = True,
        *,
        name: str = "instance",
        labels: Iterable[Label] | None = None,
        release: Any = None,
        deadline: Any = None,
        due_from: Any = None,
    ) -> None:
        times = _processing_times(p)
        n = len(times)
        dates = _per_job(due, "due", "due date", n, signed=True)
        early = _per_job(alpha, "alpha", "earliness weight", n)
        late = _per_job(beta, "beta", "tardiness weight", n)
        if not isinstance(idle, bool | np.bool_):
            raise InputError(f"idle must be true or false, not {quote(idle)}.")
        releases = _per_job(0 if release is None else release, "release", "release date", n)
        deadlines = _deadlines(deadline, n)
        openings = dates if due_from is None else _per_job(due_from, "due_from", "due_from", n, signed=True)
        further: list[Exact] = []
        if release is not None or deadline is not None or due_from is not None:
            _check_windows(times, releases, deadlines, openings, dates)
            further = [*releases, *openings, *filter(None, deadlines)]

        time_unit, weight_unit = common_unit(times + dates + further), common_unit(early + late)
        span = (max(*dates, *releases) - min(0, *openings) + sum(times)) // time_unit
        most = max(span * max(1, sum(map(max, early, late)) // weight_unit), max([0, *further]) // time_unit)
        if most > MAX_COST:
            raise InputError(
                f"The numbers are too large or have too many decimals: in steps of {plain(time_unit)} "
                f"(time) and {plain(weight_unit)} (weight), a cost could exceed the limit of 10^17. "
                "Round them, or use a coarser unit."
            )
        scaled = Problem(
            _whole(times, time_unit),
            _whole(dates, time_unit),
            _whole(early, weight_unit),
            _whole(late, weight_unit),
            bool(idle),
        )
        if further or min(dates) < 0:
            windows = Windows._make(_whole(column, time_unit) for column in (releases, deadlines, openings))
            scaled = with_windows(scaled, windows)
        columns = {"p": times, "due": dates, "alpha": early, "beta": late}
        columns |= {"release": releases, "due_from": openings}
        vars(self).update(
            {key: _read_only(column) for key, column in columns.items()},
            deadline=_read_only([math.inf if date is None else date for date in deadlines]),
            idle=bool(idle),
            name=str(name),
            labels=_labels(labels, n),
            scaled=scaled,
            time_unit=time_unit,
            weight_unit=weight_unit,
        )

    @property
    def n(self) -> int:
        """The number of jobs."""
        return len(self.p)

    @property
    def common_due_date(self) -> Number | None:
        """The due date if all jobs share one and have no time windows, else None."""
        return plain(int(self.scaled.due[0]) * self.time_unit) if has_common_due_date(self.scaled) else None

    @property
    def kind(self) -> str:
        """The class of problem, in words."""
        problem, features = self.scaled, window_features(self.scaled)
        idle = "" if self.idle else " without idle time"
        if is_total_tardiness(problem):
            return "total tardiness"
        if self.alpha.any() and has_common_due_date(problem):
            return f"common due date{idle}"
        if features == ["due windows"] and has_common_due_window(problem):
            return f"common due window{idle}"
        if not self.alpha.any():
            base = "weighted tardiness" + idle * ("release dates" in features)
        else:
            base = f"early/tardy{idle or ' with idle time'}"
        return f"{base}, with {' and '.join(features)}" if features else base

    @property
    def cost_unit(self) -> Exact:
        """What one unit of scaled cost is worth. The optimum is a whole multiple of it."""
        return self.time_unit * self.weight_unit

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the data and the idle rule, whatever the name and the labels."""
        return hashlib.sha256(to_json(self._data()).encode()).hexdigest()[:32]

    def to_dict(self) -> dict[str, Any]:
        """Return the instance as its JSON form holds it. `Instance(**that)` is an equal instance."""
        numbered = self.labels == tuple(range(1, self.n + 1))
        return {"name": self.name, **self._data(), **({} if numbered else {"labels": list(self.labels)})}

    def replace(self, **changes: Any) -> "Instance":
        """Return a copy with some of the constructor's arguments changed."""
        return Instance(**(self.to_dict() | changes))

    def _data(self) -> dict[str, Any]:
        def unscaled(column: NDArray[np.int64], unit: Exact) -> list[Any]:
            return column.tolist() if unit == 1 else [plain(value * unit) for value in column.tolist()]

        def dates(column: NDArray[np.int64]) -> Any:
            listed = unscaled(column, self.time_unit)
            for job in np.flatnonzero(column == NO_DEADLINE):
                listed[job] = None
            return listed[0] if (column == column[0]).all() else listed

        problem, (release, deadline, due_from) = self.scaled, windows_of(self.scaled)
        windows = {
            "release": (release, 0),
            "deadline": (deadline, NO_DEADLINE),
            "due_from": (due_from, problem.due),
        }
        return {
            "p": unscaled(problem.p, self.time_unit),
            "alpha": unscaled(problem.alpha, self.weight_unit),
            "beta": unscaled(problem.beta, self.weight_unit),
            "due": dates(problem.due),
            **{key: dates(column) for key, (column, default) in windows.items() if (column != default).any()},
            "idle": self.idle,
        }

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {self.n} jobs, {self.kind}>"


def due_date_from_factor(p: Any, h: object) -> int:
    """Return ⌊h·Σp⌋, computed from the decimal digits of h."""
    factor = exact(h, "The factor h")
    if factor < 0:
        raise InputError(f"The factor h must not be negative, but is {plain(factor)}.")
    return math.floor(factor * sum(_processing_times(p)))


def is_collection(value: Any) -> bool:
    """Whether it holds values, and does not stand for one as a text or an array without dimensions does."""
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) != 0
    )


def _listed(values: Any, key: str) -> list[Any] | None:
    """Return a sequence as a list, and None for anything that stands for a single value."""
    if isinstance(values, Mapping | Set):
        raise InputError(f"{key} must be a list in job order, not a {type(values).__name__}.")
    if not is_collection(values):
        return None
    if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
        values = values[: MAX_JOBS + 1].tolist()
    listed = list(islice(values, MAX_JOBS + 1))
    if len(listed) > MAX_JOBS:
        raise InputError(f"There are more than {MAX_JOBS:,} jobs, which is the limit.")
    return listed


def _numbers(values: list[Any], what: str, signed: bool = False) -> list[Exact]:
    numbers = []
    for job, value in enumerate(values, 1):
        try:
            number = exact(value, what)
        except InputError as error:
            raise JobError(job, str(error)) from None
        if number < 0 and not signed:
            raise JobError(job, f"{what} {plain(number)} is negative.")
        numbers.append(number)
    return numbers


def _processing_times(p: Any) -> list[Exact]:
    listed = _listed(p, "p")
    if not listed:
        raise InputError("There are no jobs: p must list at least one processing time.")
    times = _numbers(listed, "processing time")
    if 0 in times:
        raise JobError(times.index(0) + 1, "processing time 0 is not positive.")
    return times


def _per_job(values: Any, key: str, what: str, n: int, signed: bool = False) -> list[Exact]:
    listed = _listed(values, key)
    if listed is None:
        number = exact(values, f"The {what}")
        if number < 0 and not signed:
            raise InputError(f"The {what} {plain(number)} is negative.")
        return [number] * n
    if len(listed) != n:
        raise InputError(f"The lengths differ: p has {n} values, but {key} has {len(listed)}.")
    return _numbers(listed, what, signed)


def _deadlines(values: Any, n: int) -> list[Exact | None]:
    def absent(value: Any) -> bool:
        return value is None or (
            isinstance(value, float | np.floating | Decimal) and str(value).lower()[:3] == "inf"
        )

    listed = _listed(values, "deadline")
    if listed is None:
        return [None] * n if absent(values) else [*_per_job(values, "deadline", "deadline", n)]
    dates = _per_job([0 if absent(value) else value for value in listed], "deadline", "deadline", n)
    return [None if absent(value) else date for value, date in zip(listed, dates, strict=True)]


def _check_windows(*columns: list[Any]) -> None:
    for job, (p, release, deadline, due_from, due) in enumerate(zip(*columns, strict=True), 1):
        if due_from > due:
            raise JobError(
                job,
                f"its due window opens at {plain(due_from)} (due_from), "
                f"after it closes at {plain(due)} (due).",
            )
        if deadline is not None and release + p > deadline:
            raise JobError(
                job,
                f"it takes {plain(p)}, which does not fit between its release date "
                f"{plain(release)} and its deadline {plain(deadline)}.",
            )


def _whole(column: Sequence[Exact | None], unit: Exact) -> NDArray[np.int64]:
    return np.array([NO_DEADLINE if value is None else value // unit for value in column], dtype=np.int64)


def _labels(labels: Iterable[Label] | None, n: int) -> tuple[Label, ...]:
    if labels is None:
        return tuple(range(1, n + 1))
    listed = _listed(labels, "labels") or []
    if len(listed) != n:
        raise InputError(f"The lengths differ: p has {n} values, but labels has {len(listed)}.")
    named = tuple(int(x) if type(x) is int or isinstance(x, np.integer) else str(x) for x in listed)
    label, count = Counter(map(str, named)).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} jobs have the label {quote(label)}; labels must differ.")
    return named


def _read_only(column: Sequence[Exact | float]) -> NDArray[Any]:
    whole = all(type(value) is int for value in column) and -(2**63) < min(column) <= max(column) < 2**63
    array = np.array(column, dtype=np.int64 if whole else np.float64)
    array.flags.writeable = False
    return array
