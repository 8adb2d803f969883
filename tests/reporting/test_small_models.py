import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import paretolr as plr
from paretolr.data.checks.concerns import Concern
from paretolr.data.dataset import observations_of
from paretolr.reporting.small_models import SmallRequest, small_models
from paretolr.studies.running.runner import Runner
from tests.helpers import simulated


def table_of(seed, slopes=(2, 0, 0)):
    X, y = simulated(seed, 300, slopes)
    return pd.DataFrame(X).add_prefix("x").assign(y=y)


def found(table, concerns=(), test=None, **options):
    data = plr.Dataset.from_frame(table, "y", **options)
    return small_models(SmallRequest(observations_of(data), (), concerns, test), None, 0, Runner())


@pytest.fixture(scope="module")
def small():
    concerns = [Concern("twins", column, f"About {column}.") for column in ("x0", "x1", None)]
    return found(table_of(0), tuple(concerns), table_of(1))[0]


def test_the_small_model_has_only_the_column_that_matters(small):
    assert small.model.columns == ["x0"]


def test_it_carries_the_concerns_that_are_not_about_a_column_that_it_lacks(small):
    assert small.model.concerns()["message"].tolist() == ["About x0.", "About None."]


def test_it_is_judged_on_the_test_table_for_itself():
    small, _ = found(table_of(0), (Concern("test ranking", None, "Of another model."),), table_of(1, (-2, 0, 0)))
    assert small.model.concerns()["kind"].tolist() == ["test failure"]


def test_it_is_scored_on_the_test_table(small):
    test = table_of(1)
    assert small.test_auc == pytest.approx(roc_auc_score(test["y"], small.model.predict_proba(test)))


def test_noise_gets_neither_a_small_model_nor_a_card():
    assert [own.model for own in found(table_of(0, (0, 0, 0)))] == [None, None]


def test_a_card_that_cannot_be_made_leaves_its_reason():
    _, card = found(table_of(0), intercept=False)
    assert card.verdict.startswith("A card needs an intercept")


def test_three_classes_get_a_small_model_and_no_card():
    table = table_of(0)
    small, card = found(table.assign(y=np.digitize(table["x1"] + table_of(1)["x0"] / 2, [-0.5, 0.5])))
    assert (small.model.columns, card) == (["x1"], None)


def test_no_more_than_ten_columns_are_tried():
    small, _ = found(table_of(0, np.full(17, 0.5)), intercept=False)
    assert small.search.to_frame()["size"].max() == 10


def test_a_misspelt_column_to_keep_is_refused_before_any_study(monkeypatch):
    monkeypatch.setattr("paretolr.reporting.report.validate", None)
    with pytest.raises(plr.InputError, match="no predictor to keep 'agee'"):
        plr.report(plr.load("uis"), keep="agee")


def test_with_interactions_the_small_model_has_both_columns_of_a_product():
    X, _ = simulated(0, 500)
    y = np.random.default_rng(1).logistic(size=500) < 3 * X[:, 0] * X[:, 1]
    request = SmallRequest(observations_of(plr.Dataset.from_arrays(X, y)), (), (), None, interactions=True)
    assert small_models(request, None, 0, Runner())[0].model.columns == ["x1", "x2"]


@pytest.mark.parametrize(("n_columns", "is_proved"), [(8, True), (9, False)])
def test_a_proof_of_the_best_subset_is_sought_among_no_more_than_eight_columns(monkeypatch, n_columns, is_proved):
    proofs = []
    monkeypatch.setattr("paretolr.simplifying.subset_search._prove", lambda *arguments: proofs.append(arguments))
    found(table_of(0, np.full(n_columns, 0.5)), intercept=False)
    assert bool(proofs) == is_proved
