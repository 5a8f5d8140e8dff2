"""The whole textbook model in the user's units, for those who take it elsewhere."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from cddopt.core.decimals import Exact, plain
from cddopt.core.problem import Problem

from ..timeindexed.matrix import Matrix, capacity_form
from ..timeindexed.network import Columns, FlowNetwork, textbook_columns, useful_stretches
from .external import named_rows

_ALTERNATIVE = "Use a coarser time unit, or solve with the method mip, which removes most variables."
_TERMS_PER_LINE = 3  # Some readers limit a line to 255 characters.


def write(problem: Problem, cost_unit: Exact, path: Path) -> None:
    """Write the model in the format that the suffix of `path` names.

    HiGHS's writer will not do: it rounds costs to 15 digits, and CBC takes its .lp file for the relaxation.
    """
    stretches = useful_stretches(problem)
    columns = textbook_columns(problem, stretches, 60, _ALTERNATIVE)
    matrix = capacity_form(FlowNetwork(problem, stretches[-1][1]), columns)
    scaled = columns.costs(problem).tolist()
    digits = {cost: str(plain(cost * cost_unit)) for cost in set(scaled)}
    lines = _lp_lines if path.suffix.lower() == ".lp" else _mps_lines
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(lines(matrix, [digits[cost] for cost in scaled], *_names(problem, columns, matrix)))


def _lp_lines(matrix: Matrix, costs: list[str], names: list[str], row_names: list[str]) -> Iterator[str]:
    """Yield the CPLEX LP format. Costs of 0 are written too, since GLPK refuses an empty objective."""
    objective = [f"{cost} {name}" for cost, name in zip(costs, names, strict=True)]
    yield f"Minimize\n cost: {_wrapped_sum(objective)}\nSubject To\n"
    for row, (members, _), lower, _ in named_rows(matrix, row_names):
        total = _wrapped_sum([names[member] for member in members])
        yield f" {row}: {total} {'=' if lower == 1 else '<='} 1\n"
    yield "Binary\n"
    yield from (f" {name}\n" for name in names)
    yield "End\n"


def _wrapped_sum(terms: list[str]) -> str:
    firsts = range(0, len(terms), _TERMS_PER_LINE)
    return "\n  + ".join(" + ".join(terms[first : first + _TERMS_PER_LINE]) for first in firsts)


def _mps_lines(matrix: Matrix, costs: list[str], names: list[str], row_names: list[str]) -> Iterator[str]:
    """Yield free MPS. Without the word FREE, CBC guesses the format from where a line's fields stand."""
    yield "NAME time_indexed FREE\nROWS\n N cost\n"
    for row, lower in zip(row_names, matrix.lower, strict=True):
        yield f" {'E' if lower == 1 else 'L'} {row}\n"
    yield "COLUMNS\n first 'MARKER' 'INTORG'\n"
    for name, cost, (first, stop) in zip(names, costs, pairwise(matrix.pointers), strict=True):
        yield f" {name} cost {cost}\n"
        yield "".join([f" {name} {row_names[row]} 1\n" for row in matrix.rows[first:stop].tolist()])
    yield " last 'MARKER' 'INTEND'\nRHS\n"
    yield from (f" rhs {row} 1\n" for row in row_names)
    yield "BOUNDS\n"
    yield from (f" BV bound {name}\n" for name in names)
    yield "ENDATA\n"


def pulp_problem(
    problem: Problem, horizon: int, step: Exact, cost_unit: Exact
) -> tuple[Any, list[dict[Any, Any]]]:
    """Return the PuLP problem and, for each job, its variables by start time."""
    from .worker import build

    columns = textbook_columns(problem, [(0, horizon)], 150, _ALTERNATIVE)
    matrix = capacity_form(FlowNetwork(problem, horizon), columns)
    names, row_names = _names(problem, columns, matrix)
    costs = (columns.costs(problem) * float(cost_unit.numerator) / float(cost_unit.denominator)).tolist()
    model, variables = build(names, costs, matrix.width, named_rows(matrix, row_names))
    times = {start: plain(start * step) for start in set(columns.start.tolist())}
    by_job: list[dict[Any, Any]] = [{} for _ in problem.p]
    for job, start, variable in zip(columns.job.tolist(), columns.start.tolist(), variables, strict=True):
        by_job[job][times[start]] = variable
    return model, by_job


def _names(problem: Problem, columns: Columns, matrix: Matrix) -> tuple[list[str], list[str]]:
    """Jobs go by number, since a label could be anything."""
    pairs = zip(columns.job.tolist(), columns.start.tolist(), strict=True)
    jobs = [f"job_{job + 1}" for job in range(len(problem.p))]
    return [f"x_{job + 1}_{start}" for job, start in pairs], jobs + [
        f"period_{t}" for t in matrix.times.tolist()
    ]
