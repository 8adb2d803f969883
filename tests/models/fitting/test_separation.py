import numpy as np
import pandas as pd
import pytest
from scipy.linalg import null_space
from scipy.optimize import linprog

import paretolr as plr
from benchmarks.separation import KINDS, tally
from paretolr.data.dataset import observations_of
from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.newton import ascend
from paretolr.models.fitting.separation import diverging_terms, separates_all, separating_columns
from paretolr.objectives.sample import Sample
from tests.helpers import simulated, warnings_of


def diverging_by_brute_force(X, y, classes):
    """One linear programme over all pairs finds those that separate. The others leave these terms undetermined."""
    pairs = []
    for x, true_class in zip(X, y, strict=True):
        for other_class in set(classes) - {true_class}:
            signs = [(k == true_class) - (k == other_class) for k in classes[1:]]
            pairs.append(np.kron(signs, x))
    A = np.array(pairs)
    n_pairs, n_coef = A.shape
    # Maximise Σ t, where 0 ≤ t ≤ 1 and each pair's margin is at least its t.
    cost = np.append(np.zeros(n_coef), -np.ones(n_pairs))
    bounds = [(None, None)] * n_coef + [(0, 1)] * n_pairs
    is_separated = linprog(cost, np.c_[-A, np.eye(n_pairs)], np.zeros(n_pairs), bounds=bounds).x[n_coef:] > 0.5
    return (np.abs(null_space(A[~is_separated])) > 1e-8).any(axis=1).tolist()


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("n_classes", [2, 3])
def test_small_sparse_tables_agree_with_brute_force(n_classes, intercept):
    ours, expected = {}, {}
    for seed in range(12):
        rng = np.random.default_rng(seed)
        X = rng.integers(1, 4, (16, 3)) * (rng.random((16, 3)) < 0.3) + [0, 0, seed % 2]
        X[:2] = X[2]  # two classes share a row, so separation is never complete
        y = np.arange(16) % n_classes
        data = plr.Dataset.from_arrays(X, y, intercept=intercept)
        sample = Sample.of(observations_of(data))
        ours[seed] = diverging_terms(ascend(sample).end).tolist()
        expected[seed] = diverging_by_brute_force(data.X, y.tolist(), sample.classes.tolist())
    assert ours == expected


def test_wide_margins_that_another_term_made_agree_with_brute_force(sample_as_given):
    # x does not separate, but it makes the margins of the last six rows wide. Only those rows have the other terms.
    x = [-1, -1, 1, 1, -50, -50, -50, 50, 50, 50]
    y = np.array([0, 1, 0, 1, 0, 0, 0, 1, 1, 1])
    theta = np.array([0, 1, 0.3, -0.2, 0.1, 0.05])
    ours, expected = {}, {}
    for seed in range(25):
        others = np.random.default_rng(seed).choice([-1, 0, 0, 1, 2], (6, 4))
        X = np.c_[np.ones(10), x, np.vstack([np.zeros((4, 4)), others])]
        if np.linalg.matrix_rank(X) == 6:
            ours[seed] = diverging_terms(Point(sample_as_given(X, [1 - y, y]), theta)).tolist()
            expected[seed] = diverging_by_brute_force(X, y.tolist(), [0, 1])
    assert ours == expected


@pytest.mark.parametrize(("flags", "diverges"), [([1, 1], False), ([-1, 1], True)])
def test_a_term_that_the_solver_left_at_zero_is_still_judged(sample_as_given, flags, diverges):
    X = np.c_[np.ones(4), [-1, 1, -50, 50], [0, 0, *flags]]
    sample = sample_as_given(X, [[1, 1, 1, 0], [1, 1, 0, 1]])
    assert diverging_terms(Point(sample, np.array([0, 1.0, 0]))).tolist() == [False, False, diverges]


@pytest.mark.parametrize(("margin", "diverges"), [(8.9, False), (9.0, True)])
def test_only_a_wide_margin_is_suspected(sample_as_given, margin, diverges):
    sample = sample_as_given([[1, 0], [1, 1]], [[1, 0], [1, 1]])
    assert diverging_terms(Point(sample, np.array([0, margin]))).tolist() == [False, diverges]


def test_with_three_classes_two_modest_linear_predictors_make_a_wide_margin(sample_as_given):
    # The row has no case of class 2. Its linear predictors are 5 for class 1 and −5 for class 2.
    sample = sample_as_given([[1, 0], [0, 1]], [[1, 0], [1, 1], [1, 0]], intercept=False)
    assert diverging_terms(Point(sample, np.array([0, 5.0, 0, -5.0]))).tolist() == [False, False, False, True]


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_diverging_term_is_named_whatever_its_unit(unit):
    X, y = simulated(0, 60)
    first, second = np.zeros((2, 60))
    first[np.flatnonzero(y)[:3]] = 1
    second[np.flatnonzero(1 - y)[:3]] = unit
    sample = Sample.of(observations_of(plr.Dataset.from_arrays(np.c_[X[:, 0], first, second], y)))
    assert diverging_terms(ascend(sample).end).tolist() == [False, False, True, True]


def test_a_difference_of_two_terms_can_separate_beside_margins_that_are_wide_anyway():
    X, y = simulated(0, 60, [2.0])
    X[:4, 0] = np.where(y[:4], 30, -30)
    nearly_the_same = X[:, 0].copy()
    nearly_the_same[np.flatnonzero(y)[-3:]] += 1
    sample = Sample.of(observations_of(plr.Dataset.from_arrays(np.c_[X, nearly_the_same], y)))
    assert diverging_terms(ascend(sample).end).tolist() == [False, True, True]


@pytest.mark.parametrize(("last_is_event", "diverges"), [(True, True), (False, False)])
def test_the_last_row_of_a_long_table_can_spoil_separation(sample_as_given, last_is_event, diverges):
    y = np.append(np.arange(20_000) % 2, [1, last_is_event])
    X = np.c_[np.ones(len(y)), np.arange(len(y)) >= 20_000]
    assert diverging_terms(Point(sample_as_given(X, [1 - y, y]), np.array([0, 30.0]))).tolist() == [False, diverges]


@pytest.mark.parametrize("separated", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_a_fit_names_separation_exactly_when_a_linear_programme_finds_it(kind, separated):
    assert tally(kind, separated, 25)["named"] == (25 if separated else 0)


def test_a_level_that_lacks_one_of_three_classes_is_named_with_that_class():
    X, _ = simulated(0)
    y = np.arange(300) % 3
    frame = pd.DataFrame({"x": X[:, 0], "flag": (y > 0) & (X[:, 1] > 0.5), "y": y})
    with pytest.warns(plr.ParetoWarning, match="the terms '0: flag' run off"):
        plr.fit(plr.Dataset.from_frame(frame, "y"))


@pytest.mark.parametrize("outlier", [1e7, 1e9])
def test_an_absurd_outlier_is_not_separation(outlier):
    X, y = simulated(0)
    X[y.argmax(), 0] = outlier
    assert warnings_of(plr.fit, plr.Dataset.from_arrays(X, y))[1] == []


@pytest.mark.parametrize(
    ("eta", "expected"),
    [([-0.1, 0.1], True), ([0, 0.1], False), ([-0.1, 0], False), ([0.1, 0.2], False), ([-0.2, -0.1], False)],
)
def test_two_classes_are_separated_only_if_each_is_strictly_on_its_side(sample_as_given, eta, expected):
    assert separates_all(Point(sample_as_given(np.eye(2), np.eye(2), False), np.array(eta))) == expected


@pytest.mark.parametrize(("rival", "expected"), [(0.4, True), (0.5, False), (0.6, False)])
def test_three_classes_are_separated_only_if_every_case_leads_both_others(sample_as_given, rival, expected):
    # Rows 1 and 3 are of class 1, whose linear predictor there is 0.5.
    sample = sample_as_given(np.eye(4), [[1, 0, 0, 0], [0, 1, 0, 1], [0, 0, 1, 0]], intercept=False)
    eta = np.array([[-1, 0.5, 0, 0.5], [-1, 0, 1, rival]])
    assert separates_all(Point(sample, eta.ravel())) == expected


@pytest.mark.parametrize(
    ("column", "y", "separates"),
    [
        ([1, 2, 3, 3.5, 5, 6], [0, 0, 0, 1, 1, 1], True),
        ([1, 2, 3, 3.5, 5, 6], [1, 1, 1, 0, 0, 0], True),
        ([1, 2, 3, 3, 5, 6.5], [0, 0, 0, 1, 1, 1], False),
        ([1, 2, 3, 3.5, 5, 6], [1, 1, 2, 2, 0, 0], True),
        ([1, 2, 3, 3.5, 5, 6], [0, 0, 1, 2, 1, 2], False),
        (list("aabbcc"), [0, 0, 1, 1, 0, 0], True),
        (list("aabbcc"), [0, 0, 1, 1, 0, 1], False),
        (list("aabbcc"), [0, 1, 1, 1, 0, 0], False),
    ],
)
def test_a_column_separates_if_no_two_classes_share_a_level_or_a_range(column, y, separates):
    frame = pd.DataFrame({"noise": [1, 5, 2, 1, 5, 2], "x": column, "y": y})
    data = plr.Dataset.from_frame(pd.concat([frame, frame]), "y", formula="noise + x")
    assert separating_columns(observations_of(data)) == (["x"] if separates else [])


@pytest.mark.parametrize(("formula", "expected"), [("u + a:u", []), ("a + log(a)", ["a"]), ("u + g:u", [])])
def test_a_column_is_named_once_and_only_for_its_main_effects(formula, expected):
    frame = pd.DataFrame({"a": [1, 2, 30, 40], "u": [1, 2, 1, 2], "g": list("ppqq"), "y": [0, 0, 1, 1]})
    data = plr.Dataset.from_frame(pd.concat([frame, frame]), "y", formula=formula)
    assert separating_columns(observations_of(data)) == expected


def test_a_number_that_leaks_the_outcome_is_named():
    X, y = simulated(0)
    with pytest.raises(plr.SeparationError, match="'x2' alone separates"):
        plr.fit(plr.Dataset.from_arrays(np.c_[X[:, 0], X[:, 1] + 10 * y], y))
