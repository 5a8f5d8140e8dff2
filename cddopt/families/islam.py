"""Tardiness instances by Potts and Van Wassenhove's recipe.

`potts<n>-t<tardiness factor>-r<due date range>-k<replicate>` has weights. `islam<n>-…` has none, as in
Islam and Eksioglu (1997).
"""

import re

from ..instance import Instance
from .recipe import WHOLE, due_dates, job_count
from .stream import Stream

SIZES = (10, 20, 35, 56, 70, 86, 100)  # those of the paper's results; its text has 30 and 80
LEVELS = ("0.2", "0.4", "0.6", "0.8")
_STANDARD = {"islam": (SIZES, LEVELS), "potts": ((40, 50, 100), (*LEVELS, "1.0"))}
_LEVEL = r"(0\.[2468]|1\.0)"
_NAME = re.compile(rf"(?:islam|potts){WHOLE}-t{_LEVEL}-r{_LEVEL}-k{WHOLE}")


def names_like(prefix: str) -> list[str]:
    """Return the standard set, for the n that `prefix` gives, whatever it is."""
    match = re.match(rf"(islam|potts){WHOLE}?", prefix)
    assert match is not None
    word, size = match.groups()
    sizes, levels = _STANDARD[word]
    classes = [f"t{t}-r{r}" for t in levels for r in levels]
    return [
        f"{word}{n}-{kind}-k{k}" for n in ([size] if size else sizes) for kind in classes for k in range(1, 6)
    ]


def build(name: str) -> Instance | None:
    match = _NAME.fullmatch(name)
    if match is None:
        return None
    stream = Stream(name)
    p = [stream.integer(1, 100) for _ in range(job_count(name, match[1]))]
    due = due_dates(stream, p, match[2], match[3])
    beta = [stream.integer(1, 10) for _ in p] if name.startswith("potts") else 1
    return Instance(p, due, 0, beta, name=name)


def group(name: str) -> dict[str, int | float | str]:
    match = _NAME.fullmatch(name)
    return {"n": int(match[1])} if match else {}
