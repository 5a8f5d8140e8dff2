"""Files in sections, each under a heading: one for each field, one for each problem, or an answer."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

from ...errors import InputError, quote
from ..tables.delimited import COMMENT, uncommented
from ..tables.headers import WINDOWS, meaning
from ..tables.limits import MAX_FIELDS, MAX_NOTES, MAX_PROBLEMS, check_count
from ..tables.numerals import counts_up, is_number
from ..tables.table import Row, Table, tidy
from .constraints import names_an_answer, topic
from .options import DATA, Options, unsupported
from .roles import is_harmless
from .skipped import shown

PROBLEM = re.compile(
    r"\W*(instan[a-z]+|problem[a-z]?|data ?(set)?|set|test( case)?|case|example)[\W_]*\d+\W*", re.I
)


@dataclass
class _Section:
    """A row that starts with a word, and the rows under it that start with a number."""

    head: Row
    body: list[Row] = field(default_factory=list)

    @cached_property
    def title(self) -> str:
        return COMMENT.sub("", " ".join(self.head.filled[:12]), count=self.head.comment)[:100].strip(":=[]- ")

    @cached_property
    def is_label(self) -> bool:
        """Whether it has one name above its numbers, and not a header with a name for each column."""
        cells = uncommented(self.head, 0)[:12]
        if not self.body or any(map(is_number, cells)):
            return False
        roles = {meaning(cell).role for cell in cells} & {*DATA, "job"}
        return len(cells) == 1 or not roles or roles == {meaning(self.title).role}


def has_commented_problems(table: Table) -> bool:
    """Lines such as "# Instance 2" would pass for comments, and their problems for one."""
    marked = (x for x, row in enumerate(table.rows[:-1]) if row.comment and not table.rows[x + 1].comment)
    return sum(bool(PROBLEM.fullmatch(_Section(table.rows[x]).title)) for x in marked) > 1


def _sections(table: Table) -> list[_Section] | None:
    """None if there are too many, or if their headings are so varied that the file must be other text."""
    sections: list[_Section] = []
    for row in table.rows:
        if not sections or not is_number(row.filled[0].lstrip("[({").partition(" ")[0].rstrip(",]")):
            sections.append(_Section(row))
            if len(sections) > 4 * MAX_NOTES:
                return None
        else:
            sections[-1].body.append(row)
    words = {word for x in sections if x.body for word in re.findall(r"[^\W\d]+", x.title)}
    return sections if len(words) <= MAX_FIELDS else None


def plain_tables(table: Table, options: Options) -> tuple[list[Table], list[str]]:
    """Return a table for each problem, and notices. There are no tables if the file has no such sections."""
    if (sections := _sections(table)) is None:
        if has_commented_problems(table):
            raise InputError(f"{table.origin} has too many headings and labels. Give each problem a file.")
        return [], []
    for section in sections:
        is_field = options.meaning(section.title).role in WINDOWS
        kind = topic(section.title) if section.is_label and not is_field else None
        if kind and not is_harmless(kind, [cell for row in section.body for cell in row.cells]):
            raise InputError(f"{table.where(section.head)}: {unsupported(kind)}")
    first = next((x for x, section in enumerate(sections) if len(section.body) > 1 or section.is_label), 0)
    answers = {x for x in range(first + 1, len(sections)) if _is_answer(sections[x])}
    notices = [
        f"{table.where(x.head)}: skipped {quote(x.title)} as an answer"
        f"{shown(cell for row in x.body for cell in row.cells)}."
        for x in (sections[at] for at in sorted(answers)[:12])
    ] + [f"{table.origin}: skipped {len(answers) - 12} more answers."] * (len(answers) > 12)
    kept = [section for x, section in enumerate(sections) if x not in answers]
    starts = [x for x, section in enumerate(kept) if _starts_a_problem(section)]
    check_count(table.origin, len(starts), MAX_PROBLEMS, "problems")
    if len(starts) > 1 and not any(section.body for section in kept[: starts[0]]):
        shared, ends = kept[: starts[0]], [*starts[1:], len(kept)]
        check_count(table.origin, len(shared) * len(starts), 10 * MAX_NOTES, "rows that are not jobs")
        parts = [[*shared, _untitled(kept[a]), *kept[a + 1 : b]] for a, b in zip(starts, ends, strict=True)]
    else:
        parts = [kept]
    tables = [replace(table, rows=_rows(part, table, options)) for part in parts]
    return (tables if len(tables) > 1 or len(tables[0].rows) < len(table.rows) else []), notices


def _is_answer(section: _Section) -> bool:
    key = re.split(r"[:=\d]", section.title)[0]
    return names_an_answer(key) and len(key.split()) < 5 and not _has_count(section)


def _has_count(section: _Section) -> bool:
    body = section.body
    return len(body) > 2 and body[0].filled == [str(len(body) - 1)] and len(body[1].filled) > 1


def _starts_a_problem(section: _Section) -> bool:
    return bool(PROBLEM.fullmatch(section.title)) or (
        _has_count(section)
        and not is_number(section.head.filled[0])
        and meaning(section.title).role in (None, "instance")
        and not re.search("ma[cs]+hin", section.title, re.I)
    )


def _untitled(section: _Section) -> _Section:
    """The number in "Instance 2" is not data."""
    return _Section(Row(section.head.number, [f"# {section.title}"], comment=True), section.body)


def _rows(sections: list[_Section], table: Table, options: Options) -> list[Row]:
    """Where fields stand under their names, put each in one row with its name."""
    roles = [options.meaning(section.title).role for section in sections if section.is_label]
    if "p" not in roles:
        return [row for section in sections for row in (section.head, *section.body)]
    rows = []
    folded = {x: _values(section, table) for x, section in enumerate(sections) if section.is_label}
    count = max(map(len, folded.values()))
    for x, section in enumerate(sections):
        role = options.meaning(section.title).role
        if x not in folded or (role is None and folded[x] == [str(count)]):
            rows += [section.head, *section.body]
        else:
            repeats = count if len(folded[x]) == 1 and role in DATA and role != "p" else 1
            remark = " ".join(row.remark for row in section.body).strip()
            rows.append(Row(section.head.number, [section.title, *folded[x] * repeats], remark=remark))
    return rows


def _values(section: _Section, table: Table) -> list[str]:
    lines = [row.filled for row in section.body]
    if table.separator == " ":
        lines = [[word for cell in line for word in cell.replace(", ", " ").split()] for line in lines]
    lines = [tidy(x.strip("[](){},;") if not is_number(x) else x for x in line) for line in lines]
    if len(lines) > 1 and {len(line) for line in lines} == {2} and counts_up([line[0] for line in lines]):
        return [line[1] for line in lines]
    if len(lines) == 2 and len(lines[0]) == len(lines[1]) > 1 and counts_up(lines[0]):
        return lines[1]
    if len(lines) > 1 and 1 < max(map(len, lines)) < 5:  # too narrow for a list that was wrapped
        raise InputError(
            f"{table.where(section.head)}: the numbers under {quote(section.title)} are not one value for "
            "each job. Put them in one row or in one column."
        )
    return [cell for line in lines for cell in line if cell]
