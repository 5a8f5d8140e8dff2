"""Time windows in a table: which "deadline" is a hard one, empty cells, and a due window in one cell."""

import re
from dataclasses import replace

from ...core.decimals import Exact
from ...errors import InputError, quote
from ..tables.numerals import Notation, range_ends
from ..tables.table import Row
from .block import Block
from .options import DATA, Options
from .rows import read_cell

_ABSENT = re.compile(r"[-\u2013\u2014]*|none|null|nan|n/?a", re.I)
_MINUS_ONE = {"-1", "-1.0", "-1,0", "\u22121"}  # no release date or deadline can be negative
_ENDLESS = re.compile(r"\+?((\w+\.)?(\w+_)?inf(inity)?|\u221e|int_max|\w+\.max_?(value|size)|maxint)", re.I)


def settle_deadlines(block: Block, rows: list[Row], roles: dict[str, int], options: Options) -> None:
    """Where a line gives a due date or a "deadline" for all jobs, decide whether there is a hard deadline.

    There is one if the file has both, unless one only repeats the other. Beside a due date from an option,
    only --columns can tell.
    """
    stated = {x.cell for x in block.settings if x.role == "due" and not x.may_be_hard}
    is_given = options.due_date is not None or options.h is not None

    def is_hard(deadlines: set[str], where: str, advice: str) -> bool:
        if is_given and not stated and not options.may_be_hard and deadlines != {str(options.due_date)}:
            raise InputError(
                f"{where} may be a hard deadline, or a due date that yours replaces. Say which: {advice}."
            )
        return (is_given and options.may_be_hard) or (bool(stated) and (block.literal or stated != deadlines))

    if (column := roles.get("due", roles.get("window"))) is not None:
        cells = {row.at(column) for row in rows}
        title = "" if options.in_order else block.name(column)
        advice = f"--columns {quote(f'deadline={title}')} or --columns {quote(f'due={title}')}"
        if not (options.may_be_hard if options.in_order else options.meaning(title).may_be_hard):
            stated |= cells
        elif "deadline" not in roles and is_hard(cells, f"{block.table.origin}: {quote(title)}", advice):
            roles["deadline"] = roles.pop("due")
    advice = 'call it "hard deadline" or "due date"'
    block.settings = [
        replace(x, role="deadline") if x.may_be_hard and is_hard({x.cell}, f"{x.where}: this", advice) else x
        for x in block.settings
    ]


def is_absent(role: str, cell: str) -> bool:
    """Whether the cell says that a job has no release date, deadline or due window."""
    is_marker = role != "due_from" and cell in _MINUS_ONE
    return is_marker or bool(_ABSENT.fullmatch(cell) or (role == "deadline" and _ENDLESS.fullmatch(cell)))


def read_optional(
    block: Block, rows: list[Row], role: str, column: int, notation: Notation
) -> list[Exact | None]:
    """Return a column's values, with None for a job that has none."""
    empty = [] if block.literal else [row for row in rows if not row.at(column)]
    if empty and block.table.separator == " ":
        raise InputError(
            f"{block.where(empty[0], column)}: a value is missing. Write - where there is no {DATA[role]}."
        )
    if empty and len(empty) < len(rows):
        more = f", like {len(empty) - 1} more" if len(empty) > 1 else ""
        block.notices.append(
            f"{block.where(empty[0], column)}: the {DATA[role]} is empty{more}, which means none."
        )
    if marked := next(
        (x for x in rows if x.at(column) in _MINUS_ONE and is_absent(role, x.at(column))), None
    ):
        block.notices.append(
            f"{block.where(marked, column)}: -1 was read as no {DATA[role]}, here and below."
        )
    return [
        None if is_absent(role, row.at(column)) else read_cell(block, row, role, column, notation)
        for row in rows
    ]


def read_ranges(block: Block, rows: list[Row], column: int, notation: Notation) -> list[list[Exact]]:
    """Return the openings and the closings of a column of cells such as "30 - 44"."""
    pairs = []
    for row in rows:
        try:
            if (ends := range_ends(row.at(column))) is None:
                raise InputError(f"due window {quote(row.at(column))} is not two numbers, as in 30 - 44.")
            pairs.append([notation.read(end, "due date") for end in ends])
        except InputError as error:
            raise InputError(f"{block.where(row, column)}: {error}") from None
    return [list(dates) for dates in zip(*pairs, strict=True)]
