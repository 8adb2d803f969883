import numpy as np
import pytest
from sklearn.metrics import confusion_matrix

import paretolr as plr
from tests.helpers import raw_table

TABLE = raw_table("uis")


@pytest.fixture(scope="module")
def model():
    return plr.fit(plr.load("uis"))


def test_published_risk_ratio():
    model = plr.Model.from_coefficients([-3.911, 0.652, 0.029, 0.342])
    assert model.predict_proba([[1, 40, 0], [0, 40, 0]]).round(3).tolist() == [0.109, 0.060]
    assert round(model.risk_ratio([1, 40, 0], [0, 40, 0]), 2) == 1.82
    named = plr.Model.from_coefficients({"age": 0.029, "Intercept": -3.911, "high": 0.652})
    assert named.predict_proba({"high": 1, "age": 40}).round(3) == 0.109


def test_coefficients_round_trip_with_data(womenlf):
    fitted = plr.fit(womenlf)
    assert plr.Model.from_coefficients(fitted.coef, womenlf).logl == pytest.approx(fitted.logl)


def test_columns_are_matched_by_name(model, tmp_path):
    expected = model.predict_proba(TABLE)
    messy = TABLE.iloc[:, ::-1].assign(extra="x").drop(columns="drug_free")
    messy.to_csv(tmp_path / "new.csv", sep=";", decimal=",")
    for table in (messy, tmp_path / "new.csv", TABLE.iloc[:, :-1].to_numpy(), TABLE.to_dict("records")):
        assert (model.predict_proba(table) == expected).all()
    assert model.predict_proba(TABLE[7:8]) == model.predict_proba(TABLE.iloc[7]) == expected[7]
    assert len(model.predict_proba(TABLE[:0])) == 0


def test_reading_with_overrides(model, tmp_path):
    TABLE.assign(age=[-99, *TABLE["age"][1:]]).to_csv(tmp_path / "new.txt", sep=":")
    p = model.predict_proba(model.read(tmp_path / "new.txt", sep=":", missing=-99))
    assert np.isnan(p[0]) and (p[1:] == model.predict_proba(TABLE)[1:]).all()


@pytest.mark.parametrize(("missing", "gaps"), [(1, {"beck", "prior_treatments"}), ({"beck": [1]}, {"beck"})])
def test_a_saved_model_remembers_missing_codes(tmp_path, missing, gaps):
    table = TABLE.replace({"drug_free": {0: "no", 1: "yes"}})
    table.to_csv(tmp_path / "t.csv", index=False)
    path = plr.fit(plr.Dataset.read(tmp_path / "t.csv", "drug_free", missing=missing)).save(tmp_path / "m.json")
    for new in (table, tmp_path / "t.csv"):
        assert (np.isnan(plr.Model.load(path).predict_proba(new)) == (TABLE[list(gaps)] == 1).any(axis=1)).all()


def test_missing_column_level_and_value(model):
    with pytest.raises(plr.InputError, match="no column 'beck'"):
        model.predict_proba(TABLE.drop(columns="beck"))
    with pytest.raises(plr.InputError, match="'site' holds 'C'"):
        model.predict_proba(TABLE.assign(site="C"))
    with pytest.warns(plr.ParetoWarning, match=r"1 row with missing values \(age: 1\)"):
        assert np.isnan(model.predict_proba(TABLE[:2].assign(age=[np.nan, 30]))).tolist() == [True, False]


def test_cutoffs_costs_priors_and_counts(model):
    p, share = model.predict_proba(TABLE), 147 / 575
    assert (model.predict(TABLE) == (p >= 0.5)).all()
    assert (model.predict(TABLE, 0.3) == (p >= 0.3)).all()
    assert (model.predict(TABLE, costs=[[0, 1], [4, 0]]) == (p > 0.2)).all()
    assert (model.predict(TABLE, priors={0: 0.5, 1: 0.5}) == (p > share)).all()
    np.testing.assert_allclose(model.expected_counts(TABLE, "age"), p * TABLE["age"])
    with pytest.raises(plr.InputError, match="a row for each true class"):
        model.predict(TABLE, costs=[1, 2])


def test_confusion(model, womenlf):
    result = model.confusion(TABLE, 0.3)
    (tn, fp), (fn, tp) = expected = confusion_matrix(TABLE["drug_free"], model.predict(TABLE, 0.3))
    assert (result.to_frame() == expected).all(axis=None)
    rates = [result.accuracy, result.sensitivity, result.specificity, *result.class_errors]
    assert rates == pytest.approx([(tn + tp) / 575, tp / (tp + fn), tn / (tn + fp), fp / (tn + fp), fn / (tp + fn)])
    several = plr.fit(womenlf)
    expected = confusion_matrix(womenlf.to_frame()["partic"], several.predict(womenlf))
    assert (several.confusion(womenlf).to_frame() == expected).all(axis=None)
