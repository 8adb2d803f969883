import html

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import paretolr as plr
from paretolr.data.checks.concerns import Concern
from paretolr.data.dataset import observations_of
from paretolr.reporting.small_models import SmallRequest, small_models
from paretolr.studies.running.runner import Runner
from tests.helpers import hurried, simulated


def table_of(seed, slopes=(2, 0, 0)):
    X, y = simulated(seed, 300, slopes)
    return pd.DataFrame(X).add_prefix("x").assign(y=y)


def found(table, concerns=(), test=None, **options):
    data = plr.Dataset.from_frame(table, "y", **options)
    models = small_models(SmallRequest(observations_of(data), (), concerns, test), None, 0, Runner())
    return models["small"], models.get("card")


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
    assert small_models(request, None, 0, Runner())["small"].model.columns == ["x1", "x2"]


@pytest.mark.parametrize(("n_columns", "is_proved"), [(8, True), (9, False)])
def test_a_proof_of_the_best_subset_is_sought_among_no_more_than_eight_columns(monkeypatch, n_columns, is_proved):
    proofs = []
    monkeypatch.setattr("paretolr.simplifying.subset_search.SubsetSearch._parts", lambda *_: proofs.append(1) or [])
    found(table_of(0, np.full(n_columns, 0.5)), intercept=False)
    assert bool(proofs) == is_proved


@pytest.fixture(scope="module")
def priced():
    prices = {"glucose": 15, "mass": 1, "triceps": 500, ("glucose", "mass"): 2}
    with hurried():
        return plr.report(plr.load("diabetes", formula="glucose + mass + triceps"), prices=prices)


class TestWithPrices:
    def test_the_cheap_model_does_without_a_dear_column_that_adds_nothing(self, priced):
        assert priced.cheap_model.columns == ["glucose", "mass"]

    def test_the_page_has_its_figure_and_its_table(self, priced):
        section = priced.to_html().split('<section id="cost">')[1].split("</section>")[0]
        assert "<figure" in section and "The cheap model" in section

    def test_the_pages_script_has_the_prices(self, priced):
        assert "prices = {'glucose': 15.0, ('glucose', 'mass'): 2.0," in html.unescape(priced.to_html())

    def test_a_faulty_price_is_refused_before_the_studies(self, diabetes, monkeypatch):
        monkeypatch.setattr("paretolr.reporting.report.validate", None)
        with pytest.raises(plr.InputError, match="no price for"):
            plr.report(diabetes, prices={"age": 0})
