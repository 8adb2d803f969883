import signal

import numpy as np
import pytest
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize
from sklearn.metrics import brier_score_loss, log_loss, roc_auc_score

import paretolr as plr
from tests.helpers import PAPER_SETS, R, assert_reproducible, plain_scores, simulated

METHODS = ["trace", "umda-sweep", "rm-meda", "nsga2"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", [*PAPER_SETS, "page_blocks"])
def test_every_model_is_reproducible(name, method):
    data = plr.load(name)
    front = plr.explore(data, method, max_evals=1250)
    assert_reproducible(front, data)
    assert front.n_evals <= 1250 and not front.cut_short and plr.nondominated(front).all()
    assert (front.coef.iloc[0] == front.mle.coef).all()


@pytest.mark.parametrize("method", [*METHODS, SMSEMOA(pop_size=20), plr.UMDA()])
def test_the_seed_fixes_the_front(diabetes, method):
    first, again, other = (plr.explore(diabetes, method, seed, max_evals=1000).to_frame() for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


@pytest.mark.parametrize("space", ["whitened", "raw"])
def test_problem_is_a_plain_pymoo_problem(diabetes, space):
    problem = plr.LogisticProblem(diabetes, space=space)
    result = minimize(problem, SMSEMOA(pop_size=20), ("n_gen", 5), seed=1)
    expected = np.transpose(plain_scores(diabetes.X, diabetes.y, problem.coef(result.X).to_numpy()))
    np.testing.assert_allclose(-result.F, expected, rtol=1e-12)
    np.testing.assert_allclose(problem.scores(result.F), expected, rtol=1e-12)
    middle = (problem.xl + problem.xu) / 2
    np.testing.assert_allclose(middle, R["diabetes"]["coef"] if space == "raw" else 0, atol=1e-8)


def test_a_whitened_unit_is_a_standard_error_and_bounds_follow_the_data(diabetes):
    losses = plr.LogisticProblem(diabetes).evaluate(np.eye(9))[:, 0] + R["diabetes"]["logl"]
    np.testing.assert_allclose(losses, 0.5, atol=0.03)
    assert plr.LogisticProblem(plr.load("page_blocks")).xu.max() > 3 * plr.LogisticProblem(diabetes).xu.min()


def test_history_only_improves(diabetes):
    front = plr.explore(diabetes, "nsga2", max_evals=2000, history=True)
    stages = front.history.groupby("evals")[["logl", "auc"]]
    volumes = [plr.hypervolume(stage, [-370, 0.83]) for _, stage in stages]
    assert volumes == sorted(volumes) and volumes[0] < volumes[-1] == plr.hypervolume(front, [-370, 0.83])


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_returns_the_front_so_far(diabetes, presses):
    def press(algorithm):
        for _ in range(presses * (algorithm.n_gen == 5)):
            signal.raise_signal(signal.SIGINT)

    front = plr.explore(diabetes, plr.RMMEDA(callback=press))
    assert front.cut_short and 500 <= front.n_evals <= 600 and "Ctrl-C" in str(front)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert_reproducible(front, diabetes)


@pytest.mark.parametrize("method", METHODS)
def test_time_limit_cuts_short(diabetes, method):
    assert plr.explore(diabetes, method, effort=1e5, time_limit=0.05).cut_short


def test_progress_goes_to_standard_error(diabetes, capsys):
    plr.explore(diabetes, effort=0.02, progress=True)
    printed = capsys.readouterr()
    assert "trace" in printed.err and not printed.out


def test_other_objectives_fall_to_a_general_method(diabetes):
    front = plr.explore(diabetes, objectives=["brier", "auc", "net_benefit:0.3"], max_evals=1500)
    assert front.method == "rm-meda" and "so rm-meda ran" in str(front)
    assert list(front.to_frame())[:5] == ["logl", "auc", "brier", "net_benefit:0.3", "Intercept"]
    assert plr.nondominated(front.values, maximize=[False, True, True]).all() and len(front.thin(5)) == 5
    best = brier_score_loss(diabetes.y, front.select("brier").predict_proba(diabetes))
    assert best == pytest.approx(front.values[:, 0].min()) and best <= R["diabetes"]["brier"]
    assert_reproducible(front, diabetes)


def test_multinomial_front(womenlf):
    front = plr.explore(womenlf, "rm-meda", max_evals=2000)
    p = front.select("auc").predict_proba(womenlf)
    assert front.auc[-1] == pytest.approx(roc_auc_score(womenlf.y, p, multi_class="ovo"), abs=1e-12)
    assert front.logl[-1] == pytest.approx(-log_loss(womenlf.y, p, normalize=False))
    assert front.auc[-1] > front.auc[0]


def test_a_penalty_is_traded_and_logl_stays_plain(diabetes):
    front = plr.explore(diabetes, l2=30, effort=0.1)
    penalty = 15 * ((front.coef * diabetes.X.std(axis=0)) ** 2).sum(axis=1)
    np.testing.assert_allclose(front.to_frame()["penalized_logl"], front.logl - penalty)
    assert_reproducible(front, diabetes)


@pytest.mark.parametrize("method", ["trace", "nsga2"])
def test_no_auc_is_won_from_rounding(method):
    # Symmetry gives the MLE equal slopes, so the two middle patterns tie.
    data = plr.Dataset.from_arrays([[0, 0], [0, 1], [1, 0], [1, 1]], [1, 3, 3, 6], trials=[8, 8, 8, 8])
    assert plr.explore(data, method, max_evals=800).auc == pytest.approx(
        [roc_auc_score(data.y, data.X.sum(1), sample_weight=data.weights)]
    )
    X, y = simulated(0)
    shifted = plr.Dataset.from_arrays(X + np.array([1e6, 0, 0]), y)
    assert_reproducible(plr.explore(shifted, method, max_evals=3000), shifted)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "nsga"}, "Choose from 'trace'.*Did you mean 'nsga2'"),
        ({"method": "trace", "objectives": ["hosmer_lemeshow", "auc"]}, "trace is for logL or Brier against AUC"),
        ({"objectives": ["auc"]}, "two or three"),
        ({"objectives": ["auc", "breir"]}, "Did you mean 'brier'"),
        ({"objectives": ["auc", plr.Objective("bad", lambda y, p, w: np.nan, maximize=True)]}, "finite"),
        ({"space": "white"}, "whitened"),
        ({"l2": -1}, "l2 must be"),
        ({"seed": -1}, "seed must be"),
        ({"max_evals": 0}, "max_evals must be"),
    ],
)
def test_bad_options(diabetes, options, message):
    with pytest.raises(plr.InputError, match=message):
        plr.explore(diabetes, **options)
