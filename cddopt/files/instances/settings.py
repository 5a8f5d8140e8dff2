"""Values for all jobs, in a line beside them, such as "Due date: 12"."""

import re

from ..tables.delimited import uncommented
from ..tables.headers import UNSUPPORTED, meaning, time_unit, truth, words_of
from ..tables.numerals import is_lost, is_number, range_ends
from ..tables.table import Row, Table
from .block import Setting
from .options import DATA

_SETTINGS = (*DATA, "window", "h", "n", "idle", *UNSUPPORTED)
_PAIR = re.compile(
    r"([^\W\d][^:=,;]{0,40})(?<![<>!])[:=]\s*([^\s;]{1,60}?)[.,]?(?: ([^\W\d]+))?(?=[\s;]|$)(?!\s*[:=])"
)
_DUE_WINDOW = re.compile(
    r"(?:common[ _-]?)?due[ _-]?(?:date[ _-]?)?window ?(?P<note>\(\D*?\))? ?[:=]? ?"
    r"(?P<range>.*?)(?: (?P<unit>[^\W\d]+))?[.;]?$",
    re.I,
)


def settings_in(row: Row, table: Table) -> list[Setting]:
    """Return what a title, a comment or a short row sets: "n = 6, d = 12", or the cells "Due date" and 12."""
    cells = [cell for cell in uncommented(row, 0)[:40] if cell]
    between = "; " if all(_PAIR.fullmatch(cell[:300]) for cell in cells) else " "
    text, found = _due_window(between.join(cells)[:300], table.where(row))
    cells = [text] if found else cells
    pairs = _PAIR.findall(text.replace("= ", "="))
    for size in (1, 2, 3) if table.separator == " " or len(cells) == 1 else (1,):
        words = cells if len(cells) > 1 else "".join(cells)[:100].split()
        rest = words[size:]
        if (
            not pairs
            and 0 < len(rest) < 4
            and is_setting_value(rest[0])
            and not any(map(is_number, rest[1:]))
        ):
            pairs = [(" ".join(words[:size]), rest[0], " ".join(rest[1:]))]
    # "Job 3 release date: 5" and "Release dates: 0 3 5" do not give one value for all jobs.
    other = _PAIR.sub("", text.replace("= ", "="))
    is_whole_line = not other.strip(" ,;.") or (other == text and len(cells) > 1 and table.separator != " ")
    for key, value, unit in pairs:
        # In "Week 14 due date: 12" only the last words are the name.
        names = (meaning(" ".join(key.split()[cut:])) for cut in range(len(key.split())))
        name = next((name for name in names if name.role), meaning(""))
        is_plain = name.sure or key.strip().lower() in ("d", "a", "b")
        if name.role in _SETTINGS and name.role != "p" and is_plain and is_setting_value(value):
            cell = next((cell for cell in cells if cell == value), value)  # keeps a Numeral
            is_clear = is_whole_line and name == meaning(key.strip()) and bool(not unit or time_unit(unit))
            role = name.role if is_clear and not is_letter(key) else name.constraint or name.role
            may_be_hard = name.may_be_hard and is_clear
            found.append(Setting(role, cell, table.where(row), name.unit or time_unit(unit), may_be_hard))
    return found


def is_letter(key: str) -> bool:
    """A lone r may be the release date, or a generator's range of due dates."""
    return len("".join(words_of(key))) == 1


def _due_window(text: str, where: str) -> tuple[str, list[Setting]]:
    """Take "Due window: 30 - 44" from the end of a line. Return the rest of the line, and the two dates."""
    match = _DUE_WINDOW.search(text)
    if not match or not (ends := range_ends(match["range"])):
        return text, []
    before, unit = text[: match.start()], time_unit(match["unit"] or match["note"] or "")
    if (match["unit"] and not unit) or _PAIR.sub("", before.replace("= ", "=")).strip(" ,;"):
        return text, []
    return before, [
        Setting(role, end, where, unit) for role, end in zip(("due_from", "due"), ends, strict=True)
    ]


def is_setting_value(cell: str) -> bool:
    return any(map(str.isdigit, cell)) or truth(cell) is not None or is_lost(cell)
