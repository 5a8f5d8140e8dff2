"""The two neighbourhoods, how a moved sequence becomes a schedule again, and the B/F local search."""

from cddopt.core.jit import halted, inlined

from ..randomness import Random, below
from ..sequence_moves import NOBODY, Move, job_at
from ..vshape import EARLY, TARDY, Flips, VShape, fill, flip, nearest, schedule_cost, shed, undo


@inlined
def draw_move(random: Random, swap: bool, boundary: int, n: int) -> Move:
    """Draw an early and a tardy position. They swap, or either job goes directly before the other.

    If one side is empty, a job moves there. An insertion's direction is whether it starts before `boundary`.
    """
    if boundary == 0 or boundary == n:
        return Move(False, below(random, n), min(boundary, n - 1))
    early, tardy = below(random, boundary), boundary + below(random, n - boundary)
    if swap:
        return Move(True, early, tardy)
    return Move(False, early, tardy - 1) if below(random, 2) else Move(False, tardy, early)


@inlined
def backward_forward(shape: VShape, trial: Flips) -> Flips:
    """Section 3.2: move first tardy jobs backward while that pays, or else last early jobs forward."""
    flips = trial.flips
    for side in (TARDY, EARLY):
        while not halted(shape.halt):
            job = nearest(shape, trial, side)
            if job == NOBODY or (side == TARDY and shape.p[job] > shape.due - trial.length):
                break
            moved = flip(shape, trial, job)
            if moved.cost >= trial.cost:
                undo(shape, moved, trial)
                break
            trial = moved
        if trial.flips > flips:
            break
    return trial


@inlined
def neighbour(
    shape: VShape, current: Flips, move: Move, loose: bool, local_search: bool
) -> tuple[Flips, int, int]:
    """Make `move`, and restore properties 1 to 3. Return the trial, its straddler and its cost.

    Jobs that no longer fit before the due date become tardy. The schedule then either completes a job at
    the due date or starts at zero, whichever is cheaper.
    """
    order, n, count = shape.order, len(shape.order), current.boundary
    trial = flip(shape, current, order[move.origin])
    if move.swap:
        trial = flip(shape, trial, order[move.target])
    else:
        count += -1 if move.origin < count else 1
    trial, count = shed(shape, trial, order, move, count, n)

    # With a loose due date, bringing whole jobs backward is left to the local search.
    if not shape.may_wait or (
        count < n
        and trial.tardy_weight > trial.early_weight
        and (not loose or trial.length + shape.p[job_at(order, move, count)] > shape.due)
    ):
        from_zero, straddler = fill(shape, trial, order, move, count, n)
        cost = schedule_cost(shape, from_zero, straddler)
        if cost < trial.cost or not shape.may_wait:
            return from_zero, straddler, cost
        undo(shape, from_zero, trial)
    if local_search:
        trial = backward_forward(shape, trial)
    return trial, NOBODY, trial.cost
