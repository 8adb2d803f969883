import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from tests.browser import HOSTILE
from tests.helpers import hurried, simulated


def spoilt(seed, rows):
    """The first column holds 500 in one row of 30, which does not look like a code, and b has 40 gaps."""
    X, y = simulated(seed, rows, (1.2, -0.8, 0.5))
    table = pd.DataFrame({HOSTILE: np.round(60 + 10 * X[:, 0]), "b": X[:, 1], "c": X[:, 2], "died": y})
    table.loc[: rows // 30, HOSTILE] = 500
    table.loc[rows - 40 :, "b"] = np.nan
    return table


@pytest.fixture(scope="session")
def training_table():
    return spoilt(0, 3000)


@pytest.fixture(scope="session")
def unseen_table():
    return spoilt(1, 1000)


@pytest.fixture(scope="session")
def result(training_table, unseen_table):
    with hurried():
        return plr.report(plr.Dataset.from_frame(training_table, "died"), unseen_table)
