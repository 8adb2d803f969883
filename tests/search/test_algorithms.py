import numpy as np
import pytest
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem
from pymoo.util.ref_dirs import get_reference_directions

import paretolr as plr
from benchmarks.rmmeda import PROBLEMS, igd
from paretolr.search.rmmeda import Piece
from paretolr.search.survival import least_crowded


def test_rmmeda_reaches_the_published_igd():
    assert np.mean([igd(PROBLEMS["F1"], plr.RMMEDA, seed) for seed in range(2)]) <= PROBLEMS["F1"].bound


def test_piece_extends_its_range_and_takes_the_mean_remaining_variance():
    points = np.random.default_rng(0).normal(size=(200, 3)) * [5, 0.3, 0.1]
    piece, (values, vectors) = Piece.fit(points, 1), np.linalg.eigh(np.cov(points.T))
    assert piece.noise**2 == pytest.approx(values[:2].mean())
    assert piece.high - piece.low == pytest.approx(1.5 * np.ptp(points @ vectors[:, 2]))


@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize(("size", "distinct"), [(20, 1), (20, 2), (2, 2), (6, 6)])
def test_rmmeda_survives_degenerate_populations(objectives, size, distinct):
    problem = get_problem("dtlz2", n_var=6, n_obj=objectives)
    algorithm = plr.RMMEDA(pop_size=size).setup(problem, termination=("n_gen", 9), seed=0)
    algorithm.ask()
    population = Population.new(X=np.resize(np.random.default_rng(0).random((distinct, 6)), (size, 6)))
    while algorithm.has_next():
        algorithm.tell(infills=algorithm.evaluator.eval(problem, population))
        population = algorithm.ask()
        assert len(population) == size and ((population.get("X") >= 0) & (population.get("X") <= 1)).all()


def test_umda_finds_a_minimum_and_stops_by_itself():
    generations = []
    result = minimize(
        get_problem("sphere", n_var=4), plr.UMDA(), seed=0, callback=lambda a: generations.append(a.n_gen)
    )
    np.testing.assert_allclose(result.X, 0.5, atol=1e-3)
    assert generations == list(range(1, len(generations) + 1)) and len(generations) < 100


def test_constraints_are_respected():
    assert minimize(get_problem("g1"), plr.UMDA(), ("n_gen", 60), seed=0).CV.max() == 0
    assert minimize(get_problem("bnh"), plr.RMMEDA(30), ("n_gen", 10), seed=0).CV.max() == 0


def test_misuse_is_refused():
    with pytest.raises(plr.InputError, match="Did you mean 'pop_size'"):
        plr.RMMEDA(popsize=10)
    with pytest.raises(plr.InputError, match="two objectives"):
        minimize(get_problem("sphere"), plr.RMMEDA(), ("n_gen", 2))


def test_the_sweep_follows_its_schedule(diabetes):
    narrow, wide = (plr.explore(diabetes, "umda-sweep", sigmas=s, max_evals=600) for s in ([0.001], [0.001, 0.3]))
    assert np.ptp(narrow.logl) < 1e-4 < np.ptp(wide.logl)


def test_pruning_recomputes_crowding_after_each_drop():
    x = np.sort(np.random.default_rng(0).random(40))
    expected = x
    while len(expected) > 10:
        expected = np.delete(expected, 1 + np.argmin(expected[2:] - expected[:-2]))
    assert (x[least_crowded(np.c_[x, 1 - x], 10)] == expected).all()
    sphere = np.abs(np.random.default_rng(0).normal(size=(400, 3)))
    assert len(least_crowded(sphere / np.linalg.norm(sphere, axis=1, keepdims=True), 2)) == 2


def test_rvea_runs_and_unfit_algorithms_are_refused(diabetes):
    assert len(plr.explore(diabetes, RVEA(get_reference_directions("uniform", 2, n_points=30)), max_evals=600)) > 1
    for algorithm in (GA(), DE(), RVEA(np.eye(3))):
        with pytest.raises(plr.InputError, match=type(algorithm).__name__):
            plr.explore(diabetes, algorithm, max_evals=600)


def test_an_error_in_the_users_objective_is_left_as_it_is(diabetes):
    own = plr.Objective("own", lambda y, p, w: np.zeros(1 // (len(p) == 1)), maximize=True, vectorized=True)
    with pytest.raises(ZeroDivisionError):
        plr.explore(diabetes, objectives=["logl", own])


@pytest.mark.parametrize(("low", "high"), [(-np.inf, np.inf), (0, np.inf), (np.array([-np.inf, 0]), np.array([2, 2]))])
def test_umda_with_open_bounds(low, high):
    problem = FunctionalProblem(2, lambda x: ((x - 1) ** 2).sum(), xl=low, xu=high)
    assert pytest.approx([1, 1], abs=1e-2) == minimize(problem, plr.UMDA(), seed=0).X
