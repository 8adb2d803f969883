import os
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import paretolr as plr
from paretolr.cli import commands
from tests.helpers import R


def files_in(folder):
    return {path.name for path in Path(folder).iterdir() if path.is_file() and path.stat().st_size}


@pytest.mark.parametrize("start", ["-6 0.02", "empirical-logit"])
def test_fit_from_a_start_writes_rs_standard_errors(run, start):
    run(f"fit framingham --solver cmt --start {start} --out fit")
    assert_allclose(pd.read_csv("fit/coefficients.csv")["se"], R["framingham"]["se"], rtol=1e-6)


def test_fit_writes_intervals_at_the_level_asked_for(run):
    run("fit framingham --level 0.6827 --out fit")
    table = pd.read_csv("fit/coefficients.csv")
    assert_allclose(table["upper"] - table["lower"], 2 * table["se"], rtol=1e-4)


def test_fit_saves_a_model_of_three_classes(run):
    run("fit womenlf --out fit")
    assert len(plr.Model.load("fit/model.json").classes) == 3


@pytest.mark.parametrize(("flag", "figures"), [("", set()), ("--mend", {"effects.png"})])
def test_only_a_mended_fit_has_its_effects_drawn(run, tmp_path, flag, figures):
    run(f"fit uis --formula age {flag} --out {tmp_path.name}")
    assert files_in(tmp_path.name) == {"model.json", "coefficients.csv", *figures}


def test_every_dropped_column_is_in_the_account(run):
    assert "'age', 'site' (on request)" in run("fit uis --drop age --drop site").out


@pytest.fixture(scope="module")
def compared(run):
    return run("compare diabetes --seeds 2 --max-evals 400 --reference-point -400 0.8 --out compared")


def test_compare_writes_a_row_for_each_run(compared):
    assert len(pd.read_csv("compared/runs.csv")) == 4 * 2


def test_compare_writes_its_tables_and_figures(compared):
    tables = {"runs.csv", "tests.csv", "convergence.csv", "medians.csv", "coverage.csv"}
    assert files_in("compared") == {"fronts.png", "convergence.png", "hypervolume.png", "attainment.png", *tables}


def test_compare_takes_the_reference_point(compared):
    assert "logl = -400, auc = 0.8" in compared.out


def test_a_command_says_where_its_results_are(compared):
    assert compared.err.endswith("Results are in compared\n")


@pytest.fixture(scope="module")
def by_group(run):
    return run("validate diabetes --repeats 1 --folds 3 --groups age --effort 0.02 --out grouped")


def test_validate_splits_by_group(by_group):
    assert "by group" in by_group.out


def test_validate_writes_a_row_for_each_position(by_group):
    assert len(pd.read_csv("grouped/validation.csv")) == 6


def test_the_column_of_groups_is_no_predictor(by_group):
    assert "age" not in plr.Model.load("grouped/model.json").coef


def test_validate_saves_the_mle_if_no_gain_survives(by_group):
    assert plr.Model.load("grouped/model.json").is_mle


@pytest.fixture(scope="module")
def recommended(run):
    run("validate page_blocks --repeats 1 --effort 0.02 --out blocks")
    return plr.Model.load("blocks/model.json")


def test_validate_saves_a_recalibrated_model_if_it_recommends_one(recommended):
    assert "recalibrated" in recommended.provenance.method


def test_the_recommended_model_has_good_held_out_risks(recommended):
    assert recommended.held_out["log_loss"] < 0.13


def test_validate_draws_the_held_out_curves(recommended):
    assert {"calibration.png", "decision.png"} < set(os.listdir("blocks"))


def test_predicting_with_the_recommended_model_repeats_the_verdict(run, recommended):
    assert "The gain survives" in run("predict blocks/model.json page_blocks").err


def test_validating_three_classes_with_rivals_tables_them_and_draws_no_curves(run, monkeypatch):
    monkeypatch.setattr(commands, "write_plot", lambda path, plot, result: path.write_text("a figure"))
    run("validate womenlf --formula hincome --folds 2 --repeats 1 --max-evals 100 --rivals --out three")
    assert files_in("three") == {"validation.csv", "folds.csv", "rivals.csv", "validation.png", "model.json"}
