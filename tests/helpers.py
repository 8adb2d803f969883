"""Answers computed without paretolr, and data to compute them on."""

import contextlib
import functools
import json
import os
import shutil
import warnings
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from scipy.stats import rankdata

import paretolr as plr

ROOT = Path(__file__).parent.parent
R = json.loads((ROOT / "tests/reference/r_values.json").read_text())
PAPER_SETS = ["breast", "diabetes", "icu", "prostate", "uis", "adult_r"]


def raw_table(name):
    return pd.read_csv(Path(plr.__file__).parent / f"data/sets/{name}.csv", keep_default_na=False, na_values=[""])


def plain_scores(X, y, coef):
    """logL and AUC of each row of coefficients, by the textbook formulas."""
    eta = sum(np.outer(values, column) for values, column in zip(np.atleast_2d(coef).T, X.T, strict=True))
    logl = -np.logaddexp(0, np.where(y, -eta, eta)).sum(axis=1)
    events = y.sum()
    return logl, (rankdata(eta, axis=1) @ y - events * (events + 1) / 2) / (events * (len(y) - events))


def assert_reproducible(front, data):
    logl, auc = plain_scores(data.X, data.y, front.coef.to_numpy())
    np.testing.assert_allclose(front.logl, logl, rtol=0, atol=1e-6)
    np.testing.assert_allclose(front.auc, auc, rtol=0, atol=1e-12)


def simulated(seed, rows=300, slopes=(1.0, -0.7, 0.4)):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(rows, len(slopes)))
    return X, (rng.random(rows) < expit(X @ slopes - 0.3)).astype(int)


def scores_of_fit(data):
    model = plr.fit(data)
    return model.logl, model.auc


def warnings_of(function, *arguments, **options):
    """The result, and the text of each of our warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", plr.ParetoWarning)
        result = function(*arguments, **options)
    return result, [str(warning.message) for warning in caught if warning.category is plr.ParetoWarning]


def awkward(seed, rows=1500):
    """A code, a log scale, a U, another unit and a straight column; and the true risks."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(5, rows))
    risks = expit(z[0] + z[1] + 0.6 * (z[2] ** 2 - 1) - z[3] + 0.5 * z[4] - 0.5)
    columns = {
        "age": np.where(rng.random(rows) < 0.03, 999, np.round(60 + 10 * z[0])),
        "bili (mg/dl)": np.exp(1.3 * z[1]),
        "pulse": 75 + 10 * z[2],
        "height": (170 + 10 * z[3]) / np.where(rng.random(rows) < 0.05, 100, 1),
        "straight": z[4],
    }
    return pd.DataFrame(columns).assign(y=(rng.random(rows) < risks).astype(int)), risks


def clinic(seed, rows=1200):
    """A table with gaps, a code, a category, a yes-or-no column, a U, a dose that is often 0, and an idle column."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(4, rows))
    ward = rng.choice(["A", "B", "C", "D's"], rows, p=[0.4, 0.2, 0.2, 0.2])
    smokes = rng.random(rows) < 0.3
    dose = np.where(rng.random(rows) < 0.6, 0, np.round(np.exp(z[2]) * 10 + 1))
    is_unmeasured = rng.random(rows) < 0.15
    log_odds = z[0] + 0.6 * z[1] ** 2 + 1.2 * np.isin(ward, ["B", "D's"]) + smokes + (dose > 0) + 1.5 * is_unmeasured
    columns = {
        "age": np.where(rng.random(rows) < 0.04, 999, np.round(60 + 10 * z[0])),
        "pulse rate": np.where(is_unmeasured, np.nan, np.round(75 + 10 * z[1])),
        "ward": np.where(rng.random(rows) < 0.05, None, ward),
        "smokes": smokes.astype(int),
        "dose": dose,
        "idle": z[3],
    }
    return pd.DataFrame(columns).assign(y=(rng.random(rows) < expit(log_odds - 2.5)).astype(int))


@dataclass(frozen=True, eq=False)
class ScoresRecord:
    """The least that a Runner can store."""

    scores: np.ndarray


@contextlib.contextmanager
def hurried():
    """For tests that are not about a search's quality: default searches are short, and a report has one repeat."""
    from paretolr.reporting import report
    from paretolr.search import explore
    from paretolr.studies.comparing import compare
    from paretolr.studies.explaining import explain
    from paretolr.studies.validating import validate

    with (
        mock.patch.object(explore, "DEFAULT_EVALS", 600),
        mock.patch.object(compare, "DEFAULT_EVALS", 600),
        mock.patch.object(explore, "trace_budget", return_value=600),
        mock.patch.object(explain, "search_budget", return_value=200),
        mock.patch.object(validate, "_FOLD_EVALS", 200),
        mock.patch.object(report, "_MOST_REPEATS", 1),
        mock.patch.object(report, "explained", functools.partial(explain.explained, draws=19)),
        mock.patch.object(report, "explain", functools.partial(plr.explain, draws=19)),
    ):
        yield


def read_exactly(file):
    """A CSV with every digit, which pandas reads by default only from 3.1 on."""
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        return pd.read_csv(file, float_precision="round_trip")
    return pd.read_csv(file)


GAPS = ["selection_gap:sex:0.4", "sensitivity_gap:site:0.4", "calibration_gap:site"]


def grouped(seed, rows=600, shift=0.8):
    """Men are higher in `a` by `shift`, and the sites differ in `b` and in a risk that no column explains."""
    rng = np.random.default_rng(seed)
    is_male, site = rng.random(rows) < 0.4, rng.integers(3, size=rows)
    a, b, c = rng.normal(size=(3, rows)) + np.array([shift * is_male, 0.5 * site, np.zeros(rows)])
    y = rng.random(rows) < expit(a + 0.7 * b - 0.5 * c + 0.3 * site - 1.3)
    groups = {"sex": np.where(is_male, "m", "f"), "site": np.array(["east", "north", "west"])[site]}
    return pd.DataFrame({"a": a, "b": b, "c": c, **groups, "y": y.astype(int)})


def plain_gap(name, table, risks):
    kind, column, *threshold = name.split(":")
    rows = table.assign(risk=np.asarray(risks))
    if kind == "calibration_gap":
        return (rows["risk"] - rows["y"]).groupby(rows[column]).mean().abs().max()
    if kind == "sensitivity_gap":
        rows = rows[rows["y"] == 1]
    return np.ptp((rows["risk"] >= float(*threshold)).groupby(rows[column]).mean())


def _mean_gap(y, p, weights, sex):
    return abs(p[sex == "m"].mean() - p[sex == "f"].mean())


MEAN_GAP = plr.Objective("mean gap", _mean_gap, maximize=False, columns=["sex"])


def needs(program):
    """Skips a test where the program is not installed, but not in CI."""
    return pytest.mark.skipif(not shutil.which(program) and "CI" not in os.environ, reason=f"It needs {program}")
