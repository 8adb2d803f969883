import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata

from paretolr.data.design.distribution import Distribution, rank_cosines, rank_knots

SMALL = Distribution(np.array([30.0, 10, 20, 10]), np.array([4.0, 1, 2, 0.5]))


def test_equal_values_pool_their_weights():
    np.testing.assert_equal((SMALL.values, SMALL.weights), ([10, 20, 30], [1.5, 2, 4]))


def test_the_length_counts_distinct_values():
    assert len(SMALL) == 3


def test_taking_keeps_values_with_their_weights():
    taken = SMALL.taking(SMALL.values != 20)
    np.testing.assert_equal((taken.values, taken.weights), ([10, 30], [1.5, 4]))


@given(st.lists(st.tuples(st.integers(-5, 5), st.integers(1, 4)), min_size=1, max_size=12))
def test_quantiles_are_numpys_of_the_repeated_values(pairs):
    values, weights = np.transpose(pairs)
    shares = np.arange(17) / 16
    expected = np.quantile(values.repeat(weights), shares, method="inverted_cdf")
    np.testing.assert_equal(Distribution(values, weights).quantile(shares), expected)


def test_rounding_in_the_sum_of_weights_does_not_move_a_quantile():
    tenths = Distribution(np.arange(1, 11), np.full(10, 0.1))
    np.testing.assert_equal(tenths.quantile(np.arange(1, 11) / 10), np.arange(1, 11))


@pytest.mark.parametrize(("shortfall", "expected"), [(0.7e-12, 1), (1.4e-12, 2)])
def test_only_a_shortfall_of_the_size_of_rounding_is_forgiven(shortfall, expected):
    assert Distribution(np.array([1, 2]), np.array([1 - shortfall, 1 + shortfall])).median == expected


def test_a_share_above_one_gives_the_largest_value():
    assert SMALL.quantile(1.5) == 30


def test_the_median_of_an_even_count_is_the_lower_value():
    assert Distribution(np.array([1.0, 2, 3, 4]), np.ones(4)).median == 2


def test_few_values_are_all_knots_at_their_mid_ranks():
    values, weights = np.array([5.0, 1, 3]), np.array([1, 2, 5])
    ranks = (rankdata(values.repeat(weights)) - 0.5) / 8
    assert rank_knots(values, weights) == ([1, 3, 5], np.unique(ranks).tolist())


def test_a_value_without_weight_is_no_knot():
    assert rank_knots(np.array([1.0, 2, 3]), np.array([0.5, 0, 0.5])) == ([1, 3], [0.25, 0.75])


@pytest.mark.parametrize(("n_values", "n_knots"), [(32, 32), (33, 2)])
def test_rare_values_are_knots_only_among_at_most_32(n_values, n_knots):
    weights = np.r_[np.ones(n_values - 1), 10_000]
    knots, _ = rank_knots(np.arange(n_values), weights)
    assert len(knots) == n_knots


def test_many_values_are_cut_into_32_equal_shares():
    knots, ranks = rank_knots(np.arange(1.0, 321), np.ones(320))
    expected = np.array([1, *range(10, 321, 10)])
    np.testing.assert_allclose([knots, ranks], [expected, (expected - 0.5) / 320])


def test_cosines_run_over_interpolated_ranks_and_are_flat_beyond_the_knots():
    cosines = rank_cosines(np.array([-1e9, 0, 5, 10, 55, 1e9]), [0, 10, 100], [0.1, 0.5, 0.9], 3)
    ranks = [0.1, 0.1, 0.3, 0.5, 0.7, 0.9]
    np.testing.assert_allclose(cosines, np.cos(np.pi * np.outer(ranks, [1, 2, 3])), atol=1e-14)
