import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import paretolr as plr
from tests.helpers import clinic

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


@pytest.fixture(scope="session")
def simplified(diabetes):
    return plr.simplify(diabetes, folds=4)


@pytest.fixture(scope="session")
def clinic_table():
    return clinic(0)


@pytest.fixture(scope="session")
def cards(clinic_table):
    return plr.simplify(plr.Dataset.from_frame(clinic_table, "y", impute=True), points=True, folds=3)
