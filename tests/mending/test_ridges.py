import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from paretolr.mending.ridges import learn_ridges

RNG = np.random.default_rng(0)
X = RNG.normal(size=(800, 9)) * np.linspace(0.5, 1.5, 9)
NAMES = list("abcdefghi")
CURVES = [["d", "e", "f"], ["g", "h", "i"]]
ORDER = np.array([1, 8, 27])  # the k-th term of a curve has 1/k³ of the first's prior variance


def simulate(observe, columns, slopes):
    y = (np.random.default_rng(1).random(len(columns)) < expit(columns @ slopes)).astype(int)
    names = NAMES if columns.shape[1] == 9 else [f"x{k}" for k in range(columns.shape[1])]
    return observe(dict(zip(names, columns.T, strict=True), y=y))


def laplace(observations, ridges):
    """scikit-learn's fit under these ridges on the standardised slopes, and the log of its marginal likelihood."""
    slopes = observations.X[:, 1:]
    unit = (slopes - slopes.mean(axis=0)) / slopes.std(axis=0) / np.sqrt(ridges)  # so that every ridge is 1
    model = LogisticRegression(solver="newton-cholesky", tol=1e-10).fit(unit, observations.y)
    p = model.predict_proba(unit)[:, 1]
    design = np.column_stack([np.ones(len(unit)), unit])
    information = design.T * (p * (1 - p)) @ design + np.diag(np.r_[0, np.ones(len(ridges))])
    logl = np.log(np.where(observations.y, p, 1 - p)).sum()
    return unit * model.coef_, logl - (model.coef_**2).sum() / 2 - np.linalg.slogdet(information)[1] / 2


def log_prior(ridge, seen, variance):
    """Of a ridge, after so many coefficients of this variance were seen."""
    return seen * (np.log(ridge) - ridge * variance) / 2


@pytest.mark.parametrize("size", [0.05, 0.3])
def test_the_slopes_ridge_is_the_mode_of_its_posterior(observe, size):
    observations = simulate(observe, X, np.full(9, size))

    def loss(log_ridge):
        ridge = np.exp(log_ridge[0])
        return -laplace(observations, np.full(9, ridge))[1] - log_prior(ridge, 1, 0.25)

    mode = np.exp(minimize(loss, [2.0], method="Nelder-Mead", options={"xatol": 1e-2}).x[0])
    np.testing.assert_allclose(learn_ridges(observations, [])[0][1:], mode, rtol=0.04)


@pytest.mark.parametrize("deviation", [0.1, 0.2])
def test_the_ridge_recovers_the_variance_from_which_the_slopes_were_drawn(observe, deviation):
    rng = np.random.default_rng(2)
    slopes = rng.normal(size=80) * deviation
    observations = simulate(observe, rng.normal(size=(4000, 80)), slopes)
    assert 1 / learn_ridges(observations, [])[0][1] == pytest.approx(slopes.var(), rel=0.35)


@pytest.fixture(scope="module")
def curved(observe):
    """The first curve is real, and the second idle."""
    observations = simulate(observe, X, np.array([0.5, -0.5, 0.3, 0.6, 0.2, 0.1, 0, 0, 0]))
    return observations, *learn_ridges(observations, CURVES)


def curve_ridges(ridges):
    """Curves × terms, on the terms as they are and not standardised."""
    return (ridges[4:] * X[:, 3:].var(axis=0)).reshape(2, 3)


def test_the_intercept_goes_free(curved):
    assert curved[1][0] == 0


def test_a_curves_faster_terms_are_shrunk_more(curved):
    ridges = curve_ridges(curved[1])
    np.testing.assert_allclose(ridges / ridges[:, :1], [ORDER, ORDER])


def test_an_idle_curve_is_shrunk_more_than_a_real_one(curved):
    real, idle = curve_ridges(curved[1])[:, 0]
    assert idle > 3 * real


def test_a_curves_ridge_pools_its_own_size_with_that_of_all_curves(curved):
    """MacKay's fixed point: ridge = (effective parameters + those of the prior) / (Σθ² + those of the prior)."""
    observations, ridges, _ = curved
    parts, _ = laplace(observations, ridges[1:])
    p = expit(parts.sum(axis=1) + np.log(observations.y.mean() / (1 - observations.y.mean())))
    standard = np.column_stack([np.ones(800), (X - X.mean(axis=0)) / X.std(axis=0)])
    information = standard.T * (p * (1 - p)) @ standard
    effective = np.diag(np.linalg.solve(information + np.diag(ridges), information))[4:].reshape(2, 3).sum(axis=1)
    squares = (parts.var(axis=0) / X.var(axis=0))[3:].reshape(2, 3) @ ORDER
    common = (squares.sum() + 0.01) / (effective.sum() + 1)
    np.testing.assert_allclose(curve_ridges(ridges)[:, 0], (effective + 0.5) / (squares + 0.5 * common), rtol=0.005)


def test_a_curves_bend_is_its_root_mean_square_in_log_odds(curved):
    observations, ridges, bends = curved
    parts, _ = laplace(observations, ridges[1:])
    np.testing.assert_allclose(bends, [parts[:, 3:6].sum(axis=1).std(), parts[:, 6:].sum(axis=1).std()], rtol=0.005)


def test_separated_classes_keep_a_ridge(observe):
    x = np.linspace(-1, 1, 4000)
    assert learn_ridges(observe({"x": x, "y": x > 0}), [])[0][1] == pytest.approx(0.05)
