"""Ending a child process, with all that it has started."""

import os
import signal
import subprocess
from contextlib import suppress
from typing import Any

_PATIENCE_SECONDS = 5  # for a process that cannot be killed, as when its disk hangs


def end(child: "subprocess.Popen[Any]", *, group: bool = False, farewell: float = 0) -> None:
    """Kill a child and its descendants, and wait for it.

    If it leads a process `group`, the members that it has orphaned go too. The group is then first asked
    to stop, if it has some seconds of `farewell`.
    """
    group = group and hasattr(os, "killpg")
    try:
        if group and farewell and child.poll() is None:
            with suppress(OSError, subprocess.TimeoutExpired):
                os.killpg(child.pid, signal.SIGTERM)
                child.wait(farewell)
    finally:
        if child.poll() is None:
            _kill_descendants(child.pid)
            with suppress(OSError):
                child.kill()
        if group:
            with suppress(OSError):
                os.killpg(child.pid, signal.SIGKILL)
        with suppress(subprocess.TimeoutExpired):
            child.wait(_PATIENCE_SECONDS)


def _kill_descendants(pid: int) -> None:
    import psutil

    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        parent.suspend()  # or it could start another between the listing and the killing
        for process in parent.children(recursive=True):
            with suppress(psutil.Error):
                process.kill()
