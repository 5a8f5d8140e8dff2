"""What a table says beside each value: the run's job order, its seed and its time."""

import re
from functools import lru_cache

from ...errors import InputError, quote
from ..tables.numerals import Notation, is_number
from .rows import NO_VALUE, ClaimCell
from .titles import Column, key_of

_UNITS = {"ns|nanoseconds": 1e-9, "us|μs|microseconds": 1e-6, "ms|millis|milliseconds": 1e-3}
_UNITS |= {"min|mins|minutes": 60, "h|hrs?|hours": 3600}
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]{1,9})?)(?: \(h:mm:ss\))?")


def details_of(entries: list[ClaimCell], kind: str) -> list[tuple[str, str] | None]:
    """Return the title and the cell that give each entry's "order", "seed" or "seconds", if any do."""
    values: dict[int, set[int]] = {}
    orders: dict[int, set[int]] = {}
    for entry in entries:
        values.setdefault(id(entry.header), set()).add(entry.position)
        orders.setdefault(id(entry.header), set()).update(entry.orders)
    places = {}
    for key, header in {id(entry.header): entry.header for entry in entries}.items():
        found = orders[key] if kind == "order" else [at for at, x in enumerate(header) if x.role == kind]
        places[key] = _places(header, sorted(values[key]), sorted(found), is_shared=kind == "seed")
    cells = ((x, places[id(x.header)].get(x.position)) for x in entries)
    return [
        None if at is None or NO_VALUE.fullmatch(x.row.at(at)) else (x.header[at].title, x.row.at(at))
        for x, at in cells
    ]


def _places(header: list[Column], values: list[int], found: list[int], is_shared: bool) -> dict[int, int]:
    """Pair columns of values with columns of a detail: by the method's name, or else one each in turn."""
    values = [at for at in values if header[at].statistic != "worst"]
    found = [at for at in found if not re.search(r"\b(max|worst|std|sd|dev|init)", key_of(header[at].title))]
    by_preference = sorted(found, key=lambda at: "best" in key_of(header[at].title))
    if len(values) == 1 or (is_shared and len(found) == 1):
        return dict.fromkeys(values, by_preference[0]) if found else {}

    def owner(at: int) -> tuple[object, ...]:
        return _method(header[at]), *header[at].factors.items()

    named = {owner(at): at for at in reversed(by_preference)}
    by_name = {at: named[owner(at)] for at in values if owner(at) in named}
    is_in_turn = len(found) == len(values) and (not by_name or len(named) < len(found))
    return dict(zip(values, found, strict=True)) if is_in_turn else by_name


def _method(column: Column) -> str:
    words = (
        "time|cpu|run ?time|wall|elapsed|sec(ond)?s?|m?s|order|seq(uence)?|perm(utation)?|seed|best|avg|mean"
    )
    return re.sub(rf"\b({words})\b| ", "", key_of(column.source))


def seconds_in(title: str, cell: str, notation: Notation) -> float:
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    number, unit = cell, _unit(title)
    if not is_number(cell) and (written := re.fullmatch(r"(.*[0-9]) ?(s|sec|ms)", cell)):
        number, unit = written[1], _unit(written[2])
    seconds = float(notation.read(number, "time")) * unit
    if seconds < 0:
        raise InputError(f"the time {quote(cell)} is negative.")
    return seconds


@lru_cache(maxsize=64)
def _unit(title: str) -> float:
    return next((size for words, size in _UNITS.items() if re.search(rf"\b({words})$", key_of(title))), 1)
