"""One risk for each row, and the same risk, whatever format the training table and the new one are in."""

import io

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import xlwt
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import paretolr as plr
from tests.helpers import warnings_of

SMOKING = {1: "never", 2: "former", 3: "current"}
VITAL_STATUS = {0: "alive", 1: "dead"}
CODE = -99.9  # declared missing in training, and remembered by the model
LIMIT = 0.05  # of an assay, at which a third of the values lie


def patients(seed, n_rows):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "name": [f"Case {k}" for k in range(n_rows)],
            "age": rng.integers(30, 90, n_rows).astype(float),
            "assay": np.maximum(rng.lognormal(-2.5, 1.2, n_rows).round(2), LIMIT),
            "smoker": rng.integers(1, 4, n_rows).astype(float),
            "dose": rng.choice([0.1, 0.3, 1.0], n_rows),
            "town": rng.choice(["New York", "Köln", "None"], n_rows),
        }
    )
    log_odds = (table["age"] - 60) / 20 + table["smoker"] / 2 - 3 * (table["assay"] == LIMIT) + table["dose"] - 0.5
    table["died"] = (rng.logistic(size=n_rows) < log_odds).astype(float)
    table.loc[rng.random(n_rows) < 0.1, "age"] = CODE
    for name in ("assay", "smoker", "town"):
        table.loc[rng.random(n_rows) < 0.1, name] = np.nan
    return table


def in_single_precision(table):
    return table.astype(dict.fromkeys(["age", "assay", "dose"], np.float32))


def write_xls(table, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for r, row in enumerate([list(table), *table.to_numpy().tolist()]):
        for c, cell in enumerate(row):
            sheet.write(r, c, "NA" if pd.isna(cell) else cell)
    book.save(path)


def write_stata(table, path, version):
    labels = {"smoker": SMOKING, "died": VITAL_STATUS}
    table = in_single_precision(table).fillna({"name": "", "town": ""}).astype({"name": object, "town": object})
    table.to_stata(path, write_index=False, version=version, value_labels=labels)


def with_blank_text(table):
    return table.fillna({"name": "", "town": ""}).astype({"name": object, "town": object})


def write_spss(table, path, **options):
    labels = {"smoker": SMOKING, "died": VITAL_STATUS}
    ranges = {"age": [{"lo": -100, "hi": -1}]}
    pyreadstat.write_sav(with_blank_text(table), path, variable_value_labels=labels, missing_ranges=ranges, **options)


WRITERS = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "csv from R": lambda table, path: table.to_csv(path, na_rep="NA", quoting=2),
    "csv from single precision": lambda table, path: (
        in_single_precision(table)
        .astype(dict.fromkeys(["age", "assay", "dose"], float))
        .to_csv(path, index=False, float_format="%.15g")
    ),
    "German csv": lambda table, path: table.to_csv(path, index=False, sep=";", decimal=",", encoding="cp1252"),
    "UTF-16 with tabs": lambda table, path: table.to_csv(path, index=False, sep="\t", encoding="utf-16"),
    "gzip": lambda table, path: table.to_csv(path, index=False, compression="gzip"),
    "xlsx": lambda table, path: table.to_excel(path, index=False, engine="openpyxl"),
    "xls": write_xls,
    "ods": lambda table, path: table.to_excel(path, index=False, engine="odf"),
    "Parquet": lambda table, path: in_single_precision(table).set_index("name").to_parquet(path),
    "Feather": lambda table, path: table.astype({"town": "category"}).to_feather(path),
    "Stata 13": lambda table, path: write_stata(table, path, 117),
    "Stata 14": lambda table, path: write_stata(table, path, 118),
    "sav": write_spss,
    "zsav": lambda table, path: write_spss(table, path, compress=True),
    "xpt": lambda table, path: pyreadstat.write_xport(with_blank_text(table), path),
    "por": lambda table, path: pyreadstat.write_por(with_blank_text(table).drop(columns="town"), path),
}
HOLD_ANY_TEXT = [name for name in WRITERS if name != "por"]  # pyreadstat writes only ASCII to a portable file


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    def write(table, file_format):
        path = tmp_path_factory.mktemp("tables") / f"table.{file_format if file_format in ('xlsx', 'ods') else 'dat'}"
        WRITERS[file_format](table, path)
        return path

    return write


def model_of(source, drop=("name",), mend=True, impute=True):
    read = plr.Dataset.from_frame if isinstance(source, pd.DataFrame) else plr.Dataset.read
    data = read(source, "died", drop=drop, categorical=["smoker", "dose"], missing={"age": CODE}, impute=impute)
    file = io.StringIO()
    plr.fit(plr.mend(data) if mend else data).save(file)
    return plr.Model.load(io.StringIO(file.getvalue()))


TRAINING = patients(0, 250)


@pytest.fixture(scope="module")
def models():
    """A mended, imputing model and a plain one; and each without the column of text."""
    kinds = [{}, {"mend": False, "impute": False}]
    return {drop: [model_of(TRAINING, drop, **kind) for kind in kinds] for drop in [("name",), ("name", "town")]}


@st.composite
def new_tables(draw):
    """A few rows, of which any may be wholly blank or have only a name."""
    table = patients(draw(st.integers(1, 10**6)), draw(st.integers(1, 6)))
    for row in table.index:
        kept = draw(st.sampled_from([table.columns, table.columns, ["name"], []]))
        table.loc[row, table.columns.difference(kept)] = np.nan
    # In text, a closing run of blank rows cannot be told from a spreadsheet's padding.
    assume(len(table) < 3 or table[-2:].notna().any(axis=None))
    return table


@pytest.mark.parametrize("file_format", WRITERS)
@settings(max_examples=6)
@given(table=new_tables())
def test_a_file_gets_the_risks_of_its_dataframe(models, saved, file_format, table):
    path = saved(table, file_format)
    for model in models[("name",) if file_format in HOLD_ANY_TEXT else ("name", "town")]:
        expected = model.predict_proba(table)
        np.testing.assert_allclose(model.predict_proba(path), expected, atol=1e-6, strict=True)


@settings(max_examples=12)
@given(seed=st.integers(1, 10**6), formats=st.permutations(HOLD_ANY_TEXT), table=new_tables())
def test_a_model_from_one_format_predicts_alike_from_any_other(saved, seed, formats, table):
    training = patients(seed, 120)
    model = model_of(saved(training, formats[0]))
    np.testing.assert_allclose(model.predict_proba(saved(table, formats[1])), model.predict_proba(table), atol=1e-6)


@pytest.mark.parametrize("file_format", HOLD_ANY_TEXT)
def test_every_format_gives_the_same_model(models, saved, file_format):
    _, expected = models[("name",)]
    model = model_of(saved(TRAINING, file_format), mend=False, impute=False)
    np.testing.assert_allclose(model.predict_proba(TRAINING), expected.predict_proba(TRAINING), atol=1e-6)


def test_the_mended_model_has_a_limit_and_a_code_to_miss(models):
    mended, _ = models[("name",)]
    assert {"clip(assay, 0.05, 0.06)", "missing(age)"} <= set(mended.coef.index)


def padded(text):
    return text.replace(",", " , ").replace("\n", " \n")


RESAVED = {
    "a byte order mark": lambda text: text.encode("utf-8-sig"),
    "a code page": lambda text: text.encode("cp1252"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "semicolons": lambda text: text.replace(",", ";").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "bars": lambda text: text.replace(",", "|").encode(),
    "double spacing": lambda text: text.replace("\n", "\n\n").encode(),
    "lines of spaces": lambda text: text.replace("\n", "\n  \n", 3).encode(),
    "padding": lambda text: padded(text).encode(),
    "a title": lambda text: f"Registry export\n\n{text}".encode(),
    "closing separators": lambda text: text.replace("\n", ",\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("form", RESAVED)
class TestAnotherOrdinaryWayOfSaving:
    def test_it_gives_the_same_model(self, models, form):
        model = model_of(io.BytesIO(RESAVED[form](TRAINING.to_csv(index=False))))
        assert model.logl == pytest.approx(models[("name",)][0].logl)

    def test_it_gives_the_same_risks_without_a_warning(self, models, form):
        model, _ = models[("name",)]
        table = patients(1, 5)
        risks, notes = warnings_of(model.predict_proba, io.BytesIO(RESAVED[form](table.to_csv(index=False))))
        assert (risks.tolist(), notes) == (model.predict_proba(table).tolist(), [])
