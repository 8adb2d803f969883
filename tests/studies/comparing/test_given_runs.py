"""A comparison from one long table of models."""

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from tests.helpers import grouped


@pytest.fixture(scope="module")
def table(comparison):
    """Shuffled within each method."""
    runs = []
    for method, fronts in comparison.fronts.items():
        for front in reversed(fronts):
            costs = {"evals": front.n_evals, "seconds": front.seconds}
            runs.append(front.coef.assign(method=method, seed=front.provenance.seed, **costs))
    return pd.concat(runs)


def test_our_own_runs_come_back_as_they_were(diabetes, comparison, table, tmp_path):
    table.to_csv(tmp_path / "runs.csv")
    again = plr.Comparison.from_coefficients(diabetes, tmp_path / "runs.csv")
    pd.testing.assert_frame_equal(again.to_frame(), comparison.to_frame(), atol=1e-6)


@pytest.fixture(scope="module")
def data():
    return plr.load("diabetes", formula="glucose")


def runs(**columns):
    table = {"method": ["b", "b", "a"], "seed": [7, 7, 3], "Intercept": [-5.4, -5, -5], "glucose": [0.038, 0.04, 0.03]}
    return pd.DataFrame(table | columns).dropna(axis="columns", how="all")


def frame(data, table, **options):
    return plr.Comparison.from_coefficients(data, table, **options).to_frame()


def test_methods_keep_their_order_and_runs_their_seeds(data):
    assert frame(data, runs())[["method", "seed"]].to_numpy().tolist() == [["b", 7], ["a", 3]]


def test_seeds_that_are_text_still_part_the_runs(data):
    assert frame(data, runs(seed=["x", "y", "x"]))["seed"].tolist() == [0, 1, 0]


def test_method_and_seed_may_be_the_index(data):
    assert len(frame(data, runs().set_index(["method", "seed"]))) == 2


def test_a_run_costs_the_most_in_its_rows(data):
    costs = frame(data, runs(Evaluations=[10, 30, None]))[["evals", "seconds"]]
    np.testing.assert_array_equal(costs, [[30, np.nan], [np.nan, np.nan]])


@pytest.mark.parametrize("cost", ["evals", "seconds"])
def test_one_cost_alone_is_plotted(data, cost):
    ax = plr.plot.convergence(plr.Comparison.from_coefficients(data, runs(**{cost: [10, 30, 50]})), x=cost)
    assert len(ax.get_legend().texts) == 2


def test_it_takes_three_objectives(data):
    names = ["logl", "auc", "brier"]
    assert list(plr.Comparison.from_coefficients(data, runs(), objectives=names).reference.index) == names


def test_a_term_may_be_called_seconds():
    data = plr.Dataset.from_frame(grouped(0).rename(columns={"a": "seconds"}), "y", formula="seconds")
    assert frame(data, runs().rename(columns={"glucose": "seconds"}))["seconds"].isna().all()


def test_a_term_called_seed_takes_backticks():
    data = plr.Dataset.from_frame(grouped(0).rename(columns={"a": "seed"}), "y", formula="seed")
    assert frame(data, runs().rename(columns={"glucose": "`seed`"}))["seed"].tolist() == [7, 3]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (runs(seed=None), "need a column 'seed'"),
        (runs(method=["a", None, "b"]), "Model 1 has no method"),
        (runs(seed=[1, 1, None]), "Model 2 has no seed"),
        (runs(evals=[1, -1, 1]), "Model 1 has -1 for its evals"),
        (runs(seconds=[1, 2, "long"]), "Model 2 has 'long' for its seconds"),
        (runs(evals=1, n_evals=1), "more than one column for evals"),
        (runs(generation=1), "no name, for 'generation'"),
        (runs().iloc[:0], "no models"),
        (np.ones((2, 4)), "a table with a header"),
    ],
)
def test_a_faulty_table_is_refused(data, table, message):
    with pytest.raises(plr.InputError, match=message):
        frame(data, table)


def test_seeds_that_are_not_all_numbers_still_part_the_runs(data):
    assert len(frame(data, runs(seed=[7, "7b", 3]))) == 3
