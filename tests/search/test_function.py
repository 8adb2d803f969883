"""A plain function as a method."""

import contextlib
import functools

import numpy as np
import optuna
import pytest

import paretolr as plr
from tests.helpers import plain_scores, warnings_of


def random_search(problem, seed, batch=7):
    rng = np.random.default_rng(seed)
    while True:
        problem.evaluate(rng.uniform(problem.xl, problem.xu, (batch, problem.n_var)) / 4)


def test_it_is_stopped_at_the_budget_exactly(small):
    assert plr.explore(small, random_search, max_evals=100).n_evals == 100


def test_it_is_stopped_by_the_clock(small):
    assert plr.compare(small, [random_search], 1, time_limit=0.05).fronts["random_search"][0].cut_short


def test_its_front_is_the_best_of_the_mle_and_all_that_it_evaluated(small):
    tried = []

    def search(problem, seed):
        x = np.random.default_rng(seed).normal(0, 0.3, (200, problem.n_var))
        tried.extend([problem.coef(np.zeros(problem.n_var)), problem.coef(x)])
        problem.evaluate(x)

    front = plr.explore(small, search, 3)
    scores = np.column_stack(plain_scores(small.X, small.y, np.vstack(tried)))
    np.testing.assert_allclose(front.values, sorted(scores[plr.nondominated(scores)].tolist(), reverse=True))


def test_it_gets_the_seed_and_the_same_problem_as_a_pymoo_algorithm(small):
    seen = []

    def search(problem, seed):
        seen.extend([seed, problem.max_evals, *problem.xu, *problem.evaluate([0.1] * problem.n_var)])

    plr.explore(small, search, 5, max_evals=50)
    problem = plr.LogisticProblem(small)
    assert seen == [5, 50, *problem.xu, *problem.evaluate(np.full(problem.n_var, 0.1))]


def test_catching_failed_trials_does_not_catch_the_stop(small):
    def search(problem, seed):
        for _ in range(100):
            with contextlib.suppress(Exception):
                problem.evaluate(np.zeros(problem.n_var))
        pytest.fail("It went on.")

    assert plr.explore(small, search, max_evals=10).n_evals == 10


def test_nothing_counts_after_the_time_is_up(small):
    counts = []

    def search(problem, seed):
        for _ in range(3):
            with contextlib.suppress(BaseException):
                counts.append(problem.evaluate(np.zeros(problem.n_var)))

    assert plr.explore(small, search, time_limit=1e-9).n_evals == 0


@pytest.mark.parametrize(("reach", "is_warned"), [(1, False), (1.01, True)])
def test_points_outside_the_box_are_warned_of(small, reach, is_warned):
    _, notes = warnings_of(plr.compare, small, {"far": lambda problem, seed: problem.evaluate(reach * problem.xl)}, 1)
    assert any("outside the box" in note for note in notes) == is_warned


@pytest.mark.parametrize(("max_evals", "is_warned"), [(2, False), (3, True)])
def test_giving_up_early_is_warned_of(small, max_evals, is_warned):
    _, notes = warnings_of(plr.explore, small, lambda problem, seed: problem.evaluate(problem.xl), max_evals=max_evals)
    assert any("half its budget left" in note for note in notes) == is_warned


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda problem: None, "two arguments"),
        (lambda problem, seed: [[0, 0, 0, 0]], "without calling problem.evaluate"),
        (lambda problem, seed: problem.evaluate([0, 0]), "takes 4 variables"),
        (lambda problem, seed: problem.evaluate([0, 0, 0, np.nan]), "NaN"),
        (lambda problem, seed: problem.evaluate({"x": 0}), "takes numbers"),
    ],
)
def test_a_misuse_is_named(small, function, message):
    with pytest.raises(plr.InputError, match=message):
        plr.explore(small, function)


def test_its_own_error_comes_through_as_it_is(small):
    with pytest.raises(ZeroDivisionError):
        plr.explore(small, lambda problem, seed: 1 / 0)


def test_a_partial_has_its_functions_name(small):
    assert plr.explore(small, functools.partial(random_search, batch=3), max_evals=5).method == "random_search"


def test_optuna_is_stopped_by_the_budget(small):
    def with_optuna(problem, seed):
        def objective(trial):
            x = [trial.suggest_float(f"x{j}", problem.xl[j], problem.xu[j]) for j in range(problem.n_var)]
            return problem.evaluate(x).tolist()

        optuna.create_study(directions=["minimize"] * 2, sampler=optuna.samplers.RandomSampler(seed)).optimize(
            objective
        )

    assert plr.explore(small, with_optuna, max_evals=30).n_evals == 30
