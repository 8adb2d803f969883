import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.cli import main
from tests.helpers import R, raw_table


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    raw_table("diabetes").to_csv("table.csv", index=False)


def run(line):
    try:
        return main(line.split())
    except SystemExit as stop:
        return stop.code


def test_front_then_predict(capsys, diabetes):
    assert run("front table.csv --target diabetes --seed 3 --effort 0.1 --select auc --test table.csv --out out") == 0
    assert "diabetes = pos (268 of 768)" in capsys.readouterr().out
    assert {"front.csv", "front.json", "front.png", "front.html", "model.json", "test.csv", "roc.png"} < set(
        os.listdir("out")
    )
    front = plr.explore(diabetes, seed=3, effort=0.1)
    assert pd.read_csv("out/front.csv", float_precision="round_trip").equals(front.to_frame())
    for source in ("out/model.json table.csv", "out/front.json diabetes --select auc"):
        assert run(f"predict {source} --cutoff 0.3 --keep age") == 0
        printed = capsys.readouterr()
        table = pd.read_csv(io.StringIO(printed.out), float_precision="round_trip")
        assert list(table) == ["age", "probability", "class"] and "Sensitivity" in printed.err
        assert (table["probability"] == front.select("auc").predict_proba(diabetes)).all()
        assert ((table["class"] == "pos") == (table["probability"] >= 0.3)).all()


def test_fit_then_predict_counts_and_classes():
    assert run("fit framingham --solver cmt --start -6 0.02 --out out") == 0
    np.testing.assert_allclose(pd.read_csv("out/coefficients.csv")["se"], R["framingham"]["se"], rtol=1e-6)
    assert run("predict out/model.json framingham --trials trials --out out") == 0
    assert pd.read_csv("out/predictions.csv")["expected"].sum() == pytest.approx(92)
    assert run("fit womenlf --out out") == run("predict out/model.json womenlf --priors 1 1 1 --out out") == 0
    np.testing.assert_allclose(pd.read_csv("out/predictions.csv").filter(like="probability").sum(axis=1), 1)


def test_repeated_flags_add_up_and_classes_stay_whole(capsys):
    assert run("fit uis --drop age --drop site --missing 9 --missing 34 --out out") == 0
    assert "'age', 'site' (on request)" in capsys.readouterr().out
    assert run("predict out/model.json uis") == 0
    assert {line.rpartition(",")[2] for line in capsys.readouterr().out.splitlines()[1:]} == {"", "0"}


def test_compare_and_validate(capsys):
    assert run("compare diabetes --seeds 2 --max-evals 400 --out out") == 0
    assert len(pd.read_csv("out/runs.csv")) == 8 and os.path.getsize("out/fronts.png")
    assert run("validate diabetes --repeats 1 --folds 3 --groups age --effort 0.02 --out out") == 0
    assert "by group" in capsys.readouterr().out and len(pd.read_csv("out/validation.csv")) == 6


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("front missing.csv --target y", "no such file"),
        ("front diabets", "neither a file nor a bundled"),
        ("front table.csv", "Name the outcome with --target or"),
        ("front table.csv --target diabetis", "nearest names are 'diabetes'"),
        ("front table.csv --target diabetes --missing pos", "only one class"),
        ("front diabetes --method best", "Choose from 'trace'"),
        ("front diabetes --sead 1", "--sead"),
        ("front diabetes --effort 1e9 --out table.csv/out", "Cannot write to the folder"),
        ("front diabetes --effort 1e9 --select kne", "Did you mean 'knee'"),
        ("compare diabetes --methods trace best", "Unknown method 'best'"),
        ("fit diabetes --solver best", "Unknown solver"),
        ("fit diabetes --start 1 2", "9 coefficients"),
        ("predict table.csv table.csv", "not JSON"),
    ],
)
def test_bad_input_gives_one_message(capsys, line, message):
    assert run(line) == 2
    errors = [text for text in capsys.readouterr().err.splitlines() if "warning" not in text]
    assert len(errors) == 1 and message in errors[0]


def test_help_imports_no_numerical_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "paretolr", "--help"], capture_output=True, text=True
    )
    assert "compare" in done.stdout and "argparse" in done.stderr
    assert not any(name in done.stderr for name in ("numpy", "pandas", "numba", "scipy", "matplotlib"))


def test_a_second_run_compiles_nothing():
    command = [sys.executable, "-m", "paretolr", "front", "diabetes", "--effort", "0.02", "--thin", "5"]
    for _ in range(2):
        log = subprocess.run(
            command, capture_output=True, text=True, env=os.environ | {"NUMBA_DEBUG_CACHE": "1"}
        ).stdout
    assert "data loaded" in log and "data saved" not in log


def test_validate_saves_the_model_that_it_recommends(capsys):
    assert run("validate page_blocks --repeats 1 --out out") == 0
    model = plr.Model.load("out/model.json")
    assert "recalibrated" in model.provenance.method and model.held_out["log_loss"] < 0.13
    assert {"calibration.png", "decision.png"} < set(os.listdir("out"))
    capsys.readouterr()
    assert run("predict out/model.json page_blocks") == 0 and "The gain survives" in capsys.readouterr().err


def test_front_reports_the_model_that_it_saves_on_the_test_table(capsys):
    table = raw_table("diabetes")
    table[:500].to_csv("table.csv", index=False)
    table[500:].to_csv("test.csv", index=False)
    assert (
        run("front table.csv --target diabetes --effort 0.05 --select 3 --recalibrate --test test.csv --out out") == 0
    )
    expected = plr.evaluate(plr.Model.load("out/model.json"), "test.csv").to_frame()["logl"][0]
    assert pd.read_csv("out/model_test.csv")["logl"][0] == pytest.approx(expected)
    assert f"{expected:.2f}" in capsys.readouterr().out and '"rows":"test"' in Path("out/front.html").read_text()
    assert run("predict out/front.json test.csv") == 0 and "unvalidated knee" in capsys.readouterr().err
