import dataclasses

import numpy as np
import pytest
from pymoo.algorithms.moo.sms import SMSEMOA
from sklearn.metrics import brier_score_loss, log_loss, roc_auc_score

import paretolr as plr
from paretolr.search.explore import search
from paretolr.search.settings import Settings
from tests.helpers import R, assert_reproducible, warnings_of

METHODS = ["trace", "umda-sweep", "rm-meda", "nsga2"]


@pytest.fixture(scope="module", params=["breast", "icu", "page_blocks"])
def benchmark(request):
    return plr.load(request.param)


@pytest.fixture(scope="module", params=METHODS)
def benchmark_front(request, benchmark):
    return plr.explore(benchmark, request.param, max_evals=1250)


def test_every_model_is_reproducible(benchmark, benchmark_front):
    assert_reproducible(benchmark_front, benchmark)


def test_the_budget_is_kept(benchmark_front):
    assert benchmark_front.n_evals <= 1250


def test_a_spent_budget_is_not_a_search_cut_short(benchmark_front):
    assert not benchmark_front.cut_short


def test_no_model_dominates_another(benchmark_front):
    assert plr.nondominated(benchmark_front).all()


def test_the_first_model_is_the_mle(benchmark_front):
    assert (benchmark_front.coef.iloc[0] == benchmark_front.mle.coef).all()


@pytest.fixture(scope="module", params=[*METHODS, SMSEMOA(pop_size=20), plr.UMDA()])
def frames_of_seeds_1_1_2(request, diabetes):
    return [plr.explore(diabetes, request.param, seed, max_evals=1000).to_frame() for seed in (1, 1, 2)]


def test_the_seed_fixes_the_front(frames_of_seeds_1_1_2):
    first, again, _ = frames_of_seeds_1_1_2
    assert first.equals(again)


def test_another_seed_gives_another_front(frames_of_seeds_1_1_2):
    first, _, other = frames_of_seeds_1_1_2
    assert not first.equals(other)


@pytest.mark.parametrize(("options", "n_evals"), [({"effort": 0.01}, 200), ({"effort": 0.01, "max_evals": 130}, 130)])
def test_effort_scales_the_usual_budget_and_max_evals_replaces_it(small, options, n_evals):
    assert plr.explore(small, "nsga2", radius=1, **options).n_evals == n_evals


def test_an_mle_that_ranks_perfectly_needs_no_search(small):
    separated = plr.Dataset.from_arrays(small.X[:, 1:], small.X[:, 1] > 0)
    assert plr.explore(separated, l2=0.01).n_evals == 0


def test_a_penalty_that_the_settings_lack_is_still_traded(small, mle_of):
    mle = mle_of(small, l2=1.0)
    front = search(mle, Settings.checked(mle.observations, max_evals=50), seed=0)
    assert front.objectives == ("penalized_logl", "auc")


def test_a_light_search_of_few_rows_keeps_its_budget(small, mle_of):
    mle = mle_of(small)
    settings = dataclasses.replace(Settings.checked(mle.observations, max_evals=1000), is_light=True)
    assert search(mle, settings, seed=0).n_evals > 800


@pytest.fixture(scope="module")
def with_history(diabetes):
    """A front, and the hypervolume at each stage of its search."""
    front = plr.explore(diabetes, "nsga2", max_evals=2000, history=True)
    stages = front.history.groupby("evals")[["logl", "auc"]]
    return front, [plr.hypervolume(stage, [-370, 0.83]) for _, stage in stages]


def test_history_only_improves(with_history):
    _, volumes = with_history
    assert volumes == sorted(volumes)


def test_history_rises_to_the_front(with_history):
    front, volumes = with_history
    assert volumes[0] < volumes[-1] == plr.hypervolume(front, [-370, 0.83])


@pytest.mark.parametrize("method", METHODS)
def test_time_limit_cuts_short(diabetes, method):
    assert plr.explore(diabetes, method, effort=1e5, time_limit=0.05).cut_short


def test_progress_goes_to_standard_error_alone(diabetes, capsys):
    plr.explore(diabetes, effort=0.02, progress=True)
    printed = capsys.readouterr()
    assert ("trace" in printed.err, printed.out) == (True, "")


@pytest.fixture(scope="module")
def three_objectives(diabetes):
    return plr.explore(diabetes, objectives=["brier", "auc", "net_benefit:0.3"], max_evals=1500)


def test_three_objectives_fall_to_rmmeda(three_objectives):
    assert three_objectives.method == "rm-meda"


def test_the_front_tells_of_the_fallback(three_objectives):
    assert "so rm-meda ran" in " ".join(str(three_objectives).split())


def test_a_fallback_gives_no_warning(small):
    _, warnings = warnings_of(plr.explore, small, objectives=["logl", "brier"], radius=1, max_evals=10)
    assert warnings == []


def test_logl_and_auc_lead_the_columns(three_objectives):
    assert list(three_objectives.to_frame())[:5] == ["logl", "auc", "brier", "net_benefit:0.3", "Intercept"]


def test_no_model_dominates_another_on_three_objectives(three_objectives):
    assert plr.nondominated(three_objectives.values, maximize=[False, True, True]).all()


def test_a_front_of_three_objectives_can_be_thinned(three_objectives):
    assert len(three_objectives.thin(5)) == 5


def test_the_least_brier_score_is_scikit_learns(diabetes, three_objectives):
    expected = brier_score_loss(diabetes.y, three_objectives.select("brier").predict_proba(diabetes))
    assert three_objectives.values[:, 0].min() == pytest.approx(expected)


def test_the_least_brier_score_is_no_worse_than_the_mles(three_objectives):
    assert three_objectives.values[:, 0].min() <= R["diabetes"]["brier"]


def test_three_objectives_are_reproducible(diabetes, three_objectives):
    assert_reproducible(three_objectives, diabetes)


@pytest.fixture(scope="module")
def multinomial():
    """Data with three classes, their front, and its best-ranking model's probabilities."""
    data = plr.load("womenlf", formula="partic ~ hincome + children")
    front = plr.explore(data, "rm-meda", max_evals=2000)
    return data, front, front.select("auc").predict_proba(data)


def test_a_multinomial_auc_is_scikit_learns(multinomial):
    data, front, p = multinomial
    assert front.auc[-1] == pytest.approx(roc_auc_score(data.y, p, multi_class="ovo"), abs=1e-12)


def test_a_multinomial_logl_is_scikit_learns(multinomial):
    data, front, p = multinomial
    assert front.logl[-1] == pytest.approx(-log_loss(data.y, p, normalize=False))


def test_a_multinomial_front_gains_on_the_mle(multinomial):
    _, front, _ = multinomial
    assert front.auc[-1] > front.auc[0]


@pytest.fixture(scope="module")
def penalized(diabetes):
    return plr.explore(diabetes, l2=30, effort=0.1)


def test_the_penalty_is_on_the_standardised_slopes(diabetes, penalized):
    penalty = 15 * ((penalized.coef * diabetes.X.std(axis=0)) ** 2).sum(axis=1)
    np.testing.assert_allclose(penalized.to_frame()["penalized_logl"], penalized.logl - penalty)


def test_logl_stays_plain_under_a_penalty(diabetes, penalized):
    assert_reproducible(penalized, diabetes)
