"""Swaps and insertions in a job order, which can be read without being made."""

from typing import NamedTuple

from cddopt.core.jit import inlined, lean, unsigned
from cddopt.core.problem import Ints

NOBODY = -1
NEVER = 2**63 - 1


class Move(NamedTuple):
    """The job at position `origin` goes to `target`. The job there swaps with it, or those between shift."""

    swap: bool
    origin: int
    target: int


@inlined
def job_at(order: Ints, move: Move, position: int) -> int:
    """Return the job that `move` would leave at `position`."""
    if position == move.target:
        return order[move.origin]
    if move.swap:
        return order[move.target if position == move.origin else position]
    return order[position + (move.origin <= position < move.target) - (move.target < position <= move.origin)]


@lean
def rearrange(order: Ints, move: Move) -> None:
    job = order[move.origin]
    if move.swap:
        order[move.origin] = order[move.target]
    else:
        step = 1 if move.origin < move.target else -1
        for position in range(move.origin, move.target, step):
            order[unsigned(position)] = order[unsigned(position + step)]
    order[move.target] = job


@inlined
def pair_key(first: int, second: int) -> int:
    """Return one number for two jobs in either order, as tabu lists of swaps hold them."""
    return (min(first, second) << 32) + max(first, second)


@inlined
def is_listed(tabu_list: Ints, key: int) -> bool:
    found = False
    for entry in range(len(tabu_list)):
        found |= tabu_list[entry] == key
    return found


@inlined
def enlist(tabu_list: Ints, key: int) -> None:
    """Put `key` on a tabu list of fixed size, in place of the oldest entry."""
    for entry in range(len(tabu_list)):
        tabu_list[entry] = tabu_list[entry + 1] if entry + 1 < len(tabu_list) else key
