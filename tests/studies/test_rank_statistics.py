import itertools

import numpy as np
import pytest
from scipy import stats

from paretolr.studies.rank_statistics import friedman, mann_whitney, wilcoxon


@pytest.mark.parametrize(
    ("first", "second", "superiority"),
    [([3, 4, 5], [1, 2], 1), ([1, 2], [3, 4, 5], 0), ([1, 3, 5], [2, 3], 3.5 / 6), ([1, 1], [1, 2], 0.25)],
)
def test_superiority_is_the_share_of_pairs_that_the_first_sample_wins(first, second, superiority):
    assert mann_whitney(first, second)[0] == pytest.approx(superiority)


def test_the_p_of_mann_whitney_is_two_sided():
    # Of the 10 ways to give three of five ranks to the first sample, two are this extreme.
    assert mann_whitney([3, 4, 5], [1, 2])[1] == pytest.approx(2 / 10)


def test_samples_of_one_value_do_not_differ():
    assert mann_whitney([7, 7], [7, 7, 7]) == (0.5, 1)


def exact_wilcoxon(leads):
    leads = np.array(leads, dtype=float)
    return wilcoxon(leads, np.zeros(len(leads)))[1]


@pytest.mark.parametrize("seed", range(5))
def test_mann_whitney_with_ties_is_the_permutation_test(seed):
    first, second = np.split(np.random.default_rng(seed).integers(0, 4, 10), [2 + seed])
    expected = stats.mannwhitneyu(first, second, method=stats.PermutationMethod()).pvalue
    assert mann_whitney(first, second)[1] == pytest.approx(expected)


def test_three_equal_runs_each_cannot_be_significant():
    assert mann_whitney([2, 2, 2], [1, 1, 1])[1] == pytest.approx(2 / 20)


@pytest.mark.parametrize(("size", "method"), [(10, "exact"), (50, "exact"), (51, "asymptotic")])
def test_mann_whitney_is_exact_up_to_50_values_each(size, method):
    first, second = np.random.default_rng(0).normal([[1], [0]], size=(2, size))
    expected = stats.mannwhitneyu(first, second, method=method).pvalue
    assert mann_whitney(first, second)[1] == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(("value", "superiority"), [(0.1 + 0.2, 0.5), (0.3 + 1e-11, 1)])
def test_only_rounding_makes_a_tie(value, superiority):
    assert mann_whitney([value] * 5, [0.3] * 5)[0] == superiority


@pytest.mark.parametrize("seed", range(5))
def test_wilcoxon_with_ties_and_zeros_counts_every_choice_of_signs(seed):
    leads = np.random.default_rng(seed).integers(-2, 5, 12)
    ranks = stats.rankdata(abs(leads[leads != 0]))
    sums = np.array(list(itertools.product([-1, 1], repeat=len(ranks)))) @ ranks
    assert exact_wilcoxon(leads) == pytest.approx(np.mean(abs(sums) >= abs(np.sign(leads[leads != 0]) @ ranks)))


def test_up_to_200_equal_differences_have_the_sign_test():
    assert exact_wilcoxon([1] * 115 + [-1] * 85) == pytest.approx(stats.binomtest(115, 200).pvalue)


def test_more_differences_have_the_normal_approximation():
    leads = [1] * 116 + [-1] * 85
    assert exact_wilcoxon(leads) == pytest.approx(stats.wilcoxon(leads).pvalue)


@pytest.mark.parametrize("scores", [[[2, 1, 1]] * 3, [[3, 2, 1], [2, 3, 1], [1, 1, 1], [3, 1, 1]], [[1, 2, 3]]])
def test_friedman_on_few_data_sets_counts_every_order(scores):
    tables = np.array(list(itertools.product(*map(itertools.permutations, scores))))
    spreads = stats.rankdata(tables, axis=2).sum(axis=1).var(axis=1)
    assert friedman(np.array(scores))[1] == pytest.approx(np.mean(spreads > spreads[0] - 1e-9))


@pytest.mark.parametrize(("n_sets", "p"), [(8, 6.0**-7), (9, stats.chi2.sf(18, 2))])
def test_friedman_is_exact_for_three_methods_on_up_to_eight_data_sets_that_do_not_tie(n_sets, p):
    assert friedman(np.array([[3, 2, 1]] * n_sets + [[1, 1, 1]] * 5))[1] == pytest.approx(p)
