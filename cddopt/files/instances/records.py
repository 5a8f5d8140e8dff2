"""Jobs that each have a block of named values, with or without a heading such as "Job 1"."""

import re
from collections import Counter
from typing import Any

from ..tables.notation import Entry
from .entries import is_list, written
from .options import OPTIONAL, Options

_HEADING = re.compile(r"(?i:(?:job|task|order)[\s_#.]*(?:no\.? ?|job_?)?)?((?<![^\W\d])\w+|\d+)")


def records_of(entries: list[Entry], options: Options) -> tuple[list[dict[str, Any]], list[Entry]]:
    """Return a record for each job, and the entries that belong to no job."""
    counts = Counter(x.name for x in entries if x.value != [])
    usual = {name for name, count in counts.items() if count > 1 and count == max(counts.values())}
    blocks: list[dict[str, Entry]] = [{}]
    others, line = [], 0
    for entry in entries:
        role, is_complete = options.meaning(entry.name).role, usual <= blocks[-1].keys()
        heading = re.match(r"(?i:job|task|order)|[A-Z]\d*$", entry.name) and _HEADING.fullmatch(entry.name)
        if entry.value == [] and heading and (role != "job" or len(entry.name) == 1):
            blocks.append({"label": Entry("label", heading[1], entry.line, "")})
        elif entry.value == [] and role in (None, "job"):
            others.append(entry)
            blocks += [{}] * (is_complete or not usual & blocks[-1].keys())
        else:
            is_first = len(blocks) == 1 and (counts[entry.name] > 1 or role in OPTIONAL)
            if is_first or entry.name in blocks[-1] or (is_complete and entry.line > line + 1):
                blocks.append({})
            blocks[-1][entry.name] = entry
        line = entry.line
    # Before the first job and after the last, a value holds for all.
    jobs = [at for at, block in enumerate(blocks) if "label" in block or any(counts[x] > 1 for x in block)]
    jobs = jobs or [0, len(blocks) - 1]
    others += [x for block in blocks[: jobs[0]] + blocks[jobs[-1] + 1 :] for x in block.values()]
    records = [
        {name: written(x) if is_list(x) else None if x.value == [] else x.value for name, x in block.items()}
        for block in blocks[jobs[0] : jobs[-1] + 1]
    ]
    return list(filter(None, records)), others
