"""Choosing by limits, and what the chosen model does to each group."""

import re

import numpy as np
import pytest
from sklearn.metrics import recall_score

import paretolr as plr
from tests.helpers import GAPS, MEAN_GAP, grouped

TABLE = grouped(6)
DATA = plr.Dataset.from_frame(TABLE, "y", drop=["sex", "site"])
GAP = plr.objectives.selection_gap("sex", 0.4)


@pytest.fixture(scope="module")
def front():
    return plr.explore(DATA, objectives=["logl", GAP], max_evals=500)


class TestLimits:
    @pytest.mark.parametrize("key", [GAP, GAP.name])
    def test_the_best_logl_among_those_within_is_chosen(self, front, key):
        assert front.select(at_most={key: 0.1}).logl == front.logl[front.values[:, 1] <= 0.1].max()

    def test_a_limit_includes_its_own_value(self, front):
        assert front.locate(at_most={GAP.name: front.values[5, 1]}) == 5

    def test_a_rule_chooses_within_them(self, front):
        assert front.locate(GAP.name, at_least={"auc": front.auc[9]}) == np.flatnonzero(front.auc >= front.auc[9])[-1]

    def test_the_mle_is_bound_by_them_too(self, front):
        assert front.select("mle", at_most={GAP.name: 0.1}).logl < front.mle.logl

    def test_max_loss_alone_gives_the_least_gap(self, front):
        assert front.locate(max_loss=2) == np.flatnonzero(front.logl >= front.logl[0] - 2)[-1]

    @pytest.mark.parametrize(("option", "score", "limit"), [("at_most", GAP.name, -1), ("at_least", "logl", 0)])
    def test_the_nearest_that_an_error_gives_is_met(self, front, option, score, limit):
        with pytest.raises(plr.InputError, match="No model has") as error:
            front.select(**{option: {score: limit}})
        nearest = float(re.search(r"nearest is (\S+),", str(error.value))[1])
        assert front.locate(**{option: {score: nearest}}) == front.locate(score)

    def test_limits_that_exclude_each_other_are_told_so(self, front):
        row = front.locate(at_most={GAP.name: 0.1})
        with pytest.raises(plr.InputError, match=f"meets the other limits has logl .* in row {row}"):
            front.select(at_most={GAP.name: 0.1}, at_least={"logl": front.logl[0]})

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ({"at_most": {"gap": 0.1}}, "selection_gap:sex:0.4"),
            ({"at_most": 0.1}, "maps scores to limits"),
            ({"at_least": {"auc": np.nan}}, "The limit on auc"),
            ({"rule": 3, "at_least": {"auc": 0.5}}, "row number"),
        ],
    )
    def test_a_slip_is_named(self, front, arguments, message):
        with pytest.raises(plr.InputError, match=message):
            front.select(**arguments)


class TestTable:
    @pytest.mark.parametrize("group", ["f", "m", "(all)"])
    @pytest.mark.parametrize("name", ["MLE", "chosen"])
    def test_a_row_is_as_computed_from_the_risks(self, front, group, name):
        test = grouped(7)
        rows = test if group == "(all)" else test[test["sex"] == group]
        model = front.mle if name == "MLE" else front.select(-1)
        risks = np.asarray(model.predict_proba(rows))
        benefit = plr.evaluate(model, rows).decision_curve(thresholds=[0.4])["net_benefit"][0]
        flags = [np.mean(risks >= 0.4), recall_score(rows["y"], risks >= 0.4)]
        expected = [len(rows), rows["y"].sum(), *flags, rows["y"].mean(), risks.mean(), benefit]
        np.testing.assert_allclose(front.trade(test, -1).set_index(["group", "model"]).loc[group, name], expected)

    def test_a_gap_that_is_closed_by_flagging_nobody_shows(self, front):
        nobody = plr.Model.from_coefficients([-9, 0.1, 0, 0], DATA)
        assert front.trade(DATA, nobody).iloc[-1][["flagged", "sensitivity", "net_benefit"]].tolist() == [0, 0, 0]

    def test_other_groups_and_thresholds_can_be_named(self, front):
        table = front.trade(DATA, by=["sex", "site"], threshold=1e-6)
        assert (table["group"][0], table["flagged"].min()) == ("f, east", 1)

    @pytest.mark.parametrize("objective", [MEAN_GAP, "calibration_gap:sex"])
    def test_without_a_threshold_the_event_rate_serves(self, objective):
        table = plr.explore(DATA, objectives=["logl", objective], max_evals=50).trade(DATA)
        assert table.attrs == {"by": "sex", "threshold": round(TABLE["y"].mean(), 3), "rows": "Training"}

    def test_an_objectives_own_threshold_serves_however_high(self):
        front = plr.explore(DATA, objectives=["logl", "selection_gap:sex:0.9995"], max_evals=50)
        assert front.trade(DATA).attrs["threshold"] == 0.9995

    def test_a_costly_trade_is_not_told_to_recalibrate(self, front):
        with pytest.warns(plr.ParetoWarning, match="recalibrating may undo"):
            front.select(-1)

    def test_three_classes_are_refused(self):
        data = plr.load("womenlf")
        with pytest.raises(plr.InputError, match="two classes"):
            plr.explore(data, max_evals=1).trade(data, by="region")

    def test_a_model_of_another_event_is_refused(self, front):
        other = plr.fit(plr.Dataset.from_frame(TABLE, "y", positive=0, formula="a"))
        with pytest.raises(plr.InputError, match="MLE's outcome"):
            front.trade(TABLE, other)

    def test_a_front_without_groups_asks_for_them(self):
        with pytest.raises(plr.InputError, match="by="):
            plr.explore(DATA, max_evals=1).trade(DATA)


class TestFiveObjectives:
    @pytest.fixture(scope="class")
    @classmethod
    def five(cls):
        return plr.explore(DATA, objectives=["logl", "auc", *GAPS], max_evals=600)

    def test_they_are_saved(self, five, tmp_path):
        np.testing.assert_array_equal(plr.Front.load(five.save(tmp_path / "front.json")).values, five.values)

    def test_thinning_keeps_more_volume_than_any_of_many_draws(self, five):
        reference = plr.reference_point(five)
        draws = [five.values[np.random.default_rng(seed).permutation(len(five))[:8]] for seed in range(50)]
        best = max(plr.hypervolume(draw, reference, maximize=five.maximize) for draw in draws)
        assert plr.hypervolume(five.thin(8), reference) > best

    def test_thinning_keeps_the_ends(self, five):
        assert (
            five.thin(6, keep_ends=True).values[:, 2:].min(axis=0).tolist() == five.values[:, 2:].min(axis=0).tolist()
        )

    def test_each_two_have_a_panel(self, five):
        assert len({(ax.get_xlabel(), ax.get_ylabel()) for ax in plr.plot.pairwise(five).axes}) == 10
