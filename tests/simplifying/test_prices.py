"""The best subset at each cost, against brute force with statsmodels."""

import dataclasses
import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

import paretolr as plr
from paretolr.simplifying import candidates, subset_search
from tests.helpers import clinic, simulated
from tests.simplifying.test_subset_search import tangled

PRICES = {"x0": 4, "x1": 0, "x2": 1.5, "x3": 9, "x4": 0, "x5": 2, ("x2", "x4", "x5"): 6, ("x0", "x5"): 1}
CLINIC = {"age": 0, "pulse rate": 2, "ward": 1, "smokes": 1, "dose": 30, "idle": 5, ("dose", "idle"): 3}


def cost_of(columns, prices):
    return sum(price for key, price in prices.items() if {*columns} & {*np.atleast_1d(key)})


def brute_force(table, prices, keep=(), max_size=99, model=sm.Logit, allows=lambda coef: True):
    """The best logL within each cost that some subset has."""
    found = []
    for size in range(1, max_size + 1):
        for subset in itertools.combinations(table.columns.drop("y"), size):
            if {*keep} <= {*subset}:
                fit = model(table["y"], sm.add_constant(table[list(subset)])).fit(disp=0)
                found += [(round(cost_of(subset, prices), 9), fit.llf)] * allows(fit.params)
    return pd.DataFrame(found).groupby(0)[1].max().cummax()


def cheap_of(table, prices=PRICES, reading=None, **options):
    return plr.simplify(plr.Dataset.from_frame(table, "y", **reading or {}), prices=prices, folds=None, **options)


def assert_best(cheap, best):
    chosen = [cheap.select(at_most={"cost": limit}).logl for limit in best.index]
    assert chosen == pytest.approx(best.tolist(), abs=1e-3)


@pytest.fixture
def without_proof(monkeypatch):
    def allowing(n_fits):
        effort = dataclasses.replace(candidates.BOUNDING, most_for_proof=0, n_bounding_fits=n_fits)
        monkeypatch.setattr(candidates, "BOUNDING", effort)

    return allowing


@pytest.fixture
def without_exchanges(monkeypatch):
    monkeypatch.setattr("paretolr.simplifying.subset_search.SubsetSearch._exchange", lambda self: None)


AMOUNTS = st.sampled_from([0, 0.1, 0.2, 0.7, 1, 3, 50])
SHARED = st.dictionaries(st.frozensets(st.sampled_from(list(PRICES)[:6]), min_size=2).map(tuple), AMOUNTS, max_size=2)


@settings(max_examples=10)
@given(st.integers(0, 10_000), st.lists(AMOUNTS, min_size=6, max_size=6), SHARED)
def test_each_limit_has_the_best_subset(seed, own, shared):
    prices = dict(zip(PRICES, own, strict=False)) | {tuple(sorted(key)): price for key, price in shared.items()}
    assert_best(cheap_of(tangled(seed), prices), brute_force(tangled(seed), prices))


@pytest.mark.parametrize("seed", range(3))
def test_exchanges_alone_find_it(seed, without_proof):
    without_proof(0)
    assert_best(cheap_of(tangled(seed)), brute_force(tangled(seed), PRICES))


@pytest.mark.parametrize(("seed", "options"), [(0, {}), (1, {"keep": ["x3"]}), (2, {"max_size": 3})])
def test_branch_and_bound_alone_finds_it(seed, options, without_exchanges):
    assert_best(cheap_of(tangled(seed), **options), brute_force(tangled(seed), PRICES, **options))


@pytest.mark.parametrize("options", [{"keep": ["x5"]}, {"max_size": 2}, {"max_size": 1, "keep": ["x0"]}])
def test_it_obeys_the_options(options):
    assert_best(cheap_of(tangled(4), **options), brute_force(tangled(4), PRICES, **options))


def test_it_obeys_signs():
    table = tangled(5)
    cheap = cheap_of(table, reading={"rising": ["x0", "x1", "x2"]})
    assert_best(
        cheap, brute_force(table, PRICES, allows=lambda coef: bool((coef.filter(["x0", "x1", "x2"]) >= 0).all()))
    )


def test_weights_count_as_repeated_rows():
    table = tangled(2).assign(w=np.resize([1, 4, 2], 120))
    repeated = table.loc[table.index.repeat(table["w"])].drop(columns="w")
    assert_best(cheap_of(table, reading={"weights": "w"}), brute_force(repeated, PRICES))


def test_exchanges_find_it_for_three_classes(without_proof):
    without_proof(0)
    table = tangled(1, 300)
    table["y"] += table["x3"] + np.resize([-2, 0, 2], 300) > 0
    assert_best(cheap_of(table), brute_force(table, PRICES, model=sm.MNLogit))


def test_prices_of_1_give_the_front_of_size(diabetes, simplified):
    cheap = plr.simplify(diabetes, prices=dict.fromkeys(diabetes.terms[1:], 1), folds=None)
    np.testing.assert_allclose(cheap.front.values, simplified.front.values)


def test_a_free_column_that_needs_a_dear_partner_is_not_named_without_it():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(400, 3)), columns=list("abc"))
    table["y"] = rng.random(400) < expit(2 * table["a"] * table["b"] + 0.7 * table["c"])
    found = cheap_of(table, {"a": 0, "b": 5, "c": 1}, {"formula": "a:b + c"}).to_frame()
    assert found["columns"].tolist() == [["c"], ["a", "b"], ["a", "b", "c"]]


def test_nothing_is_dearer_than_a_subset_that_separates():
    X, _ = simulated(0, 80, [0] * 4)
    data = plr.Dataset.from_arrays(X, X[:, 1] > X[:, 3])
    assert plr.simplify(data, prices={"x1": 1, "x2": 2, "x3": 9, "x4": 3}, folds=None).to_frame()["cost"].max() == 5


@pytest.mark.parametrize("points", [False, True])
def test_a_mended_models_cost_is_that_of_its_columns(points):
    data = plr.mend(plr.Dataset.from_frame(clinic(0, 500), "y", impute=True))
    front = plr.simplify(data, prices=CLINIC, points=points, max_size=6, folds=None).front
    assert front.values[:, 0].tolist() == [cost_of(front.select(row).columns, CLINIC) for row in range(len(front))]


class TestProof:
    def test_up_to_15_columns_every_model_is_proven(self):
        data = plr.Dataset.from_arrays(*simulated(0, 150, [0.4] * 17))
        prices = {name: place // 2 for place, name in enumerate(data.terms[1:])}  # two are free, and do not count
        assert plr.simplify(data, prices=prices, folds=None).to_frame()["proven"].all()

    @pytest.mark.parametrize("n_fits", [0, 3, 8, 15])
    def test_no_subset_beats_a_model_by_more_than_its_shortfall(self, n_fits, without_proof, without_exchanges):
        without_proof(n_fits + 2)
        found = cheap_of(tangled(3)).to_frame()
        best = brute_force(tangled(3), PRICES)
        best = best[best.index >= found["cost"].min()]
        beside = found.iloc[found["cost"].searchsorted(best.index, side="right") - 1]
        assert (best.to_numpy() <= beside["train_logl"] + beside["shortfall"] + 1e-6).all()

    def test_without_bounds_the_shortfall_is_all_that_a_perfect_model_would_gain(self, without_proof):
        without_proof(0)
        found = cheap_of(tangled(0)).to_frame()
        assert found["shortfall"].tolist() == pytest.approx((-found["train_logl"]).tolist())

    def test_an_unproven_model_says_so(self, without_proof):
        without_proof(0)
        assert "It is not proven the best" in str(cheap_of(tangled(0)).select(at_most={"cost": 9}))

    def test_the_summary_counts_the_proven(self, without_proof):
        without_proof(0)
        assert "; 0 are proven the best" in cheap_of(tangled(0)).summary().facts["Models"]

    def test_a_card_is_never_proven(self):
        assert not cheap_of(tangled(0), points=True, max_size=2).to_frame()["proven"].any()


@pytest.fixture(scope="module")
def twins():
    """A dear column, and a cheap one that is nearly the same."""
    X, y = simulated(0, 1500, [1.5, 0, 0.5])
    return pd.DataFrame({"scan": X[:, 0], "tape": X[:, 0] + 0.4 * X[:, 1], "age": X[:, 2], "y": y})


class TestCards:
    PRICES = (("scan", 100), ("tape", 1), ("age", 0))

    def test_a_cheap_card_takes_the_cheap_twin(self, twins):
        cards = cheap_of(twins, dict(self.PRICES), points=True, max_size=4)
        assert cards.select(at_most={"cost": 50}).columns == ["tape", "age"]

    def test_a_free_column_gets_no_more_conditions_than_it_earns(self, twins):
        assert cheap_of(twins, dict(self.PRICES), points=True).to_frame()["size"][0] < 7

    def test_of_very_many_columns_the_cheap_are_not_all_screened_out(self):
        data = plr.Dataset.from_arrays(*simulated(0, 1500, [0.25] + [0.5] * 35 + [0] * 26))
        prices = dict.fromkeys(data.terms[1:], 10) | {"x1": 0}
        assert plr.simplify(data, prices=prices, points=True, max_size=1, folds=None).to_frame()["cost"][0] == 0


@pytest.mark.parametrize(("least_gain", "has_trifles"), [(0, True), (0.01, False)])
def test_after_the_broad_search_trifles_are_not_fitted(monkeypatch, least_gain, has_trifles):
    effort = subset_search.Effort(most_for_proof=0, n_broad_fits=0, least_gain=least_gain)
    monkeypatch.setattr("paretolr.simplifying.candidates.BOUNDING", effort)
    data = plr.Dataset.from_arrays(*simulated(0, 2000, [1, 1, 0, 0]))
    found = plr.simplify(data, prices={"x1": 1, "x2": 2, "x3": 10, "x4": 20}, folds=None).to_frame()
    assert (found["cost"].max() > 3) == has_trifles
