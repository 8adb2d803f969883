"""A model from simplify needs only its own columns, and withholds what selection has spoilt."""

import numpy as np
import pytest
import statsmodels.api as sm

import paretolr as plr
from tests.engines import in_sqlite
from tests.helpers import raw_table

TABLE = raw_table("diabetes")


@pytest.fixture(scope="module")
def model(simplified):
    return simplified.select(2)


@pytest.fixture(scope="module")
def mended(clinic_table):
    return plr.mend(plr.Dataset.from_frame(clinic_table, "y", impute=True), rising="pulse rate")


@pytest.fixture(scope="module")
def mended_sizes(mended):
    return plr.simplify(mended, keep="pulse rate", folds=None)


@pytest.mark.parametrize(("size", "method"), [(1, "1 column chosen by simplify"), (3, "3 columns chosen by simplify")])
def test_its_summary_says_how_many_columns_were_chosen(simplified, size, method):
    assert simplified.select(size).summary().facts["Method"] == method


def test_a_cards_summary_says_how_many_conditions_were_chosen(cards):
    assert cards.select(3).summary().facts["Method"] == "3 conditions chosen by simplify"


def test_it_is_the_mle_of_its_columns(model, diabetes):
    expected = sm.Logit(diabetes.y, sm.add_constant(TABLE[["glucose", "mass"]])).fit(disp=0).params
    np.testing.assert_allclose(model.coef, expected)


@pytest.mark.parametrize(
    "table",
    [
        TABLE[["mass", "glucose"]],
        TABLE.assign(age=np.nan, insulin="unknown"),
        TABLE[["glucose", "mass"]].to_numpy(),
        TABLE.iloc[:, :-1].to_numpy(),
    ],
    ids=["its own columns", "others spoilt", "an array of its own", "an array of all"],
)
def test_it_reads_only_its_own_columns(model, table):
    np.testing.assert_array_equal(model.predict_proba(table), model.predict_proba(TABLE))


def test_it_is_evaluated_on_its_own_columns(model):
    assert plr.evaluate(model, TABLE[["glucose", "mass", "diabetes"]]).to_frame()["auc"][0] == pytest.approx(model.auc)


@pytest.mark.parametrize("name", ["se", "p_values", "covariance"])
def test_inference_is_withheld(model, name):
    with pytest.warns(plr.ParetoWarning, match="selected by looking at the outcome"):
        assert np.isnan(getattr(model, name).to_numpy()).all()


def test_intervals_are_withheld(mended_sizes, clinic_table):
    with pytest.raises(plr.InputError, match="selected by looking at the outcome"):
        mended_sizes.select(3).predict_interval(clinic_table)


def test_a_mended_ones_summary_has_no_intervals(mended_sizes):
    assert "or_lower" not in str(mended_sizes.select(3))


def test_with_every_column_it_is_the_mended_fit(mended_sizes, mended, clinic_table):
    risks = mended_sizes.select(6).predict_proba(clinic_table)
    np.testing.assert_allclose(risks, plr.fit(mended).predict_proba(clinic_table), atol=1e-6)


def test_a_direction_holds_in_a_small_model(mended_sizes):
    risks = mended_sizes.select(1).predict_proba({"pulse rate": np.arange(40, 110)})
    assert (np.diff(risks) >= -1e-12).all()


def test_its_sql_needs_only_its_own_columns(mended_sizes, clinic_table):
    model = mended_sizes.select(3)
    np.testing.assert_allclose(in_sqlite(model, clinic_table[model.columns]), model.predict_proba(clinic_table))


def test_it_loads_as_it_was_saved(model, tmp_path):
    assert str(plr.Model.load(model.save(tmp_path / "model.json"))) == str(model)
