"""Tests on paired results. Results without any spread get a p-value too, not NaN."""

import math
from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np
from scipy import stats

from ...core.problem import Floats, Ints

LEVEL = 0.05
_FEW_INSTANCES, _MOST_SUMS, _DRAWS = 30, 300_000, 50_000
_MOST_STEPS = 2 * 10**7  # of counting sums of ranks, which is enough for 300 instances


def paired_t(first: Any, second: Any) -> float:
    """Return the two-sided p-value of the paired t-test, or of the sign test if the differences are equal."""
    differences = _differences(first, second)
    if len(differences) < 2:
        return np.nan
    if _constant(differences):
        return wilcoxon(differences, 0)
    return float(stats.ttest_1samp(differences, 0).pvalue)


def wilcoxon(first: Any, second: Any) -> float:
    """Return the two-sided p-value of the signed-rank test, which leaves out differences of 0.

    It is the share of all ways to sign the ranks that are as lopsided. SciPy's is too low if ranks tie.
    """
    differences = _differences(first, second)
    if len(differences) < 2:
        return np.nan
    differences = differences[differences != 0]
    if not len(differences):
        return 1.0
    ranks = (2 * stats.rankdata(np.abs(differences))).astype(np.int64)  # doubled, so that ties stay whole
    observed = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    # The commonest rank is what makes the sum lumpy, so its part is binomial however many there are.
    tied, count = stats.mode(ranks)
    taken = np.arange(min(count, observed // tied) + 1)
    rest = _share_up_to(ranks[ranks != tied], observed - tied * taken)
    return min(1.0, 2 * float(stats.binom.pmf(taken, count, 0.5) @ rest))


def _share_up_to(ranks: Ints, limits: Ints) -> Floats:
    """Return the share of the subsets of `ranks` whose sum is at most each limit.

    Where counting them would take long, they are so many that their sums are all but normal.
    """
    most = int(min(limits.max(), ranks.sum()))
    if len(ranks) * most > _MOST_STEPS:
        step = np.gcd.reduce(ranks)
        return stats.norm.cdf((limits // step + 0.5) * step, ranks.sum() / 2, np.linalg.norm(ranks) / 2)
    shares = np.zeros(most + 1)
    shares[0] = 1
    for rank in ranks:
        shares[rank:] += shares[:-rank]
        shares /= 2
    return shares.cumsum()[np.minimum(limits, most)]


def rank_lead(first: Any, second: Any) -> int:
    """Return 1 if the signed ranks that `wilcoxon` tests put `first` lower, -1 if higher, and else 0."""
    differences = _differences(first, second)
    differences = differences[differences != 0]
    return -int(np.sign(np.sign(differences) @ stats.rankdata(np.abs(differences))))


def anova(*samples: Any) -> tuple[float, float]:
    """Return F and p of the one-way analysis of variance."""
    groups = [sample[~np.isnan(sample)] for sample in (np.asarray(s, dtype=float) for s in samples)]
    if len(groups) < 2 or min(map(len, groups)) < 2:
        return np.nan, np.nan
    if all(map(_constant, groups)):
        return (0.0, 1.0) if _constant(np.concatenate(groups)) else (np.inf, 0.0)
    result = stats.f_oneway(*groups)
    return float(result.statistic), float(result.pvalue)


def friedman(table: Floats) -> float:
    """Return the p-value of Friedman's test, given a row per instance and three or more columns.

    The chi-square approximation needs many instances on which the methods differ. With few, p is the
    share of all ways to shuffle each row that spread the rank sums as widely, or of a seeded sample.
    """
    table = table[[not _constant(row) for row in table]]
    if len(table) > _FEW_INSTANCES:
        return float(stats.friedmanchisquare(*table.T).pvalue)
    ranks = (2 * stats.rankdata(table, axis=1)).astype(np.int64)  # doubled, so that ties stay whole
    observed, methods = (ranks.sum(axis=0) ** 2).sum(), table.shape[1]
    sums = np.zeros((1, methods), dtype=np.int64)
    chances: Any = np.ones(1)
    for row in ranks:
        if len(sums) * math.factorial(methods) > _MOST_SUMS:
            return _sampled_share(ranks, observed)
        orders = np.array(list(permutations(row)))
        # Which method has which sum makes no difference, so sorted sums that are equal merge.
        grown = np.sort((sums[:, None] + orders).reshape(-1, methods), axis=1)
        sums, merged = np.unique(grown, axis=0, return_inverse=True)
        chances = np.bincount(merged.ravel(), np.repeat(chances / len(orders), len(orders)))
    return min(1.0, float(chances[(sums**2).sum(axis=1) >= observed].sum()))


def _sampled_share(ranks: Ints, observed: int) -> float:
    rng = np.random.default_rng(0)
    sums = np.zeros((_DRAWS, ranks.shape[1]), dtype=np.int64)
    for row in ranks:
        sums += rng.permuted(np.broadcast_to(row, sums.shape), axis=1)
    return float(1 + ((sums**2).sum(axis=1) >= observed).sum()) / (1 + _DRAWS)


def holm(p_values: Sequence[float]) -> Floats:
    """Adjust p-values for having made several tests, by Holm's method."""
    adjusted = np.array(p_values, dtype=float)
    ranked = np.argsort(adjusted)[: np.count_nonzero(~np.isnan(adjusted))]
    adjusted[ranked] = np.minimum(1, np.maximum.accumulate(adjusted[ranked] * np.arange(len(ranked), 0, -1)))
    return adjusted


def _differences(first: Any, second: Any) -> Floats:
    # Rounding keeps equal means that were summed in another order from counting as different.
    differences = (np.asarray(first, dtype=float) - np.asarray(second, dtype=float)).round(11)
    return differences[~np.isnan(differences)]


def _constant(values: Floats) -> bool:
    return bool(np.allclose(values, values[0], rtol=1e-12, atol=0))
