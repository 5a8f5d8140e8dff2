"""Reading a schedule: a job order, a table with times, or cddopt's own output."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...instance import Instance
from ..tables.numerals import decimal_mark
from ..tables.source import Document, Found, find_in, open_source
from ..tables.table import NoTableError, Row, Table, as_cell, records_table
from .columns import add_rows, check_one, header_of
from .listing import Listing, LoadedSchedule, Reading
from .names import JobNames
from .orders import add_figures, add_runs
from .runs import Runs

_HEAD = 100_000  # characters
_CUTS = (r"[^\w.]+", r"""['"]?\s*(?:[\n\t,;]|-+>)\s*['"]?""", r"\.")


def read_schedule(
    source: Any, instance: Instance, *, sheet: Any = None, decimal: str | None = None
) -> LoadedSchedule:
    """Read a schedule of `instance` from a path, "-" for standard input, or a data frame.

    Raises `InfeasibleError` if it breaks a rule, and `InputError` if it cannot be read in one way alone.
    """
    mark, document, names = decimal_mark(decimal), open_source(source, sheet), JobNames(instance)
    if document.values is not None:
        return _from_json(Listing(document.origin, names, mark), document.values).loaded()
    try:
        return find_by_head(document, lambda x: _from_table(Listing(x.origin, names, mark), x)).loaded()
    except NoTableError:
        if document.text is not None:
            return from_text(Listing(document.origin, names, mark), document.text).loaded()
    return find_in(document, lambda x: from_text(Listing(x.origin, names, mark), _as_text(x.rows))).loaded()


def find_by_head(document: Document, read: Callable[[Table], Found]) -> Found:
    """Do as `find_in`, but do not cut all of a long text whose first rows have no header."""
    if document.text and len(document.text) > 2 * _HEAD:
        try:
            find_in(replace(document, text=document.text[:_HEAD]), read)
        except NoTableError:
            raise
        except InputError:
            pass  # the cut may have caused it
    return find_in(document, read)


def from_text(listing: Listing, text: str) -> Listing:
    """Read a text that has no header, such as a log or a cell of a results table."""
    for cut in _CUTS:  # most texts are an order alone, and may be too long to scan
        words = [x for x in re.split(cut, text.strip("[]()'\" \n"), maxsplit=listing.names.n + 1) if x]
        if listing.names.is_order(words):
            return replace(listing, readings=[Reading(words)])
    return add_runs(listing, Runs(listing).add_text(text))


def _from_table(listing: Listing, table: Table) -> Listing:
    header, start = header_of(table, listing.names)
    others = table.rows[: start - 1] + add_rows(listing, replace(table, rows=table.rows[start:]), header)
    return add_figures(listing, Runs(listing).add_text(_as_text(others)))


def _as_text(rows: list[Row]) -> str:
    return "\n".join("\t".join(row.filled) for row in rows)


def _from_json(listing: Listing, items: list[Any]) -> Listing:
    items = items[0] if len(items) == 1 and isinstance(items[0], list) else items
    result: dict[Any, Any] = {}
    is_result = _are_objects(items) and not isinstance(items[0].get("job"), str)
    if is_result and (len(items) == 1 or "instance" in items[0]):
        named = [x.get("name") if isinstance(x, Mapping) else x for x in (y.get("instance") for y in items)]
        ours = [at for at, name in enumerate(named) if len(items) == 1 or name == listing.names.instance.name]
        check_one(listing, len(ours))
        listing.made_for, result = as_cell(named[ours[0]]) or None, dict(items[ours[0]])
        aside = {key: result.pop(key) for key in ("instance", "proof", "trace") if key in result}
        listing.skipped += [key for key, value in aside.items() if isinstance(value, list | Mapping)]
        keys = [
            key for key in result if str(key).lower() in ("schedule", "jobs") and _are_objects(result[key])
        ]
        items = result.pop(keys[0]) if keys else []
    if not items and result.get("schedule", bool(result)) in (None, [], False):
        raise InputError(f"{listing.origin} has no schedule.")
    if all(isinstance(item, str) for item in items) and listing.names.is_order(items):
        return replace(listing, readings=[Reading(items)])
    if not _are_objects(items):
        return add_runs(listing, Runs(listing).add(result or items))
    header, *rows = records_table(items, listing.origin).rows
    others = add_rows(listing, Table(listing.origin, rows, row_word="entry"), header.cells)
    return add_figures(listing, Runs(listing).add_text(_as_text(others)).add(result))


def _are_objects(items: Any) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(x, Mapping) and x for x in items)
