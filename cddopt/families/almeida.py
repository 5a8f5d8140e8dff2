"""No-idle instances by the recipe of Almeida and Centeno (1998), section 5.1.

`almeida<n>-s<scheme>-t<tardiness factor>-r<due date range>`
"""

import re
from fractions import Fraction

from ..instance import Instance
from .recipe import WHOLE, due_dates, job_count
from .stream import Stream

SIZES = (10, 20, 50)
_LEVELS = ("0.2", "0.4", "0.6", "0.8", "1.0")
PAIRS = tuple((t, r) for t in _LEVELS for r in _LEVELS if 1 - Fraction(t) - Fraction(r) / 2 > 0)
_NAME = re.compile(rf"almeida{WHOLE}-s([1-8])-t([01]\.[0-9])-r([01]\.[0-9])")


def _parse(name: str) -> re.Match[str] | None:
    match = _NAME.fullmatch(name)
    return match if match and (match[3], match[4]) in PAIRS else None


def names_like(prefix: str) -> list[str]:
    """Return the standard set, for the n that `prefix` gives, whatever it is."""
    match = re.match(rf"almeida{WHOLE}", prefix)
    sizes = [int(match[1])] if match else SIZES
    return [f"almeida{n}-s{scheme}-t{t}-r{r}" for n in sizes for scheme in range(1, 9) for t, r in PAIRS]


def build(name: str) -> Instance | None:
    match = _parse(name)
    if match is None:
        return None
    stream, scheme = Stream(name), int(match[2])
    p = [stream.integer(1, 10) for _ in range(job_count(name, match[1]))]
    due = due_dates(stream, p, match[3], match[4])

    def weights() -> list[int]:
        return [stream.integer(1, 10) * (time if scheme <= 4 else 1) for time in p]

    beta = weights()
    share = Fraction(4 - (scheme - 1) % 4, 4)
    alpha = weights() if scheme in (1, 5) else [share * weight for weight in beta]
    return Instance(p, due, alpha, beta, idle=False, name=name)


def group(name: str) -> dict[str, int | float | str]:
    match = _parse(name)
    return {"n": int(match[1]), "scheme": f"S{match[2]}"} if match else {}
