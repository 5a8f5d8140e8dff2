"""A hash of a user's heuristic, so that runs of an earlier version are not mistaken for done."""

import ast
import dis
import hashlib
import inspect
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from importlib import util
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from ...engine.plugins import is_users
from ...errors import InputError

_READS_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME")


def code_hash(function: Any) -> str:
    """Hash a function's file, the user's files that it imports, and the values that it carries.

    A function from a script or a notebook counts with its own code and the globals that it names
    instead, because the rest of a script changes without changing the heuristic.
    """
    digest, seen = hashlib.sha256(), dict[Any, Any]()
    home = sys.modules.get(getattr(function, "__module__", ""))
    for part in (*_module_parts(home, seen, installed_too=True), *_parts(function, seen)):
        digest.update(part.encode(errors="replace") + b"\0")
    return digest.hexdigest()[:16]


def program_hash(file_hashes: Iterable[str]) -> str:
    return hashlib.sha256(" ".join(file_hashes).encode()).hexdigest()[:16]


def file_hash(path: Path) -> str:
    """Hash a file's bytes. It is read again only if it has changed."""
    try:
        status = path.stat()
        return _file_hash(path, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


@lru_cache(maxsize=256)
def _file_hash(path: Path, version: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _parts(value: Any, seen: dict[Any, Any]) -> Iterator[str]:
    if value is None or isinstance(value, str | bytes | int | float | Path):
        yield repr(value)
    elif isinstance(value, set | frozenset):
        yield from sorted(" ".join(_parts(item, {})) for item in value)
    elif isinstance(value, tuple):
        for item in (len(value), *value):
            yield from _parts(item, seen)
    elif isinstance(value, ModuleType):
        yield from _module_parts(value, seen)
    elif id(value) not in seen:
        seen[id(value)] = value  # Holding it keeps its id from being used again.
        yield from _parts(_contents(value), seen)


def _contents(value: Any) -> Any:
    """Return what decides the behaviour of a compound value, and nothing that differs between processes."""
    if isinstance(value, list | dict):
        return tuple(value.items() if isinstance(value, dict) else value)
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_consts
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, FunctionType):
        return _function_contents(value)
    if isinstance(value, type):
        if value.__module__ != "__main__":
            return value.__qualname__, sys.modules.get(value.__module__)
        own = {key: item for key, item in vars(value).items() if callable(item) or not key.startswith("__")}
        return value.__bases__, own
    if isinstance(value, property):
        return value.fget
    if (wrapped := inspect.getattr_static(value, "__wrapped__", None)) is not None:
        return getattr(value, "__wrapped__", wrapped)
    if hasattr(value, "__dict__") and not type(value).__module__.startswith("pandas"):
        return type(value), vars(value)
    try:
        return type(value), hashlib.sha256(pickle.dumps(value, protocol=4)).hexdigest()
    except Exception:  # Pickling can raise anything.
        return type(value)


def _function_contents(function: FunctionType) -> tuple[Any, ...]:
    carried = function.__defaults__, function.__kwdefaults__, [_held(c) for c in function.__closure__ or ()]
    home = sys.modules.get(function.__globals__.get("__name__", ""))
    if _file_of(home) is not None:
        anonymous = function.__code__ if "<" in function.__qualname__ else None
        return home, function.__qualname__, anonymous, carried
    named = {name: function.__globals__.get(name) for name in _names(function.__code__)}
    return function.__code__, named, carried


def _held(cell: Any) -> Any:
    with suppress(ValueError):
        return cell.cell_contents


def _names(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in _READS_GLOBAL)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _file_of(module: ModuleType | None) -> Path | None:
    file = getattr(module, "__file__", None)
    return Path(file) if file and module is not None and module.__name__ != "__main__" else None


def _module_parts(module: Any, seen: dict[Any, Any], installed_too: bool = False) -> Iterator[str]:
    file = _file_of(module)
    if file is not None and (installed_too or is_users(module.__name__, file)):
        yield from _file_parts(file, module.__package__, seen)


def _file_parts(file: Path, package: str | None, seen: dict[Any, Any]) -> Iterator[str]:
    if file in seen or not file.is_file():
        return
    seen[file] = file
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):  # A compiled extension.
        yield hashlib.sha256(file.read_bytes()).hexdigest()
        return
    yield ast.unparse(tree)  # without comments and layout
    for name in _imported(tree):
        with suppress(Exception, SystemExit):  # An import can raise anything, and a run will report it.
            absolute = util.resolve_name(name, package)
            # Looking for a submodule imports its package, which is only worth it for the user's own.
            for candidate in (absolute.partition(".")[0], absolute):
                spec = util.find_spec(candidate)
                if spec is None or (spec.origin and not is_users(candidate, Path(spec.origin))):
                    break
                if spec.origin:
                    yield from _file_parts(Path(spec.origin), spec.parent, seen)


def _imported(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = "." * node.level + (node.module or "")
            yield base
            yield from (f"{base}{'.' if node.module else ''}{alias.name}" for alias in node.names)
