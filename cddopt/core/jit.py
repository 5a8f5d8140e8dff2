"""Numba kernels with a safe cache, and their view of the clock and the stop signal."""

import ctypes
import gc
import getpass
import hashlib
import logging
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, overload

import llvmlite.binding
import numba
import numpy as np
import numpy.ma  # Numba would import it during the first call of a kernel, on the clock.
from numba import types
from numba.cpython.unsafe import numbers
from numba.extending import intrinsic, register_jitable

from . import clock, jobs

Function = TypeVar("Function", bound=Callable[..., Any])
_cache_faults: list[Exception] = []
compile_listeners: list[Callable[[str], None]] = []
"""Each hears the name of a kernel's module, as that kernel is about to be compiled into the cache."""


# NUMBA_DISABLE_JIT is for debugging a user's own functions, so it is switched off while we make or compile
# ours. They rely on wrapping and unsigned arithmetic, and could give false bounds if they were interpreted.
_config: Any = numba.config


class Halted(Exception):
    """The task was halted in the middle of a pass, which therefore proves nothing."""


def check_halt(halt: Any) -> None:
    """Call this after a kernel that polls `halt`, and before believing it."""
    if halt[0]:
        raise Halted


class _Decorator:
    """Compiles a function on first use, and caches it. Called with options of `numba.njit`, it adds them."""

    def __init__(self, **options: Any) -> None:
        self._options = options

    @overload
    def __call__(self, function: Function, /) -> Function: ...
    @overload
    def __call__(self, /, **options: Any) -> "_Decorator": ...
    def __call__(self, function: Any = None, /, **options: Any) -> Any:
        if function is None:
            return _Decorator(**self._options | options)
        _config.DISABLE_JIT, setting = 0, _config.DISABLE_JIT
        options = self._options | _shortcuts()
        compiled = numba.njit(**options)(function)
        _config.DISABLE_JIT = setting
        root = _cache_root()
        if root is not None and not _cache_faults:
            try:
                from .kernel_cache import attach

                attach(compiled, root / _source_key(function.__module__), _give_up_cache)
            except Exception as error:  # Internals can change in any way.
                _give_up_cache(error)
        return compiled


kernel = _Decorator(nogil=True, error_model="numpy")
"""A kernel runs without the GIL. Division by zero is not checked, as in NumPy."""
lean = kernel(_nrt=False)
"""A kernel that allocates nothing. It counts no references, so it runs and compiles faster."""
inlined = lean(forceinline=True)
inner = lean(no_cpython_wrapper=True)
"""A lean kernel that only kernels may call. It compiles sooner without an entry for Python."""

signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""Numba compiles a kernel once more for each literal or type of integer, unless it goes through this."""
unsigned: Callable[[Any], int] = np.uint64  # type: ignore[assignment]
"""Spares an index Numba's test for counting from the end."""
leading_zeros: Callable[[int], int] = numbers.leading_zeros  # type: ignore[assignment]
trailing_zeros: Callable[[int], int] = numbers.trailing_zeros  # type: ignore[assignment]

for _function in (jobs.cost_at, jobs.plain_cost_at, jobs.slope_at, jobs.fits):
    register_jitable(_nrt=False, forceinline=True)(_function)


def _give_up_cache(error: Exception) -> None:
    if not _cache_faults:
        _cache_faults.append(error)
        _warn_of_numba("runs without its kernel cache, and each process compiles anew", error)


def _warn_of_numba(consequence: str, error: Exception) -> None:
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
    logging.getLogger("cddopt").warning(f"With Numba {numba.__version__}, cddopt {consequence} ({cause}).")


@cache
def _shortcuts() -> dict[str, bool]:
    """Return the undocumented option that saves compiling time, if this Numba has it."""
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        if hasattr(CPUTargetOptions, "no_cfunc_wrapper"):
            return {"no_cfunc_wrapper": True}
    return {}


@cache
def _cache_root() -> Path | None:
    """Return the first writable of: the user's choice, their cache folder, a private temporary folder."""
    from platformdirs import user_cache_path

    if chosen := os.environ.get("CDDOPT_CACHE") or os.environ.get("NUMBA_CACHE_DIR"):
        with suppress(OSError):
            return _writable(Path(chosen))
    with suppress(OSError, RuntimeError):
        return _writable(user_cache_path("cddopt", appauthor=False))
    with suppress(OSError, KeyError):
        owner = os.getuid() if hasattr(os, "getuid") else None
        folder = _writable(
            Path(tempfile.gettempdir()) / f"cddopt-{getpass.getuser() if owner is None else owner}"
        )
        status = folder.lstat()
        # Cached kernels are code, so a folder that someone else can write to is no place for them.
        if owner is None or (status.st_uid == owner and not status.st_mode & 0o022):
            return folder
    return None


def _writable(folder: Path) -> Path:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


@cache
def _source_key(module: str) -> str:
    """Hash a module and all that it imports from cddopt: Numba alone misses a change in a called kernel."""
    digests, waiting = {}, [module]
    while waiting:
        name = waiting.pop()
        if name not in digests:
            digests[name], imported = _scan(name)
            waiting += imported
    settings = (numba.__version__, os.environ.get("NUMBA_BOUNDSCHECK"))
    return hashlib.sha256(repr((sorted(digests.items()), settings)).encode()).hexdigest()[:16]


@cache
def _scan(module: str) -> tuple[str, list[str]]:
    """Return the hash of a loaded module's source, and the cddopt modules that its `from` lines name."""
    from importlib.util import resolve_name

    loaded = sys.modules[module]
    try:
        source = Path(loaded.__file__ or "").read_text(encoding="utf-8")
    except (OSError, AttributeError):
        return "", []
    imported = []
    for origin, names in re.findall(r"^from (\.[\w.]*|cddopt[\w.]*) import (\([^)]*\)|.*)", source, re.M):
        base = resolve_name(origin, loaded.__package__)
        for name in re.findall(r"\w+", re.sub(r"#.*| as \w+", "", names)):
            imported.append(f"{base}.{name}" if f"{base}.{name}" in sys.modules else base)
    return hashlib.sha256(source.encode()).hexdigest(), [name for name in imported if name in sys.modules]


def _watch_compiler() -> None:
    """Stop the clock while Numba compiles or loads a kernel, and tell the user why they are waiting."""
    from numba.core import event

    lock = threading.Lock()

    class Pause(event.Listener):
        """Collecting garbage too waits, since it would take a tenth of the time."""

        depth, collects, interprets = 0, False, 0

        def on_start(self, event: Any) -> None:
            clock.pause()
            with lock:
                if self.depth == 0:
                    self.collects, self.interprets = gc.isenabled(), _config.DISABLE_JIT
                    gc.disable()
                    _config.DISABLE_JIT = 0
                self.depth += 1

        def on_end(self, event: Any) -> None:
            with lock:
                self.depth -= 1
                if self.depth == 0:
                    _config.DISABLE_JIT = self.interprets
                    if self.collects:
                        gc.enable()
            clock.resume()

    class Announce(event.Listener):
        def on_start(self, event: Any) -> None:
            with suppress(AttributeError, KeyError, TypeError):
                module = event.data["dispatcher"].py_func.__module__
                if module.startswith("cddopt.") and not _cache_faults:
                    for listener in compile_listeners.copy() if _cache_root() else ():
                        listener(module)
                    logging.getLogger("cddopt.compiling").info(
                        "Compiling this method's kernels; later runs reuse them."
                    )

        def on_end(self, event: Any) -> None:
            pass

    # Numba holds its compiler lock both to compile and to load from the cache.
    event.register("numba:compiler_lock", Pause())
    event.register("numba:compile", Announce())


with suppress(ImportError):
    from numba.core.entrypoints import init_all

    init_all()  # This too would otherwise wait for the first call.
try:
    _watch_compiler()
except Exception as error:
    _warn_of_numba("counts compilation as solving time", error)

_clock_callback = ctypes.CFUNCTYPE(ctypes.c_double)(clock.now)
llvmlite.binding.add_symbol("cddopt_clock", ctypes.cast(_clock_callback, ctypes.c_void_p).value)

solving_time: Callable[[], float] = types.ExternalFunction("cddopt_clock", types.float64())  # type: ignore
"""`clock.now` for kernels. It takes the GIL for about a microsecond, so keep it out of inner loops."""


def _halted(typing_context: Any, halt: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        # Atomic, or the optimiser would read the flag once and never see another thread set it.
        value = builder.load_atomic(array.data, "monotonic", 8)
        return builder.icmp_signed("!=", value, value.type(0))

    return types.boolean(halt), generate


halted: Callable[[Any], bool] = intrinsic(_halted)  # type: ignore[assignment]
"""In a kernel, whether `Task.halt` has been set. It costs one load."""
