from pathlib import Path

import pandas as pd
import pytest

import paretolr as plr
from tests.helpers import hurried


@pytest.fixture(scope="module")
def printed(run):
    return run("simplify table.csv --target diabetes --points --keep age --max-size 3 --size 2 --folds 2 --out out").out


def test_it_writes_its_files(printed):
    names = "bands.csv card.csv frequencies.csv front.html front.json model.json risks.csv runs sizes.csv sizes.png"
    assert sorted(path.name for path in Path("out").iterdir()) == names.split()


def test_the_saved_model_is_the_printed_one(printed):
    assert str(plr.Model.load("out/model.json")) in printed


def test_the_card_is_that_of_the_size_asked_for(printed, diabetes):
    expected = plr.simplify(diabetes, points=True, keep="age", max_size=3, folds=None).select(2).card()
    pd.testing.assert_frame_equal(pd.read_csv("out/card.csv"), expected)


def test_the_risks_are_the_saved_cards(printed):
    expected = plr.Model.load("out/model.json").risk_by_total()
    pd.testing.assert_frame_equal(pd.read_csv("out/risks.csv"), expected)


def test_it_says_which_card_the_files_are_of(printed):
    assert "risks.csv are of this card of 2 conditions alone" in printed


def test_the_saved_card_predicts_from_its_own_columns(printed, run):
    pd.read_csv("table.csv")[["age", "glucose"]].to_csv("two.csv", index=False)
    assert run("predict out/model.json two.csv").table()["probability"].nunique() <= 4


def test_no_folds_skips_the_cross_validation(run):
    assert "On the training rows" in run("simplify diabetes --max-size 2 --folds 0").out


def test_an_earlier_runs_card_is_warned_of(run):
    run("simplify diabetes --points --max-size 1 --folds 0 --out twice")
    assert "'card.csv'" in run("simplify diabetes --max-size 1 --folds 0 --out twice").err


def test_a_size_below_the_kept_columns_is_refused_before_the_search(attempt):
    outcome = attempt("simplify diabetes --keep age mass --size 1")
    assert (outcome.status, outcome.out) == (2, "")


class TestPrices:
    DATA = "diabetes --formula glucose+mass+age --prices prices.csv"

    @pytest.fixture(autouse=True)
    def prices(self):
        Path("prices.csv").write_text("column,price\nglucose,15\nmass,1\nage,0\nglucose+mass,2\n")

    def test_the_saved_model_is_the_best_within_the_limit(self, run):
        run(f"simplify {self.DATA} --at-most cost=17 --folds 2 --out cheap")
        assert plr.Model.load("cheap/model.json").columns == ["glucose", "age"]

    def test_a_limit_without_prices_is_refused_before_the_search(self, attempt):
        outcome = attempt("simplify diabetes --at-most cost=17")
        assert (outcome.out, "--prices" in outcome.err) == ("", True)

    def test_a_column_without_a_price_is_named(self, attempt):
        assert "no price for 'pregnant'" in attempt("simplify diabetes --prices prices.csv").err

    def test_a_report_saves_the_cheap_model(self, run):
        with hurried():
            printed = run(f"report {self.DATA} --out study").out
        model = plr.Model.load("study/cheap_model.json")
        assert f"Cheap model  {len(model.columns)} columns at a cost of" in printed


def test_cuts_of_one_column_add_up(run):
    run("simplify diabetes --formula age --points --cuts age=23,25 --cuts age=33 --size 3 --folds 0 --out cut")
    bands = pd.read_csv("cut/bands.csv")["band"].tolist()
    assert bands == ["under 23", "23 to under 25", "25 to under 33", "33 or over"]
