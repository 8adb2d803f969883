import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri
from sklearn.metrics import roc_auc_score

import paretolr as plr
from paretolr.data.checks.leaks import find_leaks, strongest_measurement
from paretolr.data.dataset import observations_of
from tests.helpers import ROOT, warnings_of

CASES = ROOT / "tests/cases"
GAP = np.nan


def leaks(x, y, name="x", outcome="y", **options):
    table = pd.DataFrame({name: x, outcome: y})
    return find_leaks(observations_of(plr.Dataset.from_frame(table, outcome, impute=True, **options)))


def gravity(x, y, **options):
    """None if no leak is named."""
    found = leaks(x, y, **options)
    return found[0].is_grave if found else None


def classes(n_non_events, n_events):
    return np.repeat([0, 1], [n_non_events, n_events])


def copy_with_errors(n_each, n_errors):
    """As many errors in each class."""
    y = classes(n_each, n_each)
    is_wrong = np.arange(2 * n_each) % n_each < n_errors
    return np.where(is_wrong, 1 - y, y), y


def honest(auc, n_each):
    """Two normal distributions, at evenly spaced quantiles."""
    quantiles = ndtri((np.arange(n_each) + 0.5) / n_each)
    return np.append(quantiles, quantiles + np.sqrt(2) * ndtri(auc)), classes(n_each, n_each)


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("leak_gaps", "Whether 'days_to_death' is blank gives the outcome away in every case."),
        ("leak_sign", "'change' alone gives the outcome away in every case."),
    ],
)
def test_the_column_is_named_with_how_it_leaks(name, start):
    (leak,) = find_leaks(observations_of(plr.Dataset.read(CASES / f"{name}.csv", "died", impute=True)))
    assert leak.message.startswith(start)


def test_the_remedy_is_to_drop_the_column():
    assert leaks(*copy_with_errors(100, 0))[0].message.endswith("leave it out with drop='x'.")


@pytest.mark.parametrize(
    ("n_errors", "expected"), [(0, True), (4, True), (6, True), (7, False), (10, False), (11, None)]
)
def test_a_copy_is_grave_up_to_about_3_percent_of_errors_and_doubtful_up_to_5(n_errors, expected):
    assert gravity(*copy_with_errors(200, n_errors)) is expected


@pytest.mark.parametrize("n_each", [50, 5000])
@pytest.mark.parametrize("auc", [0.95, 0.98])
def test_a_strong_honest_measurement_is_no_leak(auc, n_each):
    assert leaks(*honest(auc, n_each)) == []


@pytest.mark.parametrize("sign", [1, -1])
def test_a_measurement_that_seldom_errs_is_a_leak(sign):
    x, y = honest(0.998, 500)
    assert gravity(sign * x, y) is True


@pytest.mark.parametrize("inside", [0, 1])
def test_a_band_of_values_may_give_either_class_away(inside):
    x = np.arange(200) + 0.5
    assert gravity(x, ((x > 60) & (x < 140)) == inside) is True


def test_gaps_and_values_may_give_the_outcome_away_together():
    x = np.concatenate([np.arange(100) + 0.5, np.arange(60) + 200.5, np.full(40, GAP)])
    assert leaks(x, classes(100, 100))[0].message.startswith("'x' alone gives the outcome away in every case")


@pytest.mark.parametrize(("n_events", "expected"), [(4, None), (5, False), (20, True)])
def test_a_measurement_that_parts_few_events_from_the_rest_may_do_so_by_chance(n_events, expected):
    assert gravity(np.arange(100 + n_events) + 0.5, classes(100, n_events)) is expected


def test_an_exact_copy_is_grave_with_few_events_too():
    y = classes(100, 5)
    assert gravity(y, y) is True


def test_levels_that_occur_once_give_nothing_away():
    y = np.arange(40) % 2
    assert leaks([f"level {k}" for k in range(40)], y, categorical="x") == []


def test_weights_count_as_cases():
    assert gravity([0, 0, 1, 1], [0, 1, 0, 1], weights=[196, 4, 4, 196]) is True


def test_weights_below_one_do_not_hide_a_leak():
    assert gravity(*copy_with_errors(200, 4), weights=np.full(400, 0.001)) is True


def only_events_have(n_having, n_events=100, n_strays=0, n_non_events=200):
    has_it = np.concatenate([np.arange(n_non_events) < n_strays, np.arange(n_events) < n_having])
    return has_it, classes(n_non_events, n_events)


@pytest.mark.parametrize(("n_having", "expected"), [(12, None), (13, False), (49, False), (50, True)])
def test_a_level_that_only_events_have_is_named_beyond_chance_and_grave_from_half_of_them(n_having, expected):
    has_it, y = only_events_have(n_having)
    assert gravity(np.where(has_it, "morgue", "home"), y) is expected


def test_such_a_level_stays_grave_as_more_events_have_it():
    assert all(gravity(*only_events_have(n_having)) for n_having in range(84, 101))


@pytest.mark.parametrize(("n_having", "expected"), [(99, None), (100, False)])
def test_such_a_level_must_hold_a_tenth_of_the_events(n_having, expected):
    has_it, y = only_events_have(n_having, n_events=1000, n_non_events=2000)
    assert gravity(np.where(has_it, "morgue", "home"), y) is expected


@pytest.mark.parametrize(("n_strays", "expected"), [(5, True), (6, False), (20, False), (21, None)])
def test_such_a_level_is_grave_with_1_percent_of_strays_and_doubtful_while_50_times_as_common_in_events(
    n_strays, expected
):
    has_it, y = only_events_have(500, n_events=1000, n_strays=n_strays, n_non_events=2000)
    assert gravity(np.where(has_it, "morgue", "home"), y) is expected


@pytest.mark.parametrize(
    ("marked", "others", "words"),
    [(7.0, GAP, "is filled in"), (GAP, 7.0, "is blank"), (7.0, 0.0, "is other than 0"), ("b", "a", "is 'b'")],
)
def test_a_part_of_the_events_can_be_given_away_in_four_ways(marked, others, words):
    has_it, y = only_events_have(60)
    x = pd.Series(np.where(has_it, marked, others))
    if not isinstance(marked, str):
        x += x.index % 3 * (x != 0)
    assert leaks(x, y)[0].message.startswith(f"'x' {words} for 60 of 100 events and for 0 of 200 non-events")


@pytest.mark.parametrize(("n_events", "expected"), [(300, True), (320, False)])
def test_part_of_a_common_class_is_only_doubtful(n_events, expected):
    has_it, y = only_events_have(200, n_events)
    assert gravity(np.where(has_it, "yes", "no"), y) is expected


def test_a_column_that_no_event_has_is_a_leak_however_common_the_others_are():
    x = np.where(np.arange(400) < 220, np.arange(400) * 7 % 40 + 0.5, GAP)
    assert gravity(x, classes(300, 100)) is True


def test_a_level_that_gives_one_class_of_three_away_is_doubtful():
    y = np.repeat(list("abc"), 50)
    assert gravity(np.where(y == "c", "yes", "no"), y) is False


def test_a_level_without_rare_events_is_no_leak():
    assert leaks(np.where(np.arange(1100) < 600, "young", "old"), classes(1000, 100)) == []


@pytest.mark.parametrize(("n_differing", "n_values", "expected"), [(500, 10, False), (499, 10, None), (500, 9, None)])
def test_a_measurement_with_one_value_for_all_rare_events_is_doubtful(n_differing, n_values, expected):
    days_at_home = np.where(np.arange(1100) < n_differing, 1 + np.arange(1100) % n_values, 0)
    assert gravity(days_at_home, classes(1000, 100)) is expected


def test_many_small_levels_without_a_non_event_are_no_leak():
    y = classes(50, 350)
    county = np.append(np.arange(50) % 5, np.arange(350) % 25)
    assert leaks([f"county {k}" for k in county], y) == []


def test_one_class_of_three_that_stands_apart_is_no_leak():
    assert leaks(np.append(np.arange(50) - 99.5, np.tile(np.arange(50) + 0.5, 2)), np.repeat(list("abc"), 50)) == []


def test_a_measurement_that_three_classes_were_cut_from_is_a_leak():
    assert gravity(np.arange(150) + 0.5, np.repeat(list("abc"), 50)) is True


def test_the_strongest_measurement_has_scikit_learns_auc(diabetes):
    table = diabetes.to_frame().eval("glucose = -glucose")
    strongest = strongest_measurement(observations_of(plr.Dataset.from_frame(table, "diabetes")))
    assert strongest == ("glucose", pytest.approx(roc_auc_score(diabetes.y, -table["glucose"])))


@pytest.fixture(scope="module")
def signed():
    return plr.Dataset.read(CASES / "leak_sign.csv", "died")


def test_mend_warns_of_a_leak(signed):
    assert [note[:14] for note in warnings_of(plr.mend, signed)[1]] == ["'change' alone"]


def test_a_mended_datasets_account_has_the_leak(signed):
    assert "gives the outcome away" in plr.mend(signed).summary().notes[-1]


@pytest.fixture(scope="module")
def explained(signed):
    return warnings_of(plr.explain, signed, draws=19)


def test_explain_warns_of_a_leak(explained):
    assert explained[1][0].startswith("'change' alone")


def test_an_explanation_opens_with_the_leak(explained):
    assert explained[0].verdict.startswith("'change' alone")


def test_an_explanation_gives_a_leak_no_other_diagnosis(explained):
    table = explained[0].to_frame().query("column == 'change'")
    assert table[["finding", "remedy"]].to_numpy().tolist() == [["gives the outcome away", "drop='change'"]]


def test_a_leak_concerns_every_row(explained):
    assert len(explained[0].rows("change")) == 200


def test_validate_warns_of_a_leak(signed):
    _, notes = warnings_of(plr.validate, signed, l2=1, folds=2, repeats=1, max_evals=20)
    assert notes[0].startswith("'change' alone")
