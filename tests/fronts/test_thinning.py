import itertools

import moocore
import numpy as np
import pytest

from paretolr.fronts.thinning import best_subset


def staircase(seed, n_points=9):
    """Random points of which none dominates another, with x falling."""
    x, y = np.sort(np.random.default_rng(seed).random((2, n_points)))
    return np.column_stack([x[::-1], y])


def on_a_sphere(n_points):
    points = np.random.default_rng(0).random((n_points, 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def volume(points, reference=0):
    return moocore.hypervolume(points, np.broadcast_to(reference, points.shape[1]), maximise=True)


@pytest.mark.parametrize("keep_ends", [False, True])
@pytest.mark.parametrize("size", range(2, 9))
def test_with_two_objectives_no_subset_is_better(size, keep_ends):
    subsets = np.array(list(itertools.combinations(range(9), size)))
    if keep_ends:
        subsets = subsets[(subsets[:, 0] == 0) & (subsets[:, -1] == 8)]
    for seed in range(40):
        points = staircase(seed)
        x, y = points[subsets].transpose(2, 0, 1)
        areas = (x * np.diff(y, prepend=0)).sum(axis=1)
        assert best_subset(points, size, np.zeros(2), keep_ends).tolist() == subsets[areas.argmax()].tolist()


def test_the_ends_may_go_unless_they_are_asked_for():
    points = np.array([[10, 0.1], [6, 4], [4, 6], [0.1, 10]])
    assert best_subset(points, 2, np.zeros(2)).tolist() == [1, 2]


def test_one_point_cannot_keep_both_ends_and_is_the_best_one():
    points = np.array([[10.0, 1], [5, 5], [1, 10]])
    assert best_subset(points, 1, np.zeros(2), keep_ends=True).tolist() == [1]


def test_places_are_those_of_the_points_as_given():
    points = np.array([[4, 6], [0.1, 10], [6, 4], [10, 0.1]])
    assert best_subset(points, 2, np.zeros(2)).tolist() == [0, 2]


@pytest.mark.parametrize(("reference", "place"), [([0, 0], 1), ([0, -100], 0), ([-100, 0], 2), ([8, -1], 0)])
def test_the_reference_decides_what_is_best(reference, place):
    points = np.array([[10.0, 1], [5, 5], [1, 10]])
    assert best_subset(points, 1, np.array(reference)).tolist() == [place]


def test_a_point_short_of_the_reference_on_both_objectives_covers_nothing():
    points = np.array([[0.1, 0.1], [-50, 0.2], [-90, 0.3]])
    assert best_subset(points, 1, np.zeros(2)).tolist() == [0]


def test_ends_that_lie_on_the_reference_do_not_upset_the_choice():
    points = np.array([[10.0, 0], [6, 4], [4, 7], [0, 10]])
    assert best_subset(points, 1, np.zeros(2)).tolist() == [2]


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_objectives_units_do_not_matter(unit):
    points = unit * np.array([[10, 0.1], [6, 4], [4, 6], [0.1, 10]])
    assert best_subset(points, 2, np.zeros(2)).tolist() == [1, 2]


@pytest.mark.parametrize("size", [1, 3, 5])
def test_points_that_cover_nothing_are_still_thinned_to_the_size(size):
    assert len(set(best_subset(staircase(0), size, np.full(2, 5.0)))) == size


@pytest.mark.parametrize("size", [9, 10])
def test_all_points_stay_if_there_are_no_more_than_asked_for(size):
    assert best_subset(staircase(0), size, np.zeros(2)).tolist() == list(range(9))


@pytest.mark.parametrize("size", [1, 4, 11])
def test_with_three_objectives_the_point_whose_loss_costs_least_goes_first(size):
    points = on_a_sphere(12)
    kept = list(range(12))
    while len(kept) > size:
        volumes_without = [volume(np.delete(points[kept], k, axis=0)) for k in range(len(kept))]
        del kept[np.argmax(volumes_without)]
    assert best_subset(points, size, np.zeros(3)).tolist() == kept


def test_with_three_objectives_the_ends_stay_if_asked_for():
    points = on_a_sphere(12)
    assert set(best_subset(points, 3, np.zeros(3), keep_ends=True)) == set(points.argmax(axis=0))


def test_of_two_near_twins_that_each_add_little_only_one_goes():
    points = on_a_sphere(60)
    twin = points[0] + [1e-9, -1e-9, 0]
    kept = best_subset(np.vstack([points, twin]), 60, np.zeros(3))
    assert len({0, 60} & set(kept)) == 1


def test_a_large_front_of_three_objectives_is_thinned_to_exactly_the_size():
    assert len(best_subset(on_a_sphere(400), 20, np.zeros(3))) == 20
