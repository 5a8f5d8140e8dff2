"""From bytes to text and to JSON, within the limits."""

import codecs
import json
import re
from collections.abc import Iterable
from functools import partial
from typing import Any

from ...errors import InputError, quote
from .limits import MAX_NESTING, MAX_VALUES, check_count
from .table import Numeral

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # first, because it starts with UTF-16's mark
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TABLES = {
    b"\x1f\x8b": "is compressed with gzip. Unpack it first",
    b"\xfd7zXZ": "is compressed with xz. Unpack it first",
    b"%PDF": "is a PDF file. Copy its table into a text file or a spreadsheet",
    b"PAR1": "is a Parquet file. Save it as CSV",
    b"{\\rtf": "is rich text. Save it as plain text",
}
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta|head)", re.I)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x1f]")
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.S)
_PREAMBLE = re.compile(r"(?:\s*+(?:```|//|# )[^\n]*+)*+\s*")  # comments, or the fence of a pasted block
_VISIBLE = re.compile(r"\S")


def decode(data: bytes, origin: str) -> tuple[str, list[str]]:
    """Return the text with plain line ends, and a notice if its encoding had to be assumed."""
    for start, what in _NOT_TABLES.items():
        if data.startswith(start):
            raise InputError(f"{origin} {what}.")
    notices = []
    wide = _wide_encoding(data)
    try:
        text = data.decode(wide or "utf-8")
    except UnicodeDecodeError:
        if wide:
            raise InputError(f"{origin} is not a text file, or is cut off or damaged.") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
        notices.append(f"{origin} is not UTF-8, and was read as Windows-1252. That can only affect names.")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n")
    for line_end in "\r\x0c\x85\u2028\u2029":
        text = text.replace(line_end, "\n")
    if not text or text.isspace():
        raise InputError(f"{origin} is empty.")
    if "\0" in text or len(_BINARY.findall(text, 0, 1000)) > 20:
        raise InputError(f"{origin} is neither text nor a workbook. Give CSV, JSON, xlsx, xls or ods.")
    if _MARKUP.match(text):
        raise InputError(f"{origin} is HTML or XML. Open it in a spreadsheet, and save it as xlsx or CSV.")
    return text, notices


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, digits and separators give a wide encoding away by where their zero bytes fall.
    head = data[:4000]
    zeros = "".join("0" if 8 * head[offset::4].count(0) > len(head) else "x" for offset in range(4))
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}.get(zeros)


def without_repeats(origin: str, pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) is not value and found[key] != value:
            raise InputError(f"{origin}: the key {quote(key)} is given twice, with different values.")
    return found


def json_start(text: str) -> int:
    preamble = _PREAMBLE.match(text)
    return preamble.end() if preamble else 0


def parse_json(text: str, origin: str) -> list[Any] | None:
    """Return the values of JSON or JSON Lines, with numbers as `Numeral`s; None for other text."""
    start = json_start(text)
    text = text.rstrip().removesuffix("```")
    if not text.startswith(("[", "{"), start):
        return None
    _check_json_size(text, origin)
    hook = partial(without_repeats, origin)
    decoder = json.JSONDecoder(
        parse_int=Numeral, parse_float=Numeral, parse_constant=str, object_pairs_hook=hook
    )
    values, position = [], start
    try:
        while first := _VISIBLE.search(text, position):
            if first[0] not in "[{":
                raise json.JSONDecodeError("Extra data", text, first.start())
            value, position = decoder.raw_decode(text, first.start())
            values.append(value)
    except json.JSONDecodeError as error:
        if not re.match(r"""[\[\s]*\{\s*(["'/#]|\w+\s*:|$)""", text[start : start + 1000]):
            return None  # such as "[A, B, C]", "{2, 1, 3}" or a title in brackets
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "it is cut off" if cut_off else error.msg[0].lower() + error.msg[1:].removesuffix(" at")
        raise InputError(
            f"{origin}, line {error.lineno}, column {error.colno}: this is not valid JSON ({cause})."
        ) from None
    return values


def _check_json_size(text: str, origin: str) -> None:
    check_count(origin, max(sum(map(text.count, ",[{")), text.count('"') // 4), MAX_VALUES, "values")
    depth = 0
    for bracket in re.finditer(r"[\[{]|([\]}])", _JSON_STRING.sub("", text)):
        depth += -1 if bracket[1] else 1
        if depth > MAX_NESTING:
            raise InputError(f"{origin} is nested more than {MAX_NESTING} levels deep, which is the limit.")
        if depth < 0:
            return
