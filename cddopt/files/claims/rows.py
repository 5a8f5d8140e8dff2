"""Walking down a results table. A factor holds until it is given again, as papers write n only once."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from ... import families
from ...errors import InputError, quote
from ..tables.delimited import uncommented
from ..tables.headers import is_average, is_total
from ..tables.limits import HEAD_ROWS, MAX_CLAIMS, MAX_NOTES, check_count
from ..tables.numerals import is_lost, is_number, is_whole
from ..tables.table import NoTableError, Numeral, Row, Table
from .columns import header_columns, lists_jobs, names_instances
from .titles import KEYS, Column, column_of, described, factors_in, key_of

_MARKS = "*\u2020\u2021\u2217\u1d43\u1d47\u1d9c^_ "  # for "optimal", "best" or bold
NO_VALUE = re.compile(r"[-\u2013\u2014?. ]*|n/?a|nan|none|null", re.I)
_ORDER = re.compile(r"\b(sol|solution|order|seq|sequence|perm|permutation|schedule)$")
_LABELS = ("", "metric", "measure", "statistic", "statistics", "stat")
_NO_METHOD = re.compile(r"lb|lower bounds?|lp (bound|relaxation)|totals?|sum|(cpu |run ?)?time( m?s)?")


@dataclass
class ClaimCell:
    """A cell that claims a value, with the instance, n, k, h, source and run that its place gives it."""

    row: Row
    column: Column
    cell: str
    facts: dict[str, str]
    header: list[Column]
    position: int
    orders: list[int]  # where the row has job orders


@dataclass
class Walk:
    table: Table
    chosen: Collection[str] = ()
    about: str = ""  # the instance that the user gave, which the table then need not name
    entries: list[ClaimCell] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    standing: dict[str, str] = field(default_factory=dict)
    without_values: list[Row] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)  # other rows that have numbers
    count: int = 0  # of the rows since the header, or since n was given
    lost: list[tuple[Row, str]] = field(default_factory=list)  # errors, and formulas without values
    ignored: dict[str, None] = field(default_factory=dict)  # titles of columns, in order


def walk_table(table: Table, chosen: Collection[str] = (), about: str = "") -> Walk:
    walk = Walk(table, chosen, about)
    above: list[str] = []
    head, notes = len(table.head), 0
    first = next((row.cells for row in table.rows if not row.comment), [])
    if 0 < len(first) <= 2 and is_number(_unmarked(first[-1])):  # such a table needs no header
        if len(first) == 2 and families.expand(first[0].lower()):
            walk.columns = [Column("instance"), Column("value", is_cost=True)]
        elif about and all(len(row.cells) == len(first) for row in table.rows if not row.comment):
            walk.columns = [*[Column("label")] * (len(first) - 1), Column("value", "the last column")]
    for position, (row, below) in enumerate(zip(table.rows, [*table.rows[1:], Row(0, [])], strict=False)):
        if not walk.columns and position >= head:
            break
        cells = row.cells if walk.columns else uncommented(row, len(below.cells))
        if (row.comment and walk.columns) or not cells:
            _skip(walk, row)
            continue
        is_header = _take_header(walk, row, cells, above, below)
        if not is_header and walk.columns and _take_values(walk, row):
            check_count(table.origin, len(walk.entries), MAX_CLAIMS, "claims")
            above = []
            continue
        notes += 1 + len(cells) // 10
        check_count(table.origin, notes, MAX_NOTES, "rows that are not results")
        if walk.columns and not walk.entries and not walk.without_values:
            check_count(table.origin, position, 2 * HEAD_ROWS, "rows above its first result")
        if not is_header and (len(row.filled) == 1 or table.separator == " "):
            walk.standing |= (section := _section(" ".join(cells[:20])))
            walk.count *= not section
        if not is_header and row not in walk.without_values[-1:]:
            _skip(walk, row)
        # A lone title at the left spans nothing, and aligned text does not show what a name spans.
        above = cells if len(cells) > 1 and table.separator != " " else []
    if not walk.columns:
        needs = "instance and value, or n and k with a column for each h, as in n,k,h=0.2,h=0.4. "
        needs += "If it is about one instance, give that: certify INSTANCE --claims FILE"
        needs = "a column of costs, as in method,cost" if about else needs
        raise NoTableError(f"{table.origin} has no table of results. Its header needs {needs}.")
    # A column of remarks is not a method, whatever it is called.
    numeric = {entry.column.title for entry in walk.entries if any(map(str.isdigit, entry.cell[:2]))}
    remarks = [x for x in walk.entries if x.column.source and x.column.title not in numeric]
    walk.ignored |= {x.column.title: None for x in remarks if re.search("[0-9]", x.cell)}
    walk.entries = [x for x in walk.entries if x.column.title in numeric or not x.column.source]
    return walk


def _is_name(cell: str) -> bool:
    return cell[:1].isalpha() and not _is_order(cell) and not NO_VALUE.fullmatch(cell)


def _is_order(cell: str) -> bool:
    """Whether a cell of any column looks like a job order: many numbers, none above their count."""
    numbers = re.findall(r"[0-9]+", cell) if len(cell) > 4 and not is_number(cell) else []
    return len(numbers) > 2 and all(len(x) < 9 and int(x) <= len(numbers) + 1 for x in numbers)


def _skip(walk: Walk, row: Row) -> None:
    """Keep the row for a notice, if it has a number that is no factor."""
    text = re.sub(r"(?i)[0-9]+[ -]jobs?\b", "", " ".join(factors_in(cell)[1] for cell in row.cells[:100]))
    walk.skipped += [row] if re.search("[0-9]", text) else []


def _section(text: str) -> dict[str, str]:
    jobs = re.search(r"\b([0-9]{1,9})[ -]jobs?\b|\bsch([0-9]{1,9})\b", text[:200], re.I)
    return ({"n": jobs[1] or jobs[2]} if jobs else {}) | factors_in(text)[0]


def _take_header(walk: Walk, row: Row, cells: list[str], above: list[str], below: Row) -> bool:
    for position, column in enumerate(walk.columns):
        cell = row.at(position)
        if column.role == "value" and not above and re.match(r"[^\w.,]*[1-9]", cell):
            return False
        if column.role == "instance" and cell and cell != column.title and column_of(cell).role not in KEYS:
            return False
    if walk.table.separator == " " and any(re.search(r"[|;]|,($|[^\W\d])", cell) for cell in cells):
        return False  # the spaces in job orders have hidden the real separator
    columns = header_columns(cells, above, walk.chosen)
    if columns is None or not (names_instances(columns) or _heads_one_instance(walk, columns, below)):
        return False
    if walk.about and key_of(columns[0].title) == "name":
        named = {row.at(0) for row in walk.table.rows}
        if walk.about not in named and not any(column_of(x).factors for x in named):
            columns[0] = Column("source", columns[0].title)
    for at, column in enumerate(columns):  # "Heuristic" may be above names, or above costs
        if re.fullmatch("heuristic|paper|reference|solver", key_of(column.title)) and is_number(below.at(at)):
            is_only = all(x.role != "value" or x.source for x in columns)
            columns[at] = described(column.title) if is_only else column
    corner = columns[0].factors
    others = {key for column in columns[1:] for key in column.factors}
    if corner and others and not others & corner.keys():  # OR-Library puts "n = 10" there
        walk.standing |= corner
        has_cells = walk.table.separator != " " or len(below.cells) != len(columns) - 1
        columns[:1] = [Column("")] * has_cells
    elif key_of(columns[0].title) in _LABELS and columns[0].role != "number" and not names_instances(columns):
        columns[0] = Column("label", columns[0].title)
    elif not names_instances(columns) and columns[0].source and _is_name(below.at(0)):
        columns[0] = Column("source", columns[0].title)  # names of methods, under whatever title
    walk.table.check_width(len(columns))
    walk.columns, walk.count = columns, 0
    del walk.skipped[len(walk.skipped) - sum(x.cells is above for x in walk.skipped[-1:]) :]
    return True


def _heads_one_instance(walk: Walk, columns: list[Column], below: Row) -> bool:
    """Any words can be the names of methods, so more must speak for a header that names no instance."""
    if not walk.about or lists_jobs(columns):
        return False
    has_costs = any(x.is_cost for x in columns)
    if has_costs and any(x.role in ("source", "run", "seed") for x in columns):
        return True
    is_wider = len(below.cells) > len(columns) and not any(_holds_order(x, "a b") for x in columns)
    has_values = any(x.role == "value" and is_number(_unmarked(below.at(at))) for at, x in enumerate(columns))
    # Under a column of methods, "GA, failed" is a row like the others.
    return has_values and not is_wider and all(x.role not in ("source", "label") for x in walk.columns)


def _take_values(walk: Walk, row: Row) -> bool:
    """Add the row's claims. Return False if it is a title, a note or a summary instead."""
    columns, is_aligned = walk.columns, walk.table.separator == " "
    row = _with_order_joined(row, columns)
    is_summary = columns[0].role not in ("source", "label") and (
        is_average(row.filled[0]) or is_total(row.filled[0])
    )
    if is_summary or (own := _labels(walk, row)) is None:
        _skip(walk, row)
        return True
    cells = {x: _unmarked(row.at(x)) for x, column in enumerate(columns) if column.role == "value"}
    walk.lost += [(row, cell) for cell in cells.values() if is_lost(cell)]
    cells = {at: cell for at, cell in cells.items() if not NO_VALUE.fullmatch(cell) and not is_lost(cell)}
    orders = [at for at, x in enumerate(columns) if _holds_order(x, row.at(at))]
    cells = {at: cell for at, cell in cells.items() if at not in orders}
    own |= _keys(row, columns, before=min(cells, default=len(columns)))
    if _is_bare_grid(columns) and all(
        is_number(x) or NO_VALUE.fullmatch(x) or is_lost(x) for x in map(_unmarked, row.cells)
    ):
        walk.count = 1 + walk.count * (own.get("n") in (None, walk.standing.get("n")))
        own["count"] = str(walk.count)
    has_key = any(map(str.isdigit, own.get("instance", "") + own.get("k", "")))
    if is_aligned and len(row.cells) != len(columns) and "count" not in own:
        numbers = [is_number(_unmarked(cell)) for cell in row.cells]
        if not numbers[-1] or sum(numbers) < 2:
            return False
    if any(map(is_number, row.cells[len(columns) :])) or (is_aligned and len(row.cells) != len(columns)):
        hint = " A number with a comma needs quotes." * (walk.table.separator == ",")
        raise InputError(
            f"{walk.table.where(row)} has {len(row.cells)} cells, but the header has {len(columns)}.{hint}"
        )
    if not any(cell[0].isdigit() or is_number(cell) for cell in cells.values()) and not (has_key and cells):
        walk.standing |= {key: cell for key, cell in own.items() if key == "instance" or is_number(cell)}
        walk.without_values += [row] if len(row.filled) > 1 and (has_key or "source" in own) else []
        return False
    is_named = own.keys() - {"number"} or (own and all(x.role not in ("k", "instance") for x in columns))
    if not is_named and names_instances(columns) and not any("instance" in x.factors for x in columns):
        raise InputError(
            f"{walk.table.where(row)}: nothing in the row says what {quote(next(iter(cells.values())))} is "
            "the value of. If the row holds averages, call it Average."
        )
    walk.standing |= {key: cell for key, cell in own.items() if key not in ("source", "run", "statistic")}
    for position, cell in cells.items():
        facts = {**walk.standing, **own, **columns[position].factors}
        walk.entries.append(ClaimCell(row, columns[position], cell, facts, columns, position, orders))
    unread = (x for at, x in enumerate(columns) if at not in cells and re.search("[0-9]", row.at(at)[:99]))
    walk.ignored |= {x.title or "(no title)": None for x in unread if x.role not in (*KEYS, "label", "run")}
    return True


def _holds_order(column: Column, cell: str) -> bool:
    """A column called "solution" may hold costs or job orders, which only its cells can tell."""
    if column.role == "order" or _ORDER.search(key_of(column.title)):
        return not is_number(cell) and len(re.findall(r"\w+", cell[:99])) > 1
    return column.role in ("value", "n") and _is_order(cell)


def _with_order_joined(row: Row, columns: list[Column]) -> Row:
    """Put a job order together again that the table's own separator has cut."""
    extra = len(row.cells) - len(columns)
    for at, column in enumerate(columns) if extra > 1 else ():
        order = " ".join(row.cells[at : at + extra + 1])
        if _holds_order(column, "a b") and _is_order(order):
            return Row(row.number, [*row.cells[:at], order, *row.cells[at + extra + 1 :]])
    return row


def _labels(walk: Walk, row: Row) -> dict[str, str] | None:
    """Return the method, run and statistic that a row names, or None if it has no schedule's cost."""
    own: dict[str, str] = {}
    for column, cell in zip(walk.columns, row.cells, strict=False):
        role = "label" if key_of(column.title) in _LABELS[1:] else column.role
        if role not in ("source", "label", "run", "seed") or (role == "seed" and is_whole(cell)):
            if (
                role in KEYS
                and cell[:1].isalpha()
                and described(cell).statistic
                and not described(cell).source
            ):
                return None
            continue
        said = described(cell)
        # SD is also steepest descent, unless it follows a row of means.
        is_mean = said.statistic == "mean" and not (cell == "SD" and role == "source" and not walk.skipped)
        is_other = (
            role == "label" and cell[:1].isalpha() and not (said.factors or column_of(cell).role == "value")
        )
        if is_mean or is_other or _NO_METHOD.fullmatch(key_of(cell)):
            return None
        if role == "source":  # "ILS-best" may be a method's whole name
            found = {"source": (said.factors and said.source) or cell * (cell.lower() != "cost")}
        elif role == "label" and not is_number(cell):
            found = {"source": said.source or "", "statistic": said.statistic}
        else:
            found = {"statistic": said.statistic} if said.statistic else {"run": cell * (role == "run")}
        own = {key: x for key, x in {**found, **said.factors}.items() if x} | own
    return own


def _is_bare_grid(columns: list[Column]) -> bool:
    """Whether the columns give h, and nothing but its place can give a row's k."""
    return all(x.role == "n" or (x.role == "value" and x.factors.keys() == {"h"}) for x in columns)


def _keys(row: Row, columns: list[Column], before: int) -> dict[str, str]:
    own: dict[str, str] = {}
    for position, column in enumerate(columns):
        cell = row.at(position)
        if column.role == "instance" and "instance" in own and is_whole(cell):
            own.setdefault("number", cell)  # beside the file that has the problem
        elif cell and column.role == "instance":
            own.setdefault("instance", cell)
        elif cell and column.role in KEYS and column.role != "source" and not _is_order(cell):
            own |= factors_in(cell)[0] or {column.role: cell}
        elif position < before and "=" in cell and column.role != "source":
            own |= factors_in(cell)[0]
    return own


def _unmarked(cell: str) -> str:
    return cell if type(cell) is Numeral else cell.strip(_MARKS)
