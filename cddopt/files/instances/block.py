"""The jobs of one table, with whatever stands beside them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..tables.table import Row, Table


@dataclass(frozen=True)
class Setting:
    """One value for all jobs, given beside the table, as in "Due date: 12"."""

    role: str
    cell: str
    where: str
    unit: str | None = None
    may_be_hard: bool = False


class Note(NamedTuple):
    """Text beside the jobs, which is read only to see that it states no constraint."""

    text: str
    where: str
    is_title: bool = False


@dataclass
class Block:
    """One row per job, and possibly total rows and notes after them."""

    table: Table
    header: list[str] | None
    rows: list[Row]
    settings: list[Setting] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    lines: list[int] | None = None  # of a sideways table: the file's row for each field
    literal: bool = False  # from JSON, where every row is a job and a label keeps its type

    def name(self, column: int) -> str:
        return self.header[column] if self.header and column < len(self.header) else ""

    def note(self, row: Row, is_title: bool = False) -> None:
        self.notes.append(Note(" ".join(row.filled[:60]), self.table.where(row), is_title))

    def where(self, row: Row, column: int | None = None) -> str:
        if self.lines is None:
            return self.table.where(row)
        line = "" if column is None else f", {self.table.row_word} {self.lines[column]}"
        return f"{self.table.origin}{line}, column {row.number}"
