"""Every number is accounted for: one that is not used is named in a notice."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from ...errors import quote
from .block import Block

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_SHOWN = 12


def shown(cells: Iterable[str]) -> str:
    """Return the first of the cells that hold a number, in brackets, to follow a name in a notice."""
    first = [quote(x, 20)[1:-1] for x in islice(filter(_NUMBER.search, cells), _SHOWN + 1)]
    return f" ({', '.join(first[:_SHOWN])}{', ...' * (len(first) > _SHOWN)})" if first else ""


def name_skipped(block: Block) -> None:
    """Add one notice for the text beside the jobs, as far as its numbers gave no setting."""
    used = Counter((x.where, digits) for x in block.settings for digits in re.findall(r"\d+", x.cell))
    read = {setting.where for setting in block.settings}
    skipped = {}
    remarks = (
        []
        if block.literal
        else [(x.remark, block.table.where(x), True) for x in block.table.rows if x.remark]
    )
    for text, where, is_title in [*block.notes, *remarks]:
        is_left = Counter((where, digits) for digits in re.findall(r"\d+", text)) - used
        if is_left or not (is_title or where in read):
            skipped[where, text] = where.removeprefix(f"{block.table.origin}, ")
    parts = [
        f"{place if at else where}: skipped {quote(text, 60)}"
        + f"{shown(_NUMBER.findall(text)) * (len(text) > 60)}"
        for at, ((where, text), place) in enumerate(islice(skipped.items(), _SHOWN))
    ]
    if parts:
        more = f"; and {len(skipped) - _SHOWN:,} more" * (len(skipped) > _SHOWN)
        block.notices.append(f"{'; '.join(parts)}{more}.")
