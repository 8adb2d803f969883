import numpy as np
import pytest

import paretolr as plr
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.sample import Sample


@pytest.fixture(scope="session")
def sample_as_given():
    """Makes a Sample that is neither merged nor standardised, so that its thetas can be worked out by hand."""

    def make(X, counts, intercept=True):
        X = np.array(X, dtype=float)
        counts = np.array(counts, dtype=float)
        n_terms = X.shape[1]
        no_penalty = Penalty(np.zeros(n_terms * (len(counts) - 1)))
        units = {"classes": np.arange(len(counts)), "centre": np.zeros(n_terms), "scale": np.ones(n_terms)}
        return Sample(X, counts, no_penalty, intercept=intercept, **units)

    return make


@pytest.fixture(scope="session")
def diabetes_mle(diabetes):
    return plr.fit(diabetes)
