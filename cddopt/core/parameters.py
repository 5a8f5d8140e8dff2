"""A method's parameters: declared on a frozen dataclass, set from text or Python values."""

import dataclasses
import json
import math
import numbers
import re
import typing
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from ..errors import InputError, quote

_TRUTH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


def parameter(
    default: Any,
    meaning: str,
    *,
    low: float = 0,
    high: float = 10**9,
    choices: tuple[str, ...] = (),
) -> Any:
    """Declare a field of type bool, int, float or str, or any of these `| None`.

    `low` and `high` bound a number, both included. None stands for a value derived from the instance.
    """
    metadata = {"meaning": meaning, "low": low, "high": high, "choices": choices}
    return dataclasses.field(default=default, metadata=metadata)


@dataclasses.dataclass(frozen=True)
class NoParameters:
    """For a method that has nothing to set."""


NO_PARAMETERS = NoParameters()


def split_settings(text: str) -> list[str]:
    """Split what is in the brackets of `method[…]` at its commas, except those within a JSON value."""
    pairs = []
    while True:
        end = 0
        if key := re.match(r"[^,=]*=\s*", text):
            with suppress(ValueError, RecursionError):
                end = json.JSONDecoder().raw_decode(text, key.end())[1]
        rest, comma, following = text[end:].partition(",")
        pairs.append(text[:end] + rest)
        if not comma:
            return pairs
        text = following


def parse_settings(pairs: Iterable[str], in_brackets: bool = False) -> dict[str, Any]:
    """Read the `key=value` texts of `--set` or of `method[…]`. A value is JSON if it can be, else text.

    Users' functions and stored campaigns rely on one difference: only in brackets is a JSON list or object
    decoded.
    """
    settings: dict[str, Any] = {}
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not key or not equals:
            form = "A method's parameter is written key=value" if in_brackets else "--set takes KEY=VALUE"
            raise InputError(f"{form}, not {quote(pair)}.")
        try:
            is_text = text in ("NaN", "Infinity") or (text.startswith(("[", "{")) and not in_brackets)
            value = text if is_text else json.loads(text)
        except (ValueError, RecursionError):
            value = text
        _set_once(settings, key, value)
    return settings


def _set_once(settings: dict[str, Any], key: str, value: Any) -> None:
    if (first := settings.setdefault(key, value)) != value:
        raise InputError(f"The parameter {quote(key)} is given twice, as {quote(first)} and {quote(value)}.")


def configure(method: str, defaults: Any, settings: Mapping[str, Any]) -> Any:
    """Return `defaults` with `settings` applied, each checked against its declaration."""
    if not settings:
        return defaults
    fields = {field.name: field for field in dataclasses.fields(defaults)}
    hints = typing.get_type_hints(type(defaults))
    changes: dict[str, Any] = {}
    for key, value in settings.items():
        name = str(key).replace("-", "_")
        if name not in fields:
            known = f"Its parameters are {', '.join(fields)}." if fields else "It has no parameters."
            raise InputError(f"{method} has no parameter {quote(key)}. {known}")
        kinds = typing.get_args(hints[name]) or (hints[name],)
        _set_once(changes, name, _convert(f"{method}'s {name}", value, kinds, fields[name].metadata))
    return dataclasses.replace(defaults, **changes)


def _convert(what: str, value: Any, kinds: tuple[type, ...], rules: Mapping[str, Any]) -> Any:
    text = str(value).strip()
    if type(None) in kinds and text.lower() in ("none", "auto"):
        return None
    if bool in kinds:
        if text.lower() not in _TRUTH:
            raise InputError(f"{what} must be true or false, not {quote(value)}.")
        return _TRUTH[text.lower()]
    if str in kinds:
        if rules["choices"] and text not in rules["choices"]:
            raise InputError(f"{what} must be one of {', '.join(rules['choices'])}, not {quote(value)}.")
        return text
    return checked_number(what, value, whole=int in kinds, low=rules["low"], high=rules["high"])


def checked_number(what: str, value: Any, *, whole: bool, low: float, high: float) -> Any:
    """Return `value` as an int or a float between `low` and `high`, or raise an `InputError`."""
    try:
        number = int(value) if whole and isinstance(value, numbers.Integral) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if isinstance(value, bool) or not low <= number <= high or (whole and number != int(number)):
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{what} must be {kind} from {low:,} to {high:,}, not {quote(value)}.")
    return int(number) if whole else number
