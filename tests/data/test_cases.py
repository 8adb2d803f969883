"""Each file in tests/cases, and other instances of its kind. The right values come from statsmodels or R."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.io import arff

import paretolr as plr
from tests.helpers import ROOT, warnings_of

CASES = ROOT / "tests/cases"
BASE = pd.read_csv(CASES / "base.csv")
BASE_LOGL = -27.4332


def read(name, target="died", **options):
    return plr.Dataset.read(CASES / name, target, **options)


def logl(data):
    return pytest.approx(plr.fit(data).logl, abs=1e-4)


def of(frame, **options):
    return plr.Dataset.from_frame(frame, "died", **options)


@pytest.mark.parametrize(
    ("name", "options", "right"),
    [
        *(
            (name, {}, BASE_LOGL)
            for name in ("base.csv", "base.sav", "base.sas7bdat", "base.zip", "with_id.parquet", "seqn.csv")
        ),
        ("outcome_unknown.csv", {"missing": "unknown", "positive": "Yes"}, -24.4005),
        ("stata_refused.dta", {"missing": {"smoker": 9}}, -17.9684),
        ("stata_refused.dta", {"missing": "Refused"}, -17.9684),
        ("code_99_9.dta", {"missing": {"bmi": 99.9}}, -25.9842),
        ("spss_null.csv", {}, -23.6566),
        ("multiselect.csv", {"categorical": "race"}, -24.6200),
        ("percent_mixed.xlsx", {}, -27.4294),
        ("stata_repeated_label.dta", {"drop": "region"}, BASE_LOGL),
        ("stata_zero_none.dta", {}, -26.5078),
        ("stata_anchors.dta", {}, -25.5553),
        ("merged.xlsx", {}, -23.7363),
        ("stage.csv", {"formula": "died ~ age + I(stage==2)", "categorical": "stage"}, -32.8790),
    ],
)
def test_a_file_gives_the_right_likelihood(name, options, right):
    assert logl(read(name, **options)) == right


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("multiselect.csv", {}, "'race'.*may list codes"),
        ("one_class_after_drop.csv", {}, "gaps in 'cause' removed every row of 0"),
        ("leak.csv", {}, "'status' alone separates.*drop="),
        ("base.arff", {}, "format is ARFF"),
    ],
)
def test_a_file_that_cannot_be_used_has_its_cause_named(name, options, message):
    with pytest.raises(plr.InputError, match=message):
        plr.fit(read(name, **options))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("stata_survived.dta", {"target": "survived"}, "'Died'.*lower code"),
        ("quasi.csv", {"target": "card"}, "Quasi-separation.*terms 'spend' run"),
        ("outcome_unknown.csv", {"positive": "Yes"}, "'No', 'Unknown' of 'died' are pooled"),
        ("outcome_unknown.csv", {}, "counts 'Unknown' as a class"),
        ("seqn.csv", {}, "'SEQN'"),
        ("freq.csv", {}, "'Freq'.*weights="),
    ],
)
def test_a_doubtful_file_gets_its_warning(name, options, message):
    with pytest.warns(plr.ParetoWarning, match=message):
        plr.fit(read(name, **options))


SWAPPED = BASE[["bmi", "age"]].head(3)


@pytest.mark.parametrize(
    "table",
    [
        pl.from_pandas(SWAPPED),
        pl.from_pandas(SWAPPED).lazy(),
        pa.Table.from_pandas(SWAPPED),
        pa.RecordBatch.from_pandas(SWAPPED),
        SWAPPED.to_records(index=False),
        list(SWAPPED.itertuples()),
        [row for _, row in SWAPPED.iterrows()],
        SWAPPED.convert_dtypes(dtype_backend="pyarrow"),
        SWAPPED.astype(pd.SparseDtype(float)),
        io.StringIO(SWAPPED.to_csv(index=False)),
    ],
    ids=lambda table: type(table).__name__,
)
def test_any_table_with_names_is_matched_by_name(table):
    model = plr.fit(of(BASE, formula="age + bmi"))
    assert model.predict_proba(table) == pytest.approx([0.1001, 0.3677, 0.3648], abs=1e-4)


@pytest.fixture(
    params=[
        pl.from_pandas,
        lambda frame: pl.from_pandas(frame).with_columns(pl.col("sex").cast(pl.Enum(["M", "F"])), pl.col("died") == 1),
        lambda frame: pl.from_pandas(frame).with_columns(pl.col("bmi").cast(pl.Decimal(6, 1))),
        pa.Table.from_pandas,
        lambda frame: frame.assign(id=range(50)).convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.astype({"sex": "category"}).pipe(pa.table).to_pandas(types_mapper=pd.ArrowDtype),
        lambda frame: frame.convert_dtypes(),
    ]
)
def foreign_table(request):
    return request.param(BASE)


@pytest.fixture(scope="module")
def base_model():
    return plr.fit(of(BASE))


def test_tables_of_other_libraries_can_be_fitted(foreign_table):
    assert logl(of(foreign_table)) == BASE_LOGL


def test_tables_of_other_libraries_can_be_tested_on(base_model, foreign_table):
    assert plr.evaluate(base_model, foreign_table).to_frame()["logl"][0] == pytest.approx(BASE_LOGL, abs=1e-4)


def test_arrays_of_other_libraries_keep_their_names():
    table = pl.from_pandas(BASE)
    assert plr.Dataset.from_arrays(table.drop("died"), table["died"]).fingerprint == of(BASE).fingerprint


def test_masked_values_are_gaps():
    ages = np.ma.masked_greater(BASE[["age"]].to_numpy(), 70)
    assert len(plr.Dataset.from_arrays(ages, BASE["died"])) == (BASE["age"] <= 70).sum()


@pytest.mark.parametrize(("name", "mode"), [("base.csv", "r"), ("base.sav", "rb")])
def test_an_open_file_can_be_read(name, mode):
    with open(CASES / name, mode) as file:
        assert logl(plr.Dataset.read(file, "died")) == BASE_LOGL


def test_an_open_file_that_was_read_serves_again_for_a_model_and_its_baseline(base_model):
    with open(CASES / "base.csv") as file:
        plr.Dataset.read(file, "died")
        assert plr.evaluate(base_model, file, baseline=base_model).to_frame()["gain"][0] == 0


@pytest.mark.parametrize("kind", [io.StringIO, io.BytesIO])
def test_a_model_can_be_saved_to_an_open_file(base_model, kind):
    file = kind()
    base_model.save(file)
    file.seek(0)
    assert plr.Model.load(file).coef.equals(base_model.coef)


@pytest.mark.parametrize(("options", "event"), [({"positive": 1}, "Survived"), ({"reference": "1"}, "Died")])
def test_codes_name_labelled_classes(options, event):
    assert read("stata_survived.dta", "survived", **options).event == event


@pytest.mark.parametrize("gap", ["-", "None", ".a", "#DIV/0!", "\\N"])
def test_gaps_in_a_numeric_outcome_cost_their_rows(gap):
    assert len(of(BASE.assign(died=[gap, gap, *map(str, BASE["died"][2:])]), positive=1)) == 48


@pytest.mark.parametrize(
    "column",
    [np.float32([99.9, 1, 2]), np.float32([99.9, 1, 2]).astype(float), ["99.90", "1", "2"], ["99,9", "1,5", "2,5"],
     pd.Categorical([99.9, 1, 2]), pd.Categorical(np.float32([99.9, 1, 2])), pd.array([99.9, 1, 2], "Float32")],
)  # fmt: skip
def test_declared_codes_apply_to_every_type(column):
    frame = BASE.assign(z=pd.Series(column).iloc[np.arange(50) % 3].array)
    assert len(of(frame, missing={"z": 99.9}, decimal="," if "99,9" in list(column) else None)) == 33


BY_AGE = BASE.drop(columns="died").sort_values("age")


def test_an_outcome_in_another_order_is_matched_by_index_with_a_warning():
    with pytest.warns(plr.ParetoWarning, match="y is in another order.*index"):
        assert logl(plr.Dataset.from_arrays(BY_AGE, BASE["died"])) == BASE_LOGL


def test_weights_are_matched_by_index():
    weights = pd.Series(1 + np.arange(50) % 3)
    assert logl(of(BASE.sort_values("age"), weights=weights)) == plr.fit(of(BASE, weights=weights)).logl


def test_an_outcome_with_an_unrelated_index_gets_a_warning():
    with pytest.warns(plr.ParetoWarning, match="another index"):
        plr.Dataset.from_arrays(BY_AGE, BASE["died"].set_axis(range(100, 150)))


def test_an_array_has_no_index_to_disagree_with():
    assert warnings_of(plr.Dataset.from_arrays, BY_AGE.to_numpy(), BASE["died"][BY_AGE.index])[1] == []


@pytest.mark.parametrize("fitted", ["percent.xlsx", "percent.csv", "percent_mixed.xlsx"])
@pytest.mark.parametrize("new", ["percent.xlsx", "percent.csv", "percent_mixed.xlsx"])
def test_percentages_have_one_scale(fitted, new, tmp_path):
    model = plr.Model.load(plr.fit(read(fitted)).save(tmp_path / "model.json"))
    for table in (CASES / new, model.read(CASES / new), read(new)):
        assert model.predict_proba(table)[:3] == pytest.approx([0.1801, 0.2213, 0.5747], abs=1e-4)


def test_fractions_beside_percentages_in_a_frame_are_refused():
    with pytest.raises(plr.InputError, match=r"mixes .*% with fractions"):
        of(pd.read_excel(CASES / "percent_mixed.xlsx"))


@pytest.mark.parametrize("convert", [np.asarray, pd.DataFrame])
def test_bytes_are_text(convert):
    data = of(convert(arff.loadarff(CASES / "base.arff")[0]))
    assert (data.event, logl(data)) == ("case", -23.6566)


@pytest.mark.parametrize("name", ["custid", "Record", "PatNo", "code"])
def test_identifiers_under_other_names_get_a_warning(name):
    with pytest.warns(plr.ParetoWarning, match=f"'{name}'.*identifier"):
        of(BASE.assign(**{name: 7000 + 9 * np.arange(50)}))


@pytest.mark.parametrize("name", ["amount_paid", "uric_acid", "weight", "count"])
def test_measurements_are_not_identifiers_or_counts(name):
    values = np.random.default_rng(0).permutation(5000)[:100]
    data, said = warnings_of(of, pd.concat([BASE, BASE]).assign(**{name: values}))
    assert (data.terms[-1], said) == (name, [])


def test_a_table_of_counts_gets_a_warning_under_any_name():
    with pytest.warns(plr.ParetoWarning, match="'people'.*weights="):
        of(pd.read_csv(CASES / "freq.csv").rename(columns={"Freq": "people"}))


def test_lists_in_a_file_of_decimal_commas_get_a_warning():
    text = pd.read_csv(CASES / "multiselect.csv").to_csv(sep=";", decimal=",", index=False)
    with pytest.warns(plr.ParetoWarning, match="'race' was read as decimals"):
        plr.Dataset.read(io.StringIO(text), "died")


def test_true_decimal_commas_are_read_beside_points():
    text = BASE.assign(age=[f"{age},5" for age in BASE["age"]]).to_csv(index=False)
    assert logl(plr.Dataset.read(io.StringIO(text), "died")) == BASE_LOGL


def test_leading_zeros_cost_no_digits():
    text = BASE.assign(bmi=[*BASE["bmi"][:-1], "000000000000038620.66"]).to_csv(index=False)
    assert plr.Dataset.read(io.StringIO(text), "died").X[-1, 2] == 38620.66
