"""--baseline, --by and --threshold."""

from pathlib import Path

import pandas as pd
import pytest
from scipy.special import expit

import paretolr as plr
from tests.helpers import grouped, hurried

MODEL = plr.Model.from_equation("-1 + a + 0.7*b")


@pytest.fixture(scope="module", autouse=True)
def files(scratch):
    table = grouped(0).drop(columns="site")
    table.assign(old=expit(table["b"])).to_csv("clinic.csv", index=False)
    MODEL.save("new.json")
    plr.Model.from_equation("b").save("old.json")


@pytest.mark.parametrize(
    "baseline", ["--baseline old", "--baseline old.json", "--baseline-equation b", "--baseline-equation -0+b"]
)
def test_evaluate_takes_the_baseline_in_any_form(run, baseline):
    run(f"evaluate new.json clinic.csv {baseline} --threshold 0.3 --out scored")
    expected = plr.evaluate(MODEL, "clinic.csv", baseline="old", threshold=0.3).against_baseline()
    pd.testing.assert_frame_equal(pd.read_csv("scored/baseline.csv"), expected)


def test_evaluate_writes_the_subgroups_and_the_threshold(run):
    run("evaluate new.json clinic.csv --by sex --threshold 0.3 --out by")
    assert {"groups.csv", "groups.png", "thresholds.csv"} <= {path.name for path in Path("by").iterdir()}


def test_few_groups_point_to_the_flag(run):
    assert "use --by" in run("evaluate new.json clinic.csv --groups sex").err


def test_two_baselines_are_refused(attempt):
    assert "either" in attempt("evaluate new.json clinic.csv --baseline old --baseline-equation b").err


def test_report_takes_them_all(run):
    with hurried():
        printed = run("report clinic.csv --target y --baseline old --by sex --threshold 0.3 --out reported").out
    assert ("Against 'old'" in printed, plr.Front.load("reported/gap_front.json").objectives[0]) == (True, "logl")
