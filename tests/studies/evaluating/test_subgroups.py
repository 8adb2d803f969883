"""by=: each subgroup's scores, and what is found there."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import paretolr as plr
from paretolr.studies.evaluating.evaluation import scored_models_of
from paretolr.studies.evaluating.subgroups import clear_gap
from tests.helpers import grouped, warnings_of

MODEL = plr.Model.from_equation("a")
TABLE = grouped(0)


def test_the_overall_intervals_are_unchanged():
    pd.testing.assert_frame_equal(
        plr.evaluate(MODEL, TABLE, by="sex").to_frame(), plr.evaluate(MODEL, TABLE).to_frame()
    )


@pytest.mark.parametrize("groups", [None, "subject"])
def test_a_subgroups_scores_are_those_of_its_rows_alone(groups):
    table = TABLE.loc[np.arange(600) // 2].rename_axis("subject").reset_index()
    men = plr.evaluate(MODEL, table[table["sex"] == "m"], groups=groups)
    alone = pd.concat([men.to_frame().iloc[0], men.thresholds(0.3).iloc[0].drop("in_words")])
    ours = plr.evaluate(MODEL, table, by="sex", groups=groups, threshold=0.3).by_group().iloc[1]
    np.testing.assert_allclose(ours[alone.index].astype(float), alone.astype(float))


def test_the_usual_threshold_is_the_event_rate():
    assert plr.evaluate(MODEL, TABLE, by="sex").by_group()["threshold"][0] == round(TABLE["y"].mean(), 3)


def test_several_columns_give_their_combinations():
    assert plr.evaluate(MODEL, TABLE, by=["sex", "site"]).by_group()["group"][1] == "f, north"


def test_blank_rows_make_a_subgroup():
    scored, (warning,) = warnings_of(
        plr.evaluate, MODEL, TABLE.assign(sex=TABLE["sex"].mask(TABLE.index < 50)), by="sex"
    )
    assert (scored.by_group().set_index("group")["cases"]["(blank)"], "blank in 50 rows" in warning) == (50, True)


def test_a_measurement_is_refused():
    with pytest.raises(plr.InputError, match="too many for by="):
        plr.evaluate(MODEL, TABLE, by="b")


@pytest.mark.parametrize(("n_groups", "is_warned"), [(4, True), (5, False)])
def test_very_few_groups_point_to_by(n_groups, is_warned):
    _, warnings = warnings_of(plr.evaluate, MODEL, TABLE, groups=np.arange(600) % n_groups)
    assert any("use by=" in warning for warning in warnings) == is_warned


def test_three_classes_have_scores_and_no_finding(womenlf):
    scored = plr.evaluate(plr.fit(womenlf), womenlf, by="children")
    assert ("By group" in str(scored), "finding" in scored.by_group()) == (True, False)


def two_wards(rows, true_log_odds, shift=0.0):
    """The model is right in ward A. In B, `a` is shifted, and the truth is a function of it and of `b`."""
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(2, 1000 + rows))
    is_b = np.arange(len(a)) >= 1000
    a += shift * is_b
    y = rng.random(len(a)) < expit(np.where(is_b, true_log_odds(a, b), a))
    return pd.DataFrame({"a": a, "ward": np.where(is_b, "B", "A"), "y": y.astype(int), "old": expit(a + 2 * b * is_b)})


@pytest.mark.parametrize(
    ("table", "options", "finding", "words"),
    [
        (two_wards(500, lambda a, b: a), {"threshold": 0.3}, "no fault found", "no clear fault was found in 'A', 'B'"),
        (two_wards(500, lambda a, b: a + 1), {}, "served badly", "'B', by ward, badly: its risks are too low"),
        (two_wards(500, lambda a, b: 0 * a), {}, "served badly", "too extreme"),
        (two_wards(2000, lambda a, b: 0 * a), {"threshold": 0.3}, "served badly", "worse than treating all"),
        (two_wards(500, lambda a, b: 0 * a), {"threshold": 0.75}, "served badly", "worse than treating none"),
        (two_wards(900, lambda a, b: a + 2 * b), {"baseline": "old"}, "served badly", "clearly worse than 'old'"),
        (
            two_wards(15, lambda a, b: a + 3),
            {},
            "too small to tell",
            "Too small to tell, with under 10 of a class: 'B'",
        ),
        (two_wards(100, lambda a, b: a - 99), {}, "served badly", "too high"),
        (two_wards(100, lambda a, b: a - 99, -4), {}, "too small to tell", "Too small"),
    ],
)
def test_what_is_found_in_a_subgroup(table, options, finding, words):
    scored = plr.evaluate(MODEL, table, by="ward", **options)
    findings = scored.by_group()["finding"].tolist()
    assert (findings, words in " ".join(str(scored).split())) == (["no fault found", finding], True)


def test_a_subgroup_without_events_is_warned_of():
    with pytest.warns(plr.ParetoWarning, match="'B' has no events"):
        plr.evaluate(MODEL, two_wards(20, lambda a, b: a - 99), by="ward")


def counted_wards(found, false, n=100):
    """Each ward has n events and n others. A flags half of each; B so many."""
    flagged = np.concatenate([np.arange(n) < count for count in (n / 2, n / 2, found, false)])
    return pd.DataFrame({"a": 2 * flagged - 1, "y": np.repeat([1, 0, 1, 0], n), "ward": np.repeat(["A", "B"], 2 * n)})


@pytest.mark.parametrize(
    ("table", "measure"),
    [
        (counted_wards(65, 35), None),
        (counted_wards(66, 35), "sensitivity"),
        (counted_wards(50, 90), "flagged"),
        (counted_wards(9, 9, n=9), None),
    ],
)
def test_subgroups_clearly_differ_by_newcombes_interval_for_two_tests(table, measure):
    assert clear_gap(scored_models_of(plr.evaluate(MODEL, table, by="ward", threshold=0.5))) == measure


def test_a_subgroup_in_two_spellings_is_warned_of():
    with pytest.warns(plr.ParetoWarning, match="'F', 'f'"):
        plr.evaluate(MODEL, TABLE.assign(sex=TABLE["sex"].mask(TABLE.index < 99, "F")), by="sex")


def test_a_fronts_summary_says_how_to_get_the_findings():
    front = plr.explore(plr.Dataset.from_frame(TABLE, "y", formula="a + b"), effort=0.05)
    assert "evaluate one model" in str(plr.evaluate(front, grouped(1), by="sex"))


def test_a_baseline_of_points_can_be_clearly_better_in_a_subgroup():
    table = two_wards(900, lambda a, b: a + 2 * b).eval("old = 50 * old")
    assert plr.evaluate(MODEL, table, by="ward", baseline="old").by_group()["finding"][1] == "served badly"


@pytest.mark.parametrize("threshold", [None, 0.3])
def test_the_summary_shows_sensitivity_only_at_the_users_threshold(threshold):
    *_, shown = plr.evaluate(MODEL, TABLE, by="sex", threshold=threshold).summary().tables.values()
    assert ("Sensitivity" in shown) == bool(threshold)


def test_scores_by_group_need_a_model():
    with pytest.raises(plr.InputError, match="rows must name at least one model"):
        plr.evaluate(MODEL, TABLE, by="sex").by_group([])


def test_too_few_values_are_blamed_on_by(diabetes):
    with pytest.raises(plr.InputError, match=r"^by needs a column's name"):
        plr.evaluate(plr.fit(diabetes), diabetes, by=np.arange(3))
