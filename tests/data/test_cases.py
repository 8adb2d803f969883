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
def test_right_value(name, options, right):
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
def test_named_cause(name, options, message):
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
def test_warning(name, options, message):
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


@pytest.mark.parametrize(
    "convert",
    [
        pl.from_pandas,
        lambda frame: pl.from_pandas(frame).with_columns(pl.col("sex").cast(pl.Enum(["M", "F"])), pl.col("died") == 1),
        lambda frame: pl.from_pandas(frame).with_columns(pl.col("bmi").cast(pl.Decimal(6, 1))),
        pa.Table.from_pandas,
        lambda frame: frame.assign(id=range(50)).convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.astype({"sex": "category"}).pipe(pa.table).to_pandas(types_mapper=pd.ArrowDtype),
        lambda frame: frame.convert_dtypes(),
    ],
)
def test_tables_of_other_libraries(convert):
    table = convert(BASE)
    assert logl(of(table)) == BASE_LOGL
    assert plr.evaluate(plr.fit(of(BASE)), table).to_frame()["logl"][0] == pytest.approx(BASE_LOGL, abs=1e-4)


def test_arrays_of_other_libraries_keep_names_and_masks():
    table = pl.from_pandas(BASE)
    assert plr.Dataset.from_arrays(table.drop("died"), table["died"]).fingerprint == of(BASE).fingerprint
    assert (
        len(plr.Dataset.from_arrays(np.ma.masked_greater(BASE[["age"]].to_numpy(), 70), BASE["died"]))
        == (BASE["age"] <= 70).sum()
    )


def test_open_files():
    with open(CASES / "base.csv") as text, open(CASES / "base.sav", "rb") as binary:
        assert [logl(plr.Dataset.read(file, "died")) for file in (text, binary)] == [BASE_LOGL] * 2
        model = plr.fit(of(BASE))
        assert plr.evaluate(model, text, baseline=model).to_frame()["gain"][0] == 0
    for file in (io.StringIO(), io.BytesIO()):
        model.save(file)
        file.seek(0)
        assert plr.Model.load(file).coef.equals(model.coef)


@pytest.mark.parametrize(
    ("no", "yes"),
    [("Unchecked", "Checked"), ("Controls", "Cases"), ("2 - No", "1 - Yes"), ("Healthy controls", "Cancer cases"),
     ("unaffected", "affected"), ("Survivors", "Non-survivors"), ("event-free", "event"), ("<=50K", ">50K"),
     ("nein", "ja"), ("without diabetes", "diabetes")],
)  # fmt: skip
def test_the_obvious_event(no, yes):
    data, said = warnings_of(of, BASE.assign(died=BASE["died"].map({0: no, 1: yes})))
    assert (data.event, said) == (yes, [])


@pytest.mark.parametrize("pair", [("bad", "good"), ("F", "M"), ("case", "dead")])
def test_a_warning_when_only_the_alphabet_decides(pair):
    frame = BASE.assign(died=[pair[k] for k in BASE["died"]])
    with pytest.warns(plr.ParetoWarning, match=f"is '{pair[1]}'.*alphabet"):
        of(frame)
    assert warnings_of(of, frame, positive=pair[0])[1] == []


def test_codes_name_labelled_classes():
    assert read("stata_survived.dta", "survived", positive=1).event == "Survived"
    assert read("stata_survived.dta", "survived", reference="1").event == "Died"


@pytest.mark.parametrize("gap", ["-", "None", ".a", "#DIV/0!", "\\N"])
def test_gaps_in_a_numeric_outcome(gap):
    assert len(of(BASE.assign(died=[gap, gap, *map(str, BASE["died"][2:])]), positive=1)) == 48


@pytest.mark.parametrize(
    "column",
    [np.float32([99.9, 1, 2]), np.float32([99.9, 1, 2]).astype(float), ["99.90", "1", "2"], ["99,9", "1,5", "2,5"],
     pd.Categorical([99.9, 1, 2]), pd.Categorical(np.float32([99.9, 1, 2])), pd.array([99.9, 1, 2], "Float32")],
)  # fmt: skip
def test_declared_codes_apply_to_every_type(column):
    frame = BASE.assign(z=pd.Series(column).iloc[np.arange(50) % 3].array)
    assert len(of(frame, missing={"z": 99.9}, decimal="," if "99,9" in list(column) else None)) == 33


def test_series_are_matched_by_index():
    X, weights = BASE.drop(columns="died").sort_values("age"), pd.Series(1 + np.arange(50) % 3)
    with pytest.warns(plr.ParetoWarning, match="y is in another order.*index"):
        assert logl(plr.Dataset.from_arrays(X, BASE["died"])) == BASE_LOGL
    assert logl(of(BASE.sort_values("age"), weights=weights)) == plr.fit(of(BASE, weights=weights)).logl
    with pytest.warns(plr.ParetoWarning, match="another index"):
        plr.Dataset.from_arrays(X, BASE["died"].set_axis(range(100, 150)))
    assert warnings_of(plr.Dataset.from_arrays, X.to_numpy(), BASE["died"][X.index])[1] == []


@pytest.mark.parametrize("fitted", ["percent.xlsx", "percent.csv", "percent_mixed.xlsx"])
@pytest.mark.parametrize("new", ["percent.xlsx", "percent.csv", "percent_mixed.xlsx"])
def test_percentages_have_one_scale(fitted, new, tmp_path):
    model = plr.Model.load(plr.fit(read(fitted)).save(tmp_path / "model.json"))
    for table in (CASES / new, model.read(CASES / new), read(new)):
        assert model.predict_proba(table)[:3] == pytest.approx([0.1801, 0.2213, 0.5747], abs=1e-4)


def test_fractions_beside_percentages_in_a_frame():
    with pytest.raises(plr.InputError, match=r"mixes .*% with fractions"):
        of(pd.read_excel(CASES / "percent_mixed.xlsx"))


def test_bytes_are_text():
    records = arff.loadarff(CASES / "base.arff")[0]
    for table in (records, pd.DataFrame(records)):
        assert of(table).event == "case" and logl(of(table)) == -23.6566


@pytest.mark.parametrize("name", ["custid", "Record", "PatNo", "code"])
def test_identifiers_under_other_names(name):
    with pytest.warns(plr.ParetoWarning, match=f"'{name}'.*identifier"):
        of(BASE.assign(**{name: 7000 + 9 * np.arange(50)}))


@pytest.mark.parametrize("name", ["amount_paid", "uric_acid", "weight", "count"])
def test_measurements_are_not_identifiers_or_counts(name):
    values = np.random.default_rng(0).permutation(5000)[:100]
    data, said = warnings_of(of, pd.concat([BASE, BASE]).assign(**{name: values}))
    assert (data.terms[-1], said) == (name, [])


def test_a_table_of_counts_under_any_name():
    with pytest.warns(plr.ParetoWarning, match="'people'.*weights="):
        of(pd.read_csv(CASES / "freq.csv").rename(columns={"Freq": "people"}))


def test_lists_in_a_file_of_decimal_commas():
    text = pd.read_csv(CASES / "multiselect.csv").to_csv(sep=";", decimal=",", index=False)
    with pytest.warns(plr.ParetoWarning, match="'race' was read as decimals"):
        plr.Dataset.read(io.StringIO(text), "died")


def test_true_decimal_commas_beside_points():
    text = BASE.assign(age=[f"{age},5" for age in BASE["age"]]).to_csv(index=False)
    assert logl(plr.Dataset.read(io.StringIO(text), "died")) == BASE_LOGL


def test_leading_zeros_cost_no_digits():
    text = BASE.assign(bmi=[*BASE["bmi"][:-1], "000000000000038620.66"]).to_csv(index=False)
    assert plr.Dataset.read(io.StringIO(text), "died").X[-1, 2] == 38620.66
