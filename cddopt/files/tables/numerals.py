"""Numbers as people write them: with a decimal point or comma, thousands separators and currency signs."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from ...core.decimals import FLOAT_DIGITS, Exact, exact, plain
from ...errors import InputError, quote
from .table import Numeral

_PLAIN_FORMS = {0xFF10 + digit: str(digit) for digit in range(10)} | {
    **dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F), " "),
    0xFF0E: ".",
    0x2019: "'",
    0x2212: "-",
}
_WRAPPED = re.compile(r"""="(.*)"|'(.*)|[$€£¥] ?(.*)|(.*?) ?[$€£¥]""")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{group} '_])\d{{3}}(?:\1\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d+)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_WRITTEN_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_MONTH = "(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?!\d)|\d\.?[ -]?{_MONTH}\b|\b{_MONTH}\.?[ -]\d|\d\u5e74", re.I
)
_CLOCK = re.compile(r"\d:\d\d|h:mm:ss")
_END = r"(-?\d++(?:[.,]\d+)*)"
# A bare comma parts the two only in brackets, and "30 -44" is a range.
_RANGE = re.compile(
    rf"(?:from |[\[(] ?)?{_END}"
    rf"(?: ?(?:[-\u2013\u2014;\u2026]|\.\.\.?|to|bis) ?|,? |,(?=.*[\])])){_END} ?[\])]?"
)
_LOST = re.compile(r"#[¡¿]?[A-ZÀ-Ý/0_]{3,12}[!?]|#N/?[ADV]|Err:\d{3}")


def _bare(cell: str) -> str:
    text = cell if cell.isascii() else cell.translate(_PLAIN_FORMS)
    if wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[wrapped.lastindex or 0].strip()
    return text[:-1] if text.endswith(".") and text[:-1].isdigit() else text  # NumPy prints 4.0 as "4."


def _marks(cell: str) -> str:
    """Return the decimal marks with which this cell is a number."""
    text = _bare(cell) if len(cell) <= 100 else ""
    return "".join(mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(text))


def is_whole(cell: str) -> bool:
    """Whether the cell is plain digits, and few enough for `int`."""
    return cell.isascii() and cell.isdigit() and len(cell) <= 40


def is_number(cell: str) -> bool:
    return is_whole(cell) or type(cell) is Numeral or (not cell[:1].isalpha() and bool(_marks(cell)))


def counts_up(cells: list[str], firsts: tuple[int, ...] = (0, 1)) -> bool:
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in firsts)


def range_ends(text: str) -> tuple[str, str] | None:
    """Return the two numbers of a text such as "30 - 44", "30 to 44" or "[30, 44]"."""
    match = _RANGE.fullmatch(text.translate(_PLAIN_FORMS)) if len(text) <= 100 else None
    return (match[1], match[2]) if match and is_number(match[1]) and is_number(match[2]) else None


def is_lost(cell: str) -> bool:
    """Whether a spreadsheet has an error here, such as #REF!, or a formula that was never calculated."""
    return cell[:1] in "#E" and bool(_LOST.fullmatch(cell))


def why_lost(cell: str) -> str:
    if cell == "#FORMULA!":
        return (
            "is a formula with no saved value. Open the workbook in a spreadsheet, recalculate and save it."
        )
    return f"has an error, {cell}. Mend it in the spreadsheet."


def is_date_or_clock(cell: str) -> bool:
    return bool(_DATE.search(cell[:100]) or _CLOCK.search(cell[:100]))


def could_be_thousands(cell: str) -> bool:
    """Whether the cell, like 1,250 or 1.250, has two readings."""
    return type(cell) is not Numeral and ("." in cell or "," in cell) and _marks(cell) == ".,"


@dataclass
class Notation:
    """How one table writes its numbers."""

    mark: str | None  # the decimal mark, if it is known
    chosen: bool = False  # by the user
    assumed: bool = False  # from the separator alone
    notices: list[str] = field(default_factory=list)

    def read(self, cell: str, what: str) -> Exact:
        """Return the cell's exact value. The caller adds the place to an error's message."""
        if is_whole(cell):
            return int(cell)
        if type(cell) is Numeral:
            return exact(cell, what)
        marks = _marks(cell)
        if not marks:
            raise InputError(_not_a_number(cell, what))
        if self.chosen and str(self.mark) not in marks:
            raise InputError(f"{what} {quote(cell)} does not have the decimal mark that --decimal names.")
        if not could_be_thousands(cell):
            return _value(cell, marks[0], what)
        if self.mark is None:
            low, high = sorted(_value(cell, mark, what) for mark in marks)
            raise InputError(
                f"{what} {quote(cell)} may be {plain(high)} or {plain(low)}. "
                "Name the decimal mark with --decimal point or --decimal comma."
            )
        if self.assumed and "," in cell and not self.notices:
            self.notices.append(f"The comma in {quote(cell)} was read as a thousands separator.")
        return _value(cell, self.mark, what)


def decimal_mark(option: object) -> str | None:
    """Return the mark that --decimal names."""
    marks = {"none": None, "point": ".", "dot": ".", ".": ".", "comma": ",", ",": ","}
    if str(option).lower() not in marks:
        raise InputError(f"--decimal is point or comma, not {quote(option)}.")
    return marks[str(option).lower()]


def notation_of(cells: Iterable[str], separator: str, chosen: str | None) -> Notation:
    """Learn the decimal mark from the cells that have only one reading, such as 0,5 or 1,234.5."""
    if chosen:
        return Notation(chosen, chosen=True)
    written = {cell for cell in cells if type(cell) is not Numeral and ("." in cell or "," in cell)}
    shown = {_marks(cell) for cell in written} & {".", ","}
    if not shown and separator == ",":
        return Notation(".", assumed=True)
    return Notation(shown.pop() if len(shown) == 1 else None)


def without_noise(value: Exact) -> Exact:
    """Return 0.3 for 0.30000000000000004, which is a float's noise, and any other value as it is."""
    if (
        type(value) is int
        or Fraction(f"{float(value):.{FLOAT_DIGITS}g}") == value
        or Fraction(repr(float(value))) != value
    ):
        return value
    short = exact(f"{float(value):.{FLOAT_DIGITS - 3}g}")
    return short if math.isclose(short, value, rel_tol=1e-14) else value


def _value(cell: str, mark: str, what: str) -> Exact:
    digits = re.sub(rf"[^0-9eE+\-{mark}]", "", _bare(cell))
    return exact(digits.replace(",", "."), what)


def _not_a_number(cell: str, what: str) -> str:
    if not cell:
        return f"the {what} is empty."
    if is_lost(cell):
        return f"the {what} {why_lost(cell)}"
    if _DATE.search(cell[:100]):
        return (
            f"{what} {quote(cell)} is a calendar date. Give a number instead: "
            "the working time from the start of the plan, in the unit of the processing times."
        )
    if _CLOCK.search(cell[:100]):
        return f"{what} {quote(cell)} is a clock time. Give a number in one unit instead: 90 or 1.5 for 1:30."
    return f"{what} {quote(cell)} is not a number."
