"""What a set of jobs costs when it runs last, as linear pieces in the time at which it starts.

A piece is one job order. Started at t from `first` to `last`, it costs value + slope·(t − first), and the
slope is never negative. Where the machine may wait, it also serves any earlier time for `value`. Otherwise
every piece is a single time.
"""

from typing import Any

import numpy as np

from cddopt.core.jit import inner
from cddopt.core.jobs import Records

PIECE = np.dtype(
    [(name, np.int64) for name in ("first", "last", "value", "slope")]
    + [(name, np.int32) for name in ("job", "parent", "following")],
    align=True,
)
"""`job` runs first, and then the piece `parent` of the layer before. A set's pieces are a linked list."""

NONE = -1


@inner
def cost_from(piece: Any, time: int) -> int:
    return piece.value + piece.slope * max(0, time - piece.first)


@inner
def _trim(piece: Any, rival: Any) -> None:
    """Cut off either end of a piece where the rival costs no more. It may be left with first > last."""
    if piece.first <= rival.last and cost_from(rival, piece.first) <= piece.value:
        covered = min(rival.last, piece.last)
        if rival.slope > piece.slope:
            both = max(piece.first, rival.first)
            lead = cost_from(piece, both) - cost_from(rival, both)
            covered = min(covered, both + lead // (rival.slope - piece.slope))
        piece.value, piece.first = cost_from(piece, covered + 1), covered + 1
    elif piece.last <= rival.last and cost_from(rival, piece.last) <= cost_from(piece, piece.last):
        top = cost_from(piece, piece.last)
        covered = (top - rival.value) // piece.slope
        if piece.slope > rival.slope:
            lead = top - rival.value - rival.slope * (piece.last - rival.first)
            covered = min(covered, lead // (piece.slope - rival.slope))
        piece.last -= covered + 1


@inner
def insert(pieces: Records, head: int, new: int) -> int:
    """Add a piece to the list at `head`, unless the list is as cheap at all its times. Return the head."""
    piece, other = pieces[new], head
    while other != NONE:
        _trim(piece, pieces[other])
        if piece.first > piece.last:
            return head
        other = pieces[other].following
    kept, other = new, head
    while other != NONE:
        _trim(pieces[other], piece)
        if pieces[other].first <= pieces[other].last:
            pieces[kept].following, kept = other, other
        other = pieces[other].following
    pieces[kept].following = NONE
    return new
