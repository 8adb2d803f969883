import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

import paretolr as plr
from paretolr.objectives.gaps import cutoff_of
from tests.helpers import GAPS, grouped, plain_gap, warnings_of

TABLE = grouped(0)
DATA = plr.Dataset.from_frame(TABLE, "y", drop=["sex", "site"])


def scored(table, objective, **options):
    """The MLE's score, its risks and the warnings."""
    data = plr.Dataset.from_frame(table, "y", formula="a + b + c", **options)
    front, notes = warnings_of(plr.explore, data, objectives=["logl", objective], max_evals=1)
    return front.values[0, 1], np.asarray(front.mle.predict_proba(table)), notes


@pytest.mark.parametrize("name", GAPS)
@pytest.mark.parametrize("method", ["trace", "nsga2"])
@pytest.mark.parametrize("prepare", [lambda data: data, plr.mend], ids=["plain", "mended"])
def test_every_reported_gap_is_that_of_the_models_risks(name, method, prepare):
    front = plr.explore(prepare(DATA), method, objectives=["logl", name], max_evals=400).thin(12, keep_ends=True)
    expected = [plain_gap(name, TABLE, front.select(row).predict_proba(TABLE)) for row in range(len(front))]
    np.testing.assert_allclose(front.to_frame()[name], expected, rtol=0, atol=1e-9)


@settings(max_examples=10)
@given(st.integers(0, 99), st.sampled_from(GAPS))
def test_weights_twins_and_dropped_rows_are_as_repeated_rows(seed, name):
    table = grouped(seed, 200).round().assign(n=np.random.default_rng(seed).integers(0, 4, 200))
    table.loc[::9, "a"] = np.nan
    score, risks, _ = scored(table, name, weights="n")
    repeats = table["n"] * table["a"].notna()
    assert score == pytest.approx(plain_gap(name, table.loc[table.index.repeat(repeats)], risks.repeat(repeats)))


def test_grouped_data_count_their_trials():
    table = TABLE.round().groupby(["a", "b", "c", "sex"], as_index=False).agg(y=("y", "sum"), n=("y", "size"))
    name = "sensitivity_gap:sex:0.4"
    assert scored(table, name, trials="n")[0] == pytest.approx(scored(TABLE.round(), name)[0])


@pytest.mark.parametrize("events", range(1, 10))
def test_a_risk_that_lies_on_the_threshold_is_flagged_as_predict_proba_has_it(events):
    table = pd.DataFrame({"x": [0] * 30 + [1] * 30, "y": [*(np.arange(30) % 10 < events), *([1] + [0] * 29)]})
    name = f"selection_gap:x:{events / 10}"
    front = plr.explore(plr.Dataset.from_frame(table, "y"), objectives=["logl", name], max_evals=1)
    assert front.values[0, 1] == plain_gap(name, table, front.mle.predict_proba(table))


@given(st.floats(1e-6, 1 - 1e-6))
def test_the_cutoff_is_the_least_log_odds_that_reach_the_threshold(threshold):
    cutoff = cutoff_of(threshold)
    assert expit(np.nextafter(cutoff, -np.inf)) < threshold <= expit(cutoff)


class TestNames:
    def test_a_list_means_combinations(self):
        score, risks, _ = scored(TABLE, plr.objectives.selection_gap(["sex", "site"], 0.4))
        both = TABLE.assign(both=TABLE["sex"] + TABLE["site"])
        assert score == pytest.approx(plain_gap("selection_gap:both:0.4", both, risks))

    def test_a_plus_sign_means_the_same(self):
        listed = plr.objectives.calibration_gap(["sex", "site"])
        assert scored(TABLE, listed.name)[0] == scored(TABLE, listed)[0]

    @pytest.mark.parametrize("column", ["sex: 0.5", "sex+site", "a:b"])
    def test_a_columns_own_name_may_hold_either_mark(self, column):
        table = TABLE.assign(**{column: TABLE["sex"]})
        assert scored(table, f"selection_gap:{column}:0.4")[0] == scored(TABLE, "selection_gap:sex:0.4")[0]

    def test_combinations_that_read_alike_stay_apart(self):
        table = TABLE.assign(u=TABLE["sex"].map({"f": "p, q", "m": "p"}), v=TABLE["sex"].map({"f": "r", "m": "q, r"}))
        assert scored(table, "calibration_gap:u+v")[0] == pytest.approx(scored(TABLE, "calibration_gap:sex")[0])

    def test_a_saved_front_scores_its_gap_at_the_threshold_in_full(self, tmp_path):
        gap = plr.objectives.selection_gap("sex", 1 / 3)
        front = plr.Front.load(plr.explore(DATA, objectives=["logl", gap], max_evals=99).save(tmp_path / "f.json"))
        np.testing.assert_allclose(plr.evaluate(front, TABLE).to_frame()[gap.name], front.values[:, 1], atol=1e-12)

    @pytest.mark.parametrize(
        ("name", "message"),
        [
            ("selection_gap:sex", "a column and a threshold"),
            ("selection_gap:0.2", "a column and a threshold"),
            ("sensitivity_gap:sex:20", "threshold"),
            ("calibration_gap", "needs the column"),
            ("calibration_gap:sexx", "nearest names are 'sex'"),
        ],
    )
    def test_a_slip_is_named(self, name, message):
        with pytest.raises(plr.InputError, match=message):
            scored(TABLE, name)


class TestGroups:
    blank = TABLE.assign(sex=TABLE["sex"].mask(TABLE.index.isin([4, 7])))

    def test_blank_rows_are_named(self):
        assert "blank in 2 rows, such as row 5 (index 4), row 8" in scored(self.blank, "calibration_gap:sex")[2][0]

    def test_and_are_in_no_group(self):
        score, risks, _ = scored(self.blank, "calibration_gap:sex")
        assert score == pytest.approx(plain_gap("calibration_gap:sex", self.blank, risks))

    @pytest.mark.parametrize(("size", "is_named"), [(19, True), (20, False)])
    def test_a_small_group_is_named(self, size, is_named):
        table = TABLE.assign(site=TABLE["site"].mask(TABLE.index < size, "island"))
        assert any("'island'" in note for note in scored(table, "selection_gap:site:0.4")[2]) == is_named

    def test_tiny_weights_make_no_group_small(self):
        assert not any("small" in note for note in scored(TABLE.assign(w=1e-3), GAPS[0], weights="w")[2])

    def test_a_group_without_events_is_named(self):
        table = TABLE.assign(site=TABLE["site"].mask((TABLE["y"] == 0) & (TABLE.index < 99), "island"))
        assert "no events in 'island'" in scored(table, "sensitivity_gap:site:0.4")[2][0]

    @pytest.mark.parametrize(
        ("column", "message"), [("one", "needs two groups with cases, but 'one' has 'x'"), ("a", "too many for groups")]
    )
    def test_what_is_no_set_of_groups_is_refused(self, column, message):
        with pytest.raises(plr.InputError, match=message):
            scored(TABLE.assign(one="x"), f"calibration_gap:{column}")

    def test_three_classes_are_refused(self):
        with pytest.raises(plr.InputError, match="two classes"):
            plr.explore(plr.load("womenlf"), objectives=["logl", "calibration_gap:region"])

    def test_a_test_table_without_them_gives_its_other_scores(self):
        front = plr.explore(DATA, objectives=["logl", GAPS[0]], max_evals=50)
        with pytest.warns(plr.ParetoWarning, match="is not scored. The table has no column 'sex'"):
            assert len(plr.evaluate(front, TABLE.drop(columns="sex")).to_frame()) == len(front)

    def test_no_gap_is_reported_within_one_of_them(self):
        assert GAPS[0] not in plr.evaluate(plr.fit(DATA), TABLE, objectives=[GAPS[0]], groups="sex").by_group()
