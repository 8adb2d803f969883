import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2_contingency

import paretolr as plr
from paretolr.models.model import model_record
from paretolr.models.record import HeldOut, Recalibration


def two_by_two(counts):
    return plr.Dataset.from_arrays(np.array([[0, 0, 1, 1]]).T, [0, 1, 0, 1], weights=counts)


DATA = two_by_two([30, 10, 10, 30])


def changed(model, **fields):
    return plr.Model(dataclasses.replace(model_record(model), **fields))


def test_the_facts_of_a_two_by_two_table_by_hand():
    logl = 60 * np.log(3 / 4) + 20 * np.log(1 / 4)
    g_test = chi2_contingency([[30, 10], [10, 30]], correction=False, lambda_="log-likelihood")
    model = plr.fit(DATA)
    assert model.summary().facts == {
        "Method": f"newton, {model.n_iter} iterations, converged",
        "Cases": "80",
        "logL": f"{logl:.4f} (null {80 * np.log(0.5):.4f})",
        "AUC": "0.750000",
        "LR test": f"χ² = {g_test.statistic:.2f} on 1 df, p = {g_test.pvalue:.3g}",
        "AIC, BIC": f"{4 - 2 * logl:.2f}, {2 * np.log(80) - 2 * logl:.2f}",
    }


def test_the_mles_table_gives_intervals_only_for_the_odds_ratios():
    table = plr.fit(DATA).summary(0.9).tables["Coefficients, and odds ratios with 90% intervals"]
    assert list(table) == ["term", "coef", "se", "z", "p", "odds_ratio", "or_lower", "or_upper"]


def test_an_ordinary_mle_has_no_notes():
    assert plr.fit(DATA).summary().notes == []


def test_a_p_value_that_underflows_is_given_as_a_bound():
    assert plr.fit(two_by_two([3000, 10, 10, 3000])).summary().facts["LR test"].endswith("p < 1e-300")


def test_the_intercept_alone_has_no_lr_test():
    assert "LR test" not in plr.fit(plr.Dataset.from_arrays(np.ones((3, 1)), [0, 1, 1])).summary().facts


@pytest.mark.parametrize(
    ("counts", "max_iter", "state"), [([3, 1, 1, 3], 1, "NOT converged"), ([3, 1, 0, 3], 100, "terms diverge")]
)
def test_the_method_says_why_a_fit_did_not_converge(counts, max_iter, state):
    assert plr.fit(two_by_two(counts), max_iter=max_iter).summary().facts["Method"].endswith(state)


def test_given_coefficients_have_only_a_method():
    assert plr.Model.from_coefficients([0, 1]).summary().facts == {"Method": "given coefficients"}


def test_a_penalty_is_stated():
    assert plr.fit(DATA, l2=2.5).summary().facts["Penalty"] == "l2 = 2.5"


@pytest.mark.parametrize(("rule", "is_said"), [("knee", True), ("mle", False)])
@pytest.mark.parametrize("words", ["not that estimate", "unvalidated"])
def test_a_model_off_the_mle_says_what_it_lacks(front, rule, is_said, words):
    assert (words in str(front.select(rule))) == is_said


def test_the_default_choice_says_that_it_is_an_unvalidated_knee(front):
    assert "unvalidated knee" in str(front.select())


def test_fractional_weights_are_noted():
    (note,) = plr.fit(two_by_two([3, 1, 1, 2.5])).summary().notes
    assert "not whole numbers" in note


@pytest.fixture(scope="module")
def imputed():
    frame = pd.DataFrame({"x": [1, 2, 3, 4, 5, 6, np.nan, np.nan], "y": [0, 1, 0, 1, 1, 0, 0, 1]})
    return plr.fit(plr.Dataset.from_frame(frame, "y", impute=True)).summary()


def test_imputed_columns_are_listed(imputed):
    assert "x" in imputed.facts["Imputed"]


def test_standard_errors_are_said_to_ignore_imputation(imputed):
    assert "ignore the imputation" in imputed.notes[-1]


def test_held_out_scores_are_shown_with_their_scheme():
    model = changed(plr.fit(DATA), held_out=HeldOut("Fine.", "5 folds", {"slope": 0.9, "auc": 0.75, "brier": 0.2}))
    assert model.summary().facts["Held out"] == "AUC 0.7500, calibration slope 0.90 (5 folds)"


def test_the_caution_comes_first_and_then_the_verdict():
    model = changed(plr.fit(DATA), caution="Beware.", held_out=HeldOut("Fine.", "5 folds", {}), notes=("Also.",))
    assert model.summary().notes == ["Beware.", "Fine.", "Also."]


def test_a_curve_is_tabulated_after_coefficients_that_have_no_odds_ratios():
    curve = Recalibration("by hand", np.array([0.0, 1]), np.log([1, 3]))
    tables = changed(plr.Model.from_coefficients([0, 1]), recalibration=curve).summary().tables
    assert [(caption[:18], table.to_dict("list")) for caption, table in tables.items()] == [
        ("Coefficients of th", {"term": ["Intercept", "x1"], "coef": ["0", "1"]}),
        ("From score to risk", {"score": ["0", "1"], "log_odds": ["0", "1.099"], "risk": ["0.5", "0.75"]}),
    ]


def test_a_line_has_no_table_of_its_own():
    assert list(plr.fit(DATA).recalibrate(DATA, "slope").summary().tables) == ["Coefficients"]


@pytest.mark.parametrize(("level", "shown"), [(0.9, "90%"), (0.975, "97.5%"), (0.999, "99.9%")])
@pytest.mark.parametrize("prepare", [lambda data: data, plr.mend], ids=["plain", "mended"])
def test_the_caption_gives_the_level_unrounded(prepare, level, shown):
    caption, *_ = plr.fit(prepare(DATA)).summary(level).tables
    assert caption.endswith(f"with {shown} intervals")
