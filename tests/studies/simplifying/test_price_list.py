"""What users give as prices and as cut-points."""

import io

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from tests.helpers import raw_table

PRICES = {"glucose": 15, "mass": 0.5, "age": 0, ("glucose", "mass"): 2}


@pytest.fixture(scope="module")
def data():
    return plr.load("diabetes", formula="glucose + mass + age")


def costs(data, prices):
    return plr.simplify(data, prices=prices, folds=None).to_frame()["cost"].tolist()


@pytest.mark.parametrize(
    "prices",
    [
        PRICES,
        PRICES | {"insulin": 20},
        {" Glucose": 15, "MASS": np.float32(0.5), "age": 0, frozenset(["mass", "glucose"]): 2},
        pd.Series({"glucose": 15, "mass": 0.5, "age": 0, "glucose + mass": 2}),
        pd.DataFrame({"test": ["glucose", "mass", "age", "glucose+mass"], "euros": [15, 0.5, 0, 2]}),
    ],
    ids=["plain", "with an unused column", "other spellings", "Series", "DataFrame"],
)
def test_prices_may_come_in_any_of_these_forms(data, prices):
    assert costs(data, prices) == [0, 2.5, 17, 17.5]


@pytest.mark.parametrize(
    "text",
    [
        "column,price\nglucose,15\nmass,0.5\nage,0\nglucose+mass,2\n",
        "glucose,15\nmass,0.5\nage,0\nglucose+mass,2\n",
        "Spalte;Preis\nglucose;15\nmass;0,5\nage;0\nglucose, mass;2\n",
        "column,note,Cost\nglucose,fasting,15\nmass,,0.5\nage,,0\nglucose|mass,visit,2\n",
    ],
    ids=["plain", "no header", "German", "with notes"],
)
def test_a_file_may_be_written_in_any_of_these_ways(data, text):
    assert costs(data, io.StringIO(text)) == [0, 2.5, 17, 17.5]


def test_a_column_with_only_a_shared_price_has_none_of_its_own(data):
    assert costs(data, {"age": 0, ("glucose", "mass"): 2}) == [0, 2]


def test_a_plus_in_a_columns_name_joins_nothing():
    table = raw_table("diabetes")[["glucose", "diabetes"]].rename(columns={"glucose": "CD4+"})
    assert costs(plr.Dataset.from_frame(table, "diabetes"), {"CD4+": 3}) == [3]


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        (PRICES | {"glucos": 1}, "no column to price 'glucos'. The nearest names are 'glucose'"),
        (PRICES | {("age", "mas"): 1}, "no column to price 'mas'"),
        (PRICES | {"mass": -1}, "price of 'mass' must be a number of at least 0; got -1"),
        (PRICES | {"mass": np.inf}, "price of 'mass' must be a number"),
        (PRICES | {"mass": np.nan}, "price of 'mass' is missing"),
        (PRICES | {"mass": "free"}, "price of 'mass' is missing, or no number"),
        (PRICES | {"mass": True}, "price of 'mass' is missing, or no number"),
        (PRICES | {"Age": 1}, "more than one price for 'age'"),
        (PRICES | {(): 1}, "no column at all"),
        ({"glucose": 1}, "no price for 'mass', 'age'"),
        ({}, "no price for 'glucose'"),
        ([15, 0.5, 0], "maps columns to prices"),
        (pd.DataFrame({"glucose": [15], "mass": [1], "age": [0]}), "a row for each predictor"),
    ],
)
def test_a_faulty_price_is_named(data, prices, message):
    with pytest.raises(plr.InputError, match=message):
        costs(data, prices)


def test_a_priced_column_that_the_dataset_left_out_is_warned_of():
    table = raw_table("diabetes")[["age", "diabetes"]].assign(months=lambda table: 12 * table["age"])
    with pytest.warns(plr.ParetoWarning, match="No model can use 'months'"):
        costs(plr.Dataset.from_frame(table, "diabetes"), {"age": 9, "months": 0})


class TestCuts:
    @staticmethod
    def bands(data, cuts):
        bands = plr.simplify(data, points=True, cuts=cuts, max_size=6, folds=None).select(6).bands()
        return bands[~bands["band"].str.startswith("exactly")].replace(", but not 0", "", regex=True)

    def test_a_column_is_cut_only_where_the_user_says(self, data):
        bands = self.bands(data, {"glucose": [126, 101]}).query("column == 'glucose'")
        assert bands["band"].tolist() == ["under 101", "101 to under 126", "126 or over"]

    def test_the_other_columns_are_still_searched(self, data):
        assert set(self.bands(data, {"glucose": 126})["column"]) == {"glucose", "mass", "age"}

    def test_the_folds_use_them_too(self):
        data = plr.load("diabetes", formula="glucose")
        found = plr.simplify(data, points=True, cuts={"glucose": 190}, max_size=1, folds=3).to_frame()
        assert found["held_out_auc"][0] < 0.55  # its own cut gives 0.7

    @pytest.mark.parametrize("outside", [21, 82])
    def test_one_that_parts_no_cases_is_warned_of(self, data, outside):
        with pytest.warns(plr.ParetoWarning, match=f"'age' runs from 21 to 81, so no card has a band at {outside}"):
            self.bands(data, {"age": [outside, 81]})

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"cuts": {"agee": [30]}}, "no predictor to cut 'agee'"),
            ({"cuts": {"age": ["old"]}}, "cut-point of 'age' must be a number"),
            ({"cuts": {"age": [300]}}, "none of the cut-points"),
            ({"cuts": {"race": [1]}}, "'race' is a category"),
            ({"cuts": [30]}, "maps columns to cut-points"),
            ({"cuts": {"age": [30]}, "points": False}, "goes with points=True"),
        ],
    )
    def test_a_faulty_one_is_named(self, options, message):
        with pytest.raises(plr.InputError, match=message):
            plr.simplify(plr.load("uis"), **{"points": True} | options)


def test_the_prices_may_come_first():
    data = plr.load("diabetes", formula="age")
    assert plr.simplify(data, prices=pd.DataFrame({"Price": [3], "of": ["age"]}), folds=None).recommended_cost == 3


def test_a_price_without_a_name_is_refused():
    with pytest.raises(plr.InputError, match="is for no column"):
        plr.simplify(plr.load("diabetes"), prices=pd.DataFrame({"column": ["age", None], "price": [3, 1]}))


@pytest.mark.parametrize("shared", ["CD4++Na+K", "na+k + CD4+", "CD4+;Na+K"])
def test_a_shared_price_may_be_for_names_that_hold_a_plus(shared):
    table = raw_table("diabetes").rename(columns={"glucose": "CD4+", "mass": "Na+K", "age": "CD4"})
    data = plr.Dataset.from_frame(table[["CD4", "CD4+", "Na+K", "diabetes"]], "diabetes")
    assert costs(data, {"CD4+": 15, "Na+K": 0.5, "CD4": 0, shared: 2}) == [0, 2.5, 17, 17.5]


def test_a_word_among_a_files_prices_is_named(data):
    with pytest.raises(plr.InputError, match=r"In the prices: .*'free' is not a number. A free column's price is 0"):
        costs(data, io.StringIO("column,price\nglucose,15\nmass,1\nage,free\n"))
