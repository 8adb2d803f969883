import os

# Each of pytest's workers has a core. Their idle BLAS threads would spin on each other's.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import compileall
import gc

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import paretolr as plr
from tests.helpers import ROOT, clinic

matplotlib.use("agg")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_sessionstart():
    """Many tests start a Python of their own, which might otherwise compile the whole package each time."""
    compileall.compile_dir(ROOT / "paretolr", quiet=2)


def pytest_collection_finish():
    gc.freeze()  # or every full collection would walk through all the libraries and tests
    gc.set_threshold(20_000)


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
    return plr.validate(diabetes, repeats=2)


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
