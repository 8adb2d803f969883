"""What survives of a trade between groups."""

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold, cross_val_predict

import paretolr as plr
from paretolr.studies.folds.pooled import percentile_interval
from tests.helpers import GAPS, MEAN_GAP, grouped, plain_gap

pytestmark = pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")

TABLE = grouped(8)
QUICK = {"folds": 3, "repeats": 1, "max_evals": 150}


def validated(*objectives, table=TABLE, weights=None, **options):
    data = plr.Dataset.from_frame(table, "y", formula="a + b + c", weights=weights)
    return plr.validate(data, objectives=["logl", *objectives], **(QUICK | options))


@pytest.fixture(scope="module")
def check():
    return validated(GAPS[0], repeats=2)


@pytest.mark.parametrize("name", GAPS)
def test_a_gap_is_that_of_the_pooled_held_out_risks(name):
    peer = LogisticRegression(C=1e12, tol=1e-10)
    risks = cross_val_predict(peer, TABLE[["a", "b", "c"]], TABLE["y"], cv=KFold(4), method="predict_proba")[:, 1]
    assert validated(name, cv=KFold(4)).to_frame()[name][0] == pytest.approx(plain_gap(name, TABLE, risks), abs=1e-6)


@pytest.mark.parametrize("objective", [GAPS[0], MEAN_GAP])
def test_a_true_gap_narrows_on_held_out_rows(objective):
    assert validated(objective).improves


def test_a_gap_that_is_only_the_tables_luck_is_no_gain():
    # The sexes differ only in a column without effect, so closing this table's gap opens a true one.
    tables = [
        grouped(seed, shift=0).assign(c=lambda rows: np.sin(rows.index**2) + (rows["sex"] == "m")) for seed in range(20)
    ]
    risks = [plr.fit(plr.Dataset.from_frame(table, "y", formula="a + b + c")).predict_proba(table) for table in tables]
    luckiest = tables[np.argmax([plain_gap(GAPS[0], *pair) for pair in zip(tables, risks, strict=True)])]
    check = validated(GAPS[0], table=luckiest)
    assert check.interval[0] < 0 < 0.03 < check.gain


@pytest.mark.parametrize("weights", [None, "n"])
def test_the_interval_is_as_wide_as_a_difference_of_means_has_it(weights):
    def signed(y, p, w, sex):
        return np.average(p, weights=w * (sex == "m")) - np.average(p, weights=w * (sex == "f"))

    table = TABLE.assign(n=4 if weights else 1)
    objective = plr.Objective("signed", signed, maximize=False, columns="sex")
    check = validated(objective, table=table, weights=weights, position=0.25)
    data = plr.Dataset.from_frame(table, "y", formula="a + b + c", weights=weights)
    front = plr.explore(data, objectives=["logl", objective], max_evals=150)
    changes = check.select(front).predict_proba(table) - front.mle.predict_proba(table)
    error = np.sqrt(table.assign(change=changes).groupby("sex")["change"].sem().pow(2).sum() / table["n"][0])
    assert np.ptp(check.interval) == pytest.approx(2 * 1.96 * error, rel=0.3)


def test_a_function_that_ignores_weights_of_one_gets_the_same_interval():
    def weighted(y, p, w, sex):
        return abs(np.average(p, weights=w * (sex == "m")) - np.average(p, weights=w * (sex == "f")))

    twin = plr.Objective("mean gap", weighted, maximize=False, columns="sex")
    assert validated(MEAN_GAP, max_evals=20).interval == pytest.approx(validated(twin, max_evals=20).interval, rel=1e-3)


def test_repeated_subjects_narrow_it_no_further(check):
    table = TABLE.reset_index().loc[TABLE.index.repeat(6)]
    assert np.ptp(validated(GAPS[0], table=table, groups="index").interval) > 0.7 * np.ptp(check.interval)


@pytest.mark.parametrize(("n_groups", "lower"), [(None, -1.96), (10, -2.38)])
def test_few_groups_widen_the_percentiles(n_groups, lower):
    draws = np.append(0, np.random.default_rng(0).normal(size=100_000))
    assert percentile_interval(draws, 0.95, n_groups).lower == pytest.approx(lower, abs=0.03)


def test_a_function_that_fails_on_a_fold_without_a_group_is_still_judged():
    table = TABLE.assign(sex=np.where(TABLE.index < 4, "m", "f"))
    with np.errstate(invalid="ignore"), pytest.warns(RuntimeWarning):
        assert np.isfinite(validated(MEAN_GAP, table=table, folds=10, max_evals=5).interval).all()


def test_the_share_that_survives_is_of_the_training_gain(check):
    row = check.by_objective().iloc[0]
    assert row["surviving"] == pytest.approx((row["mle"] - row["model"]) / check.to_frame()["train_gain"].iloc[-1])


def test_the_verdict_gives_the_price_in_auc(check):
    row = check.to_frame().iloc[-1]
    assert (
        f"AUC by {row['auc_gain']:+.4f} ({row['auc_gain_lower']:+.4f} to {row['auc_gain_upper']:+.4f})" in check.verdict
    )


def test_the_verdict_gives_the_share_flagged(check):
    assert f"It flags {check.trade()['flagged'].iloc[-1]:.1%} of the cases" in check.verdict


def test_nothing_is_called_fair(check):
    assert "fair" not in str(check).lower()


def test_each_case_counts_once_in_the_held_out_table(check):
    assert check.trade()["cases"].tolist()[::2] == [*TABLE["sex"].value_counts().sort_index(), len(TABLE)]


def test_each_objective_is_judged_at_its_own_end():
    table = validated(MEAN_GAP, "auc", GAPS[2]).by_objective().set_index("objective")
    assert (table["gain_lower"] > 0).to_dict() == {GAPS[2]: False, "mean gap": True, "auc": False}


@pytest.mark.parametrize("rivals", [False, True])
def test_the_recommended_model_keeps_the_trade(rivals):
    data = plr.Dataset.from_frame(TABLE, "y", formula="a + b + c")
    front = plr.explore(data, objectives=["logl", GAPS[0]], max_evals=300)
    model = validated(GAPS[0], rivals=rivals, position=0.75).recommend(front)
    assert plain_gap(GAPS[0], TABLE, model.predict_proba(TABLE)) == pytest.approx(front.values[0, 1] / 4, abs=0.01)


def compared(objective, table=TABLE, **options):
    data = plr.Dataset.from_frame(table, "y", formula="a + b + c")
    return plr.compare(data, ["nsga2:10"], 2, objectives=["logl", objective], max_evals=30, **options)


@pytest.mark.parametrize("study", [validated, compared])
@pytest.mark.parametrize("objective", [GAPS[0], MEAN_GAP])
class TestStoredStudies:
    def test_one_resumes(self, study, objective, tmp_path):
        first = study(objective, out=tmp_path).to_frame()
        assert study(objective, table=TABLE.assign(site="changed"), out=tmp_path).to_frame().equals(first)

    def test_but_not_once_its_column_has_changed(self, study, objective, tmp_path):
        study(objective, out=tmp_path)
        with pytest.raises(plr.InputError, match="another study"):
            study(objective, table=TABLE.assign(sex=np.roll(TABLE["sex"], 1)), out=tmp_path)


def test_nor_at_a_threshold_that_differs_beyond_the_digits_of_its_name(tmp_path):
    validated(plr.objectives.selection_gap("sex", 0.4), out=tmp_path)
    with pytest.raises(plr.InputError, match="another study"):
        validated(plr.objectives.selection_gap("sex", 0.40000001), out=tmp_path)


def test_a_gap_is_judged_before_auc_in_any_order():
    assert validated(GAPS[0], "auc", max_evals=5).by_objective()["objective"].tolist() == [GAPS[0], "auc"]


def test_a_trade_that_leaves_no_model_is_not_recommended():
    data = plr.Dataset.from_frame(grouped(0, shift=3), "y", formula="a")
    options = {"objectives": ["logl", MEAN_GAP], "max_evals": 150}
    check, front = plr.validate(data, folds=3, repeats=1, **options), plr.explore(data, **options)
    assert check.improves and check.recommend(front).coef.equals(front.mle.coef)


def test_the_verdict_names_a_small_group():
    table = TABLE.assign(sex=TABLE["sex"].mask(TABLE.index < 9, "x"))
    assert "Too small to measure" in validated(GAPS[0], table=table, max_evals=5).verdict
