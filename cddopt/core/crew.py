"""Rounds of work that are too short to wake a thread for. Helpers wait for them inside a kernel.

A leader posts the parts of a round on a `board`. Whoever is free takes the next, so the leader never waits
for a helper that has not begun, and alone it does all of them.
"""

import ctypes
import sys
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import llvmlite.binding
import numpy as np
from numba import types
from numba.extending import intrinsic

from .jit import inner
from .problem import Ints
from .threads import together

Value = TypeVar("Value")
_WAITING, _UNFINISHED, _DISMISSED = range(3)


def with_crew(lead: Callable[[Ints], Value], assist: Callable[[Ints], object], threads: int) -> Value:
    """Return `lead(board)`. Until then, the other threads run `assist(board)`."""
    board = np.zeros(3, dtype=np.int64)

    def attend(role: Callable[[Ints], Any]) -> Any:
        try:
            return role(board)
        finally:
            board[_DISMISSED] = 1

    results = together([partial(attend, role) for role in [lead] + [assist] * (threads - 1)], threads)
    return results[0]  # type: ignore[no-any-return]


@inner
def take_part(board: Ints, posted: int, last: int) -> int:
    """Return the number of a part to do, after finishing the `last` one, which is −1 at first.

    The leader gives the number of parts to be `posted`, and gets −1 once all are finished. A helper gives 0,
    and gets −1 once it is dismissed.
    """
    if last >= 0:
        _add(board, _UNFINISHED, -1)
    elif posted:
        _swap(board, _UNFINISHED, posted)
        _swap(board, _WAITING, posted)
    while True:
        waiting = _add(board, _WAITING, -1)
        if waiting > 0:
            return waiting - 1
        if _add(board, _DISMISSED, 0) or (posted and not _add(board, _UNFINISHED, 0)):
            return -1
        _give_way()


def _atomic(operation: str) -> Callable[[Ints, int, int], int]:
    """Return an intrinsic that applies an operation to one entry of an array, and returns its old value."""

    def typed(typing_context: Any, array: Any, index: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            data = context.make_array(array)(context, builder, arguments[0]).data
            return builder.atomic_rmw(operation, builder.gep(data, [arguments[1]]), arguments[2], "seq_cst")

        return types.int64(array, types.int64, types.int64), generate

    return intrinsic(typed)  # type: ignore[return-value]


_add, _swap = _atomic("add"), _atomic("xchg")

# While a thread waits, any other that needs its core gets it.
if sys.platform == "win32":
    _yield = ctypes.windll.kernel32.SwitchToThread
else:
    _yield = ctypes.CDLL(None).sched_yield
llvmlite.binding.add_symbol("cddopt_give_way", ctypes.cast(_yield, ctypes.c_void_p).value)
_give_way: Callable[[], int] = types.ExternalFunction("cddopt_give_way", types.int32())  # type: ignore
