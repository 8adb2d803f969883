import numpy as np
import pytest
from statsmodels.nonparametric.smoothers_lowess import lowess as peer_lowess

from paretolr.studies.evaluating.lowess import lowess, smoothed_rates

GRID = np.linspace(0.2, 0.7, 21)


def cases(n_cases):
    """Rising risks, outcomes, and those as counts."""
    rng = np.random.default_rng(n_cases)
    risks = np.sort(rng.uniform(0.1, 0.8, n_cases))
    y = (rng.random(n_cases) < risks).astype(float)
    return risks, y, np.array([1 - y, y])


def tricube(distances, radius):
    return np.maximum(1 - (np.abs(distances) / radius) ** 3, 0) ** 3


@pytest.mark.parametrize("n_cases", [12, 13, 14, 60])
def test_the_curve_is_statsmodels(n_cases):
    risks, y, counts = cases(n_cases)
    np.testing.assert_allclose(lowess(risks, counts, GRID)[0], peer_lowess(y, risks, it=0, xvals=GRID), atol=1e-9)


def test_whole_weights_are_repeated_cases():
    risks, y, counts = cases(20)
    times = np.arange(20) % 3 + 1
    expected = peer_lowess(y.repeat(times), risks.repeat(times), it=0, xvals=GRID)
    np.testing.assert_allclose(lowess(risks, counts * times, GRID)[0], expected, atol=1e-9)


@pytest.mark.parametrize("weight", [0.1, 0.001, 1.7])
def test_with_fractional_weights_a_window_holds_two_thirds_of_the_weight(weight):
    risks, y, counts = cases(30)
    expected = peer_lowess(y, risks, it=0, xvals=GRID)
    np.testing.assert_allclose(lowess(risks, counts * weight, GRID)[0], expected, atol=1e-9)


def test_weights_a_hair_short_of_whole_give_the_window_of_whole_ones():
    risks, y, counts = cases(30)
    expected = peer_lowess(y, risks, it=0, xvals=GRID)
    np.testing.assert_allclose(lowess(risks, counts * (1 - 1e-12), GRID)[0], expected, atol=1e-9)


def test_the_effective_number_of_cases_is_that_of_weighted_least_squares():
    risks, _, counts = cases(15)
    times = np.arange(15) % 2 + 1
    expected = []
    for point in GRID:
        distances = risks.repeat(times) - point
        weights = tricube(distances, np.sort(np.abs(distances))[13])  # the nearest 14 of the 22 cases
        X = np.column_stack([np.ones(22), distances])
        influence = np.linalg.solve(X.T * weights @ X, X.T * weights)[0]
        expected.append(1 / (influence**2).sum())
    np.testing.assert_allclose(lowess(risks, counts * times, GRID)[1], expected, rtol=1e-8)


def test_one_risk_gives_its_event_rate_and_its_cases():
    result = lowess(np.array([0.3]), np.array([[6.0], [2]]), np.array([0.3]))
    np.testing.assert_allclose(result, [[0.25], [8]])


def test_a_window_of_ties_alone_gives_their_event_rate():
    rates, _ = lowess(np.array([0.0, 0.9]), np.array([[15.0, 0], [5, 2]]), np.array([0.0]))
    assert rates.tolist() == [0.25]


def test_a_window_holds_at_least_two_cases():
    rates, _ = lowess(np.array([0.25, 0.75]), np.array([[0.0, 1], [1, 0]]), np.array([0.625]))
    assert rates[0] == pytest.approx(0, abs=1e-6)  # the second case is on the edge, so the nearer alone counts


def test_a_window_holds_no_more_cases_than_there_are():
    rates, _ = lowess(np.array([0.25]), np.array([[0.0], [1]]), np.array([0.25]))
    assert rates.tolist() == [1]


def test_cases_on_the_edge_count_where_a_window_holds_no_others():
    rates, _ = lowess(np.array([0.25, 0.75]), np.array([[4.0, 1], [1, 4]]), np.array([0.5]))
    assert rates[0] == pytest.approx(0.5)


@pytest.mark.parametrize("is_mirrored", [False, True])
@pytest.mark.parametrize(("gap", "rate"), [(0.9e-3, 0.5), (1.1e-3, 0)])
def test_risks_that_spread_under_a_thousandth_of_the_range_get_a_mean_in_place_of_a_line(gap, rate, is_mirrored):
    risks = np.array([0.25, 0.25 + gap, 0.75])  # the first two have a standard deviation of half their gap
    counts = np.array([[1.0, 0, 3], [0, 1, 0]])
    grid = np.array([0.25])
    if is_mirrored:
        risks, counts, grid = 1 - risks[::-1], counts[:, ::-1], 1 - grid
    assert lowess(risks, counts, grid)[0][0] == pytest.approx(rate, abs=1e-6)


@pytest.mark.parametrize("n_cases", [30, 300])
def test_smoothed_rates_interpolate_as_statsmodels_does(n_cases):
    risks, y, counts = cases(n_cases)
    expected = peer_lowess(y, risks, it=0, delta=0.01 * np.ptp(risks), return_sorted=False)
    # statsmodels fits one more line than R does, at the last case but one.
    is_shared = risks < risks[-1] - 0.01 * np.ptp(risks)
    np.testing.assert_allclose(smoothed_rates(risks, counts)[is_shared], expected[is_shared], atol=1e-9)


def test_the_last_risk_gets_a_line_of_its_own():
    risks, y, counts = cases(30)
    assert smoothed_rates(risks, counts)[-1] == pytest.approx(peer_lowess(y, risks, it=0)[-1, 1])
