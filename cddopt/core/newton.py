"""Good rents for the machine, by Newton's method on a smoothed bound. They only propose prices.

In the smoothed bound a job spreads over its end times, with weight exp(−cost / (heat · p)) at each. The
rent is linear between knots, so its integral R is a quadratic spline: three `controls` fix it at any time.
"""

from bisect import bisect
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .crew import take_part, with_crew
from .jit import halted, inner, lean, signed, unsigned
from .jobs import Records, cost_at
from .problem import Floats, Ints

_STRETCH = np.dtype(
    [(name, np.float64) for name in ("start", "length", "first", "last", "paid", "rent", "bend")]
)
"""From one knot to the next: the weights of its outer controls, and R as a polynomial."""

_SAMPLE = np.dtype(
    [("end", np.float64), ("cost", np.float64), ("opening", np.uint32), ("closing", np.uint32)]
)
"""An end time that a job tries, with the stretches in which it then starts and ends."""

_SAMPLES = 2  # for each job and stretch
_FAINT = 12.0  # A weight below exp(−12) counts as none.
_DAMPING, _SHORTEST, _STEPS = 1e-6, 1e-5, 15
_ENOUGH = 0.03  # of heat · horizon, which is about what smoothing costs the bound
_PARTS = (4_000, 120_000, 600_000)  # pairs of a job and a knot that are worth 2, 4 and 8 parts


class _Parts(NamedTuple):
    """By part of the jobs: its share of the value, the gradient and the negated Hessian's lower half."""

    totals: Floats
    slopes: Floats
    curves: Floats
    samples: Records
    means: Floats
    derive: Ints  # one flag: whether this round is to fill the slopes and curves


class Tenants(NamedTuple):
    """Who rents the machine."""

    jobs: Records  # as floats
    crowd: float  # how many jobs each of them stands for
    waits: bool  # whether the machine may stay empty


def improve_rents(
    tenants: Tenants, knots: Floats, rents: Floats, heat: float, threads: int, halt: Ints
) -> Floats:
    """Return the rents at the knots after some Newton steps, each shortened until it gains."""
    (jobs, crowd, waits), size, lengths = tenants, len(knots) + 1, np.diff(knots)
    widths = (np.append(lengths, 0) + np.append(0, lengths)) / 2  # the time that each knot stands for
    stretches = np.zeros(len(knots), dtype=_STRETCH)
    stretches["start"], stretches["length"][:-1] = knots, lengths
    stretches["first"][:-1], stretches["last"][:-1] = lengths / 2 / widths[:-1], lengths / 2 / widths[1:]
    count = 2 ** bisect(_PARTS, len(jobs) * size)
    parts = _Parts(
        np.empty(count),
        np.empty((count, size)),
        np.zeros((count, size, size)),
        np.empty((count, _SAMPLES * size + 4), _SAMPLE),
        np.empty((count, size + 22)),  # The threads' rows end a cache line apart.
        np.zeros(1, np.int64),
    )
    slope, curve = parts.slopes[0], parts.curves[0]
    spread = partial(_spread, jobs, parts, stretches, heat, halt)

    def value_at(point: Floats, derive: bool, board: Ints) -> float:
        _lay_out(stretches, widths, point)
        parts.derive[0] = derive
        spread(count, board)
        for part in range(1, count * derive):
            np.add(slope, parts.slopes[part], out=slope)
            np.add(curve, parts.curves[part], out=curve)
        if derive and crowd != 1:
            np.multiply(slope, crowd, out=slope)
            np.multiply(curve, crowd, out=curve)
        return crowd * sum(parts.totals.tolist()) - _sell(waits, widths, point, heat, derive, slope, curve)

    def ascend(board: Ints) -> Floats:
        controls, length = np.append(0, np.cumsum(rents * widths)), 1.0
        for _ in range(_STEPS):
            value, step = value_at(controls, True, board), slope.copy()
            _solve(curve, _DAMPING / heat, widths, step, halt)
            hoped, length = float((slope * step).sum()), min(1.0, 2 * length)
            if halt[0] or not hoped > _ENOUGH * heat * knots[-1]:
                break
            while not value_at(controls + length * step, False, board) > value + length * hoped / 10:
                if (length := length / 2.5) <= _SHORTEST:
                    return controls
            controls += length * step
        return controls

    return np.diff(with_crew(ascend, partial(spread, 0), min(threads, count))) / widths


@lean
def _lay_out(stretches: Records, widths: Floats, controls: Floats) -> None:
    for knot in range(len(stretches) - 1):
        here, rise = stretches[knot], controls[knot + 1] - controls[knot]
        here.paid, here.rent = controls[knot + 1] - here.first * rise, rise / widths[knot]
        here.bend = ((controls[knot + 2] - controls[knot + 1]) / widths[knot + 1] - here.rent) / (
            2 * here.length
        )


@inner(fastmath=True)
def _paid(stretch: Any, time: float) -> float:
    way = time - stretch.start
    return stretch.paid + way * (stretch.rent + way * stretch.bend)


@inner
def _stretch_at(stretches: Records, time: float) -> int:
    low, high = 0, len(stretches) - 2
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if stretches[middle].start <= time else (low, middle - 1)
    return low


@lean
def _spread(
    jobs: Records, parts: _Parts, stretches: Records, heat: float, halt: Ints, posted: int, board: Ints
) -> None:
    part = take_part(board, posted, signed(-1))
    while part >= 0:
        parts.totals[part] = _spread_part(jobs, parts, part, stretches, heat, halt)
        part = take_part(board, posted, part)


@inner(fastmath=True)
def _spread_part(
    jobs: Records, parts: _Parts, part: int, stretches: Records, heat: float, halt: Ints
) -> float:
    """Return the sum of the soft minima of a part's jobs, and derive its slope and curve if asked."""
    slope, curve, samples, derive = (
        parts.slopes[part],
        parts.curves[part],
        parts.samples[part],
        parts.derive[0],
    )
    last, total = unsigned(len(stretches) - 2), 0.0
    for row in range(len(slope) * derive):
        slope[row] = 0
        for column in range(row + 1):
            curve[row, column] = 0
    for index in range(part, len(jobs), len(parts.totals)):
        if halted(halt):
            break
        job, count, least = jobs[index], 0, 1e300
        warmth, opening, phase = heat * job.p, unsigned(0), index // len(parts.totals) * 0.618034 % 1
        # Each job tries its own dates, and then other times than the job before it.
        for date in (job.earliest, job.due_from, job.due, job.latest):
            end, sample = min(max(date, job.earliest), job.latest), samples[count]
            sample.end, sample.opening, sample.closing = (
                end,
                _stretch_at(stretches, end - job.p),
                _stretch_at(stretches, end),
            )
            sample.cost = (
                cost_at(job, end)
                + _paid(stretches[sample.closing], end)
                - _paid(stretches[sample.opening], end - job.p)
            )
            least, count = (
                min(least, sample.cost),
                count + (count == 0 or end > samples[max(count - 1, 0)].end),
            )
        for closing in range(last + unsigned(1)):
            here = stretches[closing]
            for tried in range(_SAMPLES):
                end = here.start + (tried + phase) / _SAMPLES * here.length
                while opening < last and stretches[opening + unsigned(1)].start <= end - job.p:
                    opening += unsigned(1)
                cost = cost_at(job, end) + _paid(here, end) - _paid(stretches[opening], end - job.p)
                if cost < least + _FAINT * warmth and job.earliest < end < job.latest:
                    sample = samples[count]
                    sample.end, sample.cost, sample.opening, sample.closing = end, cost, opening, closing
                    least, count = min(least, cost), count + 1
        mass, kept = 0.0, 0
        for tried in range(count):
            if samples[tried].cost < least + _FAINT * warmth:
                samples[kept] = samples[tried]
                samples[kept].cost = np.exp((least - samples[kept].cost) / warmth)  # now its weight
                mass, kept = mass + samples[kept].cost, kept + 1
        if kept:
            total += least - warmth * np.log(mass)
        if derive:
            _add_moments((slope, curve, samples, parts.means[part]), stretches, job.p, warmth, mass, kept)
    return total


@inner(fastmath=True)
def _add_moments(part: Any, stretches: Records, p: float, warmth: float, mass: float, count: int) -> None:
    """Add the mean of one job's use of the controls to `slope`, and their covariance to `curve`."""
    slope, curve, samples, mean = part
    size = len(slope)
    low, high, use = size, 0, mean[size:]
    for row in range(size):
        mean[row] = 0
    for index in range(count):
        sample = samples[index]
        opening, closing, weight = signed(sample.opening), signed(sample.closing), sample.cost / mass
        low, high, shift = min(low, opening), max(high, closing), min(closing - opening, 3)
        # Six controls at most: three from `opening` on, and the new ones of three from `closing` on.
        for place in range(6):
            use[place] = 0
        for place, stretch, time, sign in (
            (0, opening, sample.end - p, -1.0),
            (shift, closing, sample.end, 1.0),
        ):
            here = stretches[stretch]
            way = (time - here.start) / here.length
            first, last = sign * (1 - way) ** 2 * here.first, sign * way**2 * here.last
            use[place] += first
            use[place + 1] += sign - first - last
            use[place + 2] += last
        for one in range(shift + 3):
            row = unsigned(opening + one if one < 3 else closing - shift + one)
            mean[row] += weight * use[one]
            for other in range(one + 1):
                column = unsigned(opening + other if other < 3 else closing - shift + other)
                curve[row, column] += weight / warmth * use[one] * use[other]
    for row in range(unsigned(low), unsigned(high + 3)):
        if mean[row] != 0:
            slope[row] += mean[row]
            share = mean[row] / warmth
            for column in range(unsigned(low), row + unsigned(1)):
                curve[row, column] -= share * mean[column]


@lean
def _sell(
    waits: bool, widths: Floats, controls: Floats, heat: float, derive: bool, slope: Floats, curve: Floats
) -> float:
    """Return the rent of the whole horizon. A machine that may wait sells no time at a negative rent."""
    total = 0.0
    for knot in range(len(widths)):
        rent, sold = (controls[knot + 1] - controls[knot]) / widths[knot], 1.0
        if waits:
            sold = 1 / (1 + np.exp(min(-rent / heat, 100.0)))
            rent = max(rent, 0.0) + heat * np.log1p(np.exp(-abs(rent) / heat))
        total += widths[knot] * rent
        if derive:
            bend = sold * (1 - sold) / (heat * widths[knot])
            slope[knot] += sold
            slope[knot + 1] -= sold
            curve[knot, knot] += bend
            curve[knot + 1, knot + 1] += bend
            curve[knot + 1, knot] -= bend
    return total


@lean(fastmath=True)
def _solve(curve: Floats, damping: float, widths: Floats, step: Floats, halt: Ints) -> None:
    """Turn a gradient into Newton's step. `curve` is damped, and becomes its Cholesky factor."""
    size = len(step)
    for row in range(size):
        if halted(halt):
            return
        above = damping / widths[max(row - 1, 0)]
        curve[row, row] += above + (damping / widths[row] if row < size - 1 else 0.0)
        curve[row, max(row - 1, 0)] -= above * (row > 0)
        for column in range(row + 1):
            entry = curve[row, column]
            for earlier in range(unsigned(column)):
                entry -= curve[row, earlier] * curve[column, earlier]
            curve[row, column] = (
                np.sqrt(max(entry, 1e-6 * above)) if column == row else entry / curve[column, column]
            )
        for column in range(row):
            step[row] -= curve[row, column] * step[column]
        step[row] /= curve[row, row]
    for row in range(size - 1, -1, -1):
        step[row] /= curve[row, row]
        for column in range(row):
            step[column] -= curve[row, column] * step[row]
