"""The tests' p-values against enumeration, and the direction of a difference."""

from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

from cddopt.studies.reports import significance


def by_enumeration(table):
    def spread(rows):
        return (np.sum(rows, axis=0) ** 2).sum()

    ranks = stats.rankdata(table, axis=1)
    return np.mean([spread(rows) >= spread(ranks) for rows in product(*map(permutations, ranks))])


@pytest.mark.parametrize("shape", [(2, 3), (3, 3), (4, 3), (2, 4)])
def test_friedman_is_exact_on_few_instances(shape):
    for table in np.random.default_rng(0).integers(0, 3, (6, *shape)).astype(float):
        assert significance.friedman(table) == pytest.approx(by_enumeration(table))


def test_three_instances_with_ties_are_not_significant_however_many_draws_surround_them():
    table = np.array([[0.0, 0, 1]] * 3 + [[2, 2, 2]] * 50)
    assert significance.friedman(table) == pytest.approx(1 / 9)
    assert significance.friedman(table[3:]) == 1


def test_sampled_shuffles_agree_with_all_of_them(monkeypatch):
    table = np.random.default_rng(1).integers(0, 4, (6, 4)) + np.arange(4.0) / 2
    exact = significance.friedman(table)
    monkeypatch.setattr(significance, "_MOST_SUMS", 0)
    assert significance.friedman(table) == significance.friedman(table) == pytest.approx(exact, abs=0.01)
    assert significance.friedman(table) != exact


def test_ranks_can_favour_the_method_with_the_higher_mean():
    first, second = [1.1] * 19 + [0], [1] * 19 + [5]
    leads = [significance.rank_lead(*pair) for pair in ((first, second), (second, first), (first, first))]
    assert leads == [-1, 1, 0]


@pytest.mark.parametrize("count", [2, 5, 14, 16])
def test_wilcoxon_is_exact_with_ties(count):
    for differences in np.random.default_rng(count).integers(-2, 5, (8, count)):
        ranks = stats.rankdata(np.abs(differing := differences[differences != 0]))
        signs = 1 - 2 * (np.arange(2 ** len(ranks))[:, None] >> np.arange(len(ranks)) & 1)
        expected = np.mean(np.abs(signs @ ranks) >= abs(np.sign(differing) @ ranks))
        assert significance.wilcoxon(differences, 0) == pytest.approx(expected)


@pytest.mark.parametrize(("wins", "losses"), [(11, 3), (2570, 2430)])
def test_differences_of_one_size_give_the_sign_test(wins, losses):
    expected = stats.binomtest(wins, wins + losses).pvalue
    assert significance.wilcoxon([1] * wins + [-1] * losses, 0) == pytest.approx(expected)


@pytest.mark.parametrize("sizes", [2, 3, 10, 10**6])
def test_beyond_the_exact_count_wilcoxon_stays_within_two_percent_of_it(sizes, monkeypatch):
    rng = np.random.default_rng(sizes)
    differences = rng.integers(1, sizes + 1, 400) * rng.permutation([1] * 218 + [-1] * 182)
    monkeypatch.setattr(significance, "_MOST_STEPS", np.inf)
    exact = significance.wilcoxon(differences, 0)
    monkeypatch.setattr(significance, "_MOST_STEPS", 0)
    assert significance.wilcoxon(differences, 0) == pytest.approx(exact, rel=0.02)


def test_two_equal_differences_are_not_significant():
    assert significance.paired_t([100, 100], 0) == significance.wilcoxon([100, 100], 0) == pytest.approx(0.5)
