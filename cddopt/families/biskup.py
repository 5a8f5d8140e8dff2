"""Biskup and Feldmann's jobs, with a common due date (2001) or a common due window (2005).

`sch<n>-k<k>-h<h>` and `cdw<n>-k<k>-h<h₁>-<h₂>`
"""

import re
from fractions import Fraction

from ..errors import InputError
from ..instance import Instance, due_date_from_factor
from .recipe import WHOLE, job_count

SIZES = {"sch": (10, 20, 50, 100, 200, 500, 1000), "cdw": (10, 20, 50, 100, 200)}
FACTORS = {
    "sch": ("0.2", "0.4", "0.6", "0.8"),
    "cdw": ("0.1-0.2", "0.1-0.3", "0.2-0.5", "0.3-0.4", "0.3-0.5"),
}
_FACTOR = r"[0-9]{1,9}(?:\.[0-9]{1,18})?"
_NAME = re.compile(rf"sch{WHOLE}-k{WHOLE}-h({_FACTOR})")
_WINDOW_NAME = re.compile(rf"cdw{WHOLE}-k{WHOLE}-h({_FACTOR})-({_FACTOR})")


def jobs(n: int, k: int) -> tuple[list[int], list[int], list[int]]:
    """Return p, α and β of problem k with n jobs, from the authors' linear congruential generator."""
    seed = 3794612 + n + k
    draws = []
    for span in (20, 10, 15) * n:
        seed = (seed * 31415821 + 1) % 10**8
        draws.append(seed // 10**4 * span // 10**4 + 1)
    return draws[0::3], draws[1::3], draws[2::3]


def names_like(prefix: str) -> list[str]:
    """Return the standard set, for the n and k that `prefix` gives, whatever they are."""
    match = re.match(rf"(sch|cdw)(?:{WHOLE}(?:-k{WHOLE})?)?", prefix)
    assert match is not None
    word, size, problem = match.groups()
    sizes, problems = [size] if size else SIZES[word], [problem] if problem else range(1, 11)
    return [f"{word}{n}-k{k}-h{h}" for n in sizes for k in problems for h in FACTORS[word]]


def build(name: str) -> Instance | None:
    match = _NAME.fullmatch(name) or _WINDOW_NAME.fullmatch(name)
    if match is None:
        return None
    n, k, *factors = match.groups()
    if Fraction(factors[0]) > Fraction(factors[-1]):
        raise InputError(f"The due window of {name} closes before it opens. Put the smaller factor first.")
    p, alpha, beta = jobs(job_count(name, n), int(k))
    *opens, due = (due_date_from_factor(p, factor) for factor in factors)
    return Instance(p, due, alpha, beta, name=name, due_from=opens[0] if opens else None)


def group(name: str) -> dict[str, int | float | str]:
    if match := _WINDOW_NAME.fullmatch(name):
        return {"n": int(match[1]), "window": f"{match[3]}-{match[4]}"}
    match = _NAME.fullmatch(name)
    return {"n": int(match[1]), "h": float(match[3])} if match else {}
