"""A script: reads a workbook from standard input, and prints its sheets as JSON.

It runs in a process of its own, because on a damaged or very sparse workbook the spreadsheet library
can abort, or ask for any amount of memory.
"""

import datetime
import io
import json
import runpy
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any


def _cell(value: Any) -> Any:
    if isinstance(value, datetime.timedelta):
        return f"{value} (h:mm:ss)"
    return str(value) if isinstance(value, datetime.date | datetime.time) else value


def _rows(sheet: Any, faults: list[tuple[int, int, str]], merged: list[Any]) -> list[list[Any]]:
    """Return each row that has cells, with its number in front."""
    top, left = sheet.start or (0, 0)
    margin = max([0, *(left - column for _, column, _ in faults)])
    left -= margin
    rows = {
        top + n: [""] * margin + row for n, row in enumerate(sheet.to_python()) if row.count("") < len(row)
    }
    for number, column, text in faults:
        _put(rows.setdefault(number, []), column - left, text)
    _fill_merged(rows, [(first, last, x - left) for (first, x), (last, _) in merged if x >= left])
    return [[number + 1, *map(_cell, rows[number])] for number in sorted(rows)]


def _put(row: list[Any], column: int, value: Any) -> None:
    row += [""] * (column + 1 - len(row))
    row[column] = value


def _fill_merged(rows: dict[int, list[Any]], merged: list[tuple[int, int, int]]) -> None:
    """A number merged downwards, such as a common due date, holds for each row that is an entry of its own.

    A row without a number of its own, and whose first cell belongs to the row above, only makes that taller.
    """
    covered: dict[int, dict[int, Any]] = {}
    tall = set()
    for first, last, column in merged:
        top = rows.get(first, [])
        for number in range(first + 1, last + 1) if column < len(top) else ():
            if number in rows:
                covered.setdefault(number, {})[column] = top[column]
                if top[:column].count("") == column:
                    tall.add(number)
    for number, values in covered.items():
        row = rows[number]
        for column in values:
            _put(row, column, "")  # merging may only hide what the cell held
        if number not in tall or any(str(cell)[:1].isdigit() for cell in row):
            for column, value in values.items():
                row[column] = value if type(value) in (int, float) or str(value).startswith("#") else ""


def _sheets(data: bytes, wanted: str | None, max_cells: int) -> dict[str, Any]:
    import python_calamine as calamine

    faults_in = runpy.run_path(str(Path(__file__).with_name("sheet_faults.py")))["faults_in"]
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    except calamine.PasswordError:
        return {"error": "password"}
    names = book.sheet_names
    if wanted is None:
        shown = [x for x in book.sheets_metadata if x.visible == calamine.SheetVisibleEnum.Visible]
        chosen = [x.name for x in shown if x.typ == calamine.SheetTypeEnum.WorkSheet]
    else:
        chosen = [name for name in names if name == wanted]
        chosen += [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        chosen += [name for number, name in enumerate(names, 1) if str(number) == wanted]
        del chosen[1:]
    sheets = {}
    for name in chosen:
        sheet = book.get_sheet_by_name(name)
        max_cells -= sheet.height * sheet.width
        if max_cells < 0:
            return {"error": "cells"}
        merged = list(getattr(sheet, "merged_cell_ranges", None) or ())
        sheets[name] = _rows(sheet, list(faults_in(data, name, merged)), merged)
    return {"names": names, "sheets": sheets}


def main() -> None:
    request = json.loads(sys.argv[1])
    sys.path[:] = request["path"]
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # the parent watches the memory too
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (request["memory"], request["memory"]))
    sys.stdout.write(json.dumps(_sheets(sys.stdin.buffer.read(), request["sheet"], request["cells"])))


if __name__ == "__main__":
    main()
