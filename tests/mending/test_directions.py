"""rising= and falling=."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import expit

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.mending.mend import unmended
from paretolr.models.fitting.maximum import maximum_of
from paretolr.studies.validating.validation import cross_validation_of
from tests.helpers import ROOT, hurried, simulated, warnings_of


def cohort(seed, rows=600):
    """The risk is a U in age, falls with gfr, and falls with the flag."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"age": rng.integers(20, 90, rows), "gfr": rng.lognormal(4, 0.5, rows).round()})
    table = table.assign(flag=rng.integers(0, 2, rows), ward=rng.choice(list("uv"), rows))
    eta = ((table["age"] - 45) / 25) ** 2 - np.log(table["gfr"] / 50) - table["flag"] - 1
    return table.assign(y=rng.random(rows) < expit(eta))


TABLE = cohort(0)
DATA = plr.Dataset.from_frame(TABLE, "y")


def steps(model, column, values=None):
    values = np.linspace(-10, 300, 621) if values is None else values
    return np.diff(model.linear_predictor(TABLE.iloc[[0] * len(values)].assign(**{column: values})))


def test_without_a_direction_the_u_is_found():
    assert steps(plr.fit(plr.mend(DATA)), "age").min() < 0


@settings(max_examples=20)
@given(st.integers(0, 999), st.booleans(), st.sampled_from([0, 3, 300, "tuned"]), st.booleans())
def test_the_fit_keeps_its_directions(seed, curves, l2, interactions):
    data = plr.Dataset.from_frame(cohort(seed, 300), "y")
    mended = plr.mend(data, curves=curves, rising=["age", "flag"], falling="gfr", interactions=interactions)
    model = plr.fit(mended, l2=l2)
    assert min(steps(model, "age").min(), steps(model, "flag").min(), -steps(model, "gfr").max()) >= -1e-12


@pytest.mark.parametrize(("option", "words"), [({"rising": "age"}, "rise"), ({"falling": "gfr"}, "fall")])
def test_the_account_states_the_direction(option, words):
    assert f"may only {words}" in " ".join(str(plr.mend(DATA, **option)).split())


def test_a_rising_effect_still_follows_the_data_where_they_rise():
    assert steps(plr.fit(plr.mend(DATA, rising="age")), "age", [45, 89])[0] == pytest.approx(2.8, abs=0.7)


def test_a_column_that_goes_wholly_the_other_way_is_left_out_with_a_warning():
    with pytest.warns(plr.ParetoWarning, match="does not rise with 'flag', so the model leaves it out"):
        assert plr.fit(plr.mend(DATA, rising="flag")).columns == ["age", "gfr", "ward"]


@pytest.mark.parametrize(("option", "n_warnings"), [("falling", 1), ("rising", 0)])
def test_a_direction_that_the_rows_contradict_on_the_whole_gets_a_warning(without_noise, option, n_warnings):
    age = np.arange(20.0, 91)
    data = plr.Dataset(without_noise({"age": age}, np.interp(age, [20, 30, 90], [1, -3, 3]), 20))
    _, said = warnings_of(plr.mend, data, **{option: "age"})
    assert said == ["The risk may only fall with 'age', but in these rows it rises on the whole."] * n_warnings


def test_a_missing_code_and_a_gap_stay_free():
    table = TABLE.assign(age=TABLE["age"].mask(TABLE.index < 60, 999).mask(TABLE.index >= 540))
    table["y"] &= table["age"] < 999
    with pytest.warns(plr.ParetoWarning, match="'age' holds 999.*need not follow the direction"):
        model = plr.fit(plr.mend(plr.Dataset.from_frame(table, "y", impute=True), rising="age"))
    assert (model.coef[["I(age == 999)", "missing(age)"]] < -1).all()


def test_a_dose_of_9_beside_1_and_3_is_no_code():
    table = pd.read_csv(ROOT / "tests/cases/dose.csv")
    model = plr.fit(plr.mend(plr.Dataset.from_frame(table, "y"), rising="dose"))
    assert np.diff(model.predict_proba(pd.DataFrame({"age": 60, "dose": [1, 3, 9]}))).min() >= 0


def on_a_scale(seed, doses, rows=400):
    """Each dose has a risk of its own, in no order. The last is the rarest, as a code would be."""
    rng = np.random.default_rng(seed)
    shares = np.append(np.full(len(doses) - 1, 0.85 / (len(doses) - 1)), 0.15)
    places = rng.choice(len(doses), rows, p=shares)
    age = rng.integers(20, 90, rows)
    eta = (age - 55) / 15 + rng.normal(size=len(doses))[places]
    return pd.DataFrame({"age": age, "dose": np.array(doses)[places], "y": rng.random(rows) < expit(eta)})


SCALES = [[1, 3, 9], [1, 2, 3, 9], [0, 1, 2, 8], [10, 20, 30, 99], [0, 5, 10, 88], [1, 2, 3, 4, 5, 97], [-9, -3, -1]]


@settings(max_examples=20)
@given(st.integers(0, 999), st.sampled_from(SCALES), st.sampled_from(["rising", "falling"]), st.booleans())
def test_a_direction_holds_over_any_scale_of_doses(seed, doses, option, curves):
    data = plr.Dataset.from_frame(on_a_scale(seed, doses), "y")
    mended, _ = warnings_of(plr.mend, data, curves=curves, **{option: "dose"})
    card = plr.simplify(mended, points=True, max_size=4, folds=2, progress=False)
    new = pd.DataFrame({"age": 60, "dose": doses})
    sign = 1 if option == "rising" else -1
    for model in (plr.fit(mended), card.select(4)):
        assert (sign * np.diff(model.linear_predictor(new))).min() >= -1e-12


def test_a_dose_that_looks_like_a_code_gets_a_warning():
    with pytest.warns(plr.ParetoWarning, match="'dose' holds 99.*It follows the direction"):
        plr.mend(plr.Dataset.from_frame(on_a_scale(3, [10, 20, 30, 99]), "y"), rising="dose")


def test_the_bounded_maximum_is_scipys():
    observations = unmended(observations_of(plr.mend(DATA, rising=["flag", "age"], falling="gfr")))
    fit = maximum_of(observations, 0)
    X, (non_events, events) = fit.sample.X, fit.sample.counts
    bounds = [(None, None), (0, None), (None, 0), (0, None), (None, None)]
    best = minimize(
        lambda b: events @ np.logaddexp(0, -X @ b) + non_events @ np.logaddexp(0, X @ b), [0] * 5, bounds=bounds
    )
    np.testing.assert_allclose(fit.theta, best.x, atol=1e-4)


@pytest.fixture(scope="module")
def directed():
    return plr.mend(DATA, rising=["age", "flag"])


@pytest.fixture(scope="module")
def validation(directed):
    return cross_validation_of(plr.validate(directed, folds=4, repeats=1, max_evals=200, rivals=True))


def test_every_fold_and_every_rival_keeps_them(validation):
    families = [family for own in validation.families.values() for family in own]
    coefs = [pd.Series(next(iter(own.models.values())).coef, own.design.names) for own in families]  # the front's MLE
    slopes = [coef.filter(regex="age|flag") for coef in coefs]
    assert pd.concat(slopes).min() >= 0


def test_a_search_keeps_them():
    X, y = simulated(0, 150, [1] + [0] * 11)
    data = plr.mend(plr.Dataset.from_arrays(X, y), rising=[f"x{k}" for k in range(1, 13)])
    assert plr.explore(data, effort=0.2).coef.iloc[:, 1:].min(axis=None) >= 0


@pytest.fixture(scope="module")
@hurried()
def report(directed):
    return plr.report(directed, progress=False)


def test_the_reports_model_keeps_them(report):
    assert min(steps(report.model, "age").min(), steps(report.model, "flag").min()) >= 0


def test_and_so_does_the_code_that_reproduces_it(report):
    assert "plr.report(data, rising=[&#x27;age&#x27;, &#x27;flag&#x27;], " in report.to_html()


def test_a_study_with_other_directions_is_another_study(tmp_path):
    options = {"folds": 2, "repeats": 1, "max_evals": 1, "out": tmp_path}
    plr.validate(plr.mend(DATA, curves=False), **options)
    with pytest.raises(plr.InputError, match="another study"):
        plr.validate(plr.mend(DATA, curves=False, falling="flag"), **options)


def test_a_second_mend_replaces_the_directions(directed):
    assert plr.mend(directed).fingerprint == plr.mend(DATA).fingerprint


@pytest.mark.parametrize(
    ("options", "formula", "message"),
    [
        ({"rising": "agee"}, None, "no rising predictor 'agee'.*'age'"),
        ({"rising": "age", "falling": ["AGE"]}, None, "in both"),
        ({"falling": "ward"}, None, "is a category"),
        ({"rising": "age"}, "log(age) + gfr", "transforms 'age'"),
        ({"rising": "age"}, "age * gfr", "in an interaction"),
    ],
)
def test_a_direction_that_cannot_be_kept_is_refused(options, formula, message):
    with pytest.raises(plr.InputError, match=message):
        plr.mend(plr.Dataset.from_frame(TABLE, "y", formula=formula), **options)


@hurried()
def test_the_report_does_not_warn_that_a_search_which_it_does_not_use_ignores_them():
    page = plr.report(plr.load("uis", formula="age + beck"), falling="age", groups=np.arange(575) % 2).to_html()
    assert ("held flat" in page, "The search does not keep" in page) == (True, False)
