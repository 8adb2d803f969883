import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import expit

import paretolr as plr
from tests.helpers import GAPS, grouped, plain_scores, simulated

TABLE = grouped(3)
DATA = plr.Dataset.from_frame(TABLE, "y", drop=["sex", "site"])


@pytest.mark.parametrize("name", GAPS)
def test_a_gap_is_traced_by_default(name):
    assert plr.explore(DATA, objectives=[name, "logl"], max_evals=10).method == "trace"


@pytest.mark.parametrize("name", GAPS[:2])
@pytest.mark.parametrize("fit", ["logl", "brier"])
def test_a_short_search_closes_a_gap_in_flags(name, fit):
    gaps = plr.explore(DATA, objectives=[fit, name], max_evals=400).values[:, 1]
    assert gaps[-1] < 0.05 * gaps[0]


@pytest.mark.parametrize("name", ["selection_gap:site:0.25", "sensitivity_gap:site:0.25", "calibration_gap:site"])
def test_it_beats_a_run_of_nsga2_that_is_twice_as_long(name):
    data = plr.load("uis", drop="site")
    ours = plr.explore(data, objectives=["logl", name], max_evals=1000)
    theirs = plr.explore(data, "nsga2", objectives=["logl", name], max_evals=2000)
    reference = plr.reference_point(ours)
    assert plr.hypervolume(ours, reference) > plr.hypervolume(theirs, reference)


@pytest.mark.parametrize("falling", [None, "c"])
def test_the_calibration_front_is_a_constrained_optimisers(falling):
    data = plr.Dataset.from_frame(TABLE.assign(c=-TABLE["c"]), "y", drop=["sex", "site"], falling=falling)
    front = plr.explore(data, objectives=["logl", "calibration_gap:site"], max_evals=3000)
    logl, gap = front.values[front.locate("knee")]
    members = pd.get_dummies(TABLE["site"]).to_numpy(float)

    def slack(coef):
        errors = (expit(data.X @ coef) - data.y) @ members / members.sum(axis=0)
        return np.append(gap - errors, gap + errors)

    bounds = [(None, None)] * 3 + [(None, 0 if falling else None)]
    options = {"constraints": {"type": "ineq", "fun": slack}, "bounds": bounds, "method": "SLSQP"}
    best = minimize(lambda coef: -plain_scores(data.X, data.y, coef)[0][0], np.zeros(4), **options)
    assert logl == pytest.approx(-best.fun, abs=0.1)


def test_with_one_predictor_it_finds_what_a_grid_does():
    data = plr.Dataset.from_frame(TABLE, "y", formula="a")
    front = plr.explore(data, objectives=["logl", GAPS[0]], max_evals=2000)
    coef = front.mle.coef.to_numpy() + np.mgrid[-1.5:1.5:60j, -1:1:60j].reshape(2, -1).T
    flagged = pd.DataFrame(expit(data.X @ coef.T) >= 0.4).groupby(TABLE["sex"]).mean()
    grid = np.column_stack([plain_scores(data.X, data.y, coef)[0], np.ptp(flagged.to_numpy(), axis=0)])
    reference = [front.logl[0] - 60, front.values[0, 1]]
    assert plr.hypervolume(front, reference) > plr.hypervolume(grid, reference, maximize=[True, False])


def test_more_groups_than_terms_still_narrow():
    X, y = simulated(0, 900)
    table = pd.DataFrame(X).add_prefix("x").assign(y=y, site=np.argsort(np.argsort(X[:, 0] + X[:, 2])) // 100)
    gaps = plr.explore(
        plr.Dataset.from_frame(table, "y", drop="site"), objectives=["logl", "selection_gap:site:0.4"], max_evals=500
    ).values[:, 1]
    assert gaps[-1] < gaps[0] / 3


def test_a_predictors_groups_are_calibrated_already():
    assert len(plr.explore(plr.Dataset.from_frame(TABLE, "y"), objectives=["logl", "calibration_gap:site"])) == 1


def test_under_max_loss_the_front_reaches_the_limit():
    front = plr.explore(DATA, objectives=["logl", GAPS[0]], max_loss=0.5, max_evals=600)
    assert 0.3 < np.ptp(front.logl) <= 0.5


@pytest.mark.parametrize(("name", "evals"), list(zip(GAPS, [1600, 4000, 4000], strict=True)))
def test_the_usual_budget_is_the_documented_one(name, evals):
    assert plr.explore(DATA, objectives=["logl", name]).n_evals == pytest.approx(evals, abs=4)


@pytest.mark.parametrize("weight", [1e-3, 1e6])
def test_a_gap_closes_on_any_scale_of_weights(weight):
    data = plr.Dataset.from_frame(TABLE.assign(w=weight), "y", formula="a + b + c", weights="w")
    assert plr.explore(data, objectives=["logl", GAPS[0]], max_evals=400).values[-1, 1] < 0.01
