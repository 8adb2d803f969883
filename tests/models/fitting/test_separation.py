import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from benchmarks.separation import KINDS, tally
from tests.helpers import simulated, warnings_of


@pytest.mark.parametrize("kind", KINDS)
def test_named_exactly_when_a_linear_programme_finds_it(kind):
    assert (tally(kind, True, 25)["named"], tally(kind, False, 25)["named"]) == (25, 0)


def test_a_level_that_lacks_one_of_three_classes():
    X, _ = simulated(0)
    y = np.arange(300) % 3
    frame = pd.DataFrame({"x": X[:, 0], "flag": (y > 0) & (X[:, 1] > 0.5), "y": y})
    with pytest.warns(plr.ParetoWarning, match="the terms '0: flag' run off"):
        plr.fit(plr.Dataset.from_frame(frame, "y"))


def test_an_absurd_outlier_is_not_separation():
    X, y = simulated(0)
    X[y.argmax(), 0] = 1e7
    assert warnings_of(plr.fit, plr.Dataset.from_arrays(X, y))[1] == []


def test_a_number_that_leaks_the_outcome_is_named():
    X, y = simulated(0)
    with pytest.raises(plr.SeparationError, match="'x2' alone separates"):
        plr.fit(plr.Dataset.from_arrays(np.c_[X[:, 0], X[:, 1] + 10 * y], y))
