import numpy as np
import pytest

import paretolr as plr
from paretolr.cli import main
from tests.helpers import GAPS, grouped, plain_gap

TABLE = grouped(9)
DATA = plr.Dataset.from_frame(TABLE, "y", drop=["sex", "site"])


@pytest.fixture(scope="module")
def front():
    return plr.explore(DATA, objectives=["logl", GAPS[0]], max_evals=200)


def test_each_panel_has_both_models_in_each_group(front):
    table = front.trade(DATA)
    drawn = [[line.get_xdata() for line in ax.lines[1:]] for ax in plr.plot.trade(table).axes]
    measures = [table["flagged"], table["sensitivity"], table["mean_risk"] - table["event_rate"], table["net_benefit"]]
    np.testing.assert_allclose(drawn, [np.reshape(values, (-1, 2)).T for values in measures])


def test_every_axis_includes_zero(front):
    assert all(ax.get_xlim()[0] < 0 < ax.get_xlim()[1] for ax in plr.plot.trade(front.trade(DATA)).axes)


def test_another_table_is_refused(front):
    with pytest.raises(plr.InputError, match=r"front\.trade"):
        plr.plot.trade(front.to_frame())


@pytest.mark.parametrize(("size", "shown"), [(4, ["f", "m"]), (5, ["f", "m", "x", "(all)"])])
def test_the_explorer_holds_nothing_of_a_tiny_group(front, size, shown):
    table = TABLE.assign(sex=TABLE["sex"].mask(TABLE.index < size, "x"))
    groups = plr.plot.explorer(front, table)._content["fronts"][0]["groups"]
    assert [name for name, _, _ in groups["facts"]] == shown


class TestCommands:
    def run(self, folder, command, *flags):
        TABLE.to_csv(folder / "table.csv", index=False)
        model = ["--target", "y", "--drop", "sex", "site", "--objectives", "logl", GAPS[0], "--max-evals", "150"]
        return main([command, str(folder / "table.csv"), *model, "--out", str(folder / "out"), *flags])

    def test_front_saves_a_model_within_the_limit(self, tmp_path):
        self.run(tmp_path, "front", "--at-most", f"{GAPS[0]}=0.1", "--at-least", "auc=0.5")
        assert 0.05 < plain_gap(GAPS[0], TABLE, plr.Model.load(tmp_path / "out/model.json").predict_proba(TABLE)) <= 0.1

    @pytest.mark.parametrize("words", [["front"], ["validate", "--folds", "2", "--repeats", "1"]])
    def test_the_trade_is_written(self, tmp_path, words):
        self.run(tmp_path, *words)
        assert {path.name for path in tmp_path.glob("out/trade.*")} == {"trade.csv", "trade.png"}

    def test_a_misspelt_score_costs_no_search(self, tmp_path):
        assert (self.run(tmp_path, "front", "--at-most", "gap=0.1"), list(tmp_path.glob("out/*"))) == (2, [])


@pytest.mark.parametrize("table", [TABLE.drop(columns="sex"), TABLE.assign(sex=TABLE.index % 31)])
def test_the_explorer_does_without_groups_that_it_cannot_list(front, table):
    assert plr.plot.explorer(front, table)._content["fronts"][0]["groups"] is None
