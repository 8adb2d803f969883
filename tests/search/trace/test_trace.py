"""Whole runs of trace, on every pair of objectives that it takes."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

import paretolr as plr
from benchmarks.best_known import entries
from paretolr.search.trace import light_budget, trace_budget
from tests.helpers import assert_reproducible, plain_scores, simulated

BEST = {entry["data"]: entry for entry in entries() if entry["data"] in plr.DATASETS}
RANKINGS = ["auc", "partial_auc:0.2", "sensitivity:0.8", "net_benefit:0.3"]


def sample_of(n_rows, is_binary=True):
    return SimpleNamespace(X=np.empty((n_rows, 1)), is_binary=is_binary)


@pytest.mark.parametrize(
    ("n_rows", "is_binary", "evals"),
    [
        (2000, True, 80_000),
        (2000, False, 32_000),
        (48_000, True, 7500),
        (50_000, True, 1800),
        (1_000_000, True, 560),
    ],
)
def test_the_budget_is_the_documented_one(n_rows, is_binary, evals):
    assert trace_budget(sample_of(n_rows, is_binary)) == evals


def test_only_many_rows_get_a_light_budget():
    assert light_budget(sample_of(50_000), (), 1000) < light_budget(sample_of(49_999), (), 1000) == 1000


@pytest.mark.parametrize("name", ["breast", "diabetes", "icu", "prostate", "uis"])  # the benchmarks have larger ones
def test_trace_reaches_the_best_known_fronts(name):
    volume = plr.hypervolume(plr.explore(plr.load(name)), BEST[name]["reference_point"])
    assert volume >= 0.95 * BEST[name]["hypervolume"]


@pytest.fixture(scope="module", params=list(itertools.product([99, -99, 9999], [0, 1])), ids=str)
def miscoded(request):
    """Data with a code among one predictor's values, their front, and the AUC of the true slopes."""
    code, seed = request.param
    slopes = (1.5, -1, 0.5, 0.5, 0)
    X, y = simulated(seed, 1000, slopes)
    X[: 20 + 20 * seed, 0] = code
    data = plr.Dataset.from_arrays(X, y)
    return data, plr.explore(data, effort=0.15), plain_scores(X, y, slopes)[1][0]


def test_trace_finds_a_distant_branch(miscoded):
    _, front, true_auc = miscoded
    assert front.auc.max() >= true_auc - 0.002


def test_a_distant_branch_is_reproducible(miscoded):
    data, front, _ = miscoded
    assert_reproducible(front, data)


@pytest.fixture(scope="module", params=list(itertools.product(["logl", "brier"], RANKINGS)), ids=" and ".join)
def default_front(request, diabetes):
    return plr.explore(diabetes, objectives=request.param, effort=0.2)


def test_trace_is_the_default(default_front):
    assert default_front.method == "trace"


def test_trace_beats_rmmeda(diabetes, default_front):
    rival = plr.explore(diabetes, "rm-meda", objectives=default_front.objectives, max_evals=2000)
    reference = plr.reference_point(default_front, rival)
    assert plr.hypervolume(default_front, reference) > plr.hypervolume(rival, reference)


def test_logl_and_auc_are_reproducible(diabetes, default_front):
    assert_reproducible(default_front, diabetes)


def test_the_best_ranking_is_reproducible(diabetes, default_front):
    ranking = default_front.objectives[1]
    evaluation = plr.evaluate(default_front.select(ranking), diabetes, objectives=[ranking])
    assert evaluation.to_frame()[ranking][0] == pytest.approx(default_front.values[-1, 1])


@pytest.mark.parametrize("options", [{}, {"l2": 2}, {"objectives": ["brier", "auc"]}])
def test_trace_beats_rmmeda_with_three_classes(options):
    data = plr.load("womenlf")
    front = plr.explore(data, "trace", effort=0.3, **options)
    rival = plr.explore(data, "rm-meda", max_evals=2000, **options)
    reference = plr.reference_point(front, rival)
    assert plr.hypervolume(front, reference) > plr.hypervolume(rival, reference)


@pytest.fixture(scope="module", params=[("auc", 0), *itertools.product(RANKINGS, [3])], ids=str)
def weighted_and_repeated(request):
    """The fronts of weighted rows, and of the same rows repeated."""
    ranking, l2 = request.param
    options = {"objectives": ["logl", ranking], "l2": l2, "effort": 0.03}
    X, y = simulated(0)
    weights = np.arange(300) % 3
    weighted = plr.Dataset.from_arrays(X, y, weights)
    repeated = plr.Dataset.from_arrays(X.repeat(weights, axis=0), y.repeat(weights))
    return plr.explore(weighted, **options), plr.explore(repeated, **options)


def test_weights_are_repeated_rows(weighted_and_repeated):
    weighted, repeated = weighted_and_repeated
    assert weighted.to_frame().equals(repeated.to_frame())


def test_weighted_rows_gain_on_the_mle(weighted_and_repeated):
    weighted, _ = weighted_and_repeated
    assert len(weighted) > 1


def test_the_scale_of_the_weights_hardly_matters():
    X, y = simulated(0)
    weights = np.arange(300) % 5
    whole = plr.explore(plr.Dataset.from_arrays(X, y, weights), effort=0.1)
    scaled = plr.explore(plr.Dataset.from_arrays(X, y, weights * 1e-3), effort=0.1)
    assert scaled.auc.max() == pytest.approx(whole.auc.max(), abs=3e-4)


@pytest.mark.parametrize("ranking", RANKINGS)
@pytest.mark.parametrize(
    ("n_predictors", "options"),
    [(1, {}), (3, {"intercept": False}), (3, {"formula": "1"})],
    ids=["one predictor", "no intercept", "only an intercept"],
)
def test_models_with_few_terms_are_reproducible(ranking, n_predictors, options):
    X, y = simulated(0)
    data = plr.Dataset.from_arrays(X[:, :n_predictors], y, **options)
    assert_reproducible(plr.explore(data, objectives=["brier", ranking], effort=0.02), data)
