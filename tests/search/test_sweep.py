import pickle

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.static import StaticProblem
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

import paretolr as plr
from tests.helpers import R, warnings_of

SIGMAS = [0.1, 0.3, 1]


@pytest.fixture(scope="module")
def problem(diabetes):
    return plr.LogisticProblem(diabetes, radius=6)


def generations_of(problem, sweep, *termination):
    """Each generation's σ, variables and objectives; and the warnings."""
    seen = []

    def record(algorithm):
        seen.append((algorithm.sigma, *algorithm.off.get("X", "F")))

    _, texts = warnings_of(minimize, problem, sweep, *termination, seed=0, callback=record)
    return seen, texts


def sigmas_of(problem, sweep, *termination):
    return [sigma for sigma, _, _ in generations_of(problem, sweep, *termination)[0]]


def test_without_a_termination_it_goes_once_through_the_schedule(problem):
    assert sigmas_of(problem, plr.UMDASweep(SIGMAS, 10, 2)) == [0.1, 0.1, 0.3, 0.3, 1, 1]


def test_with_budget_to_spare_the_schedule_starts_over(problem):
    assert sigmas_of(problem, plr.UMDASweep(SIGMAS, 10, 1), ("n_gen", 7)) == [*SIGMAS, *SIGMAS, 0.1]


@pytest.mark.parametrize("termination", [("n_gen", 12), ("n_eval", 120)])
def test_the_runs_share_a_budget_equally(problem, termination):
    assert sigmas_of(problem, plr.UMDASweep(SIGMAS, 10), termination) == np.repeat(SIGMAS, 4).tolist()


def test_a_share_is_rounded_to_the_nearest_generation(problem):
    assert sigmas_of(problem, plr.UMDASweep(SIGMAS, 10), ("n_gen", 11)).count(0.1) == 4


def test_what_a_converged_run_leaves_goes_to_the_later_ones(problem):
    sigmas = sigmas_of(problem, plr.UMDASweep([1e-9, 0.3, 1], 20), ("n_gen", 24))
    assert [sigmas.count(sigma) for sigma in (1e-9, 0.3, 1)] == [4, 10, 10]


def test_the_runs_share_a_time_limit(diabetes, monkeypatch):
    monkeypatch.setattr("paretolr.search.run.Run.seconds", property(lambda run: run.n_evals / 100))
    sweep = plr.UMDASweep(SIGMAS, 10)
    front = plr.explore(diabetes, sweep, max_evals=10**9, time_limit=1.15, radius=2, history="all")
    assert front.visited["sigma"].value_counts().tolist() == [40, 40, 40]


@pytest.mark.parametrize("space", ["whitened", "raw"])
def test_each_run_sets_out_from_the_mle_with_its_sigma_in_standard_errors(diabetes, space):
    problem = plr.LogisticProblem(diabetes, space=space, radius=6)
    seen, _ = generations_of(problem, plr.UMDASweep([0.1, 1], 2000, 1))
    for sigma, X, _ in seen:
        z = (problem.coef(X).to_numpy() - R["diabetes"]["coef"]) / (sigma * np.array(R["diabetes"]["se"]))
        np.testing.assert_allclose([z.mean(axis=0), z.std(axis=0) - 1], 0, atol=0.1)


def test_the_usual_schedule_grows_geometrically_to_the_half_range():
    sweep = plr.UMDASweep().setup(Problem(n_var=2, n_obj=2, xl=0, xu=np.array([4.0, 40])))
    np.testing.assert_allclose(sweep.schedule, np.geomspace(0.1, 2, 10))


def test_the_usual_schedule_stretches_with_each_variables_range():
    sweep = plr.UMDASweep(pop_size=3000).setup(Problem(n_var=3, n_obj=2, xl=0, xu=np.array([4.0, 40, 0])), seed=0)
    np.testing.assert_allclose(sweep.ask().get("X").std(axis=0), [0.1, 1, 0], rtol=0.05)


def test_several_means_are_dealt_out_from_first_to_last():
    sweep = plr.UMDASweep([1e-9] * 3, 3, 1, mean=np.linspace(0, 1, 5)[:, None] * np.ones(30))
    seen, _ = generations_of(get_problem("zdt1"), sweep)
    np.testing.assert_allclose([X.mean() for _, X, _ in seen], [0, 0.5, 1], atol=1e-6)


def test_without_a_cap_each_run_converges_to_the_maximum(problem):
    seen, _ = generations_of(problem, plr.UMDASweep([0.3, 1], max_gen=None))
    last_logl = {sigma: -F[:, 0].mean() for sigma, _, F in seen}
    np.testing.assert_allclose(list(last_logl.values()), R["diabetes"]["logl"], atol=1e-5)


def test_by_default_a_run_has_at_most_thirty_generations(problem):
    assert len(sigmas_of(problem, plr.UMDASweep([1], 10, tol=0))) == 30


def test_the_runs_can_climb_the_other_objective(problem):
    by_logl, by_auc = (minimize(problem, plr.UMDASweep([1], 60, 15, objective=k), seed=0).pop.get("F") for k in (0, 1))
    assert by_auc[:, 1].mean() < by_logl[:, 1].mean() - 2e-4


def test_the_answer_is_the_non_dominated_set_of_all_points(problem):
    seen, _ = generations_of(problem, plr.UMDASweep(SIGMAS, 30, 3))
    F = np.vstack([F for _, _, F in seen])
    result = minimize(problem, plr.UMDASweep(SIGMAS, 30, 3), seed=0)
    assert sorted(result.F.tolist()) == sorted(F[find_non_dominated(F)].tolist())


def test_the_mle_is_in_the_answer(problem):
    assert not minimize(problem, plr.UMDASweep(SIGMAS, 10, 1), seed=0).X[0].any()


@pytest.mark.parametrize("termination", [None, ("n_eval", 200), ("n_gen", 8)])
@pytest.mark.parametrize("n_before", [0, 3, 4])
def test_it_resumes_from_a_pickle_to_the_same_result(problem, termination, n_before):
    whole = minimize(problem, plr.UMDASweep(SIGMAS, 20, 3), termination, seed=1)
    sweep = plr.UMDASweep(SIGMAS, 20, 3, **({"termination": termination} if termination else {}))
    sweep.setup(problem, seed=1)
    for _ in range(n_before):
        sweep.next()
    np.testing.assert_array_equal(minimize(problem, pickle.loads(pickle.dumps(sweep))).X, whole.X)


def test_ask_and_tell_give_what_minimize_gives(problem):
    sweep = plr.UMDASweep(SIGMAS, 20, 3).setup(problem, seed=1)
    while sweep.has_next():
        population = sweep.ask()
        Evaluator().eval(StaticProblem(problem, F=problem.evaluate(population.get("X"))), population)
        sweep.tell(infills=population)
    np.testing.assert_array_equal(sweep.result().X, minimize(problem, plr.UMDASweep(SIGMAS, 20, 3), seed=1).X)


def test_the_name_is_its_default(diabetes):
    by_name, by_object = (plr.explore(diabetes, method, max_evals=900) for method in ("umda-sweep", plr.UMDASweep()))
    np.testing.assert_array_equal(by_name.coef, by_object.coef)


def test_two_schedules_meet_in_one_comparison(diabetes):
    methods = {"narrow": plr.UMDASweep([0.001]), "wide": plr.UMDASweep([0.3]), "by option": plr.UMDASweep()}
    fronts = plr.compare(diabetes, methods, 1, max_evals=600, sigmas=[0.5]).fronts
    assert [run.provenance.options["algorithm"]["sigmas"] for (run,) in fronts.values()] == [[0.001], [0.3], [0.5]]


class TestShortBudget:
    @pytest.fixture
    def visited(self, diabetes):
        return plr.explore(diabetes, "umda-sweep", max_evals=1000, history="all").visited

    def test_the_usual_settings_are_cut_without_a_warning(self, diabetes):
        assert warnings_of(plr.explore, diabetes, "umda-sweep", max_evals=1000)[1] == []

    def test_every_sigma_gets_its_share(self, visited):
        assert visited.groupby("sigma").size().tolist() == [99] * 9 + [109]

    def test_every_run_is_refitted_twice(self, visited):
        assert visited.groupby("sigma")["generation"].nunique().min() == 3

    def test_a_population_is_not_cut_for_generations_that_were_not_asked_for(self, problem):
        seen, _ = generations_of(problem, plr.UMDASweep(SIGMAS, 50, 1), ("n_eval", 150))
        assert [len(X) for _, X, _ in seen] == [50] * 3


@pytest.mark.parametrize(
    ("options", "termination", "expected"),
    [
        ({}, ("n_gen", 2), ["ended before it reached σ = 1.", "gave σ = 0.1, 0.3 one generation"]),
        ({}, ("n_gen", 6), []),
        ({"max_gen": 1}, ("n_gen", 3), []),
        ({"max_gen": 5}, ("n_gen", 6), ["ended 3 of the sweep's 3 runs before max_gen=5"]),
        ({"max_gen": 2}, ("n_gen", 7), []),
        ({"max_gen": None}, ("n_gen", 6), ["before they converged"]),
        ({"pop_size": 50}, ("n_eval", 90), ["pop_size was cut to 10"]),
        ({"pop_size": 10}, ("n_eval", 90), []),
        ({"sigmas": [6, 6.1]}, ("n_gen", 4), ["σ = 6.1 is wider than the bounds, which reach 6"]),
    ],
)
def test_the_user_is_told_what_was_cut(problem, options, termination, expected):
    _, texts = generations_of(problem, plr.UMDASweep(**{"sigmas": SIGMAS} | options), termination)
    assert [part in text for part, text in zip(expected, texts, strict=True)] == [True] * len(expected)


def test_explore_tells_it_once(diabetes):
    _, texts = warnings_of(plr.explore, diabetes, "umda-sweep", max_evals=12)
    assert sum("ended before it reached" in text for text in texts) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sigmas": [0.1, 0]}, "sigmas must be a number above 0; got 0"),
        ({"sigmas": [-1]}, "sigmas must be a number above 0; got -1"),
        ({"sigmas": [np.nan]}, "sigmas must be a number above 0"),
        ({"sigmas": []}, "sigmas is empty"),
        ({"pop_size": 2}, "pop_size must be"),
        ({"max_gen": 0}, "max_gen must be"),
        ({"mean": [0, 0, 0]}, "rows of 2 finite values"),
        ({"mean": [0, np.inf]}, "rows of 2 finite values"),
        ({"mean": "mle"}, "mean must be numbers"),
        ({"objective": 2}, "objective must be below"),
        ({"sigma": 1}, "Did you mean 'sigmas'"),
    ],
)
def test_a_bad_option_is_refused(options, message):
    with pytest.raises(plr.InputError, match=message):
        plr.UMDASweep(**options).setup(Problem(n_var=2, n_obj=2))
