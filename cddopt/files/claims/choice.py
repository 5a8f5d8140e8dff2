"""Which columns of numbers are methods' results, and not settings or counts."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from statistics import median

from ...errors import InputError, quote
from ..instances.options import header_key
from ..tables.numerals import Notation, could_be_thousands
from .rows import ClaimCell
from .titles import Column

FLAG = "--claim-columns"


def chosen_names(option: object) -> dict[str, str]:
    """Return the names that the user gave, by the key under which headers are compared."""
    if option is None:
        return {}
    listed = (
        option if isinstance(option, Iterable) and not isinstance(option, str) else str(option).split(",")
    )
    names = {header_key(name): name for name in (str(x).strip() for x in listed) if name}
    if not names:
        raise InputError(f"{FLAG} needs the names of columns, as in {FLAG} VNS,Tabu.")
    return names


def beside_an_objective(entries: list[ClaimCell]) -> list[Column]:
    """Return the columns that do not follow a column whose name says that it holds costs."""
    values: dict[Column, dict[int, float]] = {entry.column: {} for entry in entries}
    objectives = [column for column in values if column.is_cost and not column.factors]
    if not objectives or all(column.is_cost for column in values):
        return []
    objective = next((column for column in objectives if not column.source), objectives[0])
    for entry in entries:
        with suppress(InputError):  # roughly: the exact reading comes later, and names any fault
            is_comma = "," in entry.cell and not could_be_thousands(entry.cell)
            value = Notation("," if is_comma else ".").read(entry.cell, "value")
            values[entry.column][entry.row.number] = float(value)
    own = [entry for entry in entries if entry.column == objective]
    has_several = len({tuple(map(x.facts.get, ("instance", "n", "k", "h", "number"))) for x in own}) > 1
    has_method_column = any("source" in entry.facts for entry in own)
    costs = values[objective]

    def follows(column: Column) -> bool:
        pairs = [(value, costs[row]) for row, value in values[column].items() if costs.get(row)]
        mine, theirs = {x for x, _ in pairs}, {cost for _, cost in pairs}
        if has_several and len(mine) == 1 < len(theirs) and not mine & theirs:
            return False
        # Beside "Optimum", a poor method may be far off. Beside a bare "cost", a method is not expected.
        if objective.source or objective.statistic or not pairs:
            return True
        return not has_method_column and 2 / 3 <= median(x / cost for x, cost in pairs) <= 2

    return [column for column in values if not column.is_cost and not follows(column)]


def similar_names(names: Iterable[str]) -> list[str]:
    """Return a notice for each set of methods whose names differ only in case, spaces or Unicode form."""
    groups: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        groups.setdefault(re.sub(r"\s", "", unicodedata.normalize("NFKC", name).casefold()), []).append(name)
    return [
        f"{' and '.join(map(quote, group[:5]))} differ only in case, spacing or Unicode form, and are "
        "counted as different methods."
        for group in groups.values()
        if len(group) > 1
    ][:10]
