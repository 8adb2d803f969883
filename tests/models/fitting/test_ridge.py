from unittest import mock

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold

import paretolr as plr
from paretolr.cli import main
from paretolr.data.dataset import observations_of
from paretolr.models.fitting import ridge
from paretolr.models.fitting.newton import ascend
from paretolr.models.fitting.ridge import checked_l2, penalized_sample
from tests.helpers import simulated

X, Y = simulated(0, 200, [0.4, -0.3, 0.2] * 4)
DATA = plr.Dataset.from_arrays(X, Y)


def tuned(data):
    return penalized_sample(observations_of(data), "tuned").penalty.l2


def peer_fit(X, y, ridge):
    """scikit-learn's slopes on standardised columns, their logL, and the information without the ridge."""
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    peer = LogisticRegression(C=1 / ridge, tol=1e-10, solver="newton-cholesky").fit(Z, y)
    p = peer.predict_proba(Z)
    design = np.c_[np.ones(len(y)), Z]
    return peer.coef_[0], np.log(p[np.arange(len(y)), y]).sum(), design.T * p.prod(axis=1) @ design


def test_the_ridge_maximises_the_marginal_likelihood():
    def cost(log_ridge):
        ridge = np.exp(log_ridge)
        slopes, logl, information = peer_fit(X, Y, ridge)
        log_det = np.linalg.slogdet(information + np.diag([0] + [ridge] * 12))[1]
        return -logl + ridge * slopes @ slopes / 2 - 6 * log_ridge + log_det / 2

    # MacKay's update holds the information fixed, so it stops a little off the top.
    assert cost(np.log(tuned(DATA))) < minimize_scalar(cost, bounds=(-3, 6)).fun + 0.05


@pytest.mark.parametrize("size", [0.25, 1.5])
def test_the_ridge_is_the_root_of_mackays_equation(size):
    X, y = simulated(1, 200, [size, -size] * 3)

    def imbalance(ridge):
        slopes, _, information = peer_fit(X, y, ridge)
        degrees_of_freedom = np.trace(np.linalg.solve(information + np.diag([0] + [ridge] * 6), information)) - 1
        return ridge * slopes @ slopes - degrees_of_freedom

    assert tuned(plr.Dataset.from_arrays(X, y)) == pytest.approx(brentq(imbalance, 0.05, 1000, rtol=1e-4), rel=5e-3)


def test_tuning_stops_after_a_few_fits():
    with mock.patch("paretolr.models.fitting.tuning.ascend", wraps=ascend) as solver:
        tuned(DATA)
    assert solver.call_count < 15


def test_the_ridge_has_three_digits_so_that_the_printed_value_gives_the_same_model():
    assert len(str(tuned(DATA)).replace(".", "")) == 3


def test_separable_data_stop_at_the_least_ridge():
    assert tuned(plr.Dataset.from_arrays(X[:, :1], X[:, 0] > 0)) == 0.01


def test_a_useless_column_stops_at_a_ridge_of_ten_for_each_case():
    assert tuned(plr.Dataset.from_arrays(np.array([[0, 0, 1, 1]]).T, [0, 1, 0, 1], weights=[3, 3, 3, 3])) == 120


def test_the_intercept_goes_free():
    penalty = penalized_sample(observations_of(DATA), "tuned").penalty
    assert penalty.weights.tolist() == [0] + [penalty.l2] * 12


@pytest.mark.parametrize(("l2", "is_tuned"), [("tuned", True), (3.0, False)])
def test_a_penalty_says_whether_it_was_tuned(l2, is_tuned):
    assert penalized_sample(observations_of(DATA), l2).penalty.is_tuned == is_tuned


def test_mended_data_keep_the_prior_that_mending_chose():
    observations = observations_of(plr.mend(plr.Dataset.from_arrays(X[:, :2], Y), curves=False))
    tuned, own = (penalized_sample(observations, l2).penalty.information for l2 in ("tuned", 0))
    np.testing.assert_array_equal(tuned, own)


def test_several_classes_can_be_tuned(womenlf):
    assert tuned(womenlf) > 0


@pytest.mark.parametrize(("X", "y"), [simulated(1, 30, np.ones(60)), (X, X[:, 0] > 0)], ids=["wide", "separated"])
def test_tuning_gives_a_maximum_where_there_is_none(X, y):
    assert plr.fit(plr.Dataset.from_arrays(X, y), l2="tuned").converged


@pytest.mark.parametrize("l2", [0, 2.5, "tuned"])
def test_l2_may_be_zero_positive_or_tuned(l2):
    assert checked_l2(l2) == l2


@pytest.mark.parametrize(("l2", "message"), [("tune", "Did you mean 'tuned'"), (-0.1, "at least 0")])
def test_any_other_l2_is_refused(l2, message):
    with pytest.raises(plr.InputError, match=message):
        plr.fit(DATA, l2=l2)


@pytest.mark.parametrize(
    "coef_when_tuned",
    [
        lambda: plr.fit(DATA, l2="tuned").coef,
        lambda: plr.explore(DATA, l2="tuned", effort=0.01).mle.coef,
        lambda: plr.compare(DATA, ["trace"], 1, l2="tuned", max_evals=100).pooled.mle.coef,
        lambda: plr.LogisticProblem(DATA, l2="tuned").coef(np.zeros(13)).iloc[0],
    ],
    ids=["fit", "explore", "compare", "LogisticProblem"],
)
def test_tuned_is_taken_wherever_l2_is(coef_when_tuned):
    assert coef_when_tuned().tolist() == plr.fit(DATA, l2=tuned(DATA)).coef.tolist()


def test_the_estimator_takes_tuned():
    estimator = plr.ParetoLogisticRegression("mle", l2="tuned", effort=0.01).fit(X, Y)
    np.testing.assert_allclose(estimator.coef_[0], plr.fit(DATA, l2=tuned(DATA)).coef[1:])


def test_the_command_line_takes_tuned(capsys):
    status = main(["fit", "icu", "--l2", "tuned"])
    assert (status, capsys.readouterr().out.count("tuned by the marginal likelihood")) == (0, 1)


@pytest.fixture(scope="module")
def validation():
    return plr.validate(DATA, cv=KFold(2), l2="tuned", max_evals=1)


def test_each_fold_tunes_its_own(validation):
    expected = []
    for train, test in KFold(2).split(X):
        model = plr.fit(plr.Dataset.from_arrays(X[train], Y[train]), l2="tuned")
        expected.append(2 * plr.evaluate(model, plr.Dataset.from_arrays(X[test], Y[test])).to_frame()["logl"][0])
    assert validation.folds().query("position == 0")["logl"].tolist() == pytest.approx(expected)


def test_the_model_that_a_validation_selects_says_that_it_was_tuned(validation):
    assert validation.select(plr.explore(DATA, l2="tuned", effort=0.01)).provenance.options["tuned"]


@pytest.mark.parametrize("intercept", [True, False])
def test_a_wide_table_gets_the_ridge_that_all_its_terms_would_choose(monkeypatch, intercept):
    X, y = simulated(1, 60, np.ones(80))
    X += 0.5 * y[:, None] * (np.arange(80) < 10)
    sample = penalized_sample(observations_of(plr.Dataset.from_arrays(X, y, intercept=intercept)), 0)
    turned = ridge.tuned_ridge(sample)
    monkeypatch.setattr(ridge, "_within_span_of_rows", lambda regression: regression)
    assert 0.01 < turned == ridge.tuned_ridge(sample) < 600
