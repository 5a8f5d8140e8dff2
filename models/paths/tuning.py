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
    patience: int = 0  # Stop once this many steps have closed less than a `share` of the gap,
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
    state.strides = 0
    best, small, history = -np.inf, 0, np.empty(effort.patience + 1)
    for step in range(effort.steps):
        value, target = evaluate(relaxation, point, slope, best)
        if value > best:
            best = value
            copy(point, prices)
        if best > target + 1 or halt[0]:
            break
        history[step % len(history)] = best
        if step >= effort.patience and best - history[(step + 1) % len(history)] < effort.share * (
            target - best
        ):
            return best, True
        if state.step == 0:
            state.step = state.first_step * max(target - max(best, 0.0), 1.0)
        gain = advance(ascent, halt)
        if gain >= 0 and effort.enough > 0:
            small = small + 1 if 10 * gain < effort.enough else 0
            if gain < 1e-100 or small > _SMALL_GAINS:
                return best, True
    return best, False


compiled_climb = kernel(inline="always")(climb)  # Numba cannot cache a kernel that receives a function.
