"""A Simplification with prices: choosing by cost, held-out scores, and its front."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold

import paretolr as plr
from tests.helpers import simulated, warnings_of

PRICES = {"scan": 100, "tape": 0.1, "blood": 0.7, "idle": 40}


@pytest.fixture(scope="module")
def table():
    """The scan tells most, the tape nearly the same, and the blood test something else."""
    X, y = simulated(0, 600, [1.5, 0, 1, 0])
    return pd.DataFrame({"scan": X[:, 0], "tape": X[:, 0] + 0.2 * X[:, 1], "blood": X[:, 2], "idle": X[:, 3], "y": y})


@pytest.fixture(scope="module")
def data(table):
    return plr.Dataset.from_frame(table, "y")


@pytest.fixture(scope="module")
def cheap(data):
    return plr.simplify(data, prices=PRICES, folds=5)


class TestChoosing:
    @pytest.mark.parametrize("limit", [0.8, 0.1 + 0.7, 39])
    def test_a_model_that_costs_the_limit_is_within_it(self, cheap, limit):
        assert cheap.select(at_most={"cost": limit}).columns == ["tape", "blood"]

    def test_one_just_above_it_is_not(self, cheap):
        assert cheap.select(at_most={"cost": 0.8 - 1e-9}).columns == ["tape"]

    def test_a_size_is_a_limit_too(self, cheap):
        assert cheap.select(1, at_most={"cost": 50}).columns == ["tape"]

    @pytest.mark.parametrize(("cost", "is_warned"), [(0.7, False), (0.8, True)])
    def test_a_size_that_rules_out_an_affordable_model_points_to_max_size(self, cheap, cost, is_warned):
        _, warnings = warnings_of(cheap.select, 1, at_most={"cost": cost})
        assert any("pass max_size=1" in warning for warning in warnings) == is_warned

    def test_without_prices_at_most_limits_the_size(self, simplified):
        assert simplified.select(3, at_most={"size": 2}).columns == simplified.select(2).columns

    def test_without_prices_there_is_no_cost(self, simplified):
        with pytest.raises(plr.InputError, match="needs prices="):
            simplified.select(at_most={"cost": 2})

    def test_a_limit_below_every_price_names_the_cheapest(self, cheap):
        with pytest.raises(plr.InputError, match=r"The nearest is 0\.1,"):
            cheap.select(at_most={"cost": 0})

    def test_the_model_says_what_it_costs(self, cheap):
        assert "2 columns at a cost of 0.8" in str(cheap.select(at_most={"cost": 1}))


class TestRecommending:
    def test_a_cheap_stand_in_that_is_as_good_is_recommended(self, cheap):
        assert (cheap.recommended_cost, cheap.recommended_size, cheap.select().columns) == (0.8, 2, ["tape", "blood"])

    def test_a_dear_column_without_a_stand_in_is_paid_for(self, table):
        data = plr.Dataset.from_frame(table, "y", drop="tape")
        assert plr.simplify(data, prices=PRICES, folds=5).select().columns == ["scan", "blood"]

    def test_on_noise_nothing_is(self, table):
        data = plr.Dataset.from_frame(table.assign(y=np.arange(600) % 2), "y")
        assert plr.simplify(data, prices=PRICES, folds=5).verdict.startswith("No model can be recommended")

    def test_a_cost_that_is_given_as_a_size_is_warned_of(self, cheap):
        with pytest.warns(plr.ParetoWarning, match="limits the size"):
            cheap.select(70)

    def test_without_prices_no_cost_is(self, simplified):
        assert simplified.recommended_cost is None


def test_a_costs_held_out_score_is_that_of_each_folds_best_affordable_model(table):
    centre = np.zeros(600, dtype=int)
    for fold, (_, test) in enumerate(StratifiedKFold(3).split(table, table["y"])):
        centre[test] = fold
    found = plr.simplify(plr.Dataset.from_frame(table, "y"), prices=PRICES, folds=3, groups=centre).to_frame()
    aucs = []
    for fold in range(3):
        own = plr.simplify(plr.Dataset.from_frame(table[centre != fold], "y"), prices=PRICES, folds=None)
        test = table[centre == fold]
        risks = [own.select(at_most={"cost": cost}).predict_proba(test) for cost in found["cost"]]
        aucs.append([roc_auc_score(test["y"], risk) for risk in risks])
    np.testing.assert_allclose(found["held_out_auc"], np.mean(aucs, axis=0))


class TestStoredFolds:
    def test_they_resume(self, data, tmp_path, monkeypatch):
        first = plr.simplify(data, prices=PRICES, folds=2, out=tmp_path).to_frame()
        monkeypatch.setattr("paretolr.studies.simplifying.held_out.size_front", None)
        pd.testing.assert_frame_equal(plr.simplify(data, prices=PRICES, folds=2, out=tmp_path).to_frame(), first)

    @pytest.mark.parametrize("changed", [{"prices": PRICES | {"scan": 1}}, {"cuts": {"tape": 1}}])
    def test_they_do_not_under_other_prices_or_cuts(self, data, tmp_path, changed):
        options = {"prices": PRICES, "cuts": {"tape": 0}, "points": True, "max_size": 1, "folds": 2, "out": tmp_path}
        plr.simplify(data, **options)
        with pytest.raises(plr.InputError, match=next(iter(changed))):
            plr.simplify(data, **options | changed)


class TestItsFront:
    def test_it_trades_cost_against_logl_and_auc(self, cheap):
        assert dict(zip(cheap.front.objectives, cheap.front.maximize, strict=True)) == {
            "cost": False,
            "logl": True,
            "auc": True,
        }

    def test_a_saved_one_selects_by_cost(self, cheap, tmp_path):
        loaded = plr.Front.load(cheap.front.save(tmp_path / "front.json"))
        assert loaded.select(at_most={"cost": 1}).columns == ["tape", "blood"]

    def test_it_merges_with_one_of_the_same_prices(self, cheap, data):
        kept = plr.simplify(data, prices=PRICES, keep="idle", folds=None).front
        assert plr.hypervolume(plr.merge(plr.merge(kept, cheap.front), kept)) >= plr.hypervolume(cheap.front)

    def test_it_does_not_with_one_of_others(self, cheap, data):
        with pytest.raises(plr.InputError, match="different prices"):
            plr.merge(cheap.front, plr.simplify(data, prices=PRICES | {"scan": 1}, folds=None).front)

    def test_its_plot_has_cost_along_the_bottom(self, cheap):
        assert plr.plot.front(cheap.front).get_xlabel() == "Cost"

    def test_a_table_of_it_is_not_silently_taken_to_want_a_high_cost(self, cheap):
        with pytest.warns(plr.ParetoWarning, match="A larger cost is taken to be better"):
            plr.nondominated(cheap.front.to_frame()[["cost", "logl"]])


@pytest.fixture(scope="module")
def many():
    data = plr.Dataset.from_arrays(*simulated(0, 400, [0.5] * 9))
    return plr.simplify(data, prices={f"x{j}": 1.5**j for j in range(1, 10)}, folds=2)


class TestOfManyCosts:
    def test_the_summary_shows_a_few_with_the_ends_and_the_recommended(self, many):
        (shown,) = many.summary().tables.values()
        costs = many.to_frame()["cost"]
        assert len(shown) <= 16 < len(costs)
        assert {f"{cost:.10g}" for cost in (costs.min(), costs.max(), many.recommended_cost)} <= set(shown["cost"])

    def test_the_figure_has_the_summarys_rows(self, many):
        (shown,) = many.summary().tables.values()
        labels = [label.get_text().split("\n")[0].split()[-1] for label in plr.plot.sizes(many).get_yticklabels()]
        assert labels == shown["cost"].tolist()
