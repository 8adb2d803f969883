import numpy as np
import pytest
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize
from threadpoolctl import threadpool_info, threadpool_limits

import paretolr as plr
from tests.helpers import R, plain_scores


@pytest.fixture(scope="module")
def problems(diabetes):
    return {space: plr.LogisticProblem(diabetes, space=space) for space in ("whitened", "raw")}


@pytest.fixture(scope="module", params=["whitened", "raw"])
def solved(request, diabetes, problems):
    """A problem, pymoo's result, and the textbook scores of the result's coefficients."""
    problem = problems[request.param]
    result = minimize(problem, SMSEMOA(pop_size=20), ("n_gen", 5), seed=1)
    return problem, result, np.transpose(plain_scores(diabetes.X, diabetes.y, problem.coef(result.X).to_numpy()))


def test_pymoo_minimises_the_negative_scores(solved):
    _, result, expected = solved
    np.testing.assert_allclose(-result.F, expected, rtol=1e-12)


def test_scores_have_their_usual_signs(solved):
    problem, result, expected = solved
    np.testing.assert_allclose(problem.scores(result.F), expected, rtol=1e-12)


@pytest.mark.parametrize(("space", "middle"), [("whitened", 0), ("raw", R["diabetes"]["coef"])])
def test_the_bounds_are_centred_on_the_mle(problems, space, middle):
    np.testing.assert_allclose((problems[space].xl + problems[space].xu) / 2, middle, atol=1e-8)


def test_a_whitened_unit_costs_half_a_unit_of_logl(problems):
    losses = problems["whitened"].evaluate(np.eye(9))[:, 0] + R["diabetes"]["logl"]
    np.testing.assert_allclose(losses, 0.5, atol=0.03)


def test_the_bounds_follow_the_data(problems):
    assert plr.LogisticProblem(plr.load("page_blocks")).xu.max() > 3 * problems["whitened"].xu.min()


def test_a_problem_scores_on_one_blas_thread(diabetes):
    seen = []

    def watch(y, p, w):
        seen.extend(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")
        return 0.0

    problem = plr.LogisticProblem(diabetes, objectives=["logl", plr.Objective("watch", watch, maximize=True)], radius=1)
    with threadpool_limits(2):
        problem.evaluate(np.zeros(problem.n_var))
    assert set(seen) == {1}
