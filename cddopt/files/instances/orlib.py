"""OR-Library's two formats: `sch` for a common due date, and `wt` for weighted tardiness."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...instance import Instance
from ..tables.escaping import as_text
from ..tables.headers import meaning
from ..tables.limits import MAX_PROBLEMS, check_count
from ..tables.numerals import is_lost, is_number, is_whole
from ..tables.table import Row, Table
from .block import Block
from .jobs import Jobs, read_jobs
from .options import Options
from .skipped import name_skipped

SCH_COLUMNS, WT_COLUMNS = ("p", "alpha", "beta"), ("p", "beta", "due")
_WT_NAME = re.compile(r"wt_?0*([1-9][0-9]{0,5})(?![0-9])", re.I)
_WT_PROBLEMS = 125  # in each of OR-Library's files


def jobs_in_wt_name(stem: str) -> int | None:
    match = _WT_NAME.match(stem)
    return int(match[1]) if match else None


def read_orlib(table: Table, stem: str, options: Options) -> list[Jobs] | None:
    """Return the problems of a table in one of the two formats, and None for any other table."""
    rows = [row for row in table.rows if not row.comment]
    numeric = (position for position, row in enumerate(rows[:20]) if all(map(is_number, row.filled[:100])))
    start = next(numeric, None)
    if start is None or options.by_name or not all(map(_is_title, rows[:start])):
        return None
    titles, rows, problems = rows[:start], rows[start:], None
    is_wt_order = sorted(options.in_order or WT_COLUMNS) == sorted(WT_COLUMNS)
    if len(rows) > 2 and all(map(_is_count, rows[:2])) and len(rows[2].filled) > 1:
        problems = _read_sch(table, rows, options)
    elif is_wt_order and all(re.fullmatch("[0-9]*", "".join(row.cells)) for row in rows):
        problems = _read_wt(table, rows, stem, options.in_order)
    beside = Block(table, None, [])
    for row in [*titles, *(row for row in table.rows if row.comment)] if problems else ():
        beside.note(row, is_title=True)
    name_skipped(beside)
    return problems and [replace(jobs, notices=jobs.notices + beside.notices) for jobs in problems]


def _is_title(row: Row) -> bool:
    is_header = len(row.cells) > 1 and any(meaning(cell).role == "p" for cell in row.cells[:20])
    return not is_header and sum(is_number(x) or is_lost(x) for x in row.cells) < 2


def _is_count(row: Row) -> bool:
    return len(row.filled) == 1 and is_whole(row.filled[0])


def _read_sch(table: Table, rows: list[Row], options: Options) -> list[Jobs]:
    """The number of problems, then for each one n and n rows."""
    count, position = int(rows[0].filled[0]), 1
    check_count(table.origin, count, MAX_PROBLEMS, "problems")
    listed = Options(in_order=options.in_order or SCH_COLUMNS, decimal=options.decimal)
    problems = []
    for k in range(1, count + 1):
        if position >= len(rows):
            raise InputError(f"{table.origin} announces {count} problems, but ends after {k - 1}.")
        if not _is_count(rows[position]):
            raise InputError(
                f"{table.where(rows[position])}: problem {k} should start with its number of jobs."
            )
        n = int(rows[position].filled[0])
        members = rows[position + 1 : position + 1 + n]
        if len(members) < n or not n:
            raise InputError(f"{table.origin}: problem {k} announces {n} jobs, but has {len(members)}.")
        jobs = read_jobs(Block(table, None, members, literal=True), listed)[0]
        jobs.how = f"OR-Library sch format, columns {', '.join(listed.in_order)}"
        jobs.numbered = True
        problems.append(jobs)
        position += n + 1
    if position < len(rows) or not problems:
        last = rows[min(position, len(rows) - 1)]
        raise InputError(f"{table.where(last)}: numbers are left over after the {count} problems.")
    return problems


def _read_wt(table: Table, rows: list[Row], stem: str, listed: tuple[str, ...]) -> list[Jobs] | None:
    """For each problem n processing times, n weights and n due dates. The file never says what n is."""
    cells, n = [cell for row in rows for cell in row.filled], jobs_in_wt_name(stem)
    if (n is None and len(cells) % (3 * _WT_PROBLEMS)) or not all(map(is_whole, cells)):
        return None
    numbers = list(map(int, cells))
    # Files called wt40 also come with one job per row, in an order of columns that varies.
    widths = {len(row.filled) for row in rows[1:]}
    if n is not None and len(rows) in (n, n + 1) and len(widths) == 1 and max(widths) != n:
        return None
    order = listed or WT_COLUMNS
    if order != WT_COLUMNS and (n is None or widths == {3} or (len(rows) == 3 and n >= 6)):
        return None  # a table like any other
    by_name = n is not None
    n = n or len(numbers) // (3 * _WT_PROBLEMS)
    is_usual = _has_wt_ranges(numbers, n)
    is_narrow = len(widths) == 1 and 1 < max(widths) < min(7, n)
    if (not by_name and not (n >= 10 and is_usual)) or (is_narrow and not is_usual):
        return None
    if len(numbers) % (3 * n):
        raise InputError(
            f"{table.origin} has {len(numbers):,} numbers, but by its name it is an OR-Library wt file with "
            f"{3 * n} for each problem. It may be cut off; if it is another kind of file, rename it."
        )
    check_count(table.origin, len(numbers) // (3 * n), MAX_PROBLEMS, "problems")
    if not is_usual:
        _check_order(numbers, n, table.origin, is_listed=bool(listed))
    how = f"OR-Library wt format, runs of {', '.join(order)}"
    problems = []
    for start in range(0, len(numbers), 3 * n):
        runs = [numbers[start + part * n : start + (part + 1) * n] for part in range(3)]
        problems.append(Jobs(table.origin, how, dict(zip(order, runs, strict=True)), numbered=True))
    return problems


def _check_order(numbers: list[int], n: int, origin: str, is_listed: bool) -> None:
    """A name does not overrule numbers that plainly are not processing times, weights and due dates."""
    p, weights, due = ([value for x, value in enumerate(numbers) if x // n % 3 == run] for run in range(3))
    claim = f"{origin} is named like an OR-Library wt file, with runs of {', '.join(WT_COLUMNS)}"
    by_job = any(max(numbers[part::3]) <= 10 for part in range(3))
    if n > 3 and by_job and min(map(max, (p, weights, due))) > 10:
        raise InputError(f"{claim}, but it seems to go job by job. Give each job a row, and use --columns.")
    too_early = min(due) > 0 and (sum(due) < sum(p) or max(due) <= 10 < max(weights))
    too_late = sum(due) > n * sum(p) and sum(weights) > sum(p)
    if (too_early or too_late) and not is_listed:
        guess = "beta,p,due" if too_late else "p,due,beta" if sum(weights) > sum(p) else "due,p,beta"
        raise InputError(
            f"{claim}, but its numbers seem to be in another order. "
            f"Give the order with --columns, as in --columns {guess}."
        )


def _has_wt_ranges(numbers: list[int], n: int) -> bool:
    """Whether every problem has OR-Library's ranges: p from 1 to 100, and weights from 1 to 10."""
    return all(1 <= value <= (100, 10)[run] for x, value in enumerate(numbers) if (run := x // n % 3) < 2)


def sch_text(instances: Sequence[Instance]) -> str:
    lines = [f"{len(instances):4}"]
    for instance in instances:
        data = instance.to_dict()
        lines.append(f"{instance.n:7}")
        for job in zip(*(data[role] for role in SCH_COLUMNS), strict=True):
            lines.append(" " + "".join(f" {as_text(value):>5}" for value in job))
    return "\n".join(lines) + "\n"


def wt_text(instances: Sequence[Instance]) -> str:
    lines = []
    for instance in instances:
        data = instance.to_dict()
        for role in WT_COLUMNS:
            run = data[role] if isinstance(data[role], list) else [data[role]] * instance.n
            lines.append("".join(f" {as_text(value):>5}" for value in run))
    return "\n".join(lines) + "\n"
