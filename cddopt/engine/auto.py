"""The method `auto`: the best exact method for the class, and what to try if that cannot take it."""

import math
from typing import NamedTuple

from ..core.problem import Problem
from ..errors import TooLargeError
from ..instance import Instance
from .methods import AUTOMATIC, METHODS, PATH_BOUND, Method
from .turns import Run

_FEW_JOBS, _MANY_JOBS = 22, 150
_LONG_HORIZON, _LONG_FOR_MANY = 200_000, 10**7


class Turn(NamedTuple):
    """A method, and how `auto` runs it."""

    method: Method
    indexes_time: bool = True
    share: float = 1.0  # of the time left
    # A long warm start only delays the proof of a method that finds schedules as it needs them.
    kicks: int | None = None  # of the warm start, if not its own choice
    cold_up_to: int = 0  # so many jobs need none at all


_SIDES = Turn(METHODS["lagrangian"])
_NETWORK = Turn(METHODS["ssdp"], kicks=0)
_SETS = Turn(METHODS["subsets"], indexes_time=False)
# An unfinished decomposition has only a weak bound, so some time is kept back for a better one.
_DECOMPOSITION = Turn(METHODS["decomposition"], indexes_time=False, share=0.85, cold_up_to=200)


def plan(instance: Instance) -> list[Turn]:
    """Return the exact methods to try, or raise an `InputError` if none takes the instance."""
    AUTOMATIC.check(instance)
    return turns_for(instance.scaled)


def turns_for(problem: Problem) -> list[Turn]:
    """Return the exact methods that take the problem, in the order in which they are tried."""
    n, steps = len(problem.p), int(problem.p.sum())
    if _SIDES.method.takes(problem):
        first, too_long = _SIDES, n <= _FEW_JOBS and steps // math.gcd(*problem.p.tolist()) > _LONG_HORIZON
    elif _DECOMPOSITION.method.takes(problem):
        return [_DECOMPOSITION, _NETWORK]
    else:
        first, too_long = _NETWORK, steps > (_LONG_HORIZON if n <= _MANY_JOBS else _LONG_FOR_MANY)
    return [turn for turn in ([_SETS, first] if too_long else [first, _SETS]) if turn.method.takes(problem)]


def solve_by_class(run: Run, turns: list[Turn], kicks: int | None) -> str:
    """Run exact methods until the gap is closed or time is up. Return the name of the last that ran."""
    used, refused, last_resort = None, False, METHODS["ils"]
    if kicks is not None or run.instance.n > turns[0].cold_up_to:
        run.warm_start(turns[0].kicks if kicks is None else kicks)
    for turn in turns:
        try:
            run.turn(turn.method.location, share=turn.share)
        except TooLargeError:
            refused |= turn.indexes_time
            continue
        used = turn.method.name
        if run.closed or run.out_of_time:
            return used
    if refused:
        run.turn(PATH_BOUND, share=0.5)
        run.task().note("The horizon is too long to index, so the bound comes from a coarser relaxation.")
    elif not run.findings.notes:
        run.task().note(f"{used} could not close the gap within its limits.")
    run.turn(last_resort.location, share=0.2)
    return used or last_resort.name
