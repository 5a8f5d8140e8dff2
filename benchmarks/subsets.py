"""Times in fine units: how fast `subsets` proves optima, and the gaps that it leaves.

python benchmarks/subsets.py [few] [forty] [hundred]
"""

import math
import sys

import numpy as np
from harness import show

import cddopt

CLASSES = ("no idle time", "idle time", "weighted tardiness")
SPREADS = [(tardiness, spread) for tardiness in (0.2, 0.4, 0.6) for spread in (0.2, 0.6, 1.0)]


def fine_times(kind: str, n: int, tardiness: float, spread: float, longest: int = 10**6) -> cddopt.Instance:
    """Draw due dates as Potts and Van Wassenhove do, and weights from 1 to 10."""
    rng = np.random.default_rng([0, n, int(10 * tardiness), int(10 * spread)])
    p = rng.integers(1, longest + 1, n)
    low, high = (int(p.sum() * (1 - tardiness + way * spread / 2)) for way in (-1, 1))
    due, alpha, beta = rng.integers(low, high + 1, n).clip(0), rng.integers(1, 11, n), rng.integers(1, 11, n)
    return cddopt.Instance(p, due, alpha * ("tardiness" not in kind), beta, "no" not in kind)


def worst_time(instances: list[cddopt.Instance], method: str) -> float:
    results = [cddopt.solve(instance, method) for instance in instances]
    return max(result.seconds if result.status == "optimal" else math.inf for result in results)


def few() -> None:
    for n, target in ((12, 1), (20, 60), (24, 60)):
        instances = [fine_times(kind, n, 0.5, spread, 10**9) for kind in CLASSES for spread in (0, 0.3, 0.6)]
        show(
            f"subsets, {n} jobs, times to 10^9: worst of 9",
            worst_time(instances, "subsets"),
            "s",
            at_most=target,
        )


def forty() -> None:
    for kind in CLASSES:
        worst = worst_time([fine_times(kind, 40, *spread) for spread in SPREADS], "auto")
        show(f"auto, {kind}, 40 jobs, times to 10^6: worst of 9", worst, "s", at_most=60)


def hundred() -> None:
    for kind in CLASSES:
        results = [cddopt.solve(fine_times(kind, 100, *spread)) for spread in SPREADS]
        gaps = [result.gap_percent or 0 for result in results]
        show(f"auto, {kind}, 100 jobs, times to 10^6: proven in 60 s", gaps.count(0), "of 9", at_least=9)
        show("  the longest proof", max((r.seconds for r in results if not r.gap_percent), default=0), "s")
        show("  the worst gap", max(gaps), "%", at_most=0.1)


if __name__ == "__main__":
    sections = {section.__name__: section for section in (few, forty, hundred)}
    for name in sys.argv[1:] or sections:
        sections[name]()
