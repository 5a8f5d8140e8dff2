"""Claimed objective values, from a long table or from a paper's grid."""

import logging
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core.decimals import Number, plain
from ...errors import InputError, quote
from ..schedules.reader import find_by_head
from ..tables.limits import MAX_CLAIMS, check_count
from ..tables.numerals import (
    Notation,
    could_be_thousands,
    decimal_mark,
    notation_of,
    why_lost,
    without_noise,
)
from ..tables.source import open_source
from ..tables.table import Table, as_cell, records_table
from .choice import FLAG, beside_an_objective, chosen_names, similar_names
from .columns import keys_of
from .details import details_of, seconds_in
from .naming import Target, target_of
from .rows import ClaimCell, Walk, walk_table
from .titles import column_of, is_reference

logger = logging.getLogger("cddopt")
_NAMED_VALUE = re.compile(r"(?m)^(?![nkh]\b)([^\W\d][\w +/-]{0,60}?) *[:=] *([0-9][0-9.]{0,40}) *$")


@dataclass
class ClaimedValue:
    """A value that someone reports for an instance, and where in the file it stands."""

    target: Target
    value: Number
    method: str | None
    statistic: str  # "best" or "worst", if the value is that of several runs
    title: str  # of its column or row
    where: str
    doubtful: str | None = None  # its column's name, if only that column's numbers can show it to hold costs
    seed: str | None = None  # or else the run's number
    seconds: float | None = None
    order: str | None = None
    is_repeat: bool = False  # it is the best or the worst of runs that other claims stand for

    @property
    def source(self) -> str | None:
        """Who claims it, in words that tell a method's claims apart."""
        if self.method and self.is_repeat:
            return f"{self.method} ({self.statistic})"
        return self.method or (self.title if self.statistic else None)


def read_claims(
    source: Any,
    *,
    sheet: Any = None,
    decimal: str | None = None,
    columns: Any = None,
    about: str = "",
    notices: list[str] | None = None,
) -> list[ClaimedValue]:
    """Read every value of a results table, from a path, "-" for standard input, or a data frame.

    `columns` names those that hold claims. A table need not name the instance that it is `about`. What was
    left out is logged as a warning. A caller that gives a list of `notices` gets them there instead, and
    gets each claim's seconds too.
    """
    mark, chosen = decimal_mark(decimal), chosen_names(columns)
    document = open_source(source, sheet)
    if about and document.text:  # lines such as "Tabu: 178" are rows of two cells
        document = replace(document, text=_NAMED_VALUE.sub("\\1\t\\2", document.text))
    if document.values is None:
        walk = find_by_head(document, lambda table: walk_table(table, chosen, about))
    else:
        table = _json_table(document.values, document.origin, about)
        is_result = not chosen and any("objective" in row.cells for row in table.rows[:1])
        walk = walk_table(table, ["objective"] if is_result else chosen, about)
    found = {key for column in {entry.column for entry in walk.entries} for key in keys_of(column)}
    if missing := [name for key, name in chosen.items() if key not in found]:
        raise InputError(
            f"{FLAG} names {quote(missing[0])}, but {walk.table.origin} has no such column of values."
        )
    if not chosen and (left_out := dict.fromkeys(beside_an_objective(walk.entries))):
        walk.ignored |= {column.title: None for column in left_out}
        walk.entries = [entry for entry in walk.entries if entry.column not in left_out]
    remarks = [*document.notices, *_imply_k(walk)]
    if walk.lost:
        row, cell = walk.lost[0]
        fault = f"{walk.table.where(row)}: a value {why_lost(cell)}"
        if not walk.entries:
            raise InputError(fault)
        remarks.append(f"{fault} Cells like it are not judged: {len(walk.lost)} in all.")
    folder = Path(source).parent if isinstance(source, str | os.PathLike) else Path()
    claims = _claims(walk, folder, mark)
    remarks += _add_details(claims, walk, mark, ("order", "seed", "seconds")[: 1 if notices is None else 3])
    # cddopt's own tables repeat an instance's objective for each of its jobs.
    is_ours = {"job", "start", "objective"} <= {column.title for column in walk.columns}
    keys = ((x.target, x.value, x.method) if is_ours or is_reference(x.method) else id(x) for x in claims)
    claims = list(dict(zip(keys, claims, strict=True)).values())
    remarks += [] if is_ours else _left_out(walk) + similar_names(x.method for x in claims if x.method)
    if notices is not None:
        notices += remarks
    for remark in remarks if notices is None else ():
        logger.warning("%s", remark)
    return claims


def _left_out(walk: Walk) -> list[str]:
    table, remarks = walk.table, []
    if walk.ignored:
        titles = ", ".join(map(quote, list(walk.ignored)[:10]))
        remarks.append(f"{table.origin}: not judged as claims: {titles}. {FLAG} chooses.")
    for rows, what in ((walk.without_values, "has no value"), (walk.skipped, "was skipped")):
        more = f", like {table.row_word} {', '.join(str(x.number) for x in rows[1:10])}" * (len(rows) > 1)
        more += f" and {len(rows) - 10:,} more" * (len(rows) > 10)
        remarks += [f"{table.where(x)} {what}{more}: {quote(' '.join(x.filled[:20]), 60)}." for x in rows[:1]]
    return remarks


def _json_table(values: list[Any], origin: str, about: str) -> Table:
    """Take records such as `solve --json` prints, or one object of instances or methods and their values."""
    inner = values[0].get("results") if isinstance(values[0], dict) and len(values[0]) == 1 else values[0]
    items = inner if len(values) == 1 and isinstance(inner, list) else values
    check_count(origin, len(items), MAX_CLAIMS, "claims")
    if not items or not all(isinstance(item, Mapping) for item in items):
        raise InputError(f'{origin} has no claims, such as {{"instance": "sch10-k1-h0.2", "value": 1936}}.')
    roles = [column_of(str(key)) for key in items[0]] if len(items) == 1 else []
    if roles and not any(x.role in ("instance", "n") or (about and not x.source) for x in roles):
        key = "method" if about and "instance" not in roles[0].factors else "instance"
        items = [{key: name, **(x if isinstance(x, dict) else {"value": x})} for name, x in items[0].items()]
    return records_table([{key: _as_cell(value) for key, value in x.items()} for x in items], origin)


def _as_cell(value: Any) -> Any:
    """Return a list of jobs, or of the rows of a schedule, as one cell, and an instance by its name."""
    if not isinstance(value, list):
        return value.get("name", value) if isinstance(value, dict) else value
    return ", ".join(as_cell(job.get("job") if isinstance(job, dict) else job) for job in value)


def _claims(walk: Walk, folder: Path, mark: str | None) -> list[ClaimedValue]:
    table = walk.table
    if not walk.entries:
        raise InputError(f"{table.origin} has a header, but no values.")
    notation = _notation(walk, mark)
    varies = any(column.role in ("k", "h") or column.factors.keys() & {*"nkh"} for column in walk.columns)
    is_alone = len({entry.column.source for entry in walk.entries}) == 1
    targets: dict[tuple[str | None, ...], Target] = {}
    claims = []
    for entry in walk.entries:
        column, facts = entry.column, entry.facts
        key = tuple(map(facts.get, ("instance", "n", "k", "h", "number")))
        try:
            targets[key] = targets.get(key) or target_of(facts, folder, varies, bool(walk.about))
            value = plain(without_noise(notation.read(entry.cell, "value")))
        except InputError as error:
            raise InputError(f"{table.where(entry.row)}: {error}") from None
        names = [facts.get("source"), column.source]
        names = names[:1] if names[0] and is_alone else names[1:] if is_reference(names[1]) else names
        method, statistic = " ".join(filter(None, names)), facts.get("statistic", column.statistic)
        doubtful = None if walk.chosen or column.is_cost else column.source or column.title
        title, where = facts.get("statistic", column.title), table.where(entry.row)
        claims.append(
            ClaimedValue(
                targets[key], value, method or None, statistic, title, where, doubtful, facts.get("run")
            )
        )
    # Single runs stand for a method, or else its best.
    kinds = {(claim.target, claim.method, claim.statistic) for claim in claims}
    for claim in claims:
        better = {"best": [""], "worst": ["", "best"]}.get(claim.statistic, [])
        claim.is_repeat = any((claim.target, claim.method, kind) in kinds for kind in better)
    return claims


def _add_details(
    claims: list[ClaimedValue], walk: Walk, mark: str | None, kinds: tuple[str, ...]
) -> list[str]:
    """Give the claims their details, and return a notice of the columns that those are from."""
    read = {}
    for kind in kinds:
        details = details_of(walk.entries, kind)
        notation = notation_of((x[1] for x in details if x and kind == "seconds"), walk.table.separator, mark)
        for claim, (title, cell) in ((claim, x) for claim, x in zip(claims, details, strict=True) if x):
            try:
                setattr(claim, kind, seconds_in(title, cell, notation) if kind == "seconds" else cell)
            except InputError as error:
                raise InputError(f"{claim.where}: {error}") from None
            walk.ignored.pop(title, None)
            read[title] = f"{kind} from {quote(title)}"
    return [f"{walk.table.origin}: {', '.join(list(read.values())[:9])}."] if read else []


def _notation(walk: Walk, mark: str | None) -> Notation:
    entries, separator = walk.entries, walk.table.separator
    cells = [entry.cell for entry in entries]
    notation = notation_of(cells, separator, mark)
    doubtful = {"." if "." in cell else "," for cell in cells if could_be_thousands(cell)}
    is_sch = all(entry.facts.get("instance", "sch").startswith("sch") for entry in entries)
    if notation.mark is None:
        # The mark in "h = 0.2" is the decimal one, so the other can only separate thousands.
        in_factors = notation_of((entry.facts.get("h", "") for entry in entries), "", None).mark
        in_factors = in_factors or ("." if is_sch and separator != ";" else None)
        return Notation(in_factors if in_factors not in doubtful else None)
    # These benchmarks have whole costs, so 40.697 is not to be taken for a decimal without asking.
    return Notation(None) if notation.assumed and is_sch and "." in doubtful else notation


def _imply_k(walk: Walk) -> list[str]:
    """Let a row's place, or a column such as "No.", stand for a missing k. Return any notice."""
    groups: dict[tuple[str | None, ...], list[ClaimCell]] = {}
    for entry in walk.entries:
        if "k" not in entry.facts:
            groups.setdefault(tuple(map(entry.facts.get, ("instance", "n", "h"))), []).append(entry)
    # A count that runs on through the whole table is not k, and one row for each n may hold averages.
    is_k = all(any(x.facts.get("number") == "1" for x in group) for group in groups.values())
    is_counted = all(len({x.facts.get("count") for x in group}) > 1 for group in groups.values())
    for entry in walk.entries:
        if not is_k:
            entry.facts.pop("number", None)
        if is_counted and "count" in entry.facts:
            entry.facts.setdefault("k", entry.facts["count"])
    return [f"{walk.table.origin} gives no k, so the rows of each n were counted from 1."] * bool(
        groups and is_counted
    )
