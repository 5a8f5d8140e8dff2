"""Another program as a child process: its output as it comes, and nothing of it left afterwards."""

import os
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import psutil

from ..core import children

_MARK = "CDDOPT_RUN"  # Descendants inherit this variable, even those that leave the process group.
_PIPE_BYTES, _TAIL = 2**20, 2000
_NAP_SECONDS = 0.0005
_FAREWELL_SECONDS = 0.2  # between asking a program to end and killing it
_DRAIN_SECONDS = 2.0
# If cddopt is killed, its end of the pipe closes, `read` returns, and the program's group is killed too.
_GUARD = ("/bin/sh", "-c", 'read line; kill -s KILL -- "-$0"')
HAS_TERMINAL = sys.platform == "linux"


class Child:
    """A running program. `on_output` is given each block of its standard output, in another thread.

    That output is a pipe, or else a `terminal`, to which C and Python send each line without a flush.

    Attributes
    ----------
    ended
        Set once the program itself has ended.
    errors
        The end of its standard error.
    """

    def __init__(
        self,
        words: Sequence[str],
        folder: Path,
        stdin: IO[bytes] | None,
        terminal: bool,
        on_start: Callable[[], None],
        on_output: Callable[[bytes], None],
    ) -> None:
        self.ended, self.errors = threading.Event(), b""
        self._mark, self._older = uuid.uuid4().hex, set(psutil.pids())
        self._guard: subprocess.Popen[bytes] | None = None
        self._heard, self._stopped = True, False
        (output, output_end), (errors, errors_end) = _terminal() if terminal else _pipe(), _pipe()
        self._readers = [_begin(self._read, output, on_output), _begin(self._read, errors, self._keep_errors)]
        environment = {**os.environ, _MARK: self._mark, "NO_COLOR": "1"}
        try:
            on_start()
            self._process = subprocess.Popen(
                words,
                cwd=folder,
                stdin=stdin or subprocess.DEVNULL,
                stdout=output_end,
                stderr=errors_end,
                env=environment,
                start_new_session=True,
            )
        finally:
            os.close(output_end)
            os.close(errors_end)
        _begin(self._wait)
        with suppress(OSError):  # Windows has no such shell.
            guard = [*_GUARD, str(self._process.pid)]
            quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            self._guard = subprocess.Popen(guard, stdin=subprocess.PIPE, start_new_session=True, **quiet)

    @property
    def status(self) -> int | None:
        """The exit status, which is negative after a signal. None if the program ended at our request."""
        status = self._process.returncode
        ours = (signal.SIGTERM, getattr(signal, "SIGKILL", None))
        return None if status is None or (self._stopped and (status >= 0 or -status in ours)) else status

    def close(self) -> None:
        """End the program and all that it started, and read what they printed before."""
        self._stopped = not self.ended.is_set()
        try:
            children.end(self._process, group=True, farewell=_FAREWELL_SECONDS)
        finally:
            self._kill_strays()
            if self._guard is not None:
                self._guard.kill()
                self._guard.communicate()
        for reader in self._readers:
            reader.join(_DRAIN_SECONDS)
        self._heard = False

    def _kill_strays(self) -> None:
        """Kill the descendants that left the group, until a look finds no more."""
        killed = True
        while killed:
            newer, killed = set(psutil.pids()) - self._older, False
            self._older |= newer
            for number in newer:
                with suppress(psutil.Error, OSError):
                    process = psutil.Process(number)
                    if process.environ().get(_MARK) == self._mark:
                        process.kill()
                        killed = True

    def _wait(self) -> None:
        self._process.wait()
        self.ended.set()

    def _read(self, source: int, take: Callable[[bytes], None]) -> None:
        full = 2**11 if os.isatty(source) else 2**15  # half of the least that one read can bring
        with suppress(OSError):  # how a terminal ends
            while (block := os.read(source, 2 * full)) and self._heard:
                take(block)
                if len(block) < full:
                    time.sleep(_NAP_SECONDS)  # Waking a reader for every line would cost the program time.
        os.close(source)

    def _keep_errors(self, block: bytes) -> None:
        self.errors = (self.errors + block)[-_TAIL:]


def _terminal() -> tuple[int, int]:
    import tty

    with suppress(OSError):
        ours, theirs = os.openpty()
        tty.setraw(theirs)
        return ours, theirs
    return _pipe()


def _pipe() -> tuple[int, int]:
    ours, theirs = os.pipe()
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(ours, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return ours, theirs


def _begin(work: Callable[..., None], *arguments: Any) -> threading.Thread:
    thread = threading.Thread(target=work, args=arguments, name="cddopt-program", daemon=True)
    thread.start()
    return thread
