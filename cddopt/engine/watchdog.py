"""Running a method so that the time limit and Ctrl-C are obeyed, whatever it is doing."""

import atexit
import ctypes
import dis
import os
import queue
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import CodeType
from typing import Any

from ..core.task import Task

_GRACE_SECONDS = 0.6
_STOP_ATTEMPTS = 15
_TOOL = 4  # a number of `sys.monitoring` that Python reserves for no debugger or profiler
_trapping = threading.Lock()


class _Job:
    def __init__(self, method: Callable[[], None]) -> None:
        self.method = method
        self.done = threading.Event()
        self.failure: BaseException | None = None


_Inbox = queue.SimpleQueue[_Job]
_idle: list[_Inbox] = []  # Threads are reused: starting one takes as long as solving a small instance.
_stragglers: list[_Job] = []
_abandoned: list[_Job] = []  # users' functions, which may never end


class _Stop(BaseException):
    """Raised inside a user's function to end it."""


def supervise(task: Task, method: Callable[[], None], tick: Callable[[], None]) -> None:
    """Run `method` in another thread, and set `task.halt` at the time limit or on Ctrl-C.

    A method that does not return soon after, such as a solver deep in a factorisation, is left to
    finish by itself: its findings so far are already in the task. Meanwhile `tick` is called often.
    """
    job, inbox = _Job(method), _idle_thread()
    try:
        inbox.put(job)
        while not job.done.wait(0.002 if task.halt[0] else min(0.05, max(task.remaining(), 0.0001))):
            tick()
            left = task.remaining()
            if left <= 0:
                task.halt[0] = 1
            if left <= -_GRACE_SECONDS:
                break
    except BaseException:
        task.halt[0] = 1
        job.done.wait(_GRACE_SECONDS)
        raise
    finally:
        if not job.done.is_set():
            _stragglers.append(job)
    if job.failure is not None:
        raise job.failure


@contextmanager
def stoppable(function: Callable[[], None]) -> Iterator[threading.Event]:
    """Run Python code in another thread, and lend the event of its end. Leaving the block stops it.

    It is stopped by an exception within its Python code, so a long native call is left to finish.
    """
    job, stopping = _Job(function), threading.Event()

    def work() -> None:
        with suppress(_Stop):
            try:
                try:
                    function()
                except BaseException as failure:
                    job.failure = None if stopping.is_set() else failure
            finally:
                job.done.set()

    thread = threading.Thread(target=work, name="cddopt-function", daemon=True)
    thread.start()
    try:
        yield job.done
    finally:
        stopping.set()
        if not job.done.wait(0.005) and not _stop(thread):
            _abandoned.append(job)
    if job.failure is not None:
        raise job.failure


def _stop(thread: threading.Thread) -> bool:
    """Raise `_Stop` in a thread, and again if a bare `except` swallows it. Return whether it has ended."""
    ident = thread.ident or 0
    for left in reversed(range(_STOP_ATTEMPTS)):
        handled: Any = sys._current_exceptions().get(ident)
        handled = handled[1] if isinstance(handled, tuple) else handled  # a triple in Python 3.11
        is_cleaning_up = isinstance(handled, _Stop | GeneratorExit)
        if not (is_cleaning_up and left) and not _stop_at_loop(ident):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(ident), ctypes.py_object(_Stop))
        thread.join(_GRACE_SECONDS / _STOP_ATTEMPTS)
        if not thread.is_alive():
            return True
    return False


def _stop_at_loop(ident: int) -> bool:
    """Have a thread raise `_Stop` as it next begins a round of a loop. Return whether it soon did.

    An exception from outside strikes at the jump back instead, and Python 3.14 leaves some such jumps
    out of their `try` and `with` blocks.
    """
    monitoring: Any = getattr(sys, "monitoring", None)
    top, raised = sys._current_frames().get(ident), threading.Event()
    if monitoring is None or top is None:
        return False
    heads = {
        code: {step.argval for step in dis.get_instructions(code) if step.opname == "JUMP_BACKWARD"}
        for code in {frame.f_code for frame, _ in traceback.walk_stack(top)}
    }

    def trap(code: CodeType, offset: int) -> None:
        if threading.get_ident() == ident and offset in heads.get(code, ()) and not raised.is_set():
            raised.set()
            raise _Stop

    with _trapping, suppress(ValueError):  # Another tool may have this number.
        monitoring.use_tool_id(_TOOL, "cddopt")
        try:
            monitoring.register_callback(_TOOL, monitoring.events.INSTRUCTION, trap)
            for code in filter(heads.get, heads):
                monitoring.set_local_events(_TOOL, code, monitoring.events.INSTRUCTION)
            raised.wait(_GRACE_SECONDS / _STOP_ATTEMPTS)
        finally:
            for code in heads:
                monitoring.set_local_events(_TOOL, code, 0)
            monitoring.free_tool_id(_TOOL)
    return raised.is_set()


def _idle_thread() -> _Inbox:
    try:
        return _idle.pop()
    except IndexError:
        inbox = _Inbox()
        threading.Thread(target=_serve, args=(inbox,), name="cddopt-method", daemon=True).start()
        return inbox


def _serve(inbox: _Inbox) -> None:
    while True:
        job = inbox.get()
        try:
            job.method()
        except BaseException as failure:
            job.failure = failure
        _idle.append(inbox)
        job.done.set()
        del job


def has_stragglers() -> bool:
    """Whether a method that was told to stop is still running."""
    return not all(job.done.is_set() for job in (*_stragglers, *_abandoned))


@atexit.register
def wait_for_stragglers() -> None:
    """Native solvers crash if the interpreter shuts down under them."""
    while _stragglers:
        _stragglers.pop().done.wait()


if hasattr(os, "register_at_fork"):  # A forked child has none of these threads.
    os.register_at_fork(after_in_child=_idle.clear)
    os.register_at_fork(after_in_child=_stragglers.clear)
    os.register_at_fork(after_in_child=_abandoned.clear)
