"""The box follows the front, whatever the objectives."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

import paretolr as plr
from tests.helpers import GAPS, MEAN_GAP, grouped, plain_scores, simulated

TABLE = grouped(4, shift=2)
DATA = plr.Dataset.from_frame(TABLE, "y", drop=["sex", "site"])


@pytest.fixture(scope="module")
def closed():
    """The best coefficients without any gap in mean risk, by a constrained optimiser."""

    def gap(coef):
        return np.diff(TABLE.assign(p=expit(DATA.X @ coef)).groupby("sex")["p"].mean())

    def loss(coef):
        return -plain_scores(DATA.X, DATA.y, coef)[0][0]

    return minimize(loss, np.zeros(4), constraints={"type": "eq", "fun": gap}).x


@pytest.mark.parametrize("space", ["whitened", "raw"])
def test_the_box_holds_the_far_end_and_little_more(closed, space):
    problem = plr.LogisticProblem(DATA, objectives=["logl", MEAN_GAP], space=space)
    centre = (problem.xl + problem.xu) / 2
    assert 0.6 < (np.abs(problem.variables([closed]) - centre) / (problem.xu - centre)).max() < 1


@pytest.mark.parametrize("method", [None, "nsga2:20"])
def test_a_general_search_reaches_it(closed, method):
    table = plr.explore(DATA, method, objectives=["logl", MEAN_GAP], max_evals=2000).to_frame()
    assert table["logl"][table["mean gap"] < 0.005].max() > plain_scores(DATA.X, DATA.y, closed)[0][0] - 1


def test_the_default_search_sets_out_from_the_pilots_models():
    led, plain = (
        plr.explore(DATA, method, objectives=["logl", MEAN_GAP], max_evals=100) for method in (None, "rm-meda")
    )
    assert plr.coverage(led, plain) > 0.3 > plr.coverage(plain, led)


def test_an_objective_that_is_flat_near_the_mle_is_followed():
    mine = plr.Objective("mine", lambda y, p, w: max(p @ w / w.sum(), 0.8), maximize=True)
    assert plr.explore(DATA, objectives=["logl", mine], max_evals=100).values[-1, 1] > 0.95


def test_a_users_own_measure_of_ranking_gets_the_branch_that_trace_finds():
    X, y = simulated(0, 300, (1.5, -1))
    X[:6, 0] = 30
    data = plr.Dataset.from_arrays(X, y)
    mine = plr.Objective("mine", lambda y, p, w: (p[y == 1, None] > p[y == 0]).mean(), maximize=True)
    front = plr.explore(data, objectives=["logl", mine], max_evals=100)
    assert np.ptp(front.auc) > 0.9 * np.ptp(plr.explore(data, "exact").auc)


@pytest.mark.parametrize("method", [None, "nsga2", "umda-sweep"])
def test_five_objectives_give_a_front_that_gains_on_each(method):
    front = plr.explore(DATA, method, objectives=["logl", "auc", *GAPS], max_evals=500)
    assert (front.values[:, 2:].min(axis=0) < front.values[0, 2:]).all() and plr.nondominated(front).all()
