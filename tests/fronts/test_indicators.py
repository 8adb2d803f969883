import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paretolr as plr
from paretolr.fronts.thinning import best_subset


def point_sets(width):
    return st.lists(st.tuples(*[st.integers(0, 5)] * width), min_size=1, max_size=8).map(np.array)


PAIRS = st.sampled_from([2, 3]).flatmap(lambda width: st.tuples(point_sets(width), point_sets(width)))


def dominated(point, others):
    return any((other >= point).all() and (other > point).any() for other in others)


def cells_covered(points):
    return len({cell for point in points for cell in itertools.product(*map(range, point))})


@given(PAIRS)
def test_indicators_against_brute_force(pair):
    a, b = pair
    before, origin = a.copy(), np.zeros(a.shape[1])
    best = a[plr.nondominated(a)]
    assert sorted(map(tuple, best)) == sorted({tuple(p) for p in a if not dominated(p, a)})
    assert {tuple(p) for p in plr.merge(a, b)} == {tuple(p) for p in [*a, *b] if not dominated(p, [*a, *b])}
    assert plr.coverage(a, b) == pytest.approx(np.mean([dominated(p, a) for p in b]))
    assert plr.hypervolume(a, origin) == plr.hypervolume(-a, origin, maximize=False) == cells_covered(a)
    alone = [cells_covered(best) - cells_covered(np.delete(best, k, axis=0)) for k in range(len(best))]
    assert plr.hypervolume_contributions(best, origin).tolist() == alone
    assert plr.igd_plus(a, b) == pytest.approx(np.mean([np.linalg.norm(np.maximum(p - a, 0), axis=1).min() for p in b]))
    assert plr.epsilon(a, b) == max((p - a).max(axis=1).min() for p in b)
    assert (a == before).all()


def test_mixed_directions_and_empty_fronts():
    assert plr.hypervolume([[3, 1]], [1, 4], maximize=[True, False]) == 6
    assert plr.reference_point([[0, 0], [10, 10]], maximize=[True, False]).tolist() == [-1, 11]
    assert plr.hypervolume([], [0, 0]) == plr.coverage([], [[1, 1]]) == 0
    assert plr.igd_plus([], [[1, 1]]) == np.inf
    with pytest.raises(plr.InputError, match="finite"):
        plr.hypervolume([[1, np.nan]])


@given(st.integers(0, 10**6), st.integers(2, 6), st.booleans())
def test_thinning_is_optimal(seed, size, keep_ends):
    points = np.sort(np.random.default_rng(seed).random((9, 2)), axis=0)
    points[:, 0] = points[::-1, 0]
    subsets = [s for s in itertools.combinations(range(9), size) if not keep_ends or (s[0], s[-1]) == (0, 8)]
    best = max(subsets, key=lambda subset: plr.hypervolume(points[list(subset)], [0, 0]))
    assert tuple(best_subset(points, size, np.zeros(2), keep_ends)) == best
