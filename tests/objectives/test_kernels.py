import numpy as np
import pytest

from paretolr.objectives.kernels import concordant_pairs, exp_minus_abs, logl_and_keys

NO_REPEATS = np.zeros(0, dtype=np.int64)


def logl_and_pairs(eta, y, repeats=NO_REPEATS):
    keys = np.empty((len(eta), len(y)), dtype=np.int64)
    logl = logl_and_keys(np.array(eta, float), repeats, np.array(y, np.int64), keys)
    return logl, concordant_pairs(np.sort(keys, axis=1))


def test_the_exponential_is_numpys_to_within_rounding():
    x = np.linspace(-699, 699, 4001)
    np.testing.assert_allclose([exp_minus_abs(value) for value in x], np.exp(-np.abs(x)), rtol=1e-13)


def test_the_exponential_has_every_digit_near_zero():
    x = np.linspace(-2, 2, 401)
    np.testing.assert_allclose([exp_minus_abs(value) for value in x], np.exp(-np.abs(x)), rtol=1e-15)


@pytest.mark.parametrize("x", [710.0, 1400.0, -1e300, np.inf])
def test_the_exponential_vanishes_where_it_would_underflow(x):
    assert 0 <= exp_minus_abs(x) < 1e-300


def test_logl_of_many_even_risks_does_not_overflow():
    logl, _ = logl_and_pairs(np.zeros((1, 5000)), np.arange(5000) % 2)
    assert logl[0] == pytest.approx(-5000 * np.log(2))


def test_logl_counts_a_repeated_row_with_its_own_class():
    logl, _ = logl_and_pairs([np.log([1 / 3, 4])], [0, 1, 0], repeats=np.array([1]))  # risks of 1/4 and 4/5
    assert logl[0] == pytest.approx(np.log(3 / 4 * 4 / 5 * 1 / 5))


def test_pairs_are_those_of_brute_force_however_the_ties_fall():
    rng = np.random.default_rng(0)
    eta = rng.integers(-2, 3, (300, 7)) / 3
    y = np.array([0, 1, 1, 0, 1, 0, 0])
    signs = np.sign(eta[:, y == 1, None] - eta[:, None, y == 0])
    assert logl_and_pairs(eta, y)[1].tolist() == ((signs + 1) / 2).sum(axis=(1, 2)).tolist()


@pytest.mark.parametrize(("non_event", "event", "pairs"), [(0.0, -0.0, 0.5), (1 + 2**-51, 1, 0), (1, 1 + 2**-51, 1)])
def test_the_smallest_differences_decide_a_pair(non_event, event, pairs):
    assert logl_and_pairs([[non_event, event]], [0, 1])[1][0] == pairs


def test_a_tie_at_the_top_of_the_ranking_reads_nothing_beyond_its_keys():
    """The key after the first model's last is the second model's first, and is equal to it."""
    non_event, event = 4, 5  # the same linear predictor, with the class in the last bit
    keys = np.array([[non_event, non_event, event], [event, event + 1, event + 3]])
    assert concordant_pairs(keys)[0] == 1
