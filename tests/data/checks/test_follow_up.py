import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import paretolr as plr
from paretolr.data.checks.follow_up import is_follow_up
from paretolr.data.checks.leaks import find_leaks
from paretolr.data.dataset import observations_of
from tests.helpers import ROOT


def named(table, outcome="y"):
    return [leak.column for leak in find_leaks(observations_of(plr.Dataset.from_frame(table, outcome)))]


def followed(shortest, seed=0, rows=500):
    """Censoring is spread evenly from the shortest follow-up on."""
    rng = np.random.default_rng(seed)
    event = rng.exponential(1500 / rng.lognormal(size=rows))
    censoring = rng.uniform(shortest, 1800, rows)
    return np.minimum(event, censoring).round(), event < censoring


@pytest.mark.parametrize("name", ["days", "x3"])
@pytest.mark.parametrize("event", [0, 1])
def test_censoring_that_sets_in_suddenly_gives_a_time_away_under_any_name(name, event):
    table = pd.read_csv(ROOT / "tests/cases/follow_up.csv").rename(columns={"days": name})
    assert named(table.assign(y=table["y"] == event)) == [name]


@pytest.mark.parametrize(
    ("name", "is_found"),
    [(name, True) for name in ("days", "Time (months)", "days_in_study", "person_years", "tenure", "follow_up")]
    + [(name, False) for name in ("days_since_visit", "years_married", "protime", "year", "x")],
)
def test_a_bare_length_of_time_that_is_shorter_in_events_is_one(name, is_found):
    times, y = followed(shortest=0)
    assert named(pd.DataFrame({name: times, "y": y})) == [name] * is_found


@pytest.mark.parametrize("change", ["days = days + 600", "y = ~y", "days = days - 5"])
def test_but_not_if_it_starts_late_or_below_zero_or_is_longer_in_events(change):
    times, y = followed(shortest=0)
    assert named(pd.DataFrame({"days": times, "y": y}).eval(change)) == []


@pytest.mark.parametrize(
    ("name", "outcome", "n_leaks"),
    [
        ("futime", "status", 1),
        ("os_time", "death", 1),
        ("surv_months", "alive", 1),
        ("days_to_visit", "event", 1),
        ("time", "y", 0),
        ("protime", "status", 0),
    ],
)
def test_a_time_and_a_status_are_known_by_their_names_alone(name, outcome, n_leaks):
    assert len(named(pd.DataFrame({name: np.arange(100.0), outcome: np.arange(100) % 2}), outcome)) == n_leaks


@pytest.mark.parametrize("slope", [1, 2, 4])
def test_an_honest_measurement_that_is_low_in_events_is_none(slope):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        z = rng.normal(size=500)
        assert named(pd.DataFrame({"cd4": np.exp(z + 5).round(), "y": rng.random(500) < expit(-slope * z)})) == []


def is_found(outcomes, name="x", start=1):
    events = np.array(outcomes, dtype=float)
    return is_follow_up(name, "y", start + np.arange(len(events)), np.array([1 - events, events]))


@pytest.mark.parametrize(("n_early", "expected"), [(24, False), (25, True)])
def test_25_events_must_come_before_any_censoring(n_early, expected):
    assert is_found([1] * n_early + [0] * 50) is expected


@pytest.mark.parametrize(("n_events", "expected"), [(12, True), (13, False)])
def test_and_at_most_twelve_among_the_next_twenty(n_events, expected):
    assert is_found([1] * 30 + [0] + [1] * n_events + [0] * 50) is expected


@pytest.mark.parametrize(("start", "expected"), [(14, True), (15, False)])
def test_and_three_in_ten_of_them_in_the_first_half_of_that_time(start, expected):
    assert is_found([1] * 30 + [0] * 50, start=start) is expected


@pytest.mark.parametrize(("place", "expected"), [(40, True), (41, False)])
def test_events_come_sooner_from_an_auc_of_06(place, expected):
    assert is_found([1] + [0] * 2 * place + [1] + [0] * (100 - 2 * place), "days") is expected


@pytest.mark.parametrize(("start", "expected"), [(26, True), (27, False)])
def test_a_tenth_of_the_events_come_within_two_fifths_of_the_median(start, expected):
    assert is_found([0] + [1] * 40 + [0] * 60, "days", start) is expected
