"""From what a results table says about a value to the instance that it is about."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from ... import families
from ...core.decimals import plain
from ...errors import InputError, quote
from ..tables.escaping import as_text
from ..tables.numerals import Notation, is_number, is_whole

_SUFFIXES = ("", ".json", ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods")
_PART = re.compile(r"(.+?)(?:[-_#:. ]+k?|\[)([0-9]{1,9})\]?(?:-h([0-9.]+)|-d([0-9.]+))?")


class Target(NamedTuple):
    """An instance: a benchmark's name or a path, and the options that pick it out of that file."""

    source: str
    k: int | None = None
    h: str | None = None
    due_date: str | None = None
    number: int | None = None  # in a column such as "No.": it stands for k if the file has several problems
    n: int | None = None  # only without a source, which the user then gives


def target_of(facts: dict[str, str], folder: Path, varies: bool, is_given: bool) -> Target:
    """`varies` says that the table has columns for k or h, `is_given` that the user named the instance."""
    name = facts.get("instance")
    factors = {key: facts[key] for key in "nkh" if key in facts}
    number = facts.get("number", "")
    if is_given and (name is None or is_whole(name)):
        n, k = (_whole(x, "n or k") if x else None for x in (factors.get("n"), factors.get("k", name)))
        return Target(
            "", k, _h(factors) if "h" in factors else None, None, int(number) if is_whole(number) else None, n
        )
    if name is not None:
        family = re.fullmatch(r"sch([0-9]+)(?:[-_]k?([0-9]+))?(?:\.txt)?", name, re.I)
        if is_number(name) and "k" not in factors and "n" in factors:
            factors["k"] = name
        elif family and "h" in factors:
            factors |= {"n": family[1]} | ({"k": family[2]} if family[2] else {})
        elif families.expand(name.lower()):
            return Target(name.lower())
        elif varies and "h" in factors:
            raise InputError(f"values of h go with the sch benchmarks, but the instance is {quote(name)}.")
        else:
            return _in_file(name, folder, factors.get("k") if varies else None, number)
    if number:
        factors.setdefault("k", number)
    if factors.keys() == {"n", "k"} and _files(f"wt{factors['n']}", folder):
        return _in_file(f"wt{factors['n']}", folder, factors["k"], "")
    if missing := [key for key in "nkh" if key not in factors]:
        raise InputError(
            f"the value's instance is not clear: nothing gives its {' or '.join(missing)}. "
            f"Add a column called {missing[0]}, or give that name to the one that has it."
        )
    return Target(f"sch{_whole(factors['n'], 'n')}-k{_whole(factors['k'], 'k')}-h{_h(factors)}")


def _h(factors: dict[str, str]) -> str:
    return as_text(plain(Notation("," if "," in factors["h"] else ".").read(factors["h"], "h")))


def _whole(cell: str, what: str) -> int:
    """The mark in 1,000 or 1.000 can only separate thousands here."""
    value = Notation("," if "." in cell else ".").read(cell, what)
    if value != int(value) or value < 1:
        raise InputError(f"{what} counts from 1, so it cannot be {quote(cell)}.")
    return int(value)


def _files(name: str, folder: Path) -> list[str]:
    path = str(folder / name)
    return [path + suffix for suffix in _SUFFIXES if os.path.lexists(path + suffix)]


def _in_file(name: str, folder: Path, k: str | None, number: str) -> Target:
    """Results name an instance after its file without the suffix, and add -k3 for a problem within it."""
    h = due_date = None
    if not _files(name, folder) and (part := _PART.fullmatch(name[:300])) and _files(part[1], folder):
        name, k, h, due_date = part.groups()
    found = _files(name, folder)
    found = found if len(found) < 2 else [path for path in found if not path.endswith(".dat")]
    path = found[0] if len(found) == 1 else str(folder / name)
    # "./sch10" must not come to mean the benchmark, nor "-" standard input.
    path = f".{os.sep}{path}" if path == "-" or families.expand(path) else path
    return Target(path, _whole(k, "k") if k else None, h, due_date, int(number) if is_whole(number) else None)
