"""A comparison's models on other rows, against scikit-learn and moocore."""

import pickle

import moocore
import numpy as np
import pytest
from matplotlib.text import Text
from scipy.special import expit
from sklearn.metrics import brier_score_loss, log_loss, roc_auc_score

import paretolr as plr
from tests.helpers import grouped, plain_gap

TEST = grouped(1, 200)
SPREAD = plr.Objective("spread", lambda y, p, weights: weights @ p**2 / weights.sum(), maximize=True)


@pytest.fixture(scope="module")
def data():
    return plr.Dataset.from_frame(grouped(0, 200), "y", formula="a + b + c")


def compared(data, **options):
    return plr.compare(data, ["nsga2:20", "rm-meda:20"], 2, max_evals=200, **options)


@pytest.fixture(scope="module")
def runs(data):
    return compared(data)


@pytest.fixture(scope="module")
def held_out(runs):
    return runs.evaluate(TEST)


def risks_of(front):
    return expit(front.coef.to_numpy() @ TEST.assign(one=1)[["one", "a", "b", "c"]].to_numpy().T)


@pytest.fixture(scope="module")
def points(runs):
    """Each run's models, as their log loss in all and their negated AUC."""
    return [
        np.array([[log_loss(TEST["y"], p, normalize=False), -roc_auc_score(TEST["y"], p)] for p in risks_of(front)])
        for fronts in runs.fronts.values()
        for front in fronts
    ]


def test_the_hypervolumes_are_those_of_the_same_models(held_out, points):
    expected = [moocore.hypervolume(own, ref=-held_out.reference.to_numpy()) for own in points]
    np.testing.assert_allclose(held_out.to_frame()["hypervolume"], expected)


@pytest.mark.parametrize(("name", "indicator"), [("igd_plus", moocore.igd_plus), ("epsilon", moocore.epsilon_additive)])
def test_so_are_the_distances(held_out, points, name, indicator):
    pooled = moocore.filter_dominated(np.vstack(points))
    units = -held_out.reference.to_numpy() - pooled.min(axis=0)
    expected = [indicator(own / units, ref=pooled / units) for own in points]
    np.testing.assert_allclose(held_out.to_frame()[name], expected, atol=1e-9)


def test_the_reference_lies_a_tenth_beyond_every_run(held_out, points):
    fronts = np.vstack([moocore.filter_dominated(own) for own in points])
    np.testing.assert_allclose(-held_out.reference, fronts.max(axis=0) + 0.1 * np.ptp(fronts, axis=0))


def test_a_reference_may_be_given(runs):
    assert runs.evaluate(TEST, reference=[-500, 0.5]).reference.tolist() == [-500, 0.5]


def test_the_costs_stay(runs, held_out):
    assert held_out.to_frame()[["seed", "evals"]].equals(runs.to_frame()[["seed", "evals"]])


def test_the_mle_is_scored_there_too(data, held_out):
    assert held_out.pooled.mle.auc == pytest.approx(plr.evaluate(plr.fit(data), TEST).to_frame()["auc"][0])


def test_the_summary_says_which_rows_count(held_out):
    assert "200 rows that the searches did not see" in " ".join(str(held_out).split())


def test_other_objectives_are_scored_again_and_a_penalty_is_not(data):
    objectives = ["logl", "brier", "selection_gap:sex:0.3", SPREAD]
    front = compared(data, objectives=objectives, l2=5).evaluate(TEST).pooled
    p, y = risks_of(front)[0], TEST["y"]
    expected = [
        -log_loss(y, p, normalize=False),
        brier_score_loss(y, p),
        plain_gap(objectives[2], TEST, p),
        p @ p / 200,
    ]
    np.testing.assert_allclose(front.values[0], expected)


@pytest.mark.parametrize("name", ["size", "cost"])
def test_a_users_objective_is_scored_again_whatever_its_name(data, name):
    objective = plr.Objective(name, SPREAD.function, maximize=True)
    front = compared(data, objectives=["logl", objective]).evaluate(TEST).pooled
    np.testing.assert_allclose(front.values[:, 1], (risks_of(front) ** 2).mean(axis=1))


def test_sizes_stay(data):
    sizes = plr.Comparison.from_fronts({"sizes": plr.simplify(data, folds=None).front}).evaluate(TEST)
    assert sizes.pooled.values[:, 0].min() == 1


@pytest.fixture(scope="module")
def unpickled(data):
    return pickle.loads(pickle.dumps(compared(data, objectives=["logl", SPREAD])))


def test_an_objective_whose_code_is_lost_is_asked_for(unpickled):
    with pytest.raises(plr.InputError, match="do not hold the code of 'spread'"):
        unpickled.evaluate(TEST)


def test_it_can_be_given_again(unpickled):
    assert unpickled.evaluate(TEST, objectives=[SPREAD]).pooled.objectives == ("logl", "spread")


def test_the_training_rows_are_warned_of(data, runs):
    with pytest.warns(plr.ParetoWarning, match="not held out"):
        runs.evaluate(data)


def test_one_class_is_refused(runs):
    with pytest.raises(plr.InputError, match="lacks one of the classes"):
        runs.evaluate(TEST[TEST["y"] == 1])


def test_a_column_may_be_constant_there(runs):
    assert (runs.evaluate(TEST.assign(c=0)).to_frame()["hypervolume"] > 0).all()


@pytest.mark.parametrize("plot", [plr.plot.front, plr.plot.attainment])
def test_a_figure_says_that_its_rows_are_held_out(held_out, plot):
    assert any(text.get_text().startswith("Held-out rows") for text in plot(held_out).findobj(Text))


def test_so_does_a_table(held_out):
    assert "on held-out rows" in plr.rank([held_out]).to_latex()


def test_they_are_no_new_data_set_for_a_ranking(runs, held_out):
    with pytest.warns(plr.ParetoWarning, match="repeat a data set"):
        plr.rank([runs, held_out])
