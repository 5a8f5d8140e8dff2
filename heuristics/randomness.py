"""Random numbers for kernels: SplitMix64, whose stream no library release can change."""

import numpy as np
from numpy.typing import NDArray

from cddopt.core.jit import lean
from cddopt.core.problem import Ints

Random = NDArray[np.uint64]


def new_random(seed: int) -> Random:
    return np.array([seed], dtype=np.uint64)


@lean
def _bits(random: Random) -> np.uint64:
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = random[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@lean
def below(random: Random, limit: int) -> int:
    """Draw an integer from 0 to limit − 1, for 0 < limit < 2³²."""
    return np.int64(((_bits(random) >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32))  # type: ignore


@lean
def uniform(random: Random) -> float:
    """Draw a number from [0, 1)."""
    return np.float64(_bits(random) >> np.uint64(11)) / 2.0**53


@lean
def shuffle(random: Random, values: Ints) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = below(random, last + 1)
        values[last], values[other] = values[other], values[last]
