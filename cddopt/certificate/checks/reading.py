"""From a file to exact values, and the two ways in which a check can fail."""

import json
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from .limits import MAX_BYTES, MAX_VALUES

HUGE = 10**100  # A number has at most 100 digits on either side of the point.

Exact = int | Fraction


class CertificateError(ValueError):
    """The certificate does not prove what it claims."""


class UnreadableError(ValueError):
    """The input is no certificate, or is beyond the checker's limits."""


def load(path: Path) -> Any:
    """Parse a file, keeping decimals exact."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(fields := dict(pairs)) != len(pairs):
            raise ValueError("a field appears twice")
        return fields

    try:
        with path.open("rb") as file:
            data = b"".join(file.read(10**6) for _ in range(MAX_BYTES // 10**6 + 1))
    except OSError as error:
        raise UnreadableError(f"it cannot be read ({error.strerror})") from None
    if len(data) > MAX_BYTES:
        raise UnreadableError(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
    if data.count(b",") > MAX_VALUES or data.count(b"{") + data.count(b"[") > MAX_VALUES // 5:
        raise UnreadableError(f"it has over {MAX_VALUES:,} values, or a fifth as many lists and objects")
    try:
        return json.loads(data, parse_float=Decimal, object_pairs_hook=without_repeats)
    except RecursionError:
        raise UnreadableError("its JSON is nested too deeply") from None
    except (ValueError, ArithmeticError) as error:
        raise UnreadableError(f"it is cut off, or is not JSON ({str(error)[:80]})") from None


def field(parent: Any, key: str, kind: type) -> Any:
    if not isinstance(parent, dict) or type(parent.get(key)) is not kind:
        raise CertificateError(f'"{key}" is missing or is not of type {kind.__name__}')
    return parent[key]


def refuse_others(parent: dict[str, Any], known: Iterable[str], what: str) -> None:
    """Any other field would be a statement that nothing confirms."""
    if unknown := parent.keys() - known:
        raise CertificateError(f"{what} has a field that no proof accounts for: {unknown.pop()!a:.40}")


def number(value: Any, what: str, signed: bool = False) -> Exact:
    """Return a decimal of moderate size, exactly."""
    if type(value) is float:
        value = Decimal(repr(value))
    if type(value) is Decimal and value.is_finite():
        short = abs(value.adjusted()) <= 100 and len(str(value)) <= 200
        value = Fraction(value) if short else None
    moderate = type(value) in (int, Fraction) and abs(value) < HUGE and HUGE % value.denominator == 0
    if not moderate or (value < 0 and not signed):
        raise CertificateError(f"{what} is missing, negative, out of range or not a number")
    return value


def text(value: Exact) -> str:
    """Return every digit. A sum of products of two numbers has just over 400 at most."""
    return f"{Context(prec=500).divide(value.numerator, value.denominator):f}"


def whole_numbers(values: Any, count: int, what: str) -> list[int]:
    if type(values) is not list or len(values) != count or any(type(value) is not int for value in values):
        raise CertificateError(what)
    return values


def read_prices(values: Any, n: int) -> list[int]:
    return whole_numbers(values, n, "the prices are not one whole number for each job")
