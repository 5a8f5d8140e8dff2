"""Compiling on two cores. While this process compiles the warm start, another compiles the exact method."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..core import children, clock, machine

_SCRIPT = "import sys; from cddopt.engine.methods import load; load(sys.argv[1])()"


@contextmanager
def rehearsed(location: str | None) -> Iterator[None]:
    """If the block has to compile a heuristic, call the function at `location` in a second process meanwhile.

    That fills the kernel cache, and has no other effect. Whatever it leaves out is compiled here as usual.
    """
    if location is None:
        yield
        return
    with clock.paused():
        from ..core.jit import compile_listeners
    started: list[subprocess.Popen[bytes]] = []

    def start(module: str) -> None:
        if module.startswith("cddopt.heuristics.") and not started and machine.threads() > 1:
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(path or "." for path in sys.path)}
            quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            with suppress(OSError):
                command = [sys.executable, "-P", "-c", _SCRIPT, location]
                started.append(subprocess.Popen(command, env=environment, **quiet))  # type: ignore[call-overload]

    compile_listeners.append(start)
    try:
        yield
    finally:
        compile_listeners.remove(start)
        for child in started:
            children.end(child)
