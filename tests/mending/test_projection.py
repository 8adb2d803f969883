import numpy as np
import pytest

from paretolr.mending.projection import Projection

pytestmark = [
    pytest.mark.parametrize("shape", [(30, 6), (10, 25)], ids=["tall", "wide"]),
    pytest.mark.parametrize("without", [slice(0), slice(2, 4)], ids=["all terms", "two fewer"]),
]


@pytest.fixture
def case(shape, without):
    """The projection, three weighted terms, and their fits by a ridge regression on the terms that stay."""
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=shape), rng.random(shape[0])
    weighted = rng.normal(size=(3, shape[0])) * weights

    def information(X):
        return X.T * weights @ X + 0.5 * np.eye(X.shape[1])

    others = np.delete(X, without, axis=1)
    fitted = (others @ np.linalg.solve(information(others), others.T @ weighted.T)).T
    return Projection(X, np.linalg.inv(information(X))), weighted, fitted


def test_the_fitted_terms_are_those_of_a_regression_on_the_others(case, without):
    projection, weighted, fitted = case
    np.testing.assert_allclose(projection.fitted(weighted, without), fitted)


def test_the_information_is_that_of_the_fitted_terms(case, without):
    projection, weighted, fitted = case
    np.testing.assert_allclose(projection.information(weighted, without), fitted @ weighted.T)
