import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.special import expit

import paretolr as plr
from tests.helpers import raw_table


@pytest.fixture(scope="module", autouse=True)
def saved(scratch, front):
    front.save("front.json")
    front.select("auc").save("auc.json")
    front.mle.save("mle.json")
    plr.fit(plr.load("framingham")).save("framingham.json")
    plr.fit(plr.load("womenlf")).save("womenlf.json")


@pytest.fixture(scope="module", params=["auc.json table.csv", "front.json diabetes --select auc"])
def of_auc_end(request, run):
    return run(f"predict {request.param} --cutoff 0.3 --keep age")


def test_kept_columns_come_first_and_only_an_mle_has_intervals(of_auc_end):
    assert list(of_auc_end.table()) == ["age", "probability", "class"]


def test_the_probabilities_are_printed_in_full(of_auc_end, front, diabetes):
    assert (of_auc_end.table()["probability"] == front.select("auc").predict_proba(diabetes)).all()


def test_the_class_follows_the_cutoff(of_auc_end):
    table = of_auc_end.table()
    assert ((table["class"] == "pos") == (table["probability"] >= 0.3)).all()


def test_the_confusion_matrix_stays_out_of_the_table(of_auc_end):
    assert "Sensitivity" in of_auc_end.err


def test_a_model_that_was_asked_for_is_not_called_the_knee(of_auc_end):
    assert "knee" not in of_auc_end.err


@pytest.mark.parametrize("text", ["its knee; --select picks another", "unvalidated knee"])
def test_a_front_predicts_with_its_knee_and_says_so(run, text):
    assert text in run("predict front.json table.csv").err


def test_a_single_model_cannot_be_selected_from(attempt):
    assert "this file holds one model" in attempt("predict mle.json table.csv --select auc").err


def test_an_mles_intervals_are_statsmodels_at_the_level_asked_for(run, diabetes):
    fit = sm.GLM(diabetes.y, diabetes.X, sm.families.Binomial()).fit()
    table = run("predict mle.json table.csv --level 0.8").table()
    assert_allclose(table[["lower", "upper"]], fit.get_prediction().conf_int(alpha=0.2), rtol=1e-5)


def test_costs_are_read_true_class_by_true_class(run):
    table = run("predict mle.json table.csv --costs 0 1 4 0").table()  # a missed event costs four false alarms
    assert ((table["class"] == "pos") == (table["probability"] >= 1 / 5)).all()


def test_a_kept_column_does_not_replace_a_prediction_of_its_name(run, front, diabetes):
    raw_table("diabetes").assign(probability=7).to_csv("clash.csv", index=False)
    table = run("predict mle.json clash.csv --keep probability").table()
    assert_allclose(table.iloc[:, :2], np.column_stack([np.full(768, 7), expit(diabetes.X @ front.mle.coef)]))


def test_without_the_outcome_there_is_no_confusion_matrix(run):
    raw_table("diabetes").drop(columns="diabetes").to_csv("new.csv", index=False)
    assert run("predict mle.json new.csv").err.splitlines() == ["Predicting diabetes = pos. Model: newton."]


def test_with_a_folder_the_account_goes_to_standard_output(run):
    assert run("predict mle.json table.csv --out out").out.startswith("Predicting diabetes = pos")


def test_an_mles_expected_counts_add_up_to_the_events(run):
    run("predict framingham.json framingham --trials trials --out out")
    assert pd.read_csv("out/predictions.csv")["expected"].sum() == pytest.approx(92)


def test_trials_may_be_one_number(run):
    table = run("predict mle.json table.csv --trials 10").table()
    assert_allclose(table["expected"], 10 * table["probability"])


def test_the_probabilities_of_three_classes_add_up_to_one(run):
    table = run("predict womenlf.json womenlf --priors 1 1 1").table()
    assert_allclose(table.filter(like="probability").sum(axis=1), 1)


def test_each_of_three_classes_has_its_own_column(run):
    # At the maximum, a class's probabilities add up to its count.
    table = run("predict womenlf.json womenlf").table()
    counts = raw_table("womenlf")["partic"].value_counts().to_dict()
    assert {name: table[f"probability: {name}"].sum() for name in counts} == pytest.approx(counts)


def test_classes_stay_whole_numbers_beside_gaps(run):
    plr.fit(plr.load("uis", drop=["age", "site"], missing=[9, 34])).save("uis.json")
    rows = run("predict uis.json uis").out.splitlines()[1:]
    assert {row.rpartition(",")[2] for row in rows} == {"", "0"}
