"""The loop that tunes prices, whatever relaxation evaluates them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cddopt.core.jit import kernel
from cddopt.core.problem import Floats, Ints

from .shor import Ascent, advance, copy

Evaluator = Callable[[Any, Floats, Floats, float], tuple[float, float]]
"""(relaxation, prices, slope, best bound so far) → the bound at these prices, and the cost to beat.

It sets `slope` to a subgradient: for each job, 1 − its uses on the cheapest path. An infinite bound says that
nothing is left to gain.
"""

_SMALL_GAINS = 10  # in a row, before the prices count as settled


class Effort(NamedTuple):
    """When to stop."""

    steps: int
    patience: int = 1  # Stop once this many steps have closed less than a `share` of the gap,
    share: float = 0.0
    enough: float = 0.0  # or once the steps promise much less than this.


def climb(
    evaluate: Evaluator, relaxation: Any, prices: Floats, ascent: Ascent, effort: Effort, halt: Ints
) -> tuple[float, bool]:
    """Improve `prices` in place. Return their bound, and whether more steps would hardly raise it.

    Call this from Python with any evaluator, or `compiled_climb` from a kernel with a kernel.
    """
    point, slope, state = ascent.point, ascent.slope, ascent.state[0]
    copy(prices, point)
    state["strides"] = 0
    steps, patience, share, enough = effort
    best, small, history = -np.inf, 0, np.empty(patience)
    for step in range(steps):
        value, target = evaluate(relaxation, point, slope, best)
        if value > best:
            best = value
            copy(point, prices)
        if best > target + 1 or halt[0]:
            break
        earlier, history[step % patience] = history[step % patience], best
        if share > 0 and step >= patience and best - earlier < share * (target - best):
            return best, True
        if step == 0 and state["step"] == 0:
            state["step"] = state["first_step"] * max(target - max(best, 0.0), 1.0)
        gain = advance(ascent, halt)
        if enough > 0 and gain >= 0:
            small = small + 1 if 10 * gain < enough else 0
            if gain < 1e-100 or small > _SMALL_GAINS:
                return best, True
    return best, False


compiled_climb = kernel(inline="always")(climb)  # Numba cannot cache a kernel that receives a function.
