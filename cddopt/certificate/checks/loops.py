"""Running the plain loops of the other files: by Python, or compiled if Numba is installed and worth loading.

Both ways run the same source and give the same numbers.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
PATIENCE = 300_000  # entries that Python works through in about the time that Numba takes to load
_expected = 0
_helpers: list[Callable[..., Any]] = []


def expect(entries: int) -> None:
    """Say how many nodes or arcs the next loop will visit."""
    global _expected
    _expected += entries


def helper(function: Function) -> Function:
    """Mark a function that loops call."""
    _helpers.append(function)
    return function


def loop(function: Function) -> Function:
    """Mark a function of numbers, arrays and tuples of arrays. It may write to all but arrays of records."""
    compiled = None

    @wraps(function)
    def run(*arguments: Any) -> Any:
        nonlocal compiled
        if _expected <= PATIENCE or _numba() is None:
            return function(*map(_plain, arguments))
        compiled = compiled or _compile(function, arguments)
        return compiled(*arguments)

    return run  # type: ignore[return-value]


def _plain(value: Any) -> Any:
    """Return arrays in forms that give Python's own integers, which is several times as fast."""
    if isinstance(value, tuple):
        return type(value)(*map(_plain, value))
    if not isinstance(value, np.ndarray):
        return value
    if names := value.dtype.names:
        return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in value.tolist()]
    return value.data


@cache
def _numba() -> Any:
    try:
        import numba.extending
    except ImportError:
        return None
    return None if getattr(numba.config, "DISABLE_JIT", False) else numba


def _compile(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    numba = _numba()
    while _helpers:  # No loop allocates, so none needs to count references: _nrt is off.
        numba.extending.register_jitable(_nrt=False, forceinline=True)(_helpers.pop())
    signature, usual = tuple(map(numba.typeof, arguments)), numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_cache_folder())
        return numba.njit(signature, _nrt=False, cache=True)(function)
    except Exception:  # The cache is damaged, or cannot be written.
        return numba.njit(signature, _nrt=False)(function)
    finally:
        numba.config.CACHE_DIR = usual


def _cache_folder() -> Path:
    """Return a folder of the user's own for exactly this source. Code that came with a proof is never run."""
    sources = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
    digest = hashlib.sha256(repr((__name__, sources)).encode()).hexdigest()[:16]
    chosen = os.environ.get("CDDOPT_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(chosen or Path.home() / ".cache/cddopt", f"checker-{digest}")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise PermissionError(folder)
    return folder
