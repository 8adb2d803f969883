import numpy as np
import pytest
from pymoo.algorithms.moo.dnsga2 import DNSGA2
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import paretolr as plr
from tests.helpers import R, plain_scores


@pytest.fixture(scope="module")
def blocks():
    """Its front spans hundreds of units of logL."""
    return plr.load("page_blocks")


def losses(front, data):
    logl, _ = plain_scores(data.X, data.y, front.coef.to_numpy())
    return front.mle.logl - logl


def test_no_method_returns_a_model_beyond_it(blocks, method):
    assert losses(plr.explore(blocks, method, max_evals=400, max_loss=2), blocks).max() <= 2


def test_it_binds_an_algorithm_that_refuses_constraints(blocks):
    assert losses(plr.explore(blocks, DNSGA2(pop_size=20), max_evals=200, max_loss=2), blocks).max() <= 2


def test_exact_gives_the_part_of_the_true_front_within_it():
    data = plr.load("uis", formula="age + beck")
    whole = plr.explore(data, "exact")
    limit = losses(whole, data).max() / 2
    np.testing.assert_array_equal(
        plr.explore(data, "exact", max_loss=limit).auc, whole.auc[losses(whole, data) <= limit]
    )


@pytest.mark.parametrize("options", [{"objectives": ["brier", "auc"]}, {"l2": 0.5}], ids=str)
@pytest.mark.parametrize("name", ["trace", "rm-meda:50"])
def test_it_binds_the_plain_logl_whatever_is_traded(diabetes, name, options):
    front = plr.explore(diabetes, name, max_evals=1500, max_loss=0.05, **options)
    assert 0.02 < losses(front, diabetes).max() <= 0.05


def test_it_binds_three_classes(womenlf):
    front = plr.explore(womenlf, max_evals=600, max_loss=0.05)
    assert 0 < front.mle.logl - front.logl.min() <= 0.05


def test_zero_leaves_the_mle(small):
    assert len(plr.explore(small, max_evals=600, max_loss=0)) == 1


def test_the_constraint_is_the_loss_less_the_limit(diabetes):
    problem = plr.LogisticProblem(diabetes, max_loss=2)
    X = np.random.default_rng(0).normal(size=(5, 9))
    logl, _ = plain_scores(diabetes.X, diabetes.y, problem.coef(X).to_numpy())
    np.testing.assert_allclose(problem.evaluate(X)[1][:, 0], R["diabetes"]["logl"] - logl - 2)


@pytest.mark.parametrize("algorithm", [NSGA2(20), plr.RMMEDA(20), plr.UMDASweep([0.3, 1], 20)])
def test_plain_pymoo_obeys_it(blocks, algorithm):
    problem = plr.LogisticProblem(blocks, max_loss=2)
    assert losses(problem.front(minimize(problem, algorithm, ("n_gen", 25), seed=0)), blocks).max() <= 2


def test_an_algorithm_under_explore_is_steered_by_it(diabetes):
    seen = []
    plr.explore(diabetes, NSGA2(10, callback=lambda own: seen.append(own.pop.get("G"))), max_evals=10, max_loss=2)
    assert seen[0].shape == (10, 1)


def test_a_function_gets_the_constraint_only_if_it_asks(diabetes):
    seen = []

    def search(problem, seed):
        seen.extend([problem.evaluate(np.zeros(9)), problem.evaluate(np.zeros(9), return_values_of=["G"])])

    plr.explore(diabetes, search, max_evals=3, max_loss=2)
    assert (seen[0].shape, seen[1].item()) == ((2,), pytest.approx(-2))


def test_a_tight_limit_shrinks_the_box_to_what_it_allows(diabetes):
    assert plr.LogisticProblem(diabetes, max_loss=0.02).xu.min() == pytest.approx(0.2)


def test_a_penalty_is_no_part_of_the_loss(diabetes):
    problem = plr.LogisticProblem(diabetes, l2=100, max_loss=1)
    assert problem.evaluate(problem.variables(plr.fit(diabetes)))[1].item() == pytest.approx(
        plr.fit(diabetes, l2=100).logl - R["diabetes"]["logl"] - 1
    )


def test_the_box_holds_only_the_part_of_the_front_within_it(blocks):
    assert plr.LogisticProblem(blocks, max_loss=2).xu.max() < plr.LogisticProblem(blocks).xu.max() / 2


@pytest.mark.parametrize("name", ["icu", "page_blocks"])
def test_trace_does_better_within_a_tight_limit_than_if_its_front_were_cut_afterwards(name):
    data = plr.load(name)
    whole, limited = (plr.explore(data, max_evals=4000, max_loss=max_loss) for max_loss in (None, 0.1))
    reference = [whole.mle.logl - 0.1, whole.mle.auc]
    assert plr.hypervolume(limited, reference) > 1.1 * plr.hypervolume(whole, reference)


def test_models_of_a_start_beyond_it_are_left_out_with_a_warning(diabetes, front):
    limit = front.mle.logl - front.logl[-3] + 1e-9
    with pytest.warns(plr.ParetoWarning, match="2 models beyond max_loss"):
        assert plr.explore(diabetes, max_evals=1, start=front, max_loss=limit).auc[-1] == front.auc[-3]


def test_a_start_wholly_beyond_it_is_refused(diabetes):
    with pytest.raises(plr.InputError, match="No model of start is within max_loss=2"):
        plr.explore(diabetes, start=np.zeros(9), max_loss=2)


def test_a_comparison_obeys_it_and_says_so(diabetes):
    result = plr.compare(diabetes, ["trace", "nsga2:20"], 1, max_evals=600, max_loss=0.05)
    assert losses(result.pooled, diabetes).max() <= 0.05
    assert result.summary().facts["Limit"] == "logL within 0.05 of the MLE's, in every run"


@pytest.mark.parametrize("function", [plr.explore, plr.compare, plr.LogisticProblem])
@pytest.mark.parametrize("max_loss", [-1, np.nan, "2"])
def test_a_bad_limit_is_refused(small, function, max_loss):
    with pytest.raises(plr.InputError, match="max_loss must be a number of at least 0"):
        function(small, max_loss=max_loss)
