"""The best subset of each size, against brute force with statsmodels."""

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
from paretolr.simplifying import subset_search
from tests.helpers import raw_table, simulated


def tangled(seed, rows=120, columns=6):
    """Columns so correlated that the best subsets are seldom nested."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(rows, 3)) @ rng.normal(size=(3, columns)) + 0.4 * rng.normal(size=(rows, columns))
    log_odds = X @ rng.normal(size=columns)
    y = rng.random(rows) < expit(log_odds / log_odds.std())
    return pd.DataFrame(X).add_prefix("x").assign(y=y.astype(int))


def brute_force(table, sizes, keep=(), model=sm.Logit):
    def logl(subset):
        X = pd.get_dummies(table[list(subset)], drop_first=True).to_numpy(float)
        return model(pd.factorize(table["y"])[0], sm.add_constant(X)).fit(disp=0).llf

    best = []
    for size in sizes:
        subsets = itertools.combinations(table.columns.drop("y"), size)
        best.append(max(logl(subset) for subset in subsets if {*keep} <= {*subset}))
    return best


def by_size(table, **options):
    return plr.simplify(plr.Dataset.from_frame(table, "y"), folds=None, **options).to_frame()


@settings(max_examples=6)
@given(st.integers(0, 10_000))
def test_each_size_has_the_best_subset(seed):
    table = tangled(seed)
    assert by_size(table)["train_logl"].tolist() == pytest.approx(brute_force(table, range(1, 7)), abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_each_size_has_the_best_subset_that_holds_the_kept_columns(seed):
    table = tangled(seed)
    found = by_size(table, keep=["x4", "x1"], max_size=5)
    assert found["train_logl"].tolist() == pytest.approx(brute_force(table, range(2, 6), ["x1", "x4"]), abs=1e-6)


@pytest.mark.parametrize("seed", range(2))
def test_exchanges_alone_find_the_best_subsets_too(seed, monkeypatch):
    monkeypatch.setattr(
        "paretolr.simplifying.candidates.THOROUGH", dataclasses.replace(subset_search.THOROUGH, most_for_proof=0)
    )
    monkeypatch.setattr(subset_search, "_TRIED_ALONE", 1)
    table = tangled(seed, columns=8)
    assert by_size(table)["train_logl"].tolist() == pytest.approx(brute_force(table, range(1, 9)), abs=1e-6)


def test_among_15_columns_a_pair_is_found_of_which_neither_helps_alone():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(400, 15))
    y = rng.random(400) < expit(2 * X[:, 0] + 0.5 * X[:, 2:].sum(axis=1))
    X[:, 0] += 100 * X[:, 1]
    assert plr.simplify(plr.Dataset.from_arrays(X, y), max_size=2, folds=None).select(2).columns == ["x1", "x2"]


def test_exchanges_find_a_column_whose_long_tail_hides_it_from_the_score_test():
    table = raw_table("page_blocks")
    table = table.rename(columns={table.columns[-1]: "y"})
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(len(table), 8))).add_prefix("noise")
    assert by_size(table.join(noise), max_size=1)["train_logl"][0] == pytest.approx(brute_force(table, [1])[0])


def test_a_category_counts_as_one_column():
    table = tangled(0, 300, 4)
    table["x0"] = pd.qcut(table["x0"], 4, labels=list("abcd")).astype(str)
    assert by_size(table)["train_logl"].tolist() == pytest.approx(brute_force(table, range(1, 5)), abs=1e-6)


def test_three_classes_have_their_best_subsets():
    table = tangled(1, 300, 4)
    table["y"] = np.array(list("abc"))[table["y"] + (table["x3"] + np.resize([-2, 0, 2], 300) > 0)]
    best = brute_force(table, range(1, 5), model=sm.MNLogit)
    assert by_size(table)["train_logl"].tolist() == pytest.approx(best, abs=1e-6)


def test_weights_count_as_repeated_rows():
    table = tangled(2).assign(w=np.resize([1, 4, 2], 120))
    found = plr.simplify(plr.Dataset.from_frame(table, "y", weights="w"), folds=None).to_frame()
    repeated = table.loc[table.index.repeat(table["w"])].drop(columns="w")
    assert found["train_logl"].tolist() == pytest.approx(brute_force(repeated, range(1, 7)), abs=1e-6)


def test_true_columns_are_found_among_more_columns_than_rows():
    X, y = simulated(0, 200, [2, -2, 2] + [0] * 400)
    assert plr.simplify(plr.Dataset.from_arrays(X, y), max_size=3, folds=None).select(3).columns == ["x1", "x2", "x3"]


def test_a_product_counts_both_its_columns():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(400, 3)), columns=list("abc"))
    table["y"] = rng.random(400) < expit(2 * table["a"] * table["b"] + 0.7 * table["c"])
    found = plr.simplify(plr.Dataset.from_frame(table, "y", formula="a:b + c"), folds=None).to_frame()
    assert found["columns"].tolist() == [["c"], ["a", "b"], ["a", "b", "c"]]


@pytest.fixture(scope="module")
def separable():
    X, _ = simulated(0, 80, [0] * 5)
    return plr.simplify(plr.Dataset.from_arrays(X, X[:, 1] > X[:, 3]), folds=None)


class TestSeparation:
    def test_no_size_is_larger_than_the_first_that_separates(self, separable):
        assert separable.to_frame()["size"].tolist() == [1, 2]

    def test_that_model_says_that_it_is_ridged(self, separable):
        with pytest.warns(plr.ParetoWarning, match="With 2 columns the classes are completely separated"):
            separable.select(2)
