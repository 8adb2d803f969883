"""Reading the model in use, and which of it and the new one is advised."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit
from sklearn.metrics import log_loss, roc_auc_score

import paretolr as plr
from tests.helpers import simulated, warnings_of

TRUTH = "-0.3 + x0 - 0.7*x1 + 0.4*x2"
MODEL = plr.Model.from_equation(TRUTH)


def table_of(rows):
    X, y = simulated(0, rows)
    table = pd.DataFrame(X).add_prefix("x").assign(y=y)
    return table.assign(old=expit(table["x0"]), points=(3 * table["x0"]).round())


TABLE = table_of(1000)


def against(baseline, table=TABLE, model=MODEL, **options):
    if baseline not in table:
        baseline = plr.Model.from_equation(baseline, target="died")
    return plr.evaluate(model, table, baseline=baseline, **options)


@pytest.mark.parametrize(
    ("baseline", "advised", "words"),
    [
        (TRUTH, "baseline", "Keep the baseline: nothing is clearly better."),
        (f"{TRUTH} - 0.1*x2", "baseline", "Keep the baseline"),
        (f"1 + 2*({TRUTH})", "baseline, recalibrated", "Keep the baseline, but recalibrate it: new log odds = -0."),
        ("old", "model", "The model is clearly better than 'old'."),
        ("2 + x0", "model", "clearly better than the baseline"),
        ("points", "model", "compared by ranking alone"),
        ("-x0", "model", "ranks clearly worse than a coin"),
        ("3 + x0", "model", "Check the units and coding of the baseline"),
    ],
)
class TestAdvice:
    def test_the_table_marks_it(self, baseline, advised, words):
        assert against(baseline).against_baseline().query("advised")["model"].tolist() == [advised]

    def test_the_summary_says_it(self, baseline, advised, words):
        assert words in " ".join(str(against(baseline)).split())


def advised(scored):
    return scored.against_baseline().query("advised")["model"].item()


def test_points_that_rank_as_well_are_kept():
    assert advised(against("points", TABLE.assign(points=10 * MODEL.linear_predictor(TABLE)))) == "baseline"


@pytest.mark.parametrize(("shift", "expected"), [(0.6, "model"), (1.5, "baseline")])
def test_a_better_ranking_wins_unless_the_risks_are_worse(shift, expected):
    assert advised(against("-0.3 + 0.9*x0", model=plr.Model.from_equation(f"{TRUTH} + {shift}"))) == expected


def test_a_useless_baseline_is_not_kept_in_silence():
    table = TABLE.assign(noise=np.random.default_rng(0).normal(size=1000))
    assert "better than a coin" in str(against("0.1*noise", table, plr.Model.from_equation("0.1*noise")))


@pytest.mark.parametrize("group_size", [1, 25])
def test_the_recalibration_leaves_each_case_or_group_out(group_size):
    table = table_of(200)
    groups = np.arange(200) // group_size
    X = sm.add_constant(table["x0"].to_numpy())
    risks = np.empty(200)
    for group in np.unique(groups):
        risks[groups == group] = (
            sm.Logit(table["y"][groups != group], X[groups != group]).fit(disp=0).predict(X[groups == group])
        )
    ours = against("old", table, groups=groups if group_size > 1 else None).against_baseline()["log_loss"][1]
    assert ours == pytest.approx(log_loss(table["y"], risks), abs=1e-3)


def test_weights_count_as_repeated_rows():
    table = table_of(100).assign(n=np.resize([1, 3], 100))
    weighted = plr.evaluate(MODEL, plr.Dataset.from_frame(table, "y", weights="n"), baseline="old", threshold=0.3)
    repeated = against("old", table.loc[table.index.repeat(table["n"])], threshold=0.3)
    pd.testing.assert_frame_equal(weighted.against_baseline(), repeated.against_baseline())


class TestGaps:
    table = TABLE.assign(old=TABLE["old"].mask(TABLE.index % 10 == 3), dose=TABLE["x0"].mask(TABLE.index % 10 == 3))

    @pytest.mark.parametrize("baseline", ["old", "dose + 0"])
    def test_they_are_counted(self, baseline):
        with pytest.warns(plr.ParetoWarning, match=r"no value of .* in 100 rows, the first being row 4"):
            against(baseline, self.table)

    @pytest.mark.parametrize("baseline", ["old", "dose + 0"])
    def test_the_gains_are_of_the_other_rows(self, baseline):
        whole = against("old", self.table.dropna(), threshold=0.3).against_baseline()
        pd.testing.assert_frame_equal(against(baseline, self.table, threshold=0.3).against_baseline(), whole)

    def test_the_models_own_scores_are_of_all(self):
        assert against("old", self.table).to_frame()["logl"].equals(plr.evaluate(MODEL, TABLE).to_frame()["logl"])

    @pytest.mark.parametrize("plot", [plr.plot.roc, plr.plot.calibration, plr.plot.decision])
    def test_the_figures_have_the_baseline(self, plot):
        assert "Baseline" in " ".join(plot(against("old", self.table)).get_legend_handles_labels()[1])

    def test_at_the_threshold_the_model_is_also_shown_on_the_same_cases(self):
        gappy, whole = (against("old", table, threshold=0.3) for table in (self.table, self.table.dropna()))
        gappy, whole = (scored.summary().tables["Flagged from a risk of 0.3"] for scored in (gappy, whole))
        assert gappy["Model, on the baseline's cases"].tolist() == whole["Model"].tolist() != gappy["Model"].tolist()

    def test_a_subgroup_may_have_no_value_at_all(self):
        scores = against("old", self.table, by=self.table["old"].isna(), threshold=0.3).by_group([0, "baseline"])
        assert scores["log_loss_gain"].isna().tolist() == [False, False, True, True]


class TestPoints:
    def test_they_are_warned_of(self):
        with pytest.warns(plr.ParetoWarning, match="taken for points.*percentages"):
            against("old", TABLE.assign(old=100 * TABLE["old"]))

    def test_they_give_a_gain_in_auc_alone(self):
        gains = against("points").to_frame().filter(regex="gain$").iloc[0].to_dict()
        auc, old = (roc_auc_score(TABLE["y"], own) for own in (MODEL.predict_proba(TABLE), TABLE["points"]))
        assert gains == {"gain": pytest.approx(auc - old)}

    def test_a_missing_code_among_them_is_a_gap(self):
        coded, blank = (TABLE.assign(points=TABLE["points"].mask(TABLE.index < 99, value)) for value in (999, np.nan))
        with pytest.warns(plr.ParetoWarning, match="holds 999, which was taken for a missing code"):
            scored = against("points", coded)
        pd.testing.assert_frame_equal(scored.against_baseline(), against("points", blank).against_baseline())

    def test_a_rule_of_0_and_1_is_points(self):
        assert "log_loss" not in against("old", TABLE.assign(old=TABLE["old"].round())).against_baseline()

    @pytest.mark.parametrize(("plot", "is_drawn"), [(plr.plot.roc, True), (plr.plot.decision, False)])
    def test_only_their_roc_curve_is_drawn(self, plot, is_drawn):
        assert ("Baseline" in " ".join(plot(against("points")).get_legend_handles_labels()[1])) == is_drawn

    def test_they_have_no_threshold(self):
        with pytest.raises(plr.InputError, match="holds points and no risks"):
            against("points").thresholds(0.2, "baseline")


@pytest.mark.parametrize("wrong", [-9, 1.2])
def test_a_risk_out_of_range_is_named(wrong):
    with pytest.raises(plr.InputError, match=f"'old' holds risks, but is {wrong} in row 8"):
        against("old", TABLE.assign(old=TABLE["old"].mask(TABLE.index == 7, wrong)))


def test_a_certain_risk_is_moved_inside():
    scored, warnings = warnings_of(
        against, "old", pd.DataFrame({"x0": 0, "x1": 0, "x2": 0, "y": [1, 0], "old": [0, 0.5]})
    )
    loss = scored.against_baseline()["log_loss"][0]
    assert (loss, "is 0 or 1 in 1 row" in warnings[-1]) == (pytest.approx(-np.log([0.005, 0.5]).mean()), True)


@pytest.mark.parametrize(
    ("baseline", "message"),
    [
        ("odl", "no baseline column 'odl'"),
        ("blank", "do not hold two classes"),
        ("words", "with 1 and 0 for yes and no.*or make it blank"),
        ("absent.json", "absent.json"),
        (plr.Model.from_equation("log(x0)"), "The baseline cannot score this table"),
        (TABLE["old"], "takes a Model, a saved one, or the name"),
    ],
)
def test_a_baseline_that_cannot_be_read_is_refused(baseline, message):
    with pytest.raises(plr.InputError, match=message):
        plr.evaluate(MODEL, TABLE.assign(blank=np.nan, words="yes"), baseline=baseline)


def test_a_baseline_below_a_limit_gets_no_advice_that_is_for_predictors():
    with pytest.raises(plr.InputError, match=r"'<0\.01' is not a number\. Correct it, .* or make it blank\.$"):
        against("old", TABLE.assign(old="<0.01"))


def test_a_baseline_that_was_fitted_on_these_rows_is_warned_of():
    with pytest.warns(plr.ParetoWarning, match="fitted on these very rows"):
        plr.evaluate(MODEL, TABLE, baseline=plr.fit(plr.Dataset.from_frame(TABLE, "y", formula="x0")))


def test_a_baseline_that_is_only_miscalibrated_is_not_doubted():
    assert "Check the units" not in " ".join(str(against("1 + x0")).split())


@pytest.mark.parametrize(("model", "is_said"), [("x0", True), (f"{TRUTH} + 0.3*x2", False)])
def test_a_model_that_ranks_clearly_worse_is_called_so(model, is_said):
    scored = against(TRUTH, table_of(20_000), plr.Model.from_equation(model))
    is_sure = scored.to_frame()["gain_upper"][0] < 0
    assert (is_sure, "ranks clearly worse" in " ".join(str(scored).split())) == (True, is_said)


def test_an_equation_is_scored_on_grouped_data_as_on_its_cases():
    cases = TABLE[["x0", "y"]].round()
    totals = cases.groupby("x0")["y"].agg(y="sum", n="size").reset_index()
    model = plr.Model.from_equation("x0")
    scored = plr.evaluate(model, plr.Dataset.from_frame(totals, "y", trials="n"))
    assert scored.to_frame()["logl"][0] == pytest.approx(-log_loss(cases["y"], expit(cases["x0"]), normalize=False))


@pytest.mark.parametrize("table", [TABLE.rename(columns={"y": "died"}), TABLE.replace({"y": {0: "no", 1: "yes"}})])
def test_an_equation_that_lacks_its_outcome_names_the_options(table):
    with pytest.raises(plr.InputError, match="target= and classes="):
        plr.evaluate(MODEL, table)


@pytest.mark.parametrize(
    "table", [TABLE.rename(columns={"x0": "outcome_score"}), TABLE.assign(x0="outcome"), TABLE.assign(x0=np.nan)]
)
def test_an_equations_faulty_predictor_is_not_blamed_on_its_outcome(table):
    with pytest.raises(plr.InputError, match="x0") as refusal:
        plr.evaluate(MODEL, table)
    assert "target=" not in str(refusal.value)


def test_an_equation_warns_of_a_level_in_two_spellings():
    with pytest.warns(plr.ParetoWarning, match="'M', 'm'"):
        against("x0 + (sex == 'M')", TABLE.assign(sex=["M", "m", "f", "f"] * 250))


def test_an_equations_level_that_the_table_lacks_is_warned_of():
    with pytest.warns(plr.ParetoWarning, match="is 0 in every row"):
        against("x0 + (sex == 'm')", TABLE.assign(sex=["man", "woman"] * 500))


def test_a_risk_of_1_is_in_range():
    with pytest.warns(plr.ParetoWarning, match="is 0 or 1 in 1 row"):
        against("old", TABLE.assign(old=TABLE["old"].mask(TABLE.index == 7, 1)))


def test_each_candidate_has_its_net_benefit_and_its_gain_in_that():
    flags = np.array([TABLE["old"], MODEL.predict_proba(TABLE)]) >= 0.2
    old, new = flags @ np.where(TABLE["y"], 1, -0.25) / 1000
    table = against("old", threshold=0.2).against_baseline().iloc[[0, -1]]
    np.testing.assert_allclose(table[["net_benefit", "net_benefit_gain"]], [[old, 0], [new, new - old]])


def test_the_summary_shows_a_gain_with_its_sign_and_none_for_the_baseline():
    scored = against("old")
    gain = "{gain:+.3f} ({gain_lower:+.3f} to {gain_upper:+.3f})".format(**scored.to_frame().iloc[0])
    assert scored.summary().tables["Against 'old'"]["AUC gained"].tolist() == ["", "", gain]
