"""Finding the cells of a workbook that have no value: errors, and formulas that were never calculated.

The spreadsheet library shows them as empty, or as the 0 that a program saved in their place. Like
`sheet_dump`, this runs in a process of its own, and imports nothing of cddopt.
"""

import io
import posixpath
import re
import struct
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

Fault = tuple[int, int, str]  # row and column from 0, and what to show in the cell
ERROR, UNCALCULATED = "#ERROR!", "#FORMULA!"
_AGGREGATE = re.compile(r"(?:SUM|AVERAGE|COUNTA?|MIN|MAX|SUBTOTAL)\((?:\d+,)?([A-Z]+)\d+:\1(\d+)\)", re.I)


def faults_in(data: bytes, sheet: str, merged: list[Any]) -> Iterator[Fault]:
    """Also add to `merged` the ranges of an ods file, which the library does not report."""
    if not data.startswith(b"PK"):
        return _in_xls(data, sheet)
    archive = ZipFile(io.BytesIO(data))
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if "content.xml" in members:
        return _in_ods(archive.read(members["content.xml"]), sheet, merged)

    def read(path: str) -> bytes:
        return archive.read(members[posixpath.normpath(posixpath.join("/xl", path.lower()))[1:]])

    book = "workbook.xml" if "xl/workbook.xml" in members else "workbook.bin"
    paths = {x.get("Id"): x.get("Target", "") for x in ElementTree.fromstring(read(f"_rels/{book}.rels"))}
    if book == "workbook.bin":
        return _in_xlsb(read(paths[_xlsb_sheets(read(book))[sheet]]))
    root = ElementTree.fromstring(read(book))
    links = {x["name"]: x["id"] for x in map(_attributes, root.iterfind(".//{*}sheet"))}
    modes = [(x.get("fullCalcOnLoad"), x.get("calcMode")) for x in root.iterfind("{*}calcPr")]
    stale = any(on_load in ("1", "true") or mode == "manual" for on_load, mode in modes)
    return _in_xlsx(read(paths[links[sheet]]), stale)


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _in_xlsx(xml: bytes, stale: bool) -> Iterator[Fault]:
    """A `stale` workbook is calculated only on opening or on request, so a 0 may stand for no value."""
    if not any(sign in xml for sign in (b"<f>", b"<f ", b":f>", b":f ", b'"e"', b"'e'")):
        return
    row = 0
    for _, line in ElementTree.iterparse(io.BytesIO(xml)):
        if line.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(line.get("r", row + 1)), -1
        for cell in line:
            letters = cell.get("r", "").rstrip("0123456789").upper()
            places = (26**power * (ord(x) - 64) for power, x in enumerate(reversed(letters)))
            column = sum(places) - 1 if letters else column + 1
            formula, value, kind = cell.findtext("{*}f"), cell.findtext("{*}v"), cell.get("t")
            is_unsaved = not value and kind not in ("str", "inlineStr")
            if kind == "e":
                yield row - 1, column, value or ERROR
            elif formula is not None and (is_unsaved or (stale and value in ("0", "0.0") and kind != "s")):
                total = _AGGREGATE.fullmatch(formula.replace("$", "").lstrip("="))
                sums_above = total and total[1].upper() == letters and int(total[2]) < row
                yield row - 1, column, "" if sums_above else UNCALCULATED
        line.clear()


def _in_ods(xml: bytes, sheet: str, merged: list[Any]) -> Iterator[Fault]:
    if not any(sign in xml for sign in (b":formula=", b'"error"', b"rows-spanned")):
        return
    tables = ElementTree.fromstring(xml).iterfind(".//{*}table")
    row = 0
    for line in next(x for x in tables if _attributes(x).get("name") == sheet).iterfind(".//{*}table-row"):
        column = 0
        for cell in line:
            facts = _attributes(cell)
            width = int(facts.get("number-columns-repeated", 1))
            is_error = any(name.endswith("value-type") and kind == "error" for name, kind in cell.items())
            if is_error or ("formula" in facts and "value-type" not in facts and not len(cell)):
                yield from ((row, column + x, ERROR if is_error else UNCALCULATED) for x in range(width))
            if (height := int(facts.get("number-rows-spanned", 1))) > 1:
                merged += [((row, column + x), (row + height - 1, column + x)) for x in range(width)]
            column += width
        row += int(_attributes(line).get("number-rows-repeated", 1))


def _in_xls(data: bytes, sheet: str) -> Iterator[Fault]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,
    )
    cells = book.sheet_by_name(sheet)
    for row in range(cells.nrows):
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                yield row, column, xlrd.error_text_from_code.get(cells.cell_value(row, column), ERROR)
            elif (
                kind == xlrd.XL_CELL_TEXT
                and not cells.cell_value(row, column)
                and not book.user_name.strip("None ")
            ):
                # xlwt, which signs as "None", saves an empty text as the value of every formula.
                yield row, column, UNCALCULATED


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record has its type and its length in front, in groups of seven bits."""
    stream = io.BytesIO(data)

    def number() -> int:
        value = 0
        for shift in range(0, 28, 7):
            (byte,) = stream.read(1)
            value |= (byte & 127) << shift
            if byte < 128:
                break
        return value

    while stream.tell() < len(data):
        yield number(), stream.read(number())


def _xlsb_sheets(data: bytes) -> dict[str, str]:
    links = {}
    for kind, body in _xlsb_records(data):
        if kind == 156:  # a sheet: two numbers, then its link and its name, each after its length
            end = 12 + 2 * struct.unpack_from("<I", body, 8)[0]
            links[body[end + 4 :].decode("utf-16-le")] = body[12:end].decode("utf-16-le")
    return links


def _in_xlsb(data: bytes) -> Iterator[Fault]:
    row = 0
    for kind, body in _xlsb_records(data):
        if kind == 0:  # a row starts
            (row,) = struct.unpack_from("<I", body)
        elif kind in (3, 11):  # an error, typed in or from a formula
            yield row, struct.unpack_from("<I", body)[0], ERROR
