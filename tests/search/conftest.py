import pytest

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.models.fitting.maximum import maximum_of
from tests.helpers import simulated


@pytest.fixture(scope="session")
def small():
    """Sixty cases and three predictors."""
    return plr.Dataset.from_arrays(*simulated(0, 60))


@pytest.fixture(scope="session")
def mle_of():
    """From a Dataset to the Maximum at which a search starts."""
    return lambda data, l2=0.0: maximum_of(observations_of(data), l2)
