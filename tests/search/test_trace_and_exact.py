import itertools

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import paretolr as plr
from benchmarks.best_known import entries
from tests.helpers import assert_reproducible, plain_scores, scores_of_fit, simulated

BEST = {entry["data"]: entry for entry in entries() if entry["data"] in plr.DATASETS}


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


@pytest.mark.parametrize("method", ["exact", "trace"])
def test_one_predictor_whose_mle_ranks_backwards(method):
    X, y = simulated(0, 200, (1.5,))
    X[np.flatnonzero(y == 0)[:6]] = 999
    data = plr.Dataset.from_arrays(X, y)
    front = plr.explore(data, method)
    assert front.auc[0] < 0.5 and front.auc.tolist() == pytest.approx([front.auc[0], 1 - front.auc[0]])
    assert_reproducible(front, data)


def test_exact_refuses_beyond_its_limits(diabetes):
    with pytest.raises(plr.InputError, match="at most two"):
        plr.explore(diabetes, "exact")
    with pytest.raises(plr.InputError, match="pairs"):
        plr.explore(plr.Dataset.from_arrays(*simulated(0, 10_000, (1, 1))), "exact")


@pytest.mark.parametrize(
    ("name", "formula"),
    [("diabetes", "glucose + mass"), ("diabetes", "pregnant + triceps"),
     ("prostate", "psa + volume"), ("uis", "age + beck"), ("icu", "age + systolic"),
     ("breast", "cell_size + mitoses"), ("adult_r", "age + hours_per_week"), ("diabetes", "0 + insulin + pedigree")],
)  # fmt: skip
def test_other_methods_approach_exact_and_never_beat_it(name, formula):
    data = plr.load(name, formula=formula)
    exact = plr.explore(data, "exact", max_evals=10)  # a budget must not cut it off
    reference, volume = plr.reference_point(exact), plr.hypervolume(exact)
    assert 0.99 <= plr.hypervolume(plr.explore(data), reference) / volume <= 1 + 1e-4
    assert plr.hypervolume(plr.explore(data, "nsga2", max_evals=1000), reference) / volume <= 1 + 1e-4


@pytest.mark.parametrize("name", BEST)
def test_trace_reaches_the_best_known_fronts(name):
    volume = plr.hypervolume(plr.explore(plr.load(name)), BEST[name]["reference_point"])
    assert volume >= 0.95 * BEST[name]["hypervolume"]


@pytest.mark.parametrize("code", [99, -99, 9999])
@pytest.mark.parametrize("seed", [0, 1])
def test_trace_finds_a_distant_branch(code, seed):
    slopes = (1.5, -1, 0.5, 0.5, 0)
    X, y = simulated(seed, 1000, slopes)
    X[: 20 + 20 * seed, 0] = code
    data = plr.Dataset.from_arrays(X, y)
    front = plr.explore(data, effort=0.15)
    assert front.auc.max() >= plain_scores(X, y, slopes)[1][0] - 0.002
    assert_reproducible(front, data)


def test_trace_treats_weights_as_repeated_rows():
    (X, y), w = simulated(0), np.arange(300) % 5
    repeated = plr.explore(plr.Dataset.from_arrays(X.repeat(w, axis=0), y.repeat(w)), effort=0.1)
    assert plr.explore(plr.Dataset.from_arrays(X, y, w), effort=0.1).to_frame().equals(repeated.to_frame())
    scaled = plr.explore(plr.Dataset.from_arrays(X, y, w * 1e-3), effort=0.1)
    assert scaled.auc.max() == pytest.approx(repeated.auc.max(), abs=3e-4)
