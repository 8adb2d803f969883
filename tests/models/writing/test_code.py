"""Exported code, run for real."""

import json
import sqlite3
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paretolr as plr
from paretolr.data.design.design import Term
from paretolr.models.model import model_record
from tests.engines import AVAILABLE, ENGINES, in_duckdb, in_python, in_sqlite
from tests.helpers import ROOT, simulated

CASES = ROOT / "tests" / "cases"


@pytest.fixture(params=ENGINES)
def engine(request):
    if not AVAILABLE.get(request.param, True):
        pytest.skip(f"{request.param} is not at hand; see tests/engines.py")
    return ENGINES[request.param]


def assert_same_risks(engine, model, table):
    np.testing.assert_allclose(engine(model, table), model.predict_proba(table), rtol=0, atol=1e-11)


def test_code_gives_the_models_risks_and_its_gaps(engine, model, new_rows):
    assert_same_risks(engine, model, new_rows)


@pytest.mark.parametrize(
    "formula",
    [
        "log2(crp) + log10(age + 1) + log1p(height) + sqrt(crp) + cbrt(z) + arcsinh(-z) + exp(z / 9) + tanh(z)",
        "abs(z) + sign(z) + floor(z) + ceil(crp / 3) + sin(z) + cos(age) + square(z) + power(crp, 0.3) + I(z**3)",
        "I(age // 10) + I(-age % 7) + I(1 / visits) + minimum(z, 1) + maximum(z, -1) + clip(age, None, 60)",
        "y ~ I((z > 0) & ~(age <= 50) | (visits != 2)) + where(z > 0, log(z), -1) + I((z > 0) + (crp >= 2))",
        "I(ward == 'west') + I(z * (smoker != 'no')) + C(ward, Treatment('north')):z + np.clip(crp, a_min=1)",
        "cr(z, df=4) + bs(height, df=5, extrapolation='clip') + bs(crp, df=4, degree=1, extrapolation='extend')",
        "z + curve(z, 4) + curve(log(crp), 2):smoker + standardize(sqrt(age + 1))",
    ],
)
def test_every_kind_of_formula_term_is_written(engine, fitted, new_rows, formula):
    assert_same_risks(engine, fitted(formula), new_rows.drop(index=11))


def test_beyond_a_splines_bounds_there_is_no_risk_as_the_model_gives_none(engine, fitted):
    assert np.isnan(engine(fitted("bs(z, df=5)"), pd.DataFrame({"z": [0.5, 50]}))).tolist() == [False, True]


def test_a_log_of_zero_costs_only_its_own_row(engine, fitted):
    assert np.isnan(engine(fitted("log(crp)"), pd.DataFrame({"crp": [1.0, 0]}))).tolist() == [False, True]


@pytest.mark.parametrize(
    ("formula", "crp"), [("I(crp ** 0.5)", -1), ("I(crp ** -1)", 0), ("power(crp, z)", -1), ("exp(crp / 9)", 9e3)]
)
def test_an_impossible_value_has_no_risk(engine, fitted, formula, crp):
    assert np.isnan(engine(fitted(formula), pd.DataFrame({"crp": [1.0, crp], "z": 0.5}))).tolist() == [False, True]


def test_the_exp_of_a_very_low_value_is_no_error(engine, fitted):
    assert_same_risks(engine, fitted("exp(z)"), pd.DataFrame({"z": [-800.0]}))


def test_a_polynomial_of_high_degree_is_not_too_deep(engine, fitted, new_rows):
    assert_same_risks(engine, fitted("poly(height, 12)"), new_rows)


def wide(n_columns, impute):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(6, n_columns))).add_prefix("x")
    return plr.fit(plr.Dataset.from_frame(table.assign(y=[0, 1] * 3), "y", impute=impute), l2=1), table


@pytest.mark.parametrize("engine", ["sqlite", "postgres"], indirect=True)
@pytest.mark.parametrize(("n_columns", "impute"), [(420, True), (1050, False)])
def test_a_wide_model_runs(engine, n_columns, impute):
    model, table = wide(n_columns, impute)
    assert_same_risks(engine, model, table.round(1).astype(str))  # so many doubles are more than a row may hold


@pytest.mark.parametrize(
    ("dialect", "words"), [(None, "PostgreSQL allows 1,664"), ("sqlite", "limit of SQLite .too many")]
)
def test_a_wider_one_is_refused_by_the_limit(dialect, words):
    with pytest.raises(plr.InputError, match=words):
        wide(2001, False)[0].to_code("sql", dialect=dialect)


@pytest.mark.parametrize("engine", ["sqlite", "duckdb", "postgres"], indirect=True)
def test_sql_reads_only_what_is_a_number(engine):
    table = pd.DataFrame({"x": ["1e-1", "-.5", "+2.", "1.2.3", "1-2", "e5", "1e", "-", "inf", "5 kg"]})
    assert np.isnan(engine(SLOPE, table)).tolist() == [False] * 3 + [True] * 7


@pytest.mark.parametrize("formula", ["z + smoker", "z + I(smoker != 'no')"])
def test_yes_and_no_may_have_become_booleans(fitted, formula):
    model = fitted(formula)
    words = pd.DataFrame({"z": 0.5, "smoker": ["yes", "no"]})
    booleans = words.assign(smoker=[True, False])
    risks = [predict(model, booleans) for predict in (in_duckdb, in_python, plr.Model.predict_proba)]
    np.testing.assert_allclose(risks, [model.predict_proba(words)] * 3)


def test_vast_log_odds_give_0_and_1(engine):
    model = plr.Model.from_coefficients({"x": 1})
    assert engine(model, pd.DataFrame({"x": [-1e9, 1e9]})).round(12).tolist() == [0, 1]


def test_a_mended_model_of_format_version_2_is_written(engine):
    model = plr.Model.load(ROOT / "tests" / "formats" / "v2" / "mended.json")
    rows = json.loads((ROOT / "tests" / "formats" / "v2" / "expected.json").read_text("utf-8"))["rows"]
    assert_same_risks(engine, model, pd.DataFrame(rows))


NAMES = ["it's", 'a "b"', "x; DROP TABLE data; --", "back\\slash", "größe 年齢", "{0}%s?", "select", "tick`s", "1"]


def test_names_and_levels_stay_text(engine):
    X, y = simulated(0, 300, np.linspace(-1, 1, len(NAMES)))
    levels = np.resize([*NAMES, "*/ a\nb", "') OR ('1"], 300)
    table = pd.DataFrame(X, columns=NAMES).assign(**{"ward's": levels, "dead\n-- or 'not'": y})
    model = plr.fit(plr.mend(plr.Dataset.from_frame(table, "dead\n-- or 'not'", impute=True)))
    assert_same_risks(engine, model, table[model.columns])


@pytest.mark.parametrize("name", ["plain", "imputing", "mended", "interactions"])
def test_an_unseen_level_never_passes_for_the_reference(engine, named, new_rows, name):
    table = new_rows.dropna().head(2).assign(ward=["east", "south"])
    if engine.__name__ in ("in_python", "in_r"):
        with pytest.raises(ValueError, match="'ward' holds a level that the model has not seen"):
            engine(named(name), table)
    else:
        assert np.isnan(engine(named(name), table)).tolist() == [False, True]


def test_nor_does_an_unseen_number_that_the_formula_takes_as_a_level(fitted):
    assert np.isnan(in_sqlite(fitted("C(visits)"), pd.DataFrame({"visits": [1, 7]}))).tolist() == [False, True]


def test_a_level_is_known_as_a_float_too(engine, named, new_rows):
    assert_same_risks(engine, named("numbers as levels"), new_rows.astype({"visits": float}))


@pytest.mark.parametrize("categorical", [None, "flag"])
def test_true_and_false_are_read(engine, categorical):
    X, y = simulated(0)
    table = pd.DataFrame({"flag": X[:, 0] > 0, "y": y})
    assert_same_risks(engine, plr.fit(plr.Dataset.from_frame(table, "y", categorical=categorical)), table[["flag"]])


def test_a_learned_value_matches_in_single_precision(engine):
    model = plr.fit(plr.Dataset.read(CASES / "limit.csv", formula="died ~ I(trop == 0.05) + I(trop > 0.3)"))
    assert_same_risks(engine, model, pd.DataFrame({"trop": np.float32([0.05, 0.3, 0.06, 0.31]).astype(float)}))


def test_a_declared_range_is_a_gap(engine):
    model = plr.fit(plr.Dataset.read(CASES / "range.sav", "died", impute=True))
    assert_same_risks(engine, model, pd.read_csv(CASES / "range_new.csv"))


def test_a_labels_code_is_its_level(engine):
    model = plr.fit(plr.Dataset.read(CASES / "labelled.sav", "died"))
    assert_same_risks(engine, model, pd.read_csv(CASES / "clinic.csv")[model.columns])


@pytest.mark.parametrize("gap", ["", "NA"])
def test_sqlite_does_not_read_a_gaps_text_as_zero(named, new_rows, gap):
    table = new_rows.astype({"z": object}).assign(z=[gap, "0.5", "1"] * 40 + [None])
    assert_same_risks(in_sqlite, named("imputing"), table)


def test_nor_does_it_impute_any_other_text(named, new_rows):
    assert np.isnan(in_sqlite(named("imputing"), new_rows.head(2).assign(z=["0.5", "5%"]))).tolist() == [False, True]


def test_duckdb_takes_nan_for_a_gap(named, new_rows):
    import duckdb

    with duckdb.connect() as connection:
        connection.register("given", new_rows.head(1))
        connection.execute("CREATE TABLE data AS SELECT * REPLACE (CAST('NaN' AS DOUBLE) AS z) FROM given")
        (row,) = connection.execute(named("imputing").to_code("sql")).fetchall()
    assert row[-1] == pytest.approx(named("imputing").predict_proba(new_rows.head(1).assign(z=np.nan))[0])


def selected(model, creation, **options):
    connection = sqlite3.connect(":memory:")
    connection.executescript(creation)
    names = [entry[0] for entry in connection.execute(model.to_code("sql", **options)).description]
    connection.close()
    return names


SLOPE = plr.Model.from_coefficients({"x": 1})


def test_the_select_has_the_tables_columns_and_the_risk():
    assert selected(SLOPE, "CREATE TABLE data (id, x)") == ["id", "x", "risk"]


@pytest.mark.parametrize(("table", "created"), [("main.t", "t"), ('a "b"', '"a ""b"""'), (["a.b"], '"a.b"')])
def test_another_table_can_be_named(table, created):
    assert selected(SLOPE, f"CREATE TABLE {created} (x)", table=table) == ["x", "risk"]


def test_a_predictor_called_risk_keeps_its_name():
    model = plr.Model.from_coefficients({"risk": 1})
    assert selected(model, "CREATE TABLE data (risk)") == ["risk", "predicted_risk"]


def test_sqlite_does_not_take_an_absent_column_for_text():
    with pytest.raises(sqlite3.OperationalError, match="no such column"):
        selected(SLOPE, "CREATE TABLE data (id)")


@pytest.mark.parametrize("engine", [in_sqlite, in_python])
def test_a_sum_of_hundreds_of_terms_is_not_too_deep(engine):
    names = [f"s{k}" for k in range(1100)]
    small = plr.Dataset.from_frame(pd.DataFrame({"site": ["a", "b"] * 5, "y": [0, 1, 1, 0, 0] * 2}), "y")
    record = model_record(plr.fit(small))
    (factor,) = record.schema.design.factors
    terms = (Term("Intercept"), *(Term(name, ((0, k),)) for k, name in enumerate(names) if k))
    design = replace(record.schema.design, factors=(replace(factor, levels=tuple(names)),), terms=terms)
    record = replace(record, schema=replace(record.schema, design=design), coef=np.linspace(-1, 1, 1100), solution=None)
    assert_same_risks(engine, plr.Model(record), pd.DataFrame({"site": names[::200]}))


@settings(max_examples=15)
@given(st.lists(st.floats(-1e6, 1e6), min_size=3, max_size=3), st.integers(-(2**40), 2**40))
def test_any_coefficients_keep_their_digits(coef, count):
    table = pd.DataFrame({"x1": [count, 3], "x2": [0.1, -1e-7]})
    assert_same_risks(in_duckdb, plr.Model.from_coefficients(np.divide(coef, 1e6)), table)


@pytest.mark.parametrize(
    ("term", "reason"),
    [("I(z % 0.3)", "whole number"), ("I(ward > 'm')", "category"), ("bs(z, df=4, degree=0)", "jumps")],
)
def test_a_term_that_cannot_be_written_is_refused_by_name(fitted, term, reason):
    with pytest.raises(plr.InputError, match=reason) as refusal:
        fitted(f"age + {term}").to_code("sql")
    assert term in str(refusal.value)


@pytest.mark.parametrize(
    ("language", "options", "message"),
    [
        ("sas", {}, "language"),
        ("sql", {"dialect": "oracle"}, "dialect"),
        ("sql", {"table": ""}, "table must be"),
        ("r", {"table": "t"}, "SQL alone"),
        ("python", {"dialect": "sqlite"}, "SQL alone"),
    ],
)
def test_a_wrong_option_is_refused(language, options, message):
    with pytest.raises(plr.InputError, match=message):
        SLOPE.to_code(language, **options)


@pytest.mark.parametrize("write", [lambda model: model.to_code("r"), plr.Model.lookup])
def test_three_classes_are_refused(womenlf, write):
    with pytest.raises(plr.InputError, match="two classes"):
        write(plr.fit(womenlf))


@pytest.fixture(scope="module")
def condemned():
    return plr.Model.load(ROOT / "tests" / "formats" / "v3" / "advised.json")


@pytest.mark.parametrize("language", ["sql", "python", "r"])
def test_the_code_of_a_model_that_should_not_be_used_says_so(condemned, language):
    with pytest.warns(plr.ParetoWarning, match="Do not use"):
        assert "Do not use this model" in condemned.to_code(language)


def test_and_in_python_says_so_whenever_it_predicts(condemned):
    names = {}
    exec(condemned.to_code("python"), names)
    with pytest.warns(UserWarning, match="Do not use"):
        names["risk"](dict.fromkeys(condemned.columns))
