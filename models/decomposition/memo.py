"""The optima of subproblems, in a hash table that forgets the cheapest to solve when it is crowded.

A key is a hash, a start time, and one bit for each job. It is compared whole.
"""

import numpy as np

from cddopt.core.jit import halted, lean
from cddopt.core.problem import Ints

WORK, COST, KEY = range(3)  # the columns; a row is empty while its work is 0
_PROBES = 4


def row_bytes(n: int) -> int:
    return 8 * (KEY + 2 + (n + 63) // 64)


def new_memo(n: int, rows: int) -> Ints:
    return np.zeros((max(rows, 2 * _PROBES), row_bytes(n) // 8), dtype=np.int64)


@lean
def find(memo: Ints, keys: Ints, key: int) -> tuple[int, bool]:
    """Look for the key that begins at keys[key]. Return its row or the one to put it in, and which it is."""
    home = spare = keys[key] % (len(memo) - _PROBES)
    for row in range(home, home + _PROBES):
        if memo[row, WORK] == 0:
            return row, False
        column = KEY
        while column < memo.shape[1] and memo[row, column] == keys[key + column - KEY]:
            column += 1
        if column == memo.shape[1]:
            return row, True
        if memo[row, WORK] < memo[spare, WORK]:
            spare = row
    return spare, False


@lean
def store(memo: Ints, keys: Ints, key: int, cost: int, work: int) -> None:
    row, _ = find(memo, keys, key)
    memo[row, WORK], memo[row, COST] = work, cost
    for column in range(KEY, memo.shape[1]):
        memo[row, column] = keys[key + column - KEY]


@lean
def transfer(old: Ints, new: Ints, halt: Ints) -> None:
    for row in range(len(old)):
        if old[row, WORK] and not halted(halt):
            store(new, old[row], np.int64(KEY), old[row, COST], old[row, WORK])  # type: ignore[arg-type]
