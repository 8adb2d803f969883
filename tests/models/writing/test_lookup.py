import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from tests.engines import by_hand


def assert_exact(model, table):
    """Where the model gives no risk, the table has no row, or one without a number."""
    risks = model.predict_proba(table)
    np.testing.assert_allclose(by_hand(model.lookup(), table[~np.isnan(risks)]), risks[~np.isnan(risks)], atol=1e-12)


def test_the_table_alone_gives_the_models_risks(model, new_rows):
    assert_exact(model, new_rows)


@pytest.mark.parametrize(
    "formula",
    [
        "clip(z, -1, 1) + clip(z, 0, 2) + clip(z, 3, 4) + z",
        "where(age == 999, 50, age) + age",
        "where(age == 999, 998, where(age == 998, 50, age))",
        "where((age == 998) | (age == 999), 999, age) + I(age == 998)",
        "where(age > 900, 50, age) + I(age > 60):z",
        "where(age > 900, 50, age) * z + I(age > 60)",
        "ward:smoker + I(ward == 'west'):z",
    ],
)
def test_a_formula_that_only_resembles_mending_is_exact_too(fitted, new_rows, formula):
    assert_exact(fitted(formula), new_rows)


def rows_of(model, effect):
    return model.lookup().query("effect == @effect")


def test_a_mended_model_fits_on_a_page(named):
    assert len(named("interactions").lookup()) <= 50


def test_a_mended_models_own_effects_need_only_a_subtraction_and_a_product(named):
    assert not named("mended").lookup()["times"][:-1].str.contains("(", regex=False).any()


def test_each_code_has_a_row(named):
    assert rows_of(named("mended"), "age")["when"].tolist()[:3] == ["age is missing", "age == 998", "age == 999"]


def test_another_unit_is_converted_before_the_line(named):
    assert "height / 100" in rows_of(named("mended"), "height")["read_as"].tolist()


def test_the_reference_level_has_a_row_of_zero(named):
    assert rows_of(named("plain"), "ward").iloc[0][["when", "add"]].tolist() == ["ward == 'east'", 0]


def test_a_declared_code_that_is_not_imputed_gives_no_risk(named, new_rows):
    assert np.isnan(by_hand(named("declared codes, no imputing").lookup(), new_rows.head(1).assign(age=999)))


@pytest.mark.parametrize(
    "formula",
    ["cr(z, df=4)", "z + cr(log(crp), df=3):smoker", "z + curve(z, 3)", "bs(z, df=5, extrapolation='extend')"],
)
def test_a_spline_is_exact(fitted, new_rows, formula):
    assert_exact(fitted(formula), new_rows.drop(index=11))


def test_it_has_a_row_for_each_power_in_each_piece(fitted):
    assert rows_of(fitted("bs(z, df=4)"), "z").groupby("when", sort=False).size().tolist() == [1, 3, 3, 1]


def test_beyond_its_bounds_it_gives_no_risk(fitted):
    assert np.isnan(by_hand(fitted("bs(z, df=4)").lookup(), pd.DataFrame({"z": [0.5, 50]}))).tolist() == [False, True]


def test_a_loaded_model_has_the_same_table(named, tmp_path):
    model = named("recalibrated")
    assert plr.Model.load(model.save(tmp_path / "model.json")).lookup().equals(model.lookup())
