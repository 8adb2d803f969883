import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.models.fitting.maximum import maximize_or_penalize, maximum_of
from tests.helpers import simulated, warnings_of


@pytest.fixture(scope="module", params=[(60, 2), (20, 50)], ids=["separated", "wide"])
def without_a_maximum(request):
    X = np.random.default_rng(0).normal(3, 2, request.param)
    return plr.Dataset.from_arrays(X, X[:, 0] > 3)


def ridge_slopes(data, l2):
    X = data.X[:, 1:]
    peer = LogisticRegression(C=1 / l2, tol=1e-12, solver="newton-cg").fit((X - X.mean(0)) / X.std(0), data.y)
    return peer.coef_[0] / X.std(0)


@pytest.mark.parametrize("function", [plr.fit, plr.explore])
def test_without_a_maximum_the_error_suggests_a_penalty(without_a_maximum, function):
    with pytest.raises(plr.SeparationError, match=r"does not exist.*l2="):
        function(without_a_maximum)


def test_a_penalty_gives_scikit_learns_maximum(without_a_maximum):
    slopes = plr.fit(without_a_maximum, l2=2).coef.iloc[1:]
    np.testing.assert_allclose(slopes, ridge_slopes(without_a_maximum, 2), atol=1e-7)


def test_with_a_penalty_the_search_finds_the_perfect_ranking(without_a_maximum):
    assert plr.explore(without_a_maximum, l2=2, effort=0.1).auc.max() == 1


def test_a_caller_that_cannot_ask_gets_a_ridge_of_one(without_a_maximum):
    fit = maximize_or_penalize(observations_of(without_a_maximum), 0)
    np.testing.assert_allclose(fit.sample.to_user(fit.theta)[1:], ridge_slopes(without_a_maximum, 1), atol=1e-7)


def test_that_ridge_is_noted(without_a_maximum):
    (note,) = maximize_or_penalize(observations_of(without_a_maximum), 0).notes
    assert "l2=1 was used" in note


def test_no_ridge_is_added_where_there_is_a_maximum(diabetes):
    assert not maximize_or_penalize(observations_of(diabetes), 0).sample.penalty


def test_more_terms_than_distinct_rows_are_counted_in_the_error():
    X, y = simulated(0, 6, np.ones(8))
    with pytest.raises(plr.SeparationError, match=r"more terms \(9\) than distinct rows \(6\)"):
        plr.fit(plr.Dataset.from_arrays(X, y))


def test_as_many_terms_as_distinct_rows_can_have_a_maximum():
    data = plr.Dataset.from_arrays(np.array([[0, 0, 1, 1, 1]]).T, [0, 1, 0, 1, 1])
    assert plr.fit(data).coef.tolist() == pytest.approx([0, np.log(2)])


@pytest.mark.parametrize(
    ("formula", "opening"),
    [
        ("a + u", "'a' alone separates"),
        ("a + b + u", "Each of 'a', 'b' alone separates"),
        ("u + v", "The predictors separate"),
    ],
)
def test_complete_separation_is_blamed_on_the_columns_that_cause_it_alone(formula, opening):
    a, u = np.random.default_rng(0).normal(size=(2, 40))
    frame = pd.DataFrame({"a": a, "b": a**3, "u": u, "v": a - 5 * u, "y": a > 0})
    with pytest.raises(plr.SeparationError, match=f"^{opening}"):
        plr.fit(plr.Dataset.from_frame(frame, "y", formula=formula))


@pytest.fixture(scope="module")
def quasi_separated():
    return observations_of(plr.Dataset.from_arrays(np.array([[0, 0, 0, 1, 1]]).T, [0, 1, 0, 1, 1]))


@pytest.mark.parametrize(("l2", "diverging"), [(0, ["x1"]), (1e-9, [])])
def test_terms_diverge_only_without_a_penalty(quasi_separated, l2, diverging):
    assert maximum_of(quasi_separated, l2).diverging == diverging


QUASI_SEPARATED_TERMS = {
    "icu": "'Intercept', 'race[T.Other]', 'race[T.White]', 'coma[T.Stupor]'",
    "adult_r": "'occupation[T.Priv-house-serv]'",
}


@pytest.fixture(scope="module", params=QUASI_SEPARATED_TERMS)
def quasi_separated_search(request):
    front, notes = warnings_of(plr.explore, plr.load(request.param), effort=0.03)
    return front, notes, QUASI_SEPARATED_TERMS[request.param]


def test_quasi_separation_names_the_terms(quasi_separated_search):
    _, notes, terms = quasi_separated_search
    assert notes[0].startswith(f"Quasi-separation: the likelihood keeps rising as the terms {terms} run off")


def test_quasi_separation_still_gives_a_front(quasi_separated_search):
    front, _, _ = quasi_separated_search
    assert len(front) > 5


def test_quasi_separation_leaves_standard_errors_finite(quasi_separated_search):
    front, _, _ = quasi_separated_search
    assert np.isfinite(front.mle.se).all()


def test_failure_to_converge_is_reported_with_the_last_step():
    data = plr.Dataset.from_arrays(np.ones((10, 1)), np.arange(10) > 0)  # Newton's steps are 1.6, 0.49, 0.11, ...
    _, notes = warnings_of(plr.fit, data, max_iter=3)
    assert notes == ["The newton solver did not converge in 3 iterations; its last step was 0.11."]
