"""A column of the user's table goes with the rows, though it is no predictor."""

import pickle

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.objectives.sample import Sample
from paretolr.studies.folds.splits import Splits

pytestmark = pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")


@pytest.fixture(scope="module")
def table():
    """`twice` is twice the dose, of which there are few, so that rows merge. Some rows are dropped for a gap."""
    rng = np.random.default_rng(0)
    dose = rng.integers(1, 7, 120).astype(float)
    table = pd.DataFrame({"dose": dose, "twice": 2 * dose, "site": np.where(dose > 3, "north", "south")})
    table = table.assign(y=rng.random(120) < dose / 8, n=rng.integers(1, 4, 120))
    table.loc[::7, "dose"] = np.nan
    return table


@pytest.fixture(scope="module", params=[{}, {"weights": "n"}], ids=["plain", "weighted"])
def carrying(table, request):
    data = plr.Dataset.from_frame(table, "y", formula="dose", **request.param)
    return observations_of(data).carrying(["twice", "site"])


def test_it_lines_up_after_rows_were_dropped(carrying):
    np.testing.assert_array_equal(carrying.column("twice"), 2 * carrying.X[:, 1])


def test_labels_stay_labels(carrying):
    np.testing.assert_array_equal(carrying.column("site") == "north", carrying.X[:, 1] > 3)


def test_it_lines_up_with_the_merged_rows(carrying):
    sample = Sample.of(carrying)
    doses = (sample.X * sample.scale + sample.centre)[:, 1]
    assert (len(doses), 2 * doses[sample.places]) == (6, pytest.approx(carrying.column("twice")))


def test_it_lines_up_on_both_sides_of_a_split_in_a_worker(carrying):
    splits = pickle.loads(pickle.dumps(Splits.of(carrying, 3, 1, 0)))
    training = splits.training(1)
    for side in (training, splits.test(1, training.schema.design)):
        np.testing.assert_array_equal(side.column("twice"), 2 * side.X[:, 1])


def test_it_lines_up_with_events_out_of_trials():
    table = pd.DataFrame({"dose": [1, 2, 3], "twice": [2, 4, 6], "dead": [0, 3, 5], "of": [5, 5, 5]})
    observations = observations_of(plr.Dataset.from_frame(table, "dead", trials="of", formula="dose"))
    np.testing.assert_array_equal(observations.column("twice"), 2 * observations.X[:, 1])


def test_a_misspelt_column_is_named(carrying):
    with pytest.raises(plr.InputError, match="twise"):
        carrying.carrying(["twise"])
