"""How a table is laid out, and in which units, changes no advice, no chosen columns and no card."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.studies.folds.splits import Splits
from tests.helpers import ROOT, hurried

NUMBERS = ["age", "crp", "ratio"]


def cohort(seed, rows=300):
    """With a related pair of bent effects, a spike, gaps, a category and a flag."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(3, rows))
    table = pd.DataFrame(
        {
            "age": (60 + 12 * z[0]).round(),
            "crp": np.exp(1.5 + z[1] + z[0] / 2).round(1),
            "ratio": np.where(rng.random(rows) < 0.2, 0.57, expit(z[2]).round(2)),
            "ward": rng.choice(list("ABC"), rows),
            "smokes": rng.integers(0, 2, rows),
        }
    )
    table["y"] = rng.random(rows) < expit(abs(z[0]) + z[1] + z[2] + table["smokes"] - 1.5)
    return table.assign(crp=table["crp"].mask(rng.random(rows) < 0.1))


@st.composite
def layouts(draw):
    """A table, and the same with its rows and columns shuffled and its numbers in other units."""
    table = cohort(draw(st.integers(0, 999)))
    units = {name: table[name] * draw(st.sampled_from([1000, 0.01, 1])) for name in NUMBERS}
    columns = draw(st.permutations(list(table)))
    return table, table.assign(**units)[columns].sample(frac=1, random_state=1)


def dataset(table):
    return plr.Dataset.from_frame(table, "y", impute=True)


def risks(model, table):
    return model.predict_proba(table.sort_index())


@settings(max_examples=3)
@given(layouts())
def test_a_report_gives_the_same_advice_columns_and_risks(tables):
    found = []
    for table in tables:
        with hurried():
            result = plr.report(dataset(table))
        models = [result.model, result.small_model, result.card]
        scores = [np.append(risks(model, table), model.held_out["auc"]) for model in models]
        found.append((result.advice, [set(model.columns) for model in models], np.array(scores)))
    assert found[1] == (*found[0][:2], pytest.approx(found[0][2], abs=1e-6))


@settings(max_examples=10)
@given(layouts(), st.booleans())
def test_a_mend_gives_the_same_risks(tables, curves):
    first, second = (risks(plr.fit(plr.mend(dataset(table), curves=curves)), table) for table in tables)
    assert second == pytest.approx(first, abs=1e-6)


@given(layouts(), st.sampled_from([None, "age"]))
def test_the_folds_hold_the_same_cases_whatever_the_names_and_origins_too(tables, groups):
    folds = []
    for table in (tables[0], tables[1].eval("age = age + 1e6").rename(columns={"crp": "a"})):
        splits = Splits.of(observations_of(dataset(table)), 5, 1, 0, groups)
        folds.append([set(table.index[splits.weights_in(fold)[1] > 0]) for fold in range(5)])
    assert folds[0] == folds[1]


PATIENTS = pd.read_csv(ROOT / "tests/cases/patients.csv")


@pytest.mark.parametrize("change", ["sbp = sbp + 1e12", "sbp = sbp * 1e-140"])
@pytest.mark.parametrize(
    "fit", [lambda data: plr.fit(plr.mend(data)), lambda data: plr.simplify(data, points=True, folds=2).select(6)]
)
def test_a_far_origin_or_a_tiny_unit_gives_the_same_risks(change, fit):
    first, second = (risks(fit(dataset(table)), table) for table in (PATIENTS, PATIENTS.eval(change)))
    assert second == pytest.approx(first, abs=1e-5)


def test_a_unit_whose_squares_underflow_is_refused():
    with pytest.raises(plr.InputError, match=r"'sbp' are too small to compute with\. Rescale"):
        dataset(PATIENTS.eval("sbp = sbp * 1e-150"))
