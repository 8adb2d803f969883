from types import SimpleNamespace

import numpy as np
import pytest
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem

import paretolr as plr
from paretolr.search.eda import Stall


@pytest.fixture(scope="module")
def on_a_sphere():
    """The result, and the number of each generation that the callback saw."""
    generations = []
    problem = get_problem("sphere", n_var=4)
    return minimize(problem, plr.UMDA(), seed=0, callback=lambda umda: generations.append(umda.n_gen)), generations


def test_umda_finds_a_minimum(on_a_sphere):
    result, _ = on_a_sphere
    np.testing.assert_allclose(result.X, 0.5, atol=1e-3)


def test_umda_stops_by_itself(on_a_sphere):
    _, generations = on_a_sphere
    assert len(generations) < 100


def test_the_callback_sees_every_generation(on_a_sphere):
    _, generations = on_a_sphere
    assert generations == list(range(1, len(generations) + 1))


def test_constraints_are_respected():
    assert minimize(get_problem("g1"), plr.UMDA(), ("n_gen", 60), seed=0).CV.max() == 0


@pytest.mark.parametrize(("low", "high"), [(-np.inf, np.inf), (0, np.inf), (np.array([-np.inf, 0]), np.array([2, 2]))])
def test_umda_finds_a_minimum_within_open_bounds(low, high):
    problem = FunctionalProblem(2, lambda x: ((x - 1) ** 2).sum(), xl=low, xu=high)
    np.testing.assert_allclose(minimize(problem, plr.UMDA(), seed=0).X, 1, atol=1e-2)


@pytest.mark.parametrize(
    ("low", "high", "mean", "sigma"), [(2, 10, 6, 2), (None, None, 0, 1), (5, None, 7, 1), (None, 5, 3, 1)]
)
def test_the_prior_follows_the_bounds(low, high, mean, sigma):
    umda = plr.UMDA().setup(Problem(n_var=1, xl=low, xu=high))
    assert (umda.mean.item(), umda.sigma.item()) == (mean, sigma)


def test_a_generation_is_drawn_from_the_normals():
    X = plr.UMDA(4000, mean=[5, -1], sigma=[2, 0]).setup(Problem(n_var=2), seed=0).ask().get("X")
    np.testing.assert_allclose([X.mean(axis=0), X.std(axis=0)], [[5, -1], [2, 0]], atol=0.1)


def test_a_generation_is_clipped_to_the_bounds():
    X = plr.UMDA(sigma=100).setup(Problem(n_var=1, xl=2, xu=3), seed=0).ask().get("X")
    assert (X.min(), X.max()) == (2, 3)


def after_one_generation(**options):
    """The first objective prefers a small x, and the second a large one."""
    x = np.array([[3.0], [20], [1], [12], [5], [10]])
    umda = plr.UMDA(6, **options).setup(Problem(n_var=1, n_obj=2), seed=0)
    umda.ask()
    umda.tell(infills=Population.new(X=x, F=np.hstack([x, -x])))
    return umda


@pytest.mark.parametrize(
    ("options", "mean", "variance"), [({}, 3, 4), ({"n_select": 2}, 2, 2), ({"objective": 1}, 14, 28)]
)
def test_the_normals_are_fitted_to_the_best_individuals(options, mean, variance):
    umda = after_one_generation(**options)
    assert (umda.mean.item(), umda.sigma.item() ** 2) == pytest.approx((mean, variance))


def test_the_mean_fitness_is_that_of_the_whole_generation():
    assert after_one_generation().mean_fitness == 8.5


def test_the_answer_is_the_best_individual_alone():
    assert after_one_generation().opt.get("X").tolist() == [[1]]


def test_the_smallest_population_keeps_two():
    assert plr.UMDA(3).n_select == 2


@pytest.mark.parametrize(
    ("mean_fitnesses", "n_generations"),
    [([9, 9, 9, 9, 9], 4), ([9, 8.5, 8, 7.5, 7], 4), ([9, 9, 9, 5, 5, 5, 5, 5], 7), (range(20), 10)],
    ids=["no change", "changes below tol", "an interrupted stall", "changes of tol until max_gen"],
)
def test_a_run_ends_after_three_small_changes_running(mean_fitnesses, n_generations):
    stall = Stall(tol=1, max_gen=10)
    for generation, mean_fitness in enumerate(mean_fitnesses, 1):
        stall.update(SimpleNamespace(mean_fitness=mean_fitness, n_gen=generation))
        if stall.has_terminated():
            break
    assert generation == n_generations


@pytest.mark.parametrize(("change", "has_stalled"), [(0.9e-6, True), (1.1e-6, False)])
def test_by_default_a_change_below_a_millionth_is_small(change, has_stalled):
    stall = plr.UMDA().termination
    for generation in range(1, 5):
        stall.update(SimpleNamespace(mean_fitness=generation * change, n_gen=generation))
    assert stall.has_terminated() == has_stalled


def test_a_verbose_run_shows_the_best_value(capsys):
    minimize(get_problem("sphere", n_var=1), plr.UMDA(4), ("n_gen", 2), seed=0, verbose=True)
    assert "f_min" in capsys.readouterr().out


def test_a_tolerance_of_zero_runs_to_the_last_generation():
    result = minimize(get_problem("sphere", n_var=1), plr.UMDA(4, sigma=0, tol=0, max_gen=7), seed=0)
    assert result.algorithm.evaluator.n_eval == 4 * 7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pop_size": 2}, "pop_size must be"),
        ({"n_select": 1}, "n_select must be a whole"),
        ({"pop_size": 5, "n_select": 5}, "n_select must be less"),
        ({"mean": [0, 0, 0]}, "one value, or 2"),
        ({"sigma": [1, 1, 1]}, "one value, or 2"),
        ({"sigma": [1, -1]}, "cannot be negative"),
        ({"mean": [0, np.inf]}, "must be finite"),
        ({"sigma": [1, np.inf]}, "must be finite"),
        ({"objective": 1}, "objective must be below"),
    ],
)
def test_a_bad_option_is_refused(options, message):
    with pytest.raises(plr.InputError, match=message):
        plr.UMDA(**options).setup(Problem(n_var=2))
