"""Without noise a gain in logL grows in proportion to the trials, so it can be put on either side of a threshold."""

import itertools
import math

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit
from scipy.stats import chi2, kurtosis, norm

from paretolr.mending.faults import find_faults

GRID = np.linspace(1, 100, 100)
SKEWED = np.exp(np.linspace(-3, 3, 100))
SPIKED = np.r_[GRID, [51] * 10]
RANKS = (np.arange(100) + 0.5) / 100
# Each kind of fault: the column, the terms of the truth, its log odds, and the gain that chance allows at a level.
KINDS = {
    "scale": (SKEWED, [np.log(SKEWED)], np.log(SKEWED) / 5, lambda level: norm.isf(0.6 * level) ** 2 / 2),
    "cap": (GRID, [GRID.clip(5, 95)], GRID.clip(5, 95) / 50 - 1, lambda level: norm.isf(0.2 * level) ** 2 / 2),
    "spike": (SPIKED, [SPIKED, SPIKED == 51], (SPIKED == 51) * 0.5, lambda level: chi2.isf(0.2 * level, 1) / 2),
    "curve": (
        GRID,
        [GRID, np.cos(4 * np.pi * RANKS)],
        np.cos(4 * np.pi * RANKS) / 3,
        lambda level: chi2.isf(0.2 * level, 4) / 2,
    ),
}


def logl_of_one_trial(terms, log_odds):
    X = sm.add_constant(np.transpose(terms).astype(float))
    risks = expit(log_odds)
    fitted = sm.GLM(risks, X, sm.families.Binomial()).fit().fittedvalues
    return risks @ np.log(fitted) + (1 - risks) @ np.log1p(-fitted)


def blamed(observations, has_maximum=True):
    return [finding.column for finding in find_faults(observations, has_maximum)]


@pytest.mark.filterwarnings("ignore:Perfect separation")
@pytest.mark.parametrize(("share", "expected"), [(0.96, []), (1.04, ["x"])])
@pytest.mark.parametrize("n_columns", [1, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_5_percent_of_false_blame_is_shared_among_columns_and_kinds(without_noise, kind, n_columns, share, expected):
    x, terms, log_odds, threshold = KINDS[kind]
    gain = logl_of_one_trial(terms, log_odds) - logl_of_one_trial([x], log_odds)
    trials = share * threshold(0.05 / n_columns) / gain
    columns = {"x": np.tile(x, 3), "idle": np.repeat([0, 1, 2], len(x))}
    columns = dict(list(columns.items())[:n_columns])
    assert blamed(without_noise(columns, np.tile(log_odds, 3), trials / 3)) == expected


@pytest.mark.parametrize(("value", "expected"), [(999, ["x"]), (950, [])])
def test_a_plain_code_is_at_fault_however_little_it_harms(without_noise, value, expected):
    x = np.r_[GRID, [value] * 4]
    assert blamed(without_noise({"x": x}, np.r_[GRID / 200, [0.25] * 4], 1)) == expected


def test_a_column_that_only_stands_in_for_a_bad_neighbour_is_not_blamed(without_noise):
    neighbour = np.log(SKEWED) + np.random.default_rng(0).uniform(-1, 1, 100)
    assert blamed(without_noise({"neighbour": neighbour, "x": SKEWED}, np.log(SKEWED), 200)) == ["x"]


def test_faults_come_strongest_first(without_noise):
    other = np.random.default_rng(0).permutation(SKEWED)
    log_odds = 0.4 * np.log(other) + np.log(SKEWED)
    assert blamed(without_noise({"weak": other, "strong": SKEWED}, log_odds, 30)) == ["strong", "weak"]


def test_a_remedy_carries_no_idle_part(without_noise):
    x = np.r_[GRID, [999] * 10]
    (finding,) = find_faults(without_noise({"x": x}, np.r_[GRID / 25 - 2, [0] * 10], 20), True)
    assert finding.term == "where(x == 999, 50, x) + I(x == 999)"


def test_a_curve_is_tried_beside_a_code(without_noise):
    x = np.r_[GRID, [999] * 10]
    (finding,) = find_faults(without_noise({"x": x}, np.r_[np.cos(2 * np.pi * RANKS), [-2] * 10], 50), True)
    assert finding.term == "where(x == 999, 50, x) + I(x == 999) + curve(where(x == 999, 50, x), 4)"


def test_a_plain_code_that_does_little_harm_gets_its_own_remedy_and_no_more(without_noise):
    x = np.r_[GRID, [999] * 4]
    (finding,) = find_faults(without_noise({"x": x}, np.r_[GRID / 200, [0.25] * 4], 1), True)
    assert finding.term == "where(x == 999, 50, x) + I(x == 999)"


@pytest.mark.filterwarnings("ignore:Perfect separation")
def test_where_there_is_a_maximum_the_gain_is_that_of_the_unpenalised_fit(without_noise):
    log_odds = np.log(SKEWED)
    expected = logl_of_one_trial([log_odds], log_odds) - logl_of_one_trial([SKEWED], log_odds)
    (finding,) = find_faults(without_noise({"x": SKEWED}, log_odds, 1), True)
    assert finding.logl_gain == pytest.approx(expected, abs=0.02)


def test_a_curve_is_added_to_the_straight_term_and_to_no_other_scale(without_noise):
    log_odds = np.log(SKEWED) + np.cos(4 * np.pi * RANKS)
    (finding,) = find_faults(without_noise({"x": SKEWED}, log_odds, 50), True)
    assert finding.term == "x + curve(x, 4)"


@pytest.mark.filterwarnings("ignore:Perfect separation")
@pytest.mark.parametrize(("share", "is_log"), [(0.9, False), (1.1, True)])
def test_a_further_part_of_a_remedy_must_gain_its_price_and_one_and_a_half_more(without_noise, share, is_log):
    x = np.r_[GRID + 30, [999] * 10]
    is_code = x == 999
    log_odds = np.where(is_code, -2, np.log(x / 80))
    gain = logl_of_one_trial([np.log(x), is_code], log_odds) - logl_of_one_trial([x, is_code], log_odds)
    tails = 1.5 * np.log(kurtosis(np.log(GRID + 30), fisher=False) / kurtosis(GRID, fisher=False))
    (finding,) = find_faults(without_noise({"x": x}, log_odds, share * (1.5 + tails + 1.5) / gain), True)
    assert (finding.choice.shape.scale == "log") == is_log


def test_a_curve_is_not_tried_beside_far_values(without_noise):
    """Here the two together would fit best."""
    x = np.r_[GRID, 1000 + np.arange(10)]
    (finding,) = find_faults(
        without_noise({"x": x}, np.r_[GRID / 25 + np.cos(2 * np.pi * RANKS), [-3] * 10], 500), True
    )
    assert not (finding.choice.curve_df and finding.choice.shape.special)


@pytest.mark.filterwarnings("ignore:Perfect separation")
@pytest.mark.parametrize(("share", "n_blamed"), [(0.96, 0), (1.04, 1)])
@pytest.mark.parametrize("n_columns", [2, 5])
def test_2_percent_of_false_blame_is_shared_among_the_pairs(without_noise, n_columns, share, n_blamed):
    values = np.array(list(itertools.product([-1, 1], repeat=n_columns))).T
    product = values[0] * values[1]
    gain = logl_of_one_trial([product], product / 4) - logl_of_one_trial(values, product / 4)
    trials = share * chi2.isf(0.02 / math.comb(n_columns, 2), 1) / 2 / gain
    observations = without_noise(dict(zip("abcde", values, strict=False)), product / 4, trials)
    assert len(find_faults(observations, True)) == n_blamed
