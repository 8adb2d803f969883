import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import paretolr as plr

matplotlib.use("agg")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def diabetes():
    return plr.load("diabetes")


@pytest.fixture(scope="session")
def front(diabetes):
    return plr.explore(diabetes, effort=0.2)


@pytest.fixture(scope="session")
def comparison(diabetes):
    return plr.compare(diabetes, seeds=4, max_evals=2000)


@pytest.fixture(scope="session")
def check(diabetes):
    return plr.validate(diabetes)


@pytest.fixture
def womenlf():
    return plr.load("womenlf", formula="partic ~ hincome + children")
