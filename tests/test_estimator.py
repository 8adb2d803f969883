import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import paretolr as plr
from tests.helpers import simulated


def test_scikit_learn_protocol():
    results = check_estimator(plr.ParetoLogisticRegression(effort=0.03), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 50


@pytest.mark.parametrize("intercept", [True, False])
def test_the_mle_is_scikit_learns(intercept):
    (X, y), weights = simulated(0), np.linspace(0, 2, 300)
    ours = plr.ParetoLogisticRegression("mle", effort=0.02, fit_intercept=intercept).fit(
        np.c_[np.zeros(300), X], y, weights
    )
    theirs = LogisticRegression(C=1e12, tol=1e-10, fit_intercept=intercept).fit(X, y, weights)
    np.testing.assert_allclose(
        np.append(ours.intercept_, ours.coef_), np.r_[theirs.intercept_, 0, theirs.coef_[0]], atol=1e-6
    )


def test_a_grid_search_prefers_the_auc_end_under_outliers():
    X, y = simulated(0, 600, (2, -0.5, 0.4))
    X[::25, 0] = 99
    pipeline = make_pipeline(StandardScaler(), plr.ParetoLogisticRegression(effort=0.03))
    search = GridSearchCV(pipeline, {"paretologisticregression__select": ["mle", "auc"]}, scoring="roc_auc", cv=3).fit(
        X, y
    )
    assert list(search.best_params_.values()) == ["auc"]
    assert cross_val_score(search.best_estimator_, X, y, scoring="roc_auc", cv=3).mean() > 0.75
