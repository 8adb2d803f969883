import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from sklearn.metrics import roc_auc_score

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.objectives.sample import Sample
from paretolr.search.exact import check_exact
from paretolr.search.explore import search
from paretolr.search.settings import Settings
from tests.helpers import assert_reproducible, scores_of_fit, simulated


def brute_force(data, auc_to_beat):
    """logL and AUC of the best model 1e-7 radians either side of every crossing of two rows, by a general optimiser.

    The predictors must be whole tenths, so that pairs can be counted in integers. In floating point, a matrix product
    can give identical rows different last bits, and breaking their tie wins AUC that no model has.
    """
    tenths = np.rint(10 * data.X[:, 1:]).astype(np.int64)
    y = data.y
    differences = (tenths[y == 1][:, None] - tenths[y == 0]).reshape(-1, 2)
    directions = set()
    for dx, dy in differences[differences.any(axis=1)]:
        for side, nudge in itertools.product([-(10**7), 10**7], [-1, 1]):
            direction = np.array([-side * dy + nudge * dx, side * dx + nudge * dy])
            directions.add(tuple(direction // np.gcd(dx, dy)))

    def loss(line, eta):
        return np.logaddexp(0, (1 - 2 * y) * (line[0] + line[1] * eta)).sum()

    points = []
    for direction in sorted(directions):
        auc = (1 + np.sign(differences @ direction).mean()) / 2
        if auc > auc_to_beat:
            eta = data.X[:, 1:] @ direction / np.linalg.norm(direction)
            best = minimize(loss, [0, 1], args=(eta,), bounds=[(None, None), (1e-3, None)], tol=1e-12)
            points.append([-best.fun, auc])
    return np.reshape(points, (-1, 2))


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([0, 1]))
@example(seed=0, decimals=1)  # the best AUC is 133/180; breaking the repeated rows' ties would give 135/180
def test_exact_against_brute_force(seed, decimals):
    X, y = simulated(seed, 16, (0.4, -0.3))
    rows = np.r_[0:16, 0:3]  # some rows twice, in both classes
    data = plr.Dataset.from_arrays(X.round(decimals)[rows], np.r_[y, 1 - y[:3]])
    front = plr.explore(data, "exact")
    assert_reproducible(front, data)
    mle = scores_of_fit(data)  # it dominates every model that ranks no better
    truth = np.vstack([brute_force(data, auc_to_beat=mle[1]), mle]) * [1, 1e4]
    assert abs(plr.epsilon(front.values * [1, 1e4], truth)) < 2e-3
    assert abs(plr.epsilon(truth, front.values * [1, 1e4])) < 2e-3


@pytest.fixture(scope="module", params=["exact", "trace"])
def backwards(request):
    """One predictor whose outliers make the MLE rank backwards, and its front."""
    X, y = simulated(0, 200, (1.5,))
    X[np.flatnonzero(y == 0)[:6]] = 999
    data = plr.Dataset.from_arrays(X, y)
    return data, plr.explore(data, request.param)


def test_one_predictor_can_only_be_reversed(backwards):
    data, front = backwards
    auc = roc_auc_score(data.y, data.X[:, 1])
    assert front.auc.tolist() == pytest.approx([1 - auc, auc])


def test_a_reversed_model_is_reproducible(backwards):
    data, front = backwards
    assert_reproducible(front, data)


@pytest.mark.parametrize("seed", range(4))
def test_exact_finds_the_best_auc_of_weighted_rows(seed):
    X, y = simulated(seed, 30, (0.3, -0.2))
    X = X.round()
    weights = 1 + np.arange(30) % 7
    # Differences of small whole numbers cross at angles that lie degrees apart, so a coarse scan meets every arc.
    angles = np.radians(np.arange(0.1, 360, 0.5))
    signs = np.sign((X[y == 1][:, None] - X[y == 0]) @ [np.cos(angles), np.sin(angles)])
    pairs = np.outer(weights[y == 1], weights[y == 0])
    best = (1 + np.tensordot(pairs, signs).max() / pairs.sum()) / 2
    assert plr.explore(plr.Dataset.from_arrays(X, y, weights), "exact").auc.max() == pytest.approx(best)


def test_exact_scores_only_the_arcs_that_improve(small):
    # At most one arc for each of the pairs gained, on each side, and a refit and a score for each.
    front = plr.explore(plr.Dataset.from_arrays(small.X[:, 1:3], small.y), "exact")
    pairs_gained = round(np.ptp(front.auc) * small.y.sum() * (1 - small.y).sum())
    assert 2 * len(front) <= front.n_evals <= 2 * 2 * (pairs_gained + 1)


def test_an_mle_without_slopes_is_left_in_the_best_direction():
    # Both classes have a mean of zero. Yet x1 puts two of the three events above all non-events.
    X = [[-2, 0], [1, 0], [1, 0], [0, 1], [0, -1], [0, 0]]
    front = plr.explore(plr.Dataset.from_arrays(X, [1, 1, 1, 0, 0, 0], intercept=False), "exact")
    assert front.auc.max() == pytest.approx(2 / 3)


def test_the_progress_bar_is_told_the_whole_cost(small, mle_of):
    mle = mle_of(plr.Dataset.from_arrays(small.X[:, 1:3], small.y))
    bar = SimpleNamespace(total=None, update=lambda evals: None)
    front = search(mle, Settings.checked(mle.observations, "exact"), seed=0, bar=bar)
    assert bar.total == front.n_evals


def test_three_predictors_are_refused(small):
    with pytest.raises(plr.InputError, match="at most two"):
        plr.explore(small, "exact")


def with_4000_events(n_non_events, n_predictors):
    X = np.random.default_rng(0).normal(size=(4000 + n_non_events, n_predictors))
    return plr.Dataset.from_arrays(X, np.arange(len(X)) < 4000)


def test_over_20_million_pairs_are_refused():
    with pytest.raises(plr.InputError, match="these data have 20,004,000"):
        plr.explore(with_4000_events(5001, 2), "exact")


@pytest.mark.parametrize(("n_non_events", "n_predictors"), [(5000, 2), (5001, 1)])
def test_20_million_pairs_are_taken_and_any_number_with_one_predictor(n_non_events, n_predictors):
    check_exact(Sample.of(observations_of(with_4000_events(n_non_events, n_predictors))))


@pytest.fixture(
    scope="module",
    params=[
        ("diabetes", "glucose + mass"),
        ("diabetes", "pregnant + triceps"),
        ("prostate", "psa + volume"),
        ("uis", "age + beck"),
        ("icu", "age + systolic"),
        ("breast", "cell_size + mitoses"),
        ("adult_r", "age + hours_per_week"),
        ("diabetes", "0 + insulin + pedigree"),
    ],
    ids=": ".join,
)
def share_of_exact(request):
    """From options of explore to their front's share of the exact hypervolume."""
    name, formula = request.param
    data = plr.load(name, formula=formula)
    exact = plr.explore(data, "exact", max_evals=10)  # a budget must not cut it off
    reference = plr.reference_point(exact)
    return lambda **options: plr.hypervolume(plr.explore(data, **options), reference) / plr.hypervolume(exact)


def test_trace_comes_within_a_percent_of_exact(share_of_exact):
    assert 0.99 <= share_of_exact(method="trace") <= 1 + 1e-4


def test_nsga2_never_beats_exact(share_of_exact):
    assert share_of_exact(method="nsga2", max_evals=1000) <= 1 + 1e-4
