import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.util.ref_dirs import get_reference_directions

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


def random_search(problem, seed):
    rng = np.random.default_rng(seed)
    while True:
        problem.evaluate(rng.uniform(problem.xl, problem.xu, (50, problem.n_var)) / 2)


METHODS = {
    "trace": "trace",
    "umda-sweep": "umda-sweep",
    "rm-meda": "rm-meda:30",
    "nsga2": "nsga2:30",
    "umda": plr.UMDA(30, objective=1),
    "moead": MOEAD(get_reference_directions("uniform", 2, n_points=20), n_neighbors=5),
    "function": random_search,
}


@pytest.fixture(scope="session", params=METHODS)
def method(request):
    """One of each kind."""
    return METHODS[request.param]
