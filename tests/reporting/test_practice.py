"""A report with a baseline, a threshold and subgroups."""

import html

import numpy as np
import pytest
from scipy.special import expit
from sklearn.metrics import log_loss

import paretolr as plr
from tests.browser import HOSTILE
from tests.helpers import grouped, hurried

TRUTH = "-1 + a + 0.7*b - 0.5*c"


def table_of(seed, rows=800, shift=0.8):
    table = grouped(seed, rows, shift).drop(columns="site")
    return table.assign(old=expit(0.5 * table["b"] - 0.5), true=plr.Model.from_equation(TRUTH).predict_proba(table))


def reported(table, test=None, formula="a + b + c", **options):
    with hurried():
        return plr.report(plr.Dataset.from_frame(table, "y", formula=formula), test, **options)


@pytest.fixture(scope="module")
def better():
    table = table_of(0).drop(columns="true").replace({"m": HOSTILE})
    return reported(table, formula=None, baseline="old", by="sex", threshold=0.3)


@pytest.fixture(scope="module")
def kept():
    return reported(table_of(1, shift=0), baseline=plr.Model.from_equation(TRUTH), by="sex", threshold=0.3)


def test_a_clearly_better_model_is_advised(better):
    assert (better.advice, "The model is clearly better than 'old'." in better.verdict) == ("use", True)


def test_the_baseline_is_no_predictor(better):
    assert "old" not in better.model.columns


def test_the_comparison_is_of_held_out_risks(better):
    ours = better.evaluation.against_baseline()["log_loss"].iloc[-1]
    table = table_of(0).replace({"m": HOSTILE})
    in_sample = log_loss(table["y"], better.model.predict_proba(table))
    assert in_sample + 0.002 < ours == pytest.approx(better.model.held_out["log_loss"], abs=1e-3)


def test_the_true_risk_is_kept(kept):
    assert (kept.advice, kept.concerns()["kind"].tolist()) == ("do not use", ["baseline"])


def test_the_verdict_opens_with_that(kept):
    opening, _, rest = kept.verdict.partition(". ")
    assert (opening, "Keep the baseline: nothing is clearly better." in rest) == (
        "Do not replace the model in use",
        True,
    )


def test_its_script_has_the_equation(kept):
    assert f"baseline=plr.Model.from_equation({TRUTH!r}), by='sex', threshold=0.3" in html.unescape(kept.to_html())


def test_subgroups_that_differ_get_the_front_of_their_gap(better):
    assert better.gap_front.objectives == ("logl", "selection_gap:sex:0.3")


def test_the_verdict_points_to_that_front(better):
    assert "The front of that gap shows the price" in better.verdict


def test_rows_that_no_fold_tested_are_left_out():
    """The second site has no events, and makes a fold by itself."""
    sizes, events = [66, 64, 44, 113, 47], [19, 0, 1, 113, 0]
    y = np.concatenate([np.arange(size) < count for size, count in zip(sizes, events, strict=True)])
    table = table_of(0, len(y)).assign(site=np.repeat(list("vwxyz"), sizes), y=y.astype(int))
    scores = reported(table, groups="site", by="site", baseline="old").evaluation.by_group()
    assert (scores["group"].tolist(), scores["logl"].notna().all()) == (list("vxyz"), True)


def test_subgroups_that_are_alike_get_none(kept):
    assert kept.gap_front is None


@pytest.fixture(scope="module")
def page(better):
    return better.to_html()


@pytest.mark.parametrize("anchor", ["baseline", "threshold", "subgroups", "gap"])
def test_the_page_has_each_section(page, anchor):
    assert f'<section id="{anchor}">' in page


def test_a_subgroups_name_stays_text(page):
    assert HOSTILE not in page


@pytest.fixture(scope="module")
def elsewhere():
    """In the test table the old score is nearly perfect, and men's outcomes are shuffled."""
    test = table_of(3)
    is_male = test["sex"] == "m"
    test.loc[is_male, "y"] = np.random.default_rng(0).permutation(test.loc[is_male, "y"])
    return reported(table_of(2, 400), test.assign(old=0.1 + 0.8 * test["y"]), baseline="old", by="sex", threshold=0.3)


@pytest.mark.parametrize("kind", ["test baseline", "subgroup", "threshold"])
def test_a_test_table_raises_its_own_concerns(elsewhere, kind):
    assert kind in set(elsewhere.concerns()["kind"])


def test_to_rank_worse_there_is_grave(elsewhere):
    with pytest.warns(plr.ParetoWarning, match="Do not use this model.*ranks clearly worse than 'old'"):
        elsewhere.model.predict_proba(table_of(0, 5))


def test_the_verdict_says_whose_rows_each_gain_is_from(elsewhere):
    assert all(f"{where}, the model's gain" in elsewhere.verdict for where in ("By cross-validation", "the test table"))


def test_a_model_that_wins_only_on_the_test_table_is_to_be_checked():
    test = table_of(3)
    result = reported(table_of(1), test.assign(true=test["old"]), baseline="true")
    assert (result.advice, "on the test table, but not by cross-validation" in result.verdict) == ("check", True)


def test_a_baseline_for_the_other_event_is_to_be_checked():
    table = table_of(1)
    result = reported(table.assign(true=1 - table["true"]), baseline="true")
    assert (result.advice, result.concerns()["kind"].tolist()) == ("check", ["baseline"])


def test_categories_that_rank_as_the_baseline_does_lose_nothing_to_it():
    table = (table_of(0)[["a", "b", "y"]] > 0.5).astype(int)
    result = reported(table.assign(old=2 * table["a"] + table["b"]), formula="a + b", baseline="old")
    assert result.evaluation.to_frame()["gain"][0] == pytest.approx(0, abs=0.002)


def test_grouped_rows_are_held_out_as_their_cases_are():
    cases = (table_of(1)[["a", "b", "c", "y"]] > 0).astype(int)
    table = cases.value_counts().reset_index()
    with hurried():
        result = plr.report(plr.Dataset.from_frame(table, "y", weights="count"), threshold=0.3)
    held_out = -result.evaluation.to_frame()["logl"][0] / len(cases)
    assert held_out == pytest.approx(result.model.held_out["log_loss"], abs=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"baseline": "odl"}, "no baseline column 'odl'"),
        ({"by": "sx"}, "'sx'"),
        ({"by": np.arange(800) % 2}, "takes the name of a column"),
        ({"threshold": 20}, "threshold"),
        ({"baseline": "old", "test": table_of(1).drop(columns="old")}, "no baseline column 'old'"),
    ],
)
def test_a_slip_is_met_before_any_work(options, message, monkeypatch):
    monkeypatch.setattr("paretolr.reporting.report.validate", None)
    with pytest.raises(plr.InputError, match=message):
        reported(table_of(0), **options)


def test_three_classes_are_refused(womenlf):
    with pytest.raises(plr.InputError, match="two classes"):
        plr.report(womenlf, by="children")
