import numpy as np
import pytest
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.optimum import filter_optimum
from sklearn.decomposition import PCA

import paretolr as plr
from benchmarks.rmmeda import PROBLEMS, igd
from paretolr.search.rmmeda import (
    Piece,
    PruningSurvival,
    least_crowded,
    local_pca,
    principal_subspace,
    squared_distances,
)

CLOUD = np.random.default_rng(0).normal(size=(20, 3)) * [5, 0.3, 0.1] + 7
VARIANCES, COMPONENTS = np.linalg.eigh(np.cov(CLOUD.T))


def piece_of(points, dimension):
    return Piece.fit(points, *principal_subspace(points, dimension))


def test_rmmeda_reaches_the_published_igd():
    assert np.mean([igd(PROBLEMS["F1"], plr.RMMEDA, seed) for seed in range(2)]) <= PROBLEMS["F1"].bound


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_pieces_noise_is_the_mean_remaining_variance(dimension):
    assert piece_of(CLOUD, dimension).noise ** 2 == pytest.approx(VARIANCES[: 3 - dimension].mean())


def test_a_piece_is_half_as_long_again_as_its_points():
    assert piece_of(CLOUD, 1).volume == pytest.approx(1.5 * np.ptp(CLOUD @ COMPONENTS[:, 2]))


@pytest.mark.parametrize(("dimension", "expected"), [(1, 3**2 + 4**2), (2, 4**2)])
def test_the_distance_is_to_the_whole_subspace(dimension, expected):
    cross = np.array([[-1.0, 1, 1], [3, 1, 1], [1, 0, 1], [1, 2, 1]])
    mean, axes = principal_subspace(cross, dimension)
    assert squared_distances(np.array([[50.0, 4, 5]]), mean[None], axes[None]).item() == pytest.approx(expected)


@pytest.mark.parametrize("shape", [(20, 6), (6, 6), (6, 20)])
def test_the_principal_axes_span_what_scikit_learns_do(shape):
    points = np.random.default_rng(0).normal(size=shape)
    _, ours = principal_subspace(points, 2)
    theirs = PCA(2).fit(points).components_
    np.testing.assert_allclose(ours.T @ ours, theirs.T @ theirs, atol=1e-10)


@pytest.mark.parametrize(("n_points", "n_axes"), [(1, 0), (2, 1), (3, 2)])
def test_few_points_span_few_axes(n_points, n_axes):
    _, axes = principal_subspace(np.random.default_rng(1).normal(size=(n_points, 5)), 2)
    assert np.vdot(axes, axes) == pytest.approx(n_axes)


@pytest.mark.parametrize("seed", range(5))
def test_every_point_ends_in_the_cluster_whose_subspace_is_nearest(seed):
    X = np.random.default_rng(seed).normal(size=(60, 4))
    pieces = local_pca(X, 4, 1, np.random.default_rng(seed))
    residuals = [(X - piece.mean) @ (np.eye(4) - piece.axes.T @ piece.axes) for piece in pieces]
    nearest = np.linalg.norm(residuals, axis=2).argmin(axis=0)
    np.testing.assert_allclose([X[nearest == k].mean(axis=0) for k in range(len(pieces))], [p.mean for p in pieces])


@pytest.mark.parametrize("name", ["zdt1", "tnk"])
def test_the_optimum_is_what_pymoo_would_pick(name):
    result = minimize(get_problem(name), plr.RMMEDA(30), ("n_gen", 3), seed=0)
    np.testing.assert_array_equal(result.F, filter_optimum(result.pop).get("F"))


def test_as_many_clusters_as_points_give_each_its_own():
    assert len(local_pca(CLOUD, len(CLOUD), 1, np.random.default_rng(0))) == len(CLOUD)


def test_samples_are_uniform_along_a_piece_and_normal_around_it():
    piece = Piece(np.array([10.0, 20]), np.array([[1.0, 0]]), low=np.array([0.0]), high=np.array([6.0]), noise=0.5)
    X = piece.sample(5000, np.random.default_rng(0))
    np.testing.assert_allclose([X.mean(axis=0), X.var(axis=0)], [[13, 20], [36 / 12 + 0.25, 0.25]], atol=0.1)


def two_segments(size):
    """Equally many points on two distant segments, of lengths 1 and 3."""
    t = np.linspace(0, 1, size // 2)
    return np.vstack([np.column_stack([t, np.zeros_like(t)]), np.column_stack([np.full_like(t, 50), 50 + 3 * t])])


def test_local_pca_finds_separate_segments():
    pieces = local_pca(two_segments(40), 2, 1, np.random.default_rng(0))
    np.testing.assert_allclose(sorted(piece.mean.tolist() for piece in pieces), [[0.5, 0], [50, 51.5]])


def offspring_of(X, n_clusters, low, high):
    rmmeda = plr.RMMEDA(len(X), n_clusters).setup(Problem(n_var=X.shape[1], n_obj=2, xl=low, xu=high), seed=0)
    rmmeda.ask()
    rmmeda.tell(infills=Population.new(X=X, F=np.zeros((len(X), 2))))
    return rmmeda.ask().get("X")


def test_offspring_are_shared_among_the_pieces_by_volume():
    offspring = offspring_of(two_segments(600), n_clusters=2, low=-100, high=100)
    assert np.mean(offspring[:, 0] > 25) == pytest.approx(3 / 4, abs=0.05)


def test_an_offspring_out_of_bounds_goes_halfway_from_the_bound_to_a_parent():
    # The piece reaches from 1 to 7, so a sixth of the offspring pass 6. They come back to 4 or 6.
    offspring = offspring_of(np.resize([2.0, 6.0], (200, 1)), n_clusters=1, low=0, high=6)
    values, counts = np.unique(offspring, return_counts=True)
    assert values[counts > 1].tolist() == [4, 6]


@pytest.mark.parametrize("n_objectives", [2, 3, 5])
@pytest.mark.parametrize(("size", "n_distinct"), [(20, 1), (20, 2), (2, 2), (6, 6)])
def test_a_degenerate_population_has_a_full_generation_of_offspring_within_bounds(n_objectives, size, n_distinct):
    problem = get_problem("dtlz2", n_var=6, n_obj=n_objectives)
    algorithm = plr.RMMEDA(pop_size=size).setup(problem, termination=("n_gen", 9), seed=0)
    algorithm.ask()
    population = Population.new(X=np.resize(np.random.default_rng(0).random((n_distinct, 6)), (size, 6)))
    while algorithm.has_next():
        algorithm.tell(infills=algorithm.evaluator.eval(problem, population))
        population = algorithm.ask()
        X = population.get("X")
        assert ((X >= 0) & (X <= 1)).all(axis=1).tolist() == [True] * size


def test_constraints_are_respected():
    assert minimize(get_problem("bnh"), plr.RMMEDA(30), ("n_gen", 10), seed=0).CV.max() == 0


@pytest.mark.parametrize(
    "problem",
    [Problem(n_var=2, n_obj=1, xl=0, xu=1), Problem(n_var=2, n_obj=2), Problem(n_var=2, n_obj=2, xl=0, xu=np.inf)],
    ids=["one objective", "no bounds", "an open bound"],
)
def test_an_unfit_problem_is_refused(problem):
    with pytest.raises(plr.InputError, match="finite bounds and at least two objectives"):
        plr.RMMEDA().setup(problem)


def pruned_by_definition(F, size):
    """Deb's crowding distance, computed afresh after each drop."""
    scaled = F / np.ptp(F, axis=0)
    kept = list(range(len(F)))
    while len(kept) > size:
        distances = dict.fromkeys(kept, 0.0)
        for values in scaled.T:
            order = sorted(kept, key=values.__getitem__)
            distances[order[0]] = distances[order[-1]] = np.inf
            for before, point, after in zip(order, order[1:], order[2:], strict=False):
                distances[point] += values[after] - values[before]
        kept.remove(min(kept, key=distances.get))
    return kept


@pytest.mark.parametrize("scales", [[1, 1], [1000, 0.01], [0.1, 5, 300]])
def test_pruning_recomputes_crowding_after_each_drop(scales):
    F = np.random.default_rng(0).dirichlet(np.ones(len(scales)), 40) ** 2 * scales
    assert least_crowded(F, 10).tolist() == pruned_by_definition(F, 10)


def test_an_objective_without_range_does_not_count():
    assert least_crowded(np.array([[0.0, 7], [1, 7], [5, 7], [10, 7]]), 3).tolist() == [0, 2, 3]


def test_even_the_ends_go_if_they_must():
    sphere = np.abs(np.random.default_rng(0).normal(size=(400, 3)))
    assert len(least_crowded(sphere / np.linalg.norm(sphere, axis=1, keepdims=True), 2)) == 2


def test_better_fronts_survive_whole_and_the_last_is_pruned():
    first = [[0, 1], [1, 0]]
    second = [[1, 9], [2, 8], [5, 5], [9, 1]]
    population = Population.new(F=np.array([[10, 10], *second, *first], dtype=float))
    survivors = PruningSurvival().do(Problem(n_obj=2), population, n_survive=5)
    assert sorted(survivors.get("F").tolist()) == [[0, 1], [1, 0], [1, 9], [5, 5], [9, 1]]
