"""A label holds the cheapest path to or from a place, and the cheapest whose nearest job is another."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cddopt.core.jit import inner

Indices = NDArray[np.uint32]  # unsigned, so that kernels need not test for a negative index
Flags = NDArray[np.bool_]

LABEL = np.dtype([("best", np.int64), ("second", np.int64), ("job", np.int32), ("second_job", np.int32)])
NOBODY = -1

# A schedule costs at most 2^59 and a path's prices sum to at most 2^58, so a label that starts from NEVER
# stays above NO_PATH, and two labels and a cost add up without overflow.
NEVER = 2**61
NO_PATH = 2**60


@inner
def avoiding(label: Any, job: int) -> Any:
    """Return the cost of a label's cheapest path whose nearest job is not `job`."""
    best, second = label.best, label.second
    return second if label.job == job else best


@inner
def reset(label: Any, cost: int) -> None:
    label.best, label.second, label.job, label.second_job = cost, NEVER, NOBODY, NOBODY


@inner
def admit(label: Any, cost: Any, job: int) -> None:
    """Add a path with this nearest job to a label."""
    if cost < label.best:
        if job != label.job:
            label.second, label.second_job = label.best, label.job
        label.best, label.job = cost, job
    elif cost < label.second and job != label.job:
        label.second, label.second_job = cost, job
