import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.operators.sampling.lhs import LHS
from pymoo.optimize import minimize
from threadpoolctl import threadpool_info, threadpool_limits

import paretolr as plr
from paretolr.fronts.front import front_record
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
    seen.clear()  # making the problem tries the function on made-up risks, which scores no model
    with threadpool_limits(2):
        problem.evaluate(np.zeros(problem.n_var))
    assert set(seen) == {1}


def test_variables_undo_coef(solved):
    problem, result, _ = solved
    np.testing.assert_allclose(problem.variables(problem.coef(result.X)), result.X, rtol=1e-9, atol=1e-9)


def test_a_fronts_variables_have_its_scores(solved, front):
    problem, _, _ = solved
    np.testing.assert_allclose(-problem.evaluate(problem.variables(front)), front.values, rtol=1e-12)


def test_the_round_trip_holds_with_three_classes(womenlf):
    front = plr.explore(womenlf, max_evals=300)
    problem = plr.LogisticProblem(womenlf)
    np.testing.assert_allclose(problem.coef(problem.variables(front)), front.coef)


def test_a_front_of_other_data_has_no_variables_here(small, front):
    with pytest.raises(plr.InputError, match="from other data"):
        plr.LogisticProblem(small, radius=1).variables(front)


def test_variables_of_the_wrong_width_are_refused(problems):
    with pytest.raises(plr.InputError, match="9 variables for each model"):
        problems["raw"].coef(np.zeros((2, 3)))


class TestFront:
    def test_it_has_the_results_models(self, solved):
        problem, result, expected = solved
        np.testing.assert_allclose(problem.front(result).values, expected[np.argsort(-expected[:, 0])])

    def test_it_has_the_runs_cost_seed_and_settings(self, solved, tmp_path):
        problem, result, _ = solved
        front = plr.Front.load(problem.front(result).save(tmp_path / "front.json"))
        told = (front.method, front.n_evals, front.provenance.seed, front.provenance.options["algorithm"]["pop_size"])
        assert (told, front.seconds) == (("SMSEMOA", 100, 1, 20), result.exec_time)

    def test_it_can_meet_explores_in_a_comparison(self, solved, front):
        problem, result, _ = solved
        assert plr.Comparison.from_fronts({"a": problem.front(result), "b": front}).medians()["evals"]["a"] == 100

    def test_explore_finds_what_plain_pymoo_does_and_keeps_more(self, diabetes, problems):
        plain = problems["whitened"].front(minimize(problems["whitened"], plr.RMMEDA(20), ("n_eval", 200), seed=3))
        visited = plr.explore(diabetes, plr.RMMEDA(20), 3, max_evals=200, history="all").visited
        assert set(plain.logl.round(8)) <= set(visited["logl"].round(8))

    def test_both_keep_rmmedas_pieces_in_the_tables_units(self, diabetes, problems):
        problem = problems["whitened"]
        result = minimize(problem, plr.RMMEDA(20), ("n_eval", 200), seed=3)
        ends = [[p.mean + p.low @ p.axes, p.mean + p.high @ p.axes] for p in result.algorithm.pieces]
        for front in (problem.front(result), plr.explore(diabetes, plr.RMMEDA(20), 3, max_evals=200)):
            np.testing.assert_allclose(front_record(front).pieces, [problem.coef(pair) for pair in ends])

    @pytest.mark.parametrize(("kind", "as_result"), [(plr.RMMEDA, True), (NSGA2, False)])
    def test_a_run_by_hand_has_its_cost(self, problems, kind, as_result):
        algorithm = kind(10).setup(problems["raw"], seed=0)
        algorithm.next()
        assert problems["raw"].front(algorithm.result() if as_result else algorithm).n_evals == 10

    def test_an_unknown_cost_is_warned_of(self, problems):
        result = NSGA2(10).setup(problems["raw"], termination=("n_gen", 1), seed=0).run()
        with pytest.warns(plr.ParetoWarning, match="cost is unknown"):
            problems["raw"].front(result)

    def test_another_problems_result_is_refused(self, problems):
        with pytest.raises(plr.InputError, match="of another problem"):
            problems["raw"].front(minimize(problems["whitened"], NSGA2(10), ("n_gen", 1), seed=0))

    @pytest.mark.parametrize("least_infeasible", [False, True])
    def test_a_result_without_a_feasible_model_is_refused(self, diabetes, least_infeasible):
        problem = plr.LogisticProblem(diabetes, radius=2, max_loss=1e-6)
        result = minimize(problem, plr.RMMEDA(10), ("n_gen", 1), seed=0, return_least_infeasible=least_infeasible)
        with pytest.raises(plr.InputError, match="no model that meets the constraints"):
            problem.front(result)

    @pytest.mark.parametrize("value", [np.zeros((2, 9)), plr.RMMEDA()])
    def test_anything_else_is_refused(self, problems, value):
        with pytest.raises(plr.InputError, match="takes the result of pymoo's minimize"):
            problems["raw"].front(value)


class TestSampling:
    @pytest.mark.parametrize(("n_given", "size"), [(3, 10), (14, 14)])
    def test_the_first_generation_has_every_given_row_and_is_filled_up(self, problems, n_given, size):
        given = np.random.default_rng(0).normal(size=(n_given, 9))
        X = plr.RMMEDA(10, sampling=given).setup(problems["whitened"], seed=0).ask().get("X")
        assert (len(X), X[:n_given].tolist()) == (size, given.tolist())

    def test_an_operator_draws_it(self, problems):
        problem = problems["whitened"]
        X = plr.RMMEDA(10, sampling=LHS()).setup(problem, seed=0).ask().get("X")
        assert (range(10) == np.sort((10 * (X - problem.xl) / (problem.xu - problem.xl)).astype(int), axis=0).T).all()

    def test_the_offspring_of_rows_beyond_the_bounds_are_within_them(self, problems):
        problem = problems["whitened"]
        result = minimize(problem, plr.RMMEDA(10, sampling=np.full((10, 9), 50.0)), ("n_gen", 2), seed=0)
        assert (result.algorithm.off.get("X") <= problem.xu).all()

    def test_minimize_can_set_it(self, problems):
        assert not minimize(problems["whitened"], plr.RMMEDA(4), ("n_gen", 1), sampling=[[0] * 9]).pop[0].X.any()

    def test_a_front_or_its_coefficients_are_refused(self, front):
        for sampling in (front, front.coef):
            with pytest.raises(plr.InputError, match=r"problem\.variables"):
                plr.RMMEDA(sampling=sampling)

    @pytest.mark.parametrize(("rows", "message"), [([[0, 0]], "needs 9 variables.*got 2"), ([[np.nan] * 9], "finite")])
    def test_bad_rows_are_refused(self, problems, rows, message):
        with pytest.raises(plr.InputError, match=message):
            plr.RMMEDA(sampling=rows).setup(problems["raw"])
