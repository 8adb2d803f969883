import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit, logit, softmax

import paretolr as plr
from paretolr.models.prediction import linear_predictors
from tests.helpers import R


def test_a_row_gets_the_same_bits_wherever_it_stands():
    rng = np.random.default_rng(0)
    X = np.tile(rng.normal(size=11), (37, 1))
    assert len(np.unique(linear_predictors(X, rng.normal(size=(1, 11))))) == 1


def test_an_overflow_is_refused():
    with pytest.raises(plr.InputError, match="overflows"):
        linear_predictors(np.array([[1.0], [1e200]]), np.array([[1e200]]))


def test_published_probabilities():
    model = plr.Model.from_coefficients([-3.911, 0.652, 0.029, 0.342])
    assert model.predict_proba([[1, 40, 0], [0, 40, 0]]).round(3).tolist() == [0.109, 0.060]


def test_intervals_match_statsmodels(diabetes, diabetes_mle):
    peer = sm.Logit(diabetes.y, diabetes.X).fit(disp=0)
    expected = np.c_[peer.predict(), peer.get_prediction().conf_int(alpha=0.1)]
    np.testing.assert_allclose(diabetes_mle.predict_interval(diabetes, 0.9), expected, rtol=1e-6)


def test_an_interval_from_grouped_counts_matches_r():
    interval = plr.fit(plr.load("framingham")).predict_interval({"blood_pressure": 150}).iloc[0]
    np.testing.assert_allclose(interval, R["framingham"]["probability_at_150_with_95_interval"], rtol=1e-6)


@pytest.fixture(scope="module", params=["fulltime", "not.work", "parttime"])
def multinomial(request):
    """Our model with each class as the reference in turn; statsmodels' always has the first."""
    data = plr.load("womenlf", formula="partic ~ hincome + children", reference=request.param)
    return data, plr.fit(data), sm.MNLogit(data.y, data.X).fit(disp=0)


def test_multinomial_probabilities_match_statsmodels(multinomial):
    data, model, peer = multinomial
    np.testing.assert_allclose(model.predict_proba(data), peer.predict(), atol=1e-9)


def test_multinomial_intervals_match_the_delta_method_by_finite_differences(multinomial):
    data, model, peer = multinomial

    def logits(coef):
        eta = np.c_[np.zeros(len(data)), data.X @ coef.reshape(2, 3).T]
        return logit(softmax(eta, axis=1)).ravel()

    coef = peer.params.T.ravel()
    gradients = np.array([logits(coef + h) - logits(coef - h) for h in np.eye(6) * 1e-6]).T / 2e-6
    se = np.sqrt((gradients @ peer.cov_params() * gradients).sum(axis=1))
    expected = expit(logits(coef)[:, None] + np.outer(se, [0, -1.959964, 1.959964]))
    np.testing.assert_allclose(model.predict_interval(data), expected.reshape(len(data), 9), rtol=1e-6)


def test_multinomial_intervals_are_labelled_by_class(multinomial):
    data, model, _ = multinomial
    assert model.predict_interval(data).columns[5] == ("not.work", "upper")
