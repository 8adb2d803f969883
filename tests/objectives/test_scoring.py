import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from sklearn import metrics

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.objectives.catalogue import resolve_objectives
from paretolr.objectives.kernels import exp_minus_abs
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import Scorer
from tests.helpers import PAPER_SETS, R, plain_scores, simulated


def score(data, coef, objectives=None):
    sample = Sample.of(observations_of(data))
    return Scorer(sample, resolve_objectives(objectives, 0))(sample.from_user(np.atleast_2d(coef)))


@given(st.floats(-699, 699))
def test_vectorised_exponential(x):
    assert exp_minus_abs(x) == pytest.approx(np.exp(-abs(x)), rel=1e-13, abs=0)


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


def test_own_objective_gets_classes_probabilities_and_weights(womenlf):
    def brier(y, p, w):
        return ((p - y) ** 2) @ w / w.sum()

    own = [plr.Objective("one", brier, maximize=False), plr.Objective("all", brier, maximize=False, vectorized=True)]
    data = plr.load("breast")
    assert score(data, plr.fit(data).coef.to_numpy(), own)[0] == pytest.approx([R["breast"]["brier"]] * 2)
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
