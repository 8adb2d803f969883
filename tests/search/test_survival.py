import numpy as np
import pytest
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from paretolr.search.survival import PruningSurvival, least_crowded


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
