import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize
from scipy.special import expit, logit

import paretolr as plr
from paretolr.objectives.catalogue import resolve_objectives
from paretolr.search.run import Run
from paretolr.search.trace import rounds, tuning
from paretolr.search.trace.programme import _nearest_point
from paretolr.search.trace.threshold_moves import ThresholdMoves, are_worthwhile
from paretolr.search.trace.trade_off import TradeOff
from tests.helpers import assert_reproducible, simulated


@pytest.fixture
def run_of(mle_of):
    def run_of(data, objectives, max_evals=np.inf):
        mle = mle_of(data)
        return Run(mle.sample, mle.theta, resolve_objectives(objectives), 0, max_evals)

    return run_of


@given(st.integers(0, 1000))
def test_the_nearest_point_is_the_best_of_those_on_any_of_the_planes(seed):
    rng = np.random.default_rng(seed)
    normals = rng.normal(size=(6, 3))
    bounds = normals @ rng.normal(size=3) - rng.random(6)
    candidates = [np.zeros(3)]
    for size in (1, 2, 3):
        for planes in map(list, itertools.combinations(range(6), size)):
            candidates.append(np.linalg.pinv(normals[planes]) @ bounds[planes])
    best = min((z for z in candidates if (normals @ z >= bounds - 1e-9).all()), key=np.linalg.norm)
    np.testing.assert_allclose(_nearest_point(normals, bounds), best, atol=1e-7)


def test_contradictory_bounds_have_no_point():
    assert _nearest_point(np.array([[1.0], [-1.0]]), np.array([1.0, 1.0])) is None


@pytest.mark.parametrize("fit", ["logl", "brier"])
def test_a_walkers_end_settles_at_the_best_fit_that_keeps_its_right_rows(run_of, fit):
    data = plr.Dataset.from_arrays(*simulated(1, 60))
    run = run_of(data, [fit, "net_benefit:0.4"])
    X, y = run.sample.X, run.sample.counts[1]
    starts = run.mle_theta + np.random.default_rng(0).normal(0, 0.4, (200, 4))
    start = starts[run.scorer.fitness(starts)[:, 1].argmax()]
    moves = ThresholdMoves(run, TradeOff.of(run))
    moves(start[None], 0)
    for _ in range(3):
        moves(run.thetas[-1:], 0)

    sides = 2 * y - 1
    is_right = sides * (X @ run.thetas[-1] - logit(0.4)) > 0
    held = LinearConstraint((X * sides[:, None])[is_right], sides[is_right] * logit(0.4))
    losses = {
        "logl": lambda theta: np.logaddexp(0, -sides * (X @ theta)).sum(),
        "brier": lambda theta: ((expit(X @ theta) - y) ** 2).sum(),
    }
    assert losses[fit](run.thetas[-1]) == pytest.approx(minimize(losses[fit], start, constraints=held).fun, abs=0.01)


@pytest.mark.parametrize("objective", ["net_benefit:0.4", "sensitivity:0.8"])
def test_they_add_to_the_front_at_the_same_budget(objective, monkeypatch):
    data = plr.Dataset.from_arrays(*simulated(0, 300, [0.4] * 10))
    fronts = [plr.explore(data, objectives=["logl", objective], max_evals=15_000)]
    monkeypatch.setattr(tuning, "EXCHANGE_SHARE", 0)
    fronts.append(plr.explore(data, objectives=["logl", objective], max_evals=15_000))
    assert plr.coverage(*fronts) > plr.coverage(*fronts[::-1]) + 0.2  # the path depends on the processor's last digits


@pytest.mark.parametrize(
    ("objective", "terms", "max_evals", "are_used"),
    [
        ("auc", 4, 80_000, False),
        ("sensitivity", 4, 10_400, True),
        ("net_benefit", 4, 10_300, False),
        ("net_benefit", 45, 80_000, True),
        ("net_benefit", 46, 80_000, False),
    ],
)
def test_they_need_a_threshold_and_a_budget(run_of, objective, terms, max_evals, are_used):
    run = run_of(plr.Dataset.from_arrays(*simulated(0, 300, [0.1] * (terms - 1))), ["logl", objective], max_evals)
    assert are_worthwhile(run, TradeOff.of(run)) == are_used


def test_rows_that_hold_a_model_back_do_not_tie():
    X, y = simulated(0, 500, [0.5] * 5)
    data = plr.Dataset.from_arrays(np.rint(X), y)
    assert_reproducible(plr.explore(data, objectives=["logl", "net_benefit:0.4"], max_evals=15_000), data)


@pytest.mark.parametrize(
    ("objective", "max_evals", "least_loss"),
    [("auc", 11_000, 1.5), ("partial_auc", 9999, 1.5), ("partial_auc", 10_000, 0.6), ("sensitivity", 11_000, 0.6)],
)
def test_walkers_range_widely_where_few_rows_decide(small, monkeypatch, objective, max_evals, least_loss):
    def stop_here(run, least_loss):
        raise LookupError(least_loss)

    monkeypatch.setattr(rounds, "RunnersUp", stop_here)
    with pytest.raises(LookupError, match=str(least_loss)):
        plr.explore(small, objectives=["logl", objective], max_evals=max_evals)
