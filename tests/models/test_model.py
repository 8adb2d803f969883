import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from tests.helpers import raw_table

TABLE = raw_table("uis")
MESSY = TABLE.iloc[:, ::-1].assign(extra="x").drop(columns="drug_free")
# At x1 = 0 and 1, the risks are 1/2 and 3/4, and the three classes' probabilities 1:1:1 and 2:5:1.
BINARY = plr.Model.from_coefficients([0, np.log(3)], classes=["no", "yes"])
SEVERAL = plr.Model.from_coefficients([[0, np.log(2)], [0, np.log(5)]], classes=["a", "b", "c"])


@pytest.fixture(scope="module")
def model():
    return plr.fit(plr.load("uis"))


@pytest.mark.parametrize(
    "table", [MESSY, TABLE.iloc[:, :-1].to_numpy(), TABLE.to_dict("records")], ids=["reordered", "array", "records"]
)
def test_any_form_of_table_gives_the_same_risks(model, table):
    np.testing.assert_array_equal(model.predict_proba(table), model.predict_proba(TABLE))


def test_a_files_columns_are_matched_by_name(model, tmp_path):
    MESSY.to_csv(tmp_path / "new.csv", sep=";", decimal=",")
    np.testing.assert_array_equal(model.predict_proba(tmp_path / "new.csv"), model.predict_proba(TABLE))


@pytest.mark.parametrize("row", [TABLE[7:8], TABLE.iloc[7]], ids=["frame", "series"])
def test_a_row_alone_gets_the_risk_that_it_has_in_its_table(model, row):
    assert model.predict_proba(row).tolist() == [model.predict_proba(TABLE)[7]]


def test_no_rows_give_no_risks(model):
    assert len(model.predict_proba(TABLE[:0])) == 0


@pytest.mark.parametrize(
    ("table", "message"),
    [(TABLE.drop(columns="beck"), "no column 'beck'"), (TABLE.assign(site="C"), "'site' holds 'C'")],
)
def test_a_missing_column_or_a_new_level_is_refused(model, table, message):
    with pytest.raises(plr.InputError, match=message):
        model.predict_proba(table)


@pytest.mark.parametrize("method", ["predict_proba", "predict", "linear_predictor", "predict_interval"])
def test_a_row_with_a_gap_gets_nan_and_a_warning(model, method):
    with pytest.warns(plr.ParetoWarning, match=r"1 row with missing values \(age: 1\)"):
        result = getattr(model, method)(TABLE[:2].assign(age=[np.nan, 30]))
    assert pd.DataFrame(result).isna().all(axis=1).tolist() == [True, False]


def test_a_file_read_with_overrides_can_be_predicted_on(model, tmp_path):
    TABLE.assign(age=[-99, *TABLE["age"][1:]]).to_csv(tmp_path / "new.txt", sep=":")
    risks = model.predict_proba(model.read(tmp_path / "new.txt", sep=":", missing=-99))
    np.testing.assert_array_equal(risks, [np.nan, *model.predict_proba(TABLE)[1:]])


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("x1,z\n1,a\n-9,b\n", {"missing": -9}, [1, np.nan]),
        ("x1:z\n1:a\n2:b\n", {"sep": ":"}, [1, 2]),
        ("x1;z\n1,250;a\n2,500;b\n", {"decimal": ","}, [1.25, 2.5]),
        ("x1;z\n1,250;a\n2,500;b\n", {"decimal": "."}, [1250, 2500]),
        ("p,q\nx1,z\n1,a\n2,b\n", {"skip_rows": 1}, [1, 2]),
        ("x1,z\n1,a\n2,b\n3,c\n", {"skip_footer": 1}, [1, 2]),
        ("x1,z\n1,a\n2,b\n", {"encoding": "cp037"}, [1, 2]),
    ],
)
def test_read_passes_on_each_option(tmp_path, text, options, expected):
    (tmp_path / "new.txt").write_bytes(text.encode(options.get("encoding", "utf-8")))
    np.testing.assert_array_equal(BINARY.read(tmp_path / "new.txt", **options)["x1"], expected)


@pytest.mark.parametrize(("options", "n_gaps"), [({}, 1), ({"default_missing": False}, 0)])
def test_read_can_keep_the_usual_markers_of_a_gap(tmp_path, options, n_gaps):
    (tmp_path / "new.csv").write_text("x1,z\n1,NA\n2,b\n")
    assert BINARY.read(tmp_path / "new.csv", **options)["z"].isna().sum() == n_gaps


def test_read_passes_on_header(tmp_path):
    with pytest.raises(plr.InputError, match="header must be"):
        BINARY.read(tmp_path / "new.csv", header=3)


def test_read_takes_the_sheet_given(tmp_path):
    with pd.ExcelWriter(tmp_path / "new.xlsx") as workbook:
        pd.DataFrame({"x1": [1, 2], "z": 0}).to_excel(workbook, sheet_name="first", index=False)
        pd.DataFrame({"x1": [3, 4], "z": 0}).to_excel(workbook, sheet_name="second", index=False)
    assert BINARY.read(tmp_path / "new.xlsx", sheet="second")["x1"].tolist() == [3, 4]


@pytest.mark.parametrize(("missing", "gaps"), [(1, ["beck", "prior_treatments"]), ({"beck": [1]}, ["beck"])])
def test_a_saved_model_remembers_missing_codes(tmp_path, missing, gaps):
    table = TABLE.replace({"drug_free": {0: "no", 1: "yes"}})
    table.to_csv(tmp_path / "t.csv", index=False)
    path = plr.fit(plr.Dataset.read(tmp_path / "t.csv", "drug_free", missing=missing)).save(tmp_path / "m.json")
    for new in (table, tmp_path / "t.csv"):
        np.testing.assert_array_equal(np.isnan(plr.Model.load(path).predict_proba(new)), (TABLE[gaps] == 1).any(axis=1))


@pytest.mark.parametrize(("model", "odds"), [(BINARY, [1, 3]), (SEVERAL, [[1, 1], [2, 5]])])
def test_linear_predictors_are_log_odds_against_the_reference(model, odds):
    np.testing.assert_allclose(model.linear_predictor([0, 1]), np.log(odds), strict=True)


@pytest.mark.parametrize(("model", "labels"), [(BINARY, ["no", "yes"]), (SEVERAL, ["c", "b"])])
def test_predict_gives_labels(model, labels):
    assert model.predict([-1, 1]).tolist() == labels


def test_intervals_are_refused_away_from_a_maximum():
    with pytest.raises(plr.InputError, match="only at a maximum"):
        BINARY.predict_interval([0])


def test_intervals_warn_of_fractional_weights():
    model = plr.fit(plr.Dataset.from_arrays(np.array([[0, 0, 1, 1]]).T, [0, 1, 0, 1], weights=[1, 1, 1, 2.5]))
    with pytest.warns(plr.ParetoWarning, match="not whole numbers"):
        model.predict_interval([0])


DOSES = pd.DataFrame({"x1": [0, 1], "n": [10, 0]}, index=["p", "q"])


@pytest.mark.parametrize(
    ("trials", "expected"), [(8, [4, 6]), ([2, 4], [1, 3]), ("n", [5, 0]), (pd.Series({"q": 4, "p": 2}), [1, 3])]
)
def test_trials_are_a_number_a_list_a_column_or_a_series(trials, expected):
    np.testing.assert_allclose(BINARY.expected_counts(DOSES, trials), expected)


def test_several_classes_share_the_trials():
    np.testing.assert_allclose(SEVERAL.expected_counts(DOSES, [3, 8]), [[1, 1, 1], [2, 5, 1]])


@pytest.mark.parametrize("trials", [-1, [1, -0.5], [1, 2, 3], ["a", "b"], [[1], [1, 2]], None])
def test_bad_trials_are_refused(trials):
    with pytest.raises(plr.InputError, match="one for each of 2 rows"):
        BINARY.expected_counts(DOSES, trials)


def test_published_risk_ratio():
    model = plr.Model.from_coefficients([-3.911, 0.652, 0.029, 0.342])
    assert round(model.risk_ratio([1, 40, 0], [0, 40, 0]), 2) == 1.82


def test_several_rows_give_a_risk_ratio_each():
    np.testing.assert_allclose(BINARY.risk_ratio([1, -1], [0]), [1.5, 0.5])


def test_a_risk_ratio_refuses_rows_that_do_not_pair():
    with pytest.raises(plr.InputError, match="got 3 and 2"):
        BINARY.risk_ratio([0, 1, 2], [0, 1])


def test_no_rows_give_no_risk_ratios():
    assert BINARY.risk_ratio(np.empty((0, 1)), [0]).shape == (0,)


def test_several_classes_give_a_risk_ratio_each():
    assert SEVERAL.risk_ratio([1], [0]).to_dict() == pytest.approx({"a": 6 / 8, "b": 15 / 8, "c": 3 / 8})
