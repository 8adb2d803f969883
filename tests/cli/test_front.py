import dataclasses
import os
from pathlib import Path

import pandas as pd
import pytest
from sklearn.metrics import log_loss

import paretolr as plr
from paretolr.cli import front as module
from paretolr.fronts.front import front_record
from paretolr.search.run import INTERRUPT
from tests.helpers import raw_table, read_exactly

CURVES = {"roc.png", "reliability.png", "calibration.png", "decision.png"}


@pytest.fixture(scope="module")
def tested(run):
    """A recalibrated model, and a test table that is read with the training file's options."""
    table = raw_table("diabetes")
    table[:500].to_csv("train.csv", index=False, sep=";")
    table[500:].to_csv("test.csv", index=False, sep=";")
    line = "front train.csv --target diabetes --sep ; --seed 3 --effort 0.05 --select 3 --recalibrate --test test.csv"
    return run(f"{line} --out tested")


@pytest.fixture(scope="module")
def unseen_logl(tested):
    """Of the model that was saved."""
    table = raw_table("diabetes")[500:]
    risks = plr.Model.load("tested/model.json").predict_proba(table)
    return -log_loss(table["diabetes"] == "pos", risks, normalize=False)


def test_the_account_of_the_table_is_printed(tested):
    assert "diabetes = pos (182 of 500)" in tested.out


def test_every_file_is_written(tested):
    fronts = {"front.csv", "front.json", "front.png", "front.html"}
    assert set(os.listdir("tested")) == {"model.json", "test.csv", "model_test.csv", *fronts, *CURVES}


def test_the_front_is_the_one_that_python_gives(tested):
    front = plr.explore(plr.Dataset.read("train.csv", "diabetes"), seed=3, effort=0.05)
    assert read_exactly("tested/front.csv").equals(front.to_frame())


def test_the_saved_model_is_recalibrated(tested):
    assert "recalibrated" in plr.Model.load("tested/model.json").provenance.method


def test_the_saved_test_score_is_of_the_saved_model(unseen_logl):
    assert pd.read_csv("tested/model_test.csv")["logl"][0] == pytest.approx(unseen_logl)


def test_the_printed_test_score_is_of_the_saved_model(tested, unseen_logl):
    assert f"{unseen_logl:.2f}" in tested.out


def test_the_explorer_shows_the_test_rows(tested):
    assert '"rows":"test"' in Path("tested/front.html").read_text("utf-8")


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(module, "write_plot", lambda *arguments, **options: None)


def test_thinning_and_selecting_by_a_rule(run, no_figures, diabetes):
    run("front diabetes --effort 0.05 --thin 3 --select auc --out thinned")
    front = plr.Front.load("thinned/front.json")
    best_auc = plr.explore(diabetes, effort=0.05).auc.max()
    assert (len(front), plr.Model.load("thinned/model.json").auc) == (3, best_auc)


def test_any_objective_can_be_a_rule(attempt):
    assert attempt("front uis --objectives logl brier --max-evals 100 --select brier").status == 0


def test_a_fresh_folder_has_no_stale_files(tested):
    assert "other results" not in tested.err


def test_an_interrupted_search_ends_with_the_shells_status(attempt, monkeypatch, diabetes):
    record = dataclasses.replace(front_record(plr.explore(diabetes, max_evals=1)), stopped_by=INTERRUPT)
    monkeypatch.setattr(plr, "explore", lambda data: plr.Front(record))
    assert attempt("front diabetes").status == 130
