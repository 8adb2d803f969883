import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.mending.faults import find_faults
from tests.helpers import awkward, simulated, warnings_of

TABLE, _ = awkward(0)
NEW, TRUE_RISKS = awkward(1, 5000)
GAPPY = TABLE.assign(pulse=TABLE["pulse"].mask(TABLE.index % 5 == 0), ward=list("abc") * 500)


@pytest.fixture(scope="module")
def model(mended):
    return plr.fit(mended)


@pytest.fixture(scope="module")
def one_term_each(data):
    return plr.mend(data, curves=False)


def test_the_mended_model_comes_near_the_truth_on_new_raw_rows(model):
    assert np.abs(model.predict_proba(NEW) - TRUE_RISKS).mean() < 0.07


def test_the_plain_model_does_not(data):
    assert np.abs(plr.fit(data).predict_proba(NEW) - TRUE_RISKS).mean() > 0.15


def test_a_loaded_model_predicts_the_same_bits_from_raw_rows(model, mended, tmp_path):
    loaded = plr.Model.load(model.save(tmp_path / "model.json"))
    np.testing.assert_array_equal(loaded.predict_proba(TABLE), model.predict_proba(mended))


@pytest.mark.parametrize("words", ["999", "bends at", "kept straight"])
def test_the_model_says_what_was_done(model, words):
    assert words in str(model)


def test_the_dataset_says_what_was_done(mended):
    assert "999" in str(mended)


def test_mending_twice_changes_nothing(mended):
    assert plr.mend(mended).fingerprint == mended.fingerprint


def test_a_second_mend_replaces_the_first(mended, one_term_each):
    assert plr.mend(mended, curves=False).fingerprint == one_term_each.fingerprint


def test_without_curves_each_column_is_one_term(data, one_term_each):
    assert len(one_term_each.terms) == len(data.terms)


def test_a_log_normal_column_gets_a_log(one_term_each):
    assert "log(`bili (mg/dl)`)" in one_term_each.terms


def test_without_curves_a_formula_reproduces_the_terms(one_term_each):
    formula = " + ".join(one_term_each.terms[1:])
    np.testing.assert_allclose(plr.Dataset.from_frame(TABLE, "y", formula=formula).X, one_term_each.X)


def risks_far_out(model, column, size):
    return model.predict_proba(pd.concat([TABLE[:1].assign(**{column: value}) for value in (-size, size)]))


@pytest.mark.parametrize("column", ["straight", "bili (mg/dl)", "pulse"])
def test_beyond_the_training_range_risks_level_off(model, column):
    np.testing.assert_array_equal(risks_far_out(model, column, 1e4), risks_far_out(model, column, 1e9))


@pytest.mark.parametrize("column", ["straight", "bili (mg/dl)", "pulse"])
def test_beyond_the_training_range_no_risk_is_certain(model, column):
    assert np.abs(risks_far_out(model, column, 1e9) - 0.5).max() < 0.5 - 1e-5


def test_a_mended_model_is_not_the_mle(model):
    assert not model.is_mle


def test_its_table_has_no_standard_errors(model):
    assert "se" not in model.to_frame()


def test_standard_errors_are_withheld_with_the_reason(model):
    with pytest.warns(plr.ParetoWarning, match="chosen and shrunk by looking at the outcome"):
        assert model.se.isna().all()


def test_a_saved_model_does_not_grow_with_the_rows(model, tmp_path):
    larger = plr.fit(plr.mend(plr.Dataset.from_frame(awkward(0, 15000)[0], "y")))
    assert larger.save(tmp_path / "larger").stat().st_size < 1.5 * model.save(tmp_path / "model").stat().st_size


@pytest.mark.parametrize("option", ["weights", "trials"])
def test_weights_and_trials_are_repeated_rows(option):
    table = TABLE[:500]
    repeats = np.arange(500) % 3
    repeated = plr.Dataset.from_frame(table.loc[table.index.repeat(repeats)], "y")
    outcome = table["y"] * repeats if option == "trials" else table["y"]
    counted = plr.Dataset.from_frame(table.assign(y=outcome), "y", **{option: repeats})
    expected = plr.fit(plr.mend(repeated)).predict_proba(table)
    np.testing.assert_allclose(plr.fit(plr.mend(counted)).predict_proba(table), expected, atol=1e-6)


@pytest.fixture(scope="module")
def formula_terms():
    return plr.mend(plr.Dataset.from_frame(TABLE, formula="y ~ age + sqrt(`bili (mg/dl)`) + pulse * straight")).terms


def test_the_users_own_terms_are_left_alone(formula_terms):
    expected = ["Intercept", "sqrt(`bili (mg/dl)`)", "pulse", "straight", "pulse:straight"]
    assert [term for term in formula_terms if "age" not in term] == expected


def test_a_plain_column_of_a_formula_is_mended(formula_terms):
    assert "I(age == 999)" in formula_terms


@pytest.fixture(scope="module")
def imputed():
    return plr.mend(plr.Dataset.from_frame(GAPPY, "y", impute=True))


def test_filled_gaps_keep_their_indicator_and_are_no_spike(imputed):
    assert [term for term in imputed.terms if term.startswith(("missing(", "I(pulse"))] == ["missing(pulse)"]


def test_rows_with_gaps_and_categories_get_risks(imputed):
    assert np.isfinite(plr.fit(imputed).predict_proba(GAPPY)).all()


@pytest.mark.parametrize("n_columns", [2, 80])
def test_separated_classes_and_more_terms_than_rows_get_a_good_fit_without_warnings(n_columns):
    X, _ = simulated(0, 40, np.ones(80))
    model, said = warnings_of(plr.fit, plr.mend(plr.Dataset.from_arrays(X[:, :n_columns], X[:, 0] > 0)))
    assert (model.converged, model.auc > 0.95, said) == (True, True, [])


def test_three_classes_are_refused(womenlf):
    with pytest.raises(plr.InputError, match=r"two classes.*positive="):
        plr.mend(womenlf)


@pytest.mark.parametrize("option", ["curves", "interactions"])
def test_a_switch_must_be_true_or_false(data, option):
    with pytest.raises(plr.InputError, match="True or False"):
        plr.mend(data, **{option: "no"})


@st.composite
def awkward_columns(draw):
    """Tiny, offset, vast, zero-heavy, coded, heavy-tailed and negative."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    rows = draw(st.sampled_from([8, 40, 300]))
    z = rng.normal(size=(7, rows))
    columns = [
        z[0] * 1e-9,
        z[1] + 1e9,
        np.exp(8 * z[2]),
        np.maximum(z[3], 0).round(1),
        rng.choice([0, 1, 9], rows),
        z[5] / z[6],
        -np.exp(z[4]).round(),
    ]
    y = np.r_[0, 1, z[2, 2:] + z[3, 2:] + z[6, 2:] > 0]
    return plr.Dataset.from_arrays(np.transpose(columns), y, intercept=draw(st.booleans()))


@given(awkward_columns(), st.booleans(), st.booleans(), st.lists(st.sampled_from(["x1", "x3", "x5", "x6"])))
def test_any_column_can_be_mended(data, curves, interactions, falling):
    model = plr.fit(plr.mend(data, curves=curves, interactions=interactions, falling=falling))
    assert np.isfinite(model.predict_interval(data.to_frame() * 3 - 1)).all(axis=None)
    assert np.isfinite(model.odds_ratios()["odds_ratio"]).all()


@given(awkward_columns())
def test_any_fault_has_words_and_a_remedy(data):
    findings = find_faults(observations_of(data), has_maximum=len(data) > 40)
    assert all(finding.text and finding.remedy for finding in findings)


@pytest.fixture(scope="module", params=[False, True])
def coded(request):
    table = plr.load("diabetes").to_frame()[["age", "glucose", "diabetes"]]
    table.loc[::30, "age"] = 999
    return table, plr.fit(plr.mend(plr.Dataset.from_frame(table, "diabetes"), curves=request.param))


def test_a_learned_code_gets_no_warning(coded):
    table, model = coded
    assert warnings_of(model.predict_proba, table)[1] == []


def test_a_learned_code_does_not_hide_another_wild_value(coded):
    table, model = coded
    with pytest.warns(plr.ParetoWarning, match="range of 21 to 81: 888"):
        model.predict_proba(table.head(1).assign(age=888))
