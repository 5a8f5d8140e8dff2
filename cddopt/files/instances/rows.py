"""Telling the jobs of a table from its comments, totals, settings and closing notes."""

import math
import re

from ...core.decimals import Exact, plain
from ...errors import InputError, quote
from ..tables.delimited import ends_in_numbers
from ..tables.headers import is_average, is_total, meaning
from ..tables.limits import MAX_NOTES, check_count
from ..tables.numerals import Notation, is_lost, is_number, is_whole
from ..tables.table import Row
from .block import Block, Setting
from .constraints import topic
from .options import DATA, OPTIONAL, unsupported
from .settings import settings_in


def read_cell(block: Block, row: Row, role: str, column: int, notation: Notation) -> Exact:
    cell = row.at(column)
    try:
        value = notation.read(cell, DATA[role])
    except InputError as error:
        raise InputError(f"{block.where(row, column)}: {error}") from None
    if (value < 0 and role not in ("due", "due_from")) or (value == 0 and role == "p"):
        fault = "not positive" if role == "p" else "negative"
        raise InputError(f"{block.where(row, column)}: {DATA[role]} {plain(value)} is {fault}.")
    return value


def read_column(block: Block, rows: list[Row], role: str, column: int, notation: Notation) -> list[Exact]:
    cells = [row.at(column) for row in rows]
    if all(map(is_whole, cells)) and (role != "p" or all(map(int, cells))):  # by far the commonest
        return list(map(int, cells))
    return [read_cell(block, row, role, column, notation) for row in rows]


def job_rows(block: Block, roles: dict[str, int], notation: Notation) -> list[Row]:
    """Return the rows that are jobs. Any other row is a setting, or is noted as skipped."""
    numeric = [column for role, column in roles.items() if role in DATA and role not in OPTIONAL]
    marked_names = not any(is_number(row.at(roles["p"])) for row in block.rows if not row.comment)
    jobs: list[Row] = []
    totals = _Totals(block, roles, notation, jobs)
    note: Row | None = None
    for position, row in enumerate(block.rows):
        check_count(block.table.origin, position - len(jobs), MAX_NOTES, "rows that are not jobs")
        complete = all(is_number(row.at(column)) for column in numeric)
        complete = complete and not ("indow" in row.filled[0] and settings_in(row, block.table))
        if row.comment or not complete:
            block.note(row, is_title=row.comment)
        if row.comment and not (marked_names and complete):
            if complete and roles.get("job") == 0 and re.match(r"[#%/]+[^#%/\s]", row.cells[0]):
                raise InputError(
                    f"{block.where(row)}: {quote(row.cells[0])} may be a job or start a comment. Put the "
                    "name in quotes if it is a job, and a space after the mark if it is a comment."
                )
            block.settings += settings_in(row, block.table)
        elif totals.is_summary(row, complete):
            block.note(row)
        elif not complete and (found := _settings_below(block, row, roles.get("job"))):
            block.settings += found
        elif not complete and (lost := [x for x in DATA if x in roles and is_lost(row.at(roles[x]))]):
            read_cell(block, row, lost[0], roles[lost[0]], notation)  # raises
        elif not complete and _is_note(block, row):
            if row.cells == block.header:
                raise InputError(
                    f"{block.where(row)}: the header appears again. If another problem starts here, give it "
                    "a file of its own; if not, remove the row."
                )
            if len(row.filled) < 4 and (what := topic(" ".join(row.filled))):
                raise InputError(f"{block.where(row)}: {unsupported(what)}")
            note = note or row
        elif (
            (name := row.cells[0]).endswith((":", "="))
            and len(name) > 3
            and meaning(name).role not in (None, "job")
        ):
            fault = f"{quote(name)} names a field, but stands among the jobs. Make it a column."
            raise InputError(f"{block.where(row)}: {unsupported(what) if (what := topic(name)) else fault}")
        elif note:
            raise InputError(
                f"{block.where(note)}: {quote(' '.join(note.filled[:20]))} is not a job, but numbers follow "
                "it. Complete the row, remove it, or start it with # to make it a comment."
            )
        else:
            jobs.append(row)
    return jobs


def _settings_below(block: Block, row: Row, label: int | None) -> list[Setting]:
    # A job called "D" whose row is cut short does not set the due date.
    is_job = label is not None and len(row.at(label)) == 1 and "=" not in row.cells
    found = [] if is_job or block.lines else settings_in(row, block.table)
    return found if len(row.filled) <= 5 or any(x.role in OPTIONAL for x in found) else []


def _is_note(block: Block, row: Row) -> bool:
    filled = row.filled
    if block.lines is not None or ends_in_numbers(row):
        return False
    if block.table.separator == " " and len(filled) > 1:
        return not any(cell[0].isdigit() for cell in filled[:2])
    return not any(map(is_number, filled)) and (len(filled) == 1 or not any(x[0].isdigit() for x in filled))


class _Totals:
    """Recognises rows of totals and averages. Its sums follow the list of jobs as that grows."""

    def __init__(self, block: Block, roles: dict[str, int], notation: Notation, jobs: list[Row]) -> None:
        self.block, self.roles, self.notation, self.jobs = block, roles, notation, jobs
        self.sum: Exact = 0
        self.summed = 0

    def is_summary(self, row: Row, complete: bool) -> bool:
        name = row.at(self.roles["job"]) if "job" in self.roles else ""
        word = next((x for x in (name, row.filled[0]) if x and not x[0].isdigit()), "")
        named = (
            is_total(word) or is_average(word) or (not complete and word.lower() in ("min", "max", "count"))
        )
        # A last row that lacks a name or a value may be a total in any language.
        is_lacking = (not complete and len(word) > 2 and word.isalpha()) or ("job" in self.roles and not name)
        if not self.jobs or not (named or (is_lacking and row is self.block.rows[-1])):
            return False
        if not is_number(row.at(self.roles["p"])):
            return named
        before = self.sum
        self.sum += sum(map(self._time, self.jobs[self.summed :]))
        self.summed = len(self.jobs)
        stated = self._time(row)
        if is_average(word) and math.isclose(stated, self.sum / self.summed, abs_tol=0.5):
            return True
        adds_up = any(math.isclose(stated, total, rel_tol=1e-12) for total in (self.sum, self.sum - before))
        if adds_up and self.summed > 1:
            return True
        if named and complete:
            raise InputError(
                f"{self.block.where(row)}: {quote(word)} may be a job or a summary of the jobs, whose "
                f"processing times add up to {plain(self.sum)}. Remove the row, or rename the job."
            )
        return named

    def _time(self, row: Row) -> Exact:
        return read_cell(self.block, row, "p", self.roles["p"], self.notation)
