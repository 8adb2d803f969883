import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.mending.columns import free_columns
from tests.helpers import awkward


@pytest.fixture(scope="session")
def data():
    return plr.Dataset.from_frame(awkward(0)[0], "y")


@pytest.fixture(scope="session")
def mended(data):
    return plr.mend(data)


@pytest.fixture(scope="session")
def observe():
    """Observations of these columns, with outcomes that alternate unless `y` is among them."""

    def make(columns, **options):
        table = pd.DataFrame(columns)
        if "y" not in table:
            table["y"] = np.arange(len(table)) % 2
        return observations_of(plr.Dataset.from_frame(table, "y", **options))

    return make


@pytest.fixture(scope="session")
def column_of(observe):
    def make(*parts, **options):
        return free_columns(observe({"x": np.hstack(parts).astype(float)}, **options))[0]

    return make


@pytest.fixture(scope="session")
def without_noise(observe):
    """Observations in which each row's events are exactly as many as its log odds lead one to expect."""

    def make(columns, log_odds, trials, **options):
        trials = np.broadcast_to(trials, len(log_odds)).astype(float)
        return observe(columns | {"y": trials * expit(log_odds)}, trials=trials, **options)

    return make
