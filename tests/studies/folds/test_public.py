"""What every cross-validation promises, through public names alone.

With two sites and `groups=`, each fold trains on one site and tests on the other. So a fold can be redone by hand.
"""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit
from sklearn.metrics import log_loss, roc_auc_score
from sklearn.model_selection import LeaveOneGroupOut

import paretolr as plr
from tests.helpers import hurried

QUICK = {"max_evals": 200, "rivals": True}
RIVALS = {
    "tuned ridge": lambda data: plr.fit(data, l2="tuned"),
    "mended, no curves": lambda data: plr.fit(plr.mend(data, curves=False)),
    "mended": lambda data: plr.fit(plr.mend(data)),
    "mended, interactions": lambda data: plr.fit(plr.mend(data, interactions=True)),
}


def table_of(n_sites=2, rows=240, seed=0, shift=0.5):
    """A bend, gaps and unequal weights, so that much is learned in each fold."""
    rng = np.random.default_rng(seed)
    a, b, c = rng.normal(size=(3, rows))
    site = np.arange(rows) % n_sites
    y = rng.random(rows) < expit(1.5 * a + b**2 - 1 + shift * (2 * (site % 2) - 1))
    c[rng.random(rows) < 0.1] = np.nan
    return pd.DataFrame({"a": a, "b": b, "c": c, "site": site, "count": rng.integers(1, 4, rows), "y": y.astype(int)})


def dataset(table):
    return plr.Dataset.from_frame(table, "y", weights="count", drop="site", impute=True)


def repeated(table):
    return table.loc[table.index.repeat(table["count"])].assign(count=1).reset_index(drop=True)


def scores_by_hand(table, learn):
    """Sites × the log loss and the AUC of a model that was learned from the other sites."""
    scores = []
    for site, test in table.groupby("site"):
        risks = learn(dataset(table[table["site"] != site])).predict_proba(test)
        scores.append([score(test["y"], risks, sample_weight=test["count"]) for score in (log_loss, roc_auc_score)])
    return np.array(scores)


TABLE = table_of()


@pytest.fixture(scope="module")
def check():
    return plr.validate(dataset(TABLE), groups="site", cv=LeaveOneGroupOut(), **QUICK)


# Nothing is learned from a test row


def test_changing_test_rows_outcomes_changes_no_model_of_the_front():
    def trained_without_site_0(table):
        folds = plr.validate(plr.mend(dataset(table)), groups="site", cv=LeaveOneGroupOut(), max_evals=200).folds()
        return folds[folds["fold"] == 0].filter(like="train")

    flipped = TABLE.assign(y=np.where(TABLE["site"] == 0, 1 - TABLE["y"], TABLE["y"]))
    pd.testing.assert_frame_equal(trained_without_site_0(flipped), trained_without_site_0(TABLE), check_exact=True)


@pytest.mark.parametrize("name", RIVALS)
def test_a_rival_is_what_its_training_rows_alone_give(check, name):
    logl, auc = check.rivals().set_index("model").loc[name, ["logl", "auc"]]
    assert [-logl / TABLE["count"].sum(), auc] == pytest.approx(scores_by_hand(TABLE, RIVALS[name]).mean(axis=0))


@pytest.mark.parametrize(("prepare", "points"), [(lambda data: data, False), (plr.mend, False), (plr.mend, True)])
def test_a_small_model_is_what_its_training_rows_alone_give(prepare, points):
    def simplified(data, **options):
        return plr.simplify(prepare(data), points=points, max_size=2, **options)

    row = simplified(dataset(TABLE), folds=2, groups="site").to_frame().iloc[-1]
    by_hand = scores_by_hand(TABLE, lambda data: simplified(data, folds=None).select(2))
    assert [row["held_out_log_loss"], row["held_out_auc"]] == pytest.approx(by_hand.mean(axis=0))


def test_a_constant_risk_is_that_of_the_training_rows():
    """The one predictor is constant within a site, so a fold has no other model."""
    table = TABLE[["site", "count", "y"]].assign(a=TABLE["site"])
    small = plr.simplify(dataset(table), folds=2, groups="site")
    rates = table.groupby("site").apply(lambda own: np.average(own["y"], weights=own["count"])).to_numpy()
    by_others_rate = -np.mean(rates * np.log(rates[::-1]) + (1 - rates) * np.log1p(-rates[::-1]))
    assert small.to_frame()["held_out_log_loss"].iloc[0] == pytest.approx(by_others_rate)


# A weight of 2 is a repeated row


def test_weights_are_repeated_rows_in_a_validation():
    weighted, plain = (plr.validate(dataset(table), folds=2, repeats=1, **QUICK) for table in (TABLE, repeated(TABLE)))
    pd.testing.assert_frame_equal(weighted.rivals(), plain.rivals(), rtol=1e-5)


@pytest.mark.parametrize("points", [False, True])
def test_weights_are_repeated_rows_in_the_sizes(points):
    weighted, plain = (plr.simplify(dataset(t), points=points, max_size=2, folds=2) for t in (TABLE, repeated(TABLE)))
    pd.testing.assert_frame_equal(weighted.to_frame(), plain.to_frame())


# No subject lies on both sides


def test_no_subject_is_both_trained_on_and_tested():
    """Each subject has a weight of its own, by which an objective can tell whose rows it is given."""
    seen = []

    def spy(y, p, weights):
        seen.append(frozenset(weights))
        return 0.0

    table = table_of(n_sites=30)
    data = dataset(table.assign(count=1 + table["site"] / 100))
    objectives = ["logl", plr.Objective("spy", spy, maximize=True)]
    plr.validate(data, groups="site", folds=3, repeats=1, objectives=objectives, max_evals=10, radius=1)
    tested = {subjects for subjects in seen if len(subjects) < 15}
    trained = {subjects for subjects in seen if 15 <= len(subjects) < 30}
    assert (len(tested), trained) == (3, {frozenset().union(*tested) - subjects for subjects in tested})


@hurried()
def test_a_reports_small_models_are_tested_on_other_subjects():
    table = table_of(n_sites=5, rows=400)
    result = plr.report(dataset(table), groups="site")
    for model, points in ((result.small_model, False), (result.card, True)):
        by_site = plr.simplify(plr.mend(dataset(table)), points=points, folds=5, groups="site").select()
        assert model.held_out.to_dict() == pytest.approx(by_site.held_out.to_dict())


def test_dealing_four_groups_again_gives_no_more_evidence_than_four():
    """They are alike in size and events, so each of the six pairs is tested. Nadeau and Bengio's interval has t(3)."""
    y = np.tile([0, 1], 120)
    noise = np.random.default_rng(0).normal(size=(2, len(y)))
    table = pd.DataFrame(
        {"a": y + noise[0], "b": y / 2 + noise[1], "site": np.arange(len(y)) // 60, "count": 1, "y": y}
    )
    changes = []
    for pair in itertools.combinations(range(4), 2):
        is_tested = table["site"].isin(pair)
        training, test = dataset(table[~is_tested]), table[is_tested]
        small, full = plr.simplify(training, folds=None).select(1), plr.fit(training)
        changes.append(
            roc_auc_score(test["y"], small.predict_proba(test)) - roc_auc_score(test["y"], full.predict_proba(test))
        )
    row = plr.simplify(dataset(table), folds=2, repeats=30, groups="site", max_size=1).to_frame().iloc[0]
    half_width = stats.t.ppf(0.975, 3) * np.sqrt((1 / 4 + 1) * np.var(changes, ddof=1))
    assert row["auc_change_upper"] - row["auc_change"] == pytest.approx(half_width)
