"""JSON, a program's output or a log as runs of numbers or jobs, each with the words before it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

from ...errors import InputError
from ..tables.headers import words_of
from ..tables.limits import check_count
from ..tables.notation import COMMENT_SIGN, Lines, scan
from ..tables.numerals import is_lost, is_number, why_lost
from .columns import TIMES, role_of
from .listing import Listing

_WORD = re.compile(r"(?<![\w.])\d+\.\d+|\w+")
_MOMENT = r"(?<![-:])(20\d\d-\d\d-\d\dT?|T?\d\d?:\d\d:\d\d([.,]\d+)?Z?)+(?![-:]\d)"
# The signs in "#2" and "gap 3%" start no comment, "0.4s" has a unit, a tab parts "1,5" from "2,5", and a
# spreadsheet may end its rows with separators.
_GAPS = re.compile(r"#(?=\d)|(?<=\d) ?%|(?<=\d)(?=m?s\b|sec)|\t|(?<=\d)[,;]+$", re.M)
_FILLER = re.compile(r"job|task|j|then|and|np|numpy|tensor|u?int\d+|float\d+", re.I)
_COST = re.compile(
    r"((.* )?(with|has|and|at|the) )?((total|best|final|optimal|minimum|min|weighted|solution) )*"
    r"(cost|objective|obj|opt|optimum|value|penalty|tardiness|fitness|twt|z|f|best)"
    r"( (function|value|found|is|of))*"
)


@lru_cache(maxsize=2**12)
def _role(name: str) -> str | None:
    """Return what the name means, or else what its most telling word does."""
    words = words_of(name)
    if _COST.fullmatch(" ".join(words)):
        return "cost"
    roles = {role_of(word) for word in words if len(word) > 1}
    return role_of(name) or next((x for x in ("sequence", *TIMES, "position", "job") if x in roles), None)


@dataclass
class NumberRun:
    name: str
    cells: list[str]
    line: int
    is_closed: bool = False  # by brackets

    @property
    def role(self) -> str | None:
        is_order = len(self.cells) > 1 and re.search("(best|opt|optimum|found)$", self.name.lower())
        return None if is_order and _role(self.name) == "cost" else _role(self.name)

    def __str__(self) -> str:
        return " ".join([self.name, *self.cells[:20]]).strip()


class Runs(list[NumberRun]):
    def __init__(self, listing: Listing) -> None:
        self.listing, self.names = listing, listing.names
        self.name, self.line = "", 0  # of the next run
        self.run: NumberRun | None = None  # the one that the next number would join
        self.hidden: dict[str, str] = {}
        self.words = 0
        self.has_words = not any(map(is_number, self.names.exact))
        labels = (x for x in self.names.loose if not (is_number(x) or x.isidentifier()))
        whole = [*map(re.escape, sorted(labels, key=len, reverse=True)), _MOMENT]
        self.whole = re.compile(rf"(?<!\w)({'|'.join(whole)})(?!\w)", re.I)

    def _stand_in(self, match: re.Match[str]) -> str:
        """Return a plain word for a date, or for a label such as "B-2", so that it is not cut."""
        self.hidden[word := f"ǂ{len(self.hidden)}"] = match[0]
        return word

    def add_text(self, text: str) -> Self:
        origin = self.listing.origin
        check_count(origin, len(text), 300_000 + 100 * self.names.n, "characters around a schedule")
        if lost := next(filter(is_lost, re.findall(r"#[^\s,;]+", text)), None):
            raise InputError(f"{origin}: a cell {why_lost(lost)}")
        if re.search(r"\d[ ,]+\d+[ ,]+(\.\.\.|…)", text):
            raise InputError(f'{origin} has "..." in place of some jobs. Print the whole schedule.')
        for entry in scan(_GAPS.sub(" ", self.whole.sub(self._stand_in, text)), origin):
            self.name *= entry.line == self.line or bool(_role(self.name))  # a title names nothing
            self.line, self.run, count = entry.line, None, len(self)
            is_comment = entry.sign == COMMENT_SIGN
            self.add(entry.text if is_comment else entry.name, is_closed=False)
            self.run = None if entry.sign else self.run
            self.add(entry.value, is_closed=entry.text[-1:] in "])}")
            for run in self[count:]:
                if run.role == "cost" and is_number(whole := ",".join(run.cells)) and whole in text:
                    run.cells = [whole]
                elif is_comment:
                    run.name, run.cells = f"# {run}", []
            self.name *= not is_comment
        return self

    def add(self, value: Any, is_closed: bool = True, in_row: bool = False) -> Self:
        """Add a value as `parse_json` gives it. A tuple among others, or a job's key, starts a line."""
        if isinstance(value, str):
            is_one = is_number(value) or self.names.by_label(value) is not None
            for word in [value] if is_one else _WORD.findall(self.whole.sub(self._stand_in, value)):
                self._add_word(self.hidden.get(word, word), is_closed)
        elif isinstance(value, Mapping):
            is_rows = self.names.is_like_order([self.hidden.get(key, str(key)) for key in value])
            name = self.name if is_rows and _role(self.name) in (*TIMES, "position") else ""
            for key, own in value.items():
                self.run, self.name = None, self.name * (not is_rows)
                self.add(key, is_closed)
                self.run, self.name = None, name or self.name
                self.add(own, isinstance(own, list), in_row or is_rows)
                self.line += is_rows
        elif isinstance(value, list):
            is_rows, is_wrapped = sum(isinstance(x, list | Mapping) for x in value) > 1, type(value) is Lines
            for item in value:
                is_nested = isinstance(item, list | Mapping)
                self.run = None if is_nested else self.run
                self.add(item, not is_wrapped and (is_closed or is_nested), in_row or is_rows)
                self.run = None if is_nested else self.run
                self.line += is_rows and is_nested and not in_row
        return self

    def _add_word(self, word: str, is_closed: bool) -> None:
        self.words += 1
        check_count(self.listing.origin, self.words, 50_000 + 30 * self.names.n, "words around a schedule")
        run, is_filler = self.run, _FILLER.fullmatch(word)
        if is_number(word) or self.names.is_job(word):
            if run is None or (self.has_words and is_number(word) != is_number(run.cells[-1])):
                self.append(run := NumberRun(self.name, [], self.line, is_closed))
            run.cells.append(word)
            self.run, self.name = run, ""
        elif not (run and is_filler and run.role in (None, "job", "sequence")):
            letters = re.sub(r"[^A-Za-z_]*[0-9][^A-Za-z_]*", "", word)
            self.run, self.name = None, " ".join([*self.name.split()[-7:], letters[:40]]).strip()
            self.listing.skipped += [word] if letters != word and not is_filler else []
