import threading
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, softmax
from sklearn import metrics

import paretolr as plr
from paretolr import _runtime
from paretolr.data.dataset import observations_of
from paretolr.objectives.catalogue import resolve_objectives
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import Scorer, blocks, score_one
from tests.helpers import PAPER_SETS, R, plain_scores, simulated


def score(data, coef, objectives=None, l2=0.0):
    sample = Sample.of(observations_of(data), l2)
    return Scorer(sample, resolve_objectives(objectives, l2 > 0))(sample.from_user(np.atleast_2d(coef)))


def sample_of(X, counts):
    """These rows as they are, so that theta is the user's coefficients."""
    X, counts = np.array(X, float), np.array(counts, float)
    n_terms = X.shape[1]
    penalty = Penalty(np.zeros(n_terms * (len(counts) - 1)))
    units = {"classes": np.arange(len(counts)), "centre": np.zeros(n_terms), "scale": np.ones(n_terms)}
    return Sample(X, counts, penalty, intercept=False, **units)


@pytest.mark.parametrize(
    "counts",
    [[[1, 1, 0], [0, 0, 1]], [[2, 1, 0], [1, 2, 3]], [[20, 10, 0], [1, 2, 3]], [[1, 0.5, 0], [1, 1, 1]]],
    ids=["single", "repeated", "heavy", "fractional"],
)
def test_rows_with_any_counts_score_as_their_cases_do(counts):
    x = np.array([-1, 0.5, 2])
    y, p, weights = np.repeat([0, 1], 3), expit(np.tile(x, 2)), np.ravel(counts)
    expected = [
        -metrics.log_loss(y, p, sample_weight=weights, normalize=False),
        metrics.roc_auc_score(y, p, sample_weight=weights),
    ]
    assert Scorer(sample_of(x[:, None], counts))(np.ones((1, 1)))[0] == pytest.approx(expected)


def test_fitness_is_signed_so_that_larger_is_better():
    scorer = Scorer(sample_of([[-1], [1]], np.eye(2)), resolve_objectives(["brier", "auc"]))
    assert scorer.fitness(np.log([[4.0]]))[0] == pytest.approx([-0.04, 1])


@pytest.mark.parametrize("other", ["auc", "brier"])
def test_the_penalty_comes_off_logl_alone(other):
    X, y = simulated(0, 40)
    data, coef = plr.Dataset.from_arrays(X, y), np.array([0.3, 1, -2, 0.5])
    penalty = 3 / 2 * ((coef[1:] * X.std(axis=0)) ** 2).sum()
    lost = score(data, coef, [other, "logl"]) - score(data, coef, [other, "logl"], l2=3.0)
    assert lost[0] == pytest.approx([0, penalty])


def test_several_models_of_three_classes_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    X, y, thetas = rng.normal(size=(30, 2)), np.arange(30) % 3, rng.normal(size=(3, 4))
    expected = []
    for theta in thetas:
        p = softmax(np.column_stack([np.zeros(30), X @ theta[:2], X @ theta[2:]]), axis=1)
        expected.append([-metrics.log_loss(y, p, normalize=False), metrics.roc_auc_score(y, p, multi_class="ovo")])
    np.testing.assert_allclose(Scorer(sample_of(X, np.eye(3)[:, y]))(thetas), expected)


@pytest.mark.parametrize("rows", [1, 5000, 10**7])
def test_blocks_hold_each_model_once(rows):
    models = np.arange(50)
    assert np.concatenate([models[block] for block in blocks(50, rows)]).tolist() == models.tolist()


@pytest.fixture
def many_rows(monkeypatch):
    """Enough rows for threads, and two threads whatever the machine has."""
    monkeypatch.setattr(_runtime, "thread_count", lambda: 2)
    X, y = simulated(0, 20_000, [1.0])
    return sample_of(X, [1 - y, y])


def test_models_scored_in_threads_keep_their_places(many_rows):
    thetas = np.linspace(-1, 2, 10)[:, None]
    expected = plain_scores(many_rows.X, many_rows.counts[1], thetas)
    np.testing.assert_allclose(Scorer(many_rows)(thetas).T, expected)


def test_a_users_function_is_never_called_from_another_thread(many_rows):
    caller = threading.current_thread()
    is_here = plr.Objective("is_here", lambda *_: threading.current_thread() is caller, maximize=True)
    assert Scorer(many_rows, resolve_objectives(["logl", is_here]))(np.ones((10, 1)))[:, 1].all()


@pytest.mark.parametrize(
    ("theta", "gap", "auc"),
    [([1, 0], 1.5e-14, 0.5), ([1, 0], 2.5e-14, 1), ([1, -99], 0.8e-12, 0.5), ([1, -99], 1.2e-12, 1)],
)
def test_a_fitted_model_ties_rows_that_differ_by_its_rounding_error(theta, gap, auc):
    sample = sample_of([[0, 0], [gap, 0]], np.eye(2))
    assert score_one(sample, np.array(theta, float)) == pytest.approx((2 * np.log(0.5), auc))


def test_a_fitted_model_of_three_classes_ties_rows_that_differ_by_rounding():
    sample = sample_of([[0], [1e-15], [2e-15]], np.eye(3))
    assert score_one(sample, np.array([1.0, 2])) == pytest.approx((3 * np.log(1 / 3), 0.5))


@given(st.integers(0, 10**6), st.sampled_from([0, 1, 8]), st.sampled_from(["none", "whole", "large", "real"]))
def test_logl_and_auc_agree_with_scikit_learn(seed, decimals, weighting):
    X, y = simulated(seed, 150)
    rng = np.random.default_rng(seed)
    w = {
        "none": np.ones(150),
        "whole": rng.integers(1, 3, 150),
        "large": rng.integers(1, 99, 150),
        "real": rng.random(150),
    }
    data, coef = plr.Dataset.from_arrays(X.round(decimals), y, w[weighting]), rng.normal(size=4)
    eta = (data.X * coef).sum(axis=1)
    logl = -metrics.log_loss(y, expit(eta), sample_weight=w[weighting], normalize=False)
    assert score(data, coef)[0] == pytest.approx(
        [logl, metrics.roc_auc_score(y, eta, sample_weight=w[weighting])], rel=1e-10
    )


@pytest.mark.parametrize("coef", [[0, 800, 0, 0], [5, -800, 300, 0], [0, 0, 0, 0], [-2, 0, 0, 0]])
def test_extreme_reversed_and_tied_scores(coef):
    data = plr.Dataset.from_arrays(*simulated(1))
    np.testing.assert_allclose(
        score(data, np.array(coef, float))[0], np.ravel(plain_scores(data.X, data.y, coef)), rtol=1e-12
    )


@pytest.mark.parametrize("name", PAPER_SETS)
def test_brier_and_partial_auc_match_r(name):
    data = plr.load(name)
    values = score(data, plr.fit(data).coef.to_numpy(), ["brier", "partial_auc"])[0]
    assert values == pytest.approx([R[name]["brier"], R[name]["partial_auc_fpr_0_to_0.1_raw"]], abs=1e-9)


@pytest.mark.parametrize("decimals", [0, 8])
def test_other_measures_by_their_definitions(decimals):
    X, y = simulated(2, 400)
    data, coef = plr.Dataset.from_arrays(X.round(decimals), y), np.array([0.13, 0.91, -0.57, 0.29])
    p = expit((data.X * coef).sum(axis=1))
    fpr, tpr, _ = metrics.roc_curve(y, p, drop_intermediate=False)
    benefit = (((p >= 0.3) & (y == 1)).sum() - ((p >= 0.3) & (y == 0)).sum() * 3 / 7) / 400
    partial = 0.02 + (2 * metrics.roc_auc_score(y, p, max_fpr=0.2) - 1) * 0.18  # undoing McClish's scaling
    values = score(data, coef, ["sensitivity:0.8", "net_benefit:0.3", plr.objectives.partial_auc(0.2)])[0]
    assert values == pytest.approx([tpr[fpr <= 0.2].max(), benefit, partial])


def test_hosmer_lemeshow_over_deciles():
    data, coef = plr.Dataset.from_arrays(*simulated(3, 400)), np.array([0.1, 0.9, -0.5, 0.2])
    table = pd.DataFrame({"y": data.y, "p": expit(data.X @ coef)})
    sums = table.groupby(pd.qcut(table["p"], 10), observed=True).sum()
    expected = ((sums["y"] - sums["p"]) ** 2 / (sums["p"] * (1 - sums["p"] / 40))).sum()
    assert score(data, coef, ["hosmer_lemeshow", "auc"])[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize("names", [["brier", "hosmer_lemeshow", "partial_auc"], ["sensitivity", "net_benefit"]])
def test_weights_are_repeated_rows_in_every_measure(names):
    (X, y), w, coef = simulated(4, 100), np.arange(100) % 4 + 1, np.array([0.1, 0.9, -0.5, 0.2])
    repeated = plr.Dataset.from_arrays(X.repeat(w, axis=0), y.repeat(w))
    assert score(plr.Dataset.from_arrays(X, y, w), coef, names) == pytest.approx(score(repeated, coef, names))


def test_a_users_brier_score_matches_r_whether_vectorised_or_not():
    def brier(y, p, w):
        return ((p - y) ** 2) @ w / w.sum()

    objectives = [
        plr.Objective("one", brier, maximize=False),
        plr.Objective("all", brier, maximize=False, vectorized=True),
    ]
    data = plr.load("breast")
    assert score(data, plr.fit(data).coef.to_numpy(), objectives)[0] == pytest.approx([R["breast"]["brier"]] * 2)


def test_a_users_logl_of_three_classes_matches_r(womenlf):
    logl = plr.Objective("own", lambda y, p, w: w @ np.log(p[np.arange(len(y)), y]), maximize=True)
    assert score(womenlf, plr.fit(womenlf).coef.to_numpy(), [logl, "auc"])[0, 0] == pytest.approx(R["womenlf"]["logl"])


def test_memory_does_not_grow_with_population_times_rows():
    problem = plr.LogisticProblem(plr.load("page_blocks"))
    population = np.zeros((2000, problem.n_var))
    problem.evaluate(population[:2])
    tracemalloc.start()
    problem.evaluate(population)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * 5472 * 8 / 20
