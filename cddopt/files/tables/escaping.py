"""CSV text that a spreadsheet shows as it is, and never runs as a formula."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import cache

# Text that already starts with guards gets one more, so that removing one always restores the original.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")
# Quotes around all else also keep a cell whole where a semicolon separates, and "#1" from starting a comment.
_PLAIN, _PLAIN_HEADING = re.compile(r"[\w.+=' -]*"), re.compile(r"[\w.+=' :()%/−-]*")


def as_text(value: object) -> str:
    """Return a CSV cell. Text that a spreadsheet would run gets a leading apostrophe; numbers get none."""
    if value is None:
        return ""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    text = str(value)
    has_exponent = ("e" in text or "E" in text) and isinstance(value, float | Decimal)
    return f"{Decimal(text):f}" if has_exponent else text


def unguarded(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return CSV that a spreadsheet opens as it is meant: formulas guarded, and the encoding marked.

    A program that does not expect the mark takes it for part of the first heading. So only text below the
    headings, which are our own, calls for one.
    """
    lines, cell = iter(rows), cache(_text_cell)
    headings = ",".join(_text_cell(str(heading), _PLAIN_HEADING) for heading in next(lines))
    body = "".join(
        ",".join([cell(value) if isinstance(value, str) else as_text(value) for value in row]) + "\n"
        for row in lines
    )
    return "\ufeff" * (not body.isascii()) + f"{headings}\n{body}"


def _text_cell(text: str, plain: re.Pattern[str] = _PLAIN) -> str:
    cell = as_text(text)
    return cell if plain.fullmatch(cell) else '"' + cell.replace('"', '""') + '"'
