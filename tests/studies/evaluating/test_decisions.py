"""Paired gains and the measures at a threshold, against R's pROC and prop.test, and dcurves."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

import paretolr as plr
from tests.helpers import ROOT, grouped, raw_table

R = json.loads((ROOT / "tests/reference/practice.json").read_text())
MODEL = plr.Model.from_equation(
    "-8 + 0.035113*glucose + 0.080307*mass + 0.020171*age", target="diabetes", classes=("neg", "pos")
)
THRESHOLDS = [0.1, 0.2, 0.5]


def with_interval(row, name):
    return [row[name], row[f"{name}_lower"], row[f"{name}_upper"]]


@pytest.fixture(scope="module")
def table():
    table = raw_table("diabetes")
    return table.assign(
        old=expit(-3 + 0.05 * table["mass"] + 0.15 * table["pregnant"]).round(2), n=table["age"] % 3 + 1
    )


@pytest.mark.parametrize("kind", ["plain", "weighted"])
class TestAgainstR:
    @pytest.fixture
    def scored(self, table, kind):
        data = plr.Dataset.from_frame(table, "diabetes", weights="n" if kind == "weighted" else None)
        return plr.evaluate(MODEL, data, baseline="old")

    def test_the_paired_test_of_auc(self, scored, kind):
        ours = scored.to_frame().loc[0, ["z", "p", "gain_lower", "gain_upper"]]
        np.testing.assert_allclose(ours, [R[kind]["z"], R[kind]["p"], *R[kind]["gain_interval"]], rtol=1e-6)

    def test_the_net_benefit_and_its_gain(self, scored, kind):
        new, old = np.array([R[kind]["net_benefit"], R[kind]["old_net_benefit"]])
        np.testing.assert_allclose(
            scored.thresholds(THRESHOLDS)[["net_benefit", "net_benefit_gain"]].T, [new, new - old]
        )

    @pytest.mark.parametrize("name", R["plain"]["old_at_0.2"])
    def test_wilsons_intervals_with_risks_that_equal_the_threshold(self, scored, kind, name):
        row = scored.thresholds(0.2, "baseline").iloc[0]
        np.testing.assert_allclose(with_interval(row, name), R[kind]["old_at_0.2"][name])


def test_a_subgroups_scores_are_those_of_r_on_its_rows(table):
    older = plr.evaluate(MODEL, table, baseline="old", by=table["age"] > 40, threshold=0.2).by_group().iloc[1]
    assert (older["z"], older["net_benefit"]) == pytest.approx((R["older"]["z"], R["older"]["net_benefit"][1]))


@given(st.integers(1, 99))
def test_any_rounded_risk_reaches_itself_as_a_threshold(percent):
    table = pd.DataFrame({"a": [0, 1], "y": [0, 1], "old": [0.001, percent / 100]})
    scored = plr.evaluate(plr.Model.from_equation("a"), table, baseline="old")
    assert scored.thresholds(percent / 100, "baseline")["sensitivity"][0] == 1


@pytest.fixture(scope="module")
def visits():
    """Each subject's three rows are nearly alike."""
    table = grouped(0, 100).loc[np.arange(300) // 3].rename_axis("subject").reset_index()
    table["a"] += np.random.default_rng(0).normal(0, 0.2, 300)
    return table.assign(old=expit(table["b"] - 1))


def robust_interval(values, table):
    fit = sm.OLS(values, np.ones(len(values))).fit(
        cov_type="cluster", cov_kwds={"groups": table["subject"]}, use_t=True
    )
    return [fit.params[0], *fit.conf_int()[0]]


@pytest.fixture(scope="module")
def clustered(visits):
    return plr.evaluate(plr.Model.from_equation("a - 1"), visits, baseline="old", groups="subject")


def test_the_gain_in_log_loss_has_a_cluster_robust_interval(visits, clustered):
    new, old = (np.logaddexp(0, (visits[name] - 1) * (1 - 2 * visits["y"])).to_numpy() for name in "ab")
    ours = with_interval(clustered.to_frame().iloc[0], "log_loss_gain")
    np.testing.assert_allclose(ours, robust_interval(old - new, visits))


def test_so_nearly_has_the_net_benefit(visits, clustered):
    worth = (visits["a"] >= 1) * (2.0 * visits["y"] - 1)
    ours = with_interval(clustered.thresholds(0.5).iloc[0], "net_benefit")
    mean, _, upper = robust_interval(worth.to_numpy(), visits)
    half_width = np.hypot(upper - mean, 1.96 * 3 * np.sqrt(2) / 300)  # with one more subject of each kind
    np.testing.assert_allclose(ours, [mean, mean - half_width, mean + half_width], atol=0.002)


def test_a_share_has_about_the_width_of_that_interval(visits, clustered):
    _, lower, upper = robust_interval((visits["a"] >= 1).to_numpy(float), visits)
    ours = clustered.thresholds(0.5).iloc[0]
    assert ours["flagged_upper"] - ours["flagged_lower"] == pytest.approx(upper - lower, rel=0.03)


def test_a_share_of_0_counts_subjects(clustered):
    assert clustered.thresholds(0.999)["flagged_upper"][0] == pytest.approx(1.96**2 / (100 + 1.96**2), rel=1e-3)


@pytest.fixture(scope="module")
def none_flagged(table):
    return plr.evaluate(MODEL, table).thresholds(0.99).iloc[0]


def test_with_none_flagged_there_is_no_predictive_value(none_flagged):
    assert np.isnan(with_interval(none_flagged, "ppv")).all()


def test_with_none_flagged_the_net_benefit_is_still_uncertain(none_flagged):
    assert none_flagged["net_benefit_upper"] == pytest.approx(1.96 * np.hypot(1, 99) / 768, rel=1e-3)


def test_more_so_where_each_case_comes_three_times(clustered):
    alone = 1.96 * np.hypot(1, 999) / 300
    assert clustered.thresholds(0.999)["net_benefit_upper"][0] / alone == pytest.approx(3, abs=0.1)


def test_the_words_count_a_thousand_patients():
    table = pd.DataFrame({"a": [1, -1, -1, 1, 1, -1, -1, -1, -1, -1], "y": [1] * 3 + [0] * 7})
    assert plr.evaluate(plr.Model.from_equation("a"), table).thresholds(0.5)["in_words"][0] == (
        "Of 1,000 patients, 300 have the event. From a risk of 50%, the model flags 300: 100 with the event and 200 "
        "without. It misses 200."
    )


def test_a_percentage_is_refused(table):
    with pytest.raises(plr.InputError, match="threshold"):
        plr.evaluate(MODEL, table).thresholds([20])


def test_three_classes_are_refused(womenlf):
    with pytest.raises(plr.InputError, match="needs an outcome with two classes"):
        plr.evaluate(plr.fit(womenlf), womenlf, threshold=0.2)
