"""The header of a results table: which columns say what an instance is, and which hold claimed values."""

from collections.abc import Collection

from ..instances.options import header_key
from ..tables.headers import meaning
from ..tables.limits import MAX_FIELDS
from ..tables.numerals import is_number
from .titles import KEYS, Column, column_of, factors_in, key_of

_TIMES = {"job", "start"}  # a schedule


def header_columns(cells: list[str], above: list[str], chosen: Collection[str] = ()) -> list[Column] | None:
    """Return the columns if the row can be a header. A name in the row `above` spans up to the next one.

    If the user has `chosen` some names, only those columns hold values.
    """
    if len(cells) > MAX_FIELDS or (above and len(cells) == 1):
        return None
    columns, group = [], ""
    ends = ["" for upper in above[len(cells) : MAX_FIELDS] if not is_number(upper)]
    for position, cell in enumerate(cells + ends):
        upper = above[position] if position < len(above) else ""
        group = upper or group
        column = _under(group, cell) if cell else column_of(upper)
        if column.role == "numeral":
            return None
        factors, rest = factors_in(cell or upper)
        if chosen and column.role not in (*KEYS, "value") and header_key(rest) in chosen:
            column = Column("value", cell or upper, factors, rest)
        columns.append(column)
    own = {column.role for column, cell in zip(columns, cells, strict=False) if cell}
    if ends and own - {*KEYS} and "value" not in own:
        return None  # units or a remark under a header, and not its second row
    titles = {column.title.lower() for column in columns}
    if all(column.role != "value" for column in columns) or titles & {"job", "start", "objective"} == _TIMES:
        return None
    others = [x for x in columns if keys_of(x).isdisjoint(chosen)] if chosen else _not_costs(columns)
    return [x._replace(role="") if x.role == "value" and x in others else x for x in columns]


def names_instances(columns: list[Column]) -> bool:
    return len(columns) > 1 and (_is_grid(columns) or any(x.role in ("instance", "n", "k") for x in columns))


def lists_jobs(columns: list[Column]) -> bool:
    """Whether the header is that of an instance or a schedule."""
    roles = {name.role for x in columns if x.role != "n" and (name := meaning(x.title)).sure}
    is_results = any(x.role == "source" or x.title == "objective" for x in columns)
    return not is_results and bool(roles & {"job", "due", "start"} or "p" in (x.title for x in columns))


def keys_of(column: Column) -> set[str]:
    """Return the names by which a user may choose the column."""
    return {header_key(name) for name in (column.title, column.source, factors_in(column.title)[1]) if name}


def _is_grid(columns: list[Column]) -> bool:
    return sum(bool(column.factors.keys() - {"run"}) for column in columns) > 1


def _not_costs(columns: list[Column]) -> list[Column]:
    if any(x.title.lower() == "objective" for x in columns):
        return [x for x in columns if x.title == "cost"]  # cddopt's own tables give that for each job
    if _is_grid(columns):
        return [x for x in columns if not x.factors]
    # "Total tardiness" is the whole cost, unless the table has another.
    has_whole = any("earliness" in key_of(x.title) or (x.is_cost and not x.source) for x in columns)
    parts = [x for x in columns if "tardiness" in key_of(x.title)]
    plain = [x for x in parts if "weighted" not in key_of(x.title)]
    return parts if has_whole else plain * (plain != parts)


def _under(group: str, cell: str) -> Column:
    column, upper = column_of(cell), column_of(group)
    if is_number(cell) and upper.role in ("n", "k", "h", "run", "seed"):
        return Column("value", cell, {upper.role.replace("seed", "run"): cell}, is_cost=upper.role in KEYS)
    if column.role in (*KEYS, "numeral") or not group:
        return column
    if upper.role == "value":
        source = " ".join(name for name in (upper.source, column.source) if name) or None
        statistic, is_cost = column.statistic or upper.statistic, column.is_cost or upper.is_cost
        is_cost = is_cost and not (source and column.factors)
        return Column(column.role, cell, {**upper.factors, **column.factors}, source, statistic, is_cost)
    if column.role != "value" or upper.role in ("instance", "n", "k", "h", "source", "numeral"):
        return column
    # The h = 0.2 under "CPU time" claims nothing.
    return column._replace(role=upper.role.replace("number", ""), title=f"{group} {cell}", is_cost=False)
