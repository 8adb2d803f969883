import itertools

import moocore
import numpy as np
import pandas as pd
import pytest
from pymoo.indicators.hv import HV

import paretolr as plr
from tests.helpers import simulated, warnings_of


@pytest.fixture(params=[2, 3], ids=["two objectives", "three objectives"])
def pairs(request):
    """Pairs of small sets of points on a coarse grid, so that ties and equal points are common."""
    rng = np.random.default_rng(0)
    sizes = rng.integers(1, 9, (30, 2))
    return [[rng.integers(0, 6, (size, request.param)) for size in pair] for pair in sizes]


def is_dominated(point, others):
    return any((other >= point).all() and (other > point).any() for other in others)


def best_of(points):
    return sorted({tuple(point) for point in points if not is_dominated(point, points)})


def cells_covered(points):
    return len({cell for point in points for cell in itertools.product(*map(range, point))})


def test_nondominated_points_are_those_of_brute_force(pairs):
    for points, _ in pairs:
        assert sorted(map(tuple, points[plr.nondominated(points)])) == best_of(points)


def test_of_equal_points_the_first_is_the_nondominated_one():
    assert plr.nondominated([[0, 0], [1, 1], [1, 1]]).tolist() == [False, True, False]


def test_merging_gives_the_nondominated_points_of_both(pairs):
    for first, second in pairs:
        assert sorted(map(tuple, plr.merge(first, second))) == best_of([*first, *second])


def test_coverage_is_that_of_brute_force(pairs):
    for front, other in pairs:
        assert plr.coverage(front, other) == pytest.approx(np.mean([is_dominated(point, front) for point in other]))


def test_coverage_is_a_share_of_the_second_front():
    better, worse = [[2, 2]], [[1, 1], [2, 2], [3, 0], [2, 1]]
    assert (plr.coverage(better, worse), plr.coverage(worse, better)) == (0.5, 0)


def test_hypervolume_counts_the_cells_covered(pairs):
    for points, _ in pairs:
        assert plr.hypervolume(points, np.zeros(points.shape[1])) == cells_covered(points)


def test_minimising_mirrors_the_hypervolume(pairs):
    for points, _ in pairs:
        assert plr.hypervolume(-points, np.zeros(points.shape[1]), maximize=False) == cells_covered(points)


def test_a_contribution_counts_the_cells_that_one_point_alone_covers(pairs):
    for points, _ in pairs:
        best = np.array(best_of(points))
        alone = [cells_covered(best) - cells_covered(np.delete(best, k, axis=0)) for k in range(len(best))]
        assert plr.hypervolume_contributions(best, np.zeros(best.shape[1])).tolist() == alone


def test_igd_plus_is_that_of_brute_force(pairs):
    for front, target in pairs:
        distances = [np.linalg.norm(np.maximum(point - front, 0), axis=1).min() for point in target]
        assert plr.igd_plus(front, target) == pytest.approx(np.mean(distances))


def test_igd_plus_counts_only_where_the_front_falls_short():
    worse, better = [[0, 0]], [[3, 4], [1, 0]]
    assert (plr.igd_plus(worse, better), plr.igd_plus(better, worse)) == (3, 0)


def test_epsilon_is_that_of_brute_force(pairs):
    for front, target in pairs:
        assert plr.epsilon(front, target) == max((point - front).max(axis=1).min() for point in target)


def test_epsilon_is_negative_for_a_front_beyond_its_target():
    worse, better = [[0, 0]], [[3, 4]]
    assert (plr.epsilon(worse, better), plr.epsilon(better, worse)) == (4, -3)


@pytest.mark.parametrize("indicator", [plr.nondominated, plr.hypervolume, plr.reference_point, plr.merge])
def test_the_callers_points_are_left_alone(indicator):
    points = np.array([[1.0, 3], [2, 2], [3, 3]])
    indicator(points, maximize=False)
    assert points.tolist() == [[1, 3], [2, 2], [3, 3]]


def test_the_reference_is_a_tenth_of_the_range_beyond_the_pooled_nadir():
    dominated = [[-50, -50]]
    assert plr.reference_point([[0, 25]], dominated, [], [[10, 5]]).tolist() == [-1, 3]


def test_the_references_margin_can_be_set():
    assert plr.reference_point([[0, 25], [10, 5]], margin=0.5).tolist() == [-5, -5]


def test_the_reference_of_one_point_is_the_margin_beyond_it_in_each_direction():
    assert plr.reference_point([[0, 0], [10, 10]], [[10, 0]], maximize=[True, False]).tolist() == [9.9, 0.1]


def test_the_reference_follows_mixed_directions():
    assert plr.reference_point([[0, 0], [10, 10]], maximize=[True, False]).tolist() == [-1, 11]


def test_hypervolume_follows_mixed_directions():
    assert plr.hypervolume([[3, 1]], [1, 4], maximize=[True, False]) == 6


def test_hypervolume_is_from_the_fronts_own_reference_by_default():
    assert plr.hypervolume([[0, 10], [10, 0]], maximize=False) == 11 + 11 - 1


def test_a_fronts_directions_hold_for_the_arrays_beside_it(record_of):
    front = plr.Front(record_of({"brier": [0.2], "auc": [0.7], "logl": [-11]}))
    assert plr.coverage(front, [[0.3, 0.6]], maximize=True) == 1


@pytest.mark.parametrize(
    ("indicator", "arguments", "expected"),
    [
        (plr.hypervolume, ([], [0, 0]), 0),
        (plr.hypervolume, ([],), 0),
        (plr.hypervolume_contributions, ([],), []),
        (plr.nondominated, ([],), []),
        (plr.coverage, ([], [[1, 1]]), 0),
        (plr.coverage, ([[1, 1]], []), 0),
        (plr.igd_plus, ([], [[1, 1]]), np.inf),
        (plr.epsilon, ([], [[1, 1, 1]]), np.inf),
    ],
)
def test_an_empty_front_has_nothing_and_reaches_nothing(indicator, arguments, expected):
    assert np.asarray(indicator(*arguments)).tolist() == expected


def test_empty_fronts_merge_to_no_points_of_two_objectives():
    assert plr.merge([], []).shape == (0, 2)


@pytest.mark.parametrize(
    ("indicator", "arguments", "message"),
    [
        (plr.hypervolume, ([[1, np.nan]],), "finite"),
        (plr.hypervolume, ([[1, 2], [3]],), "a row for each point"),
        (plr.hypervolume, ([[1], [2]],), "two or more objectives"),
        (plr.hypervolume, (np.ones((2, 2, 2)),), "two or more objectives"),
        (plr.hypervolume, ([[1, 2]], [0, 0, 0]), "two or more objectives"),
        (plr.igd_plus, ([[1, 2]], []), "target front is empty"),
        (plr.reference_point, ([], []), "at least one point"),
    ],
)
def test_bad_points_are_refused(indicator, arguments, message):
    with pytest.raises(plr.InputError, match=message):
        indicator(*arguments)


def test_the_directions_must_be_as_many_as_the_objectives():
    with pytest.raises(plr.InputError, match="one for each of 2 objectives"):
        plr.nondominated([[1, 2]], maximize=[True, True, False])


def test_fronts_of_different_objectives_are_refused(record_of, five_models):
    brier_front = record_of({"brier": [0.2], "auc": [0.7], "logl": [-11]})
    with pytest.raises(plr.InputError, match="different objectives"):
        plr.coverage(plr.Front(five_models), plr.Front(brier_front))


class TestMinimisedPoints:
    F = np.array([[361.8, -0.8395], [362.5, -0.8405]])  # as a LogisticProblem gives them
    LOSSES = np.array([[1.0, 2], [2, 1]])

    @pytest.mark.parametrize("indicator", [plr.hypervolume, plr.hypervolume_contributions])
    @pytest.mark.parametrize("reference", [[3, 3], [2, 2], [0, 2]])
    def test_a_reference_that_no_point_beats_names_maximize(self, indicator, reference):
        with pytest.warns(plr.ParetoWarning, match="No point beats the reference.*maximize=False"):
            assert not np.any(indicator(self.LOSSES, reference))

    def test_one_point_beyond_the_reference_is_enough(self):
        assert warnings_of(plr.hypervolume, self.LOSSES, [0, 1.5]) == (0.5, [])

    def test_told_the_direction_it_gives_pymoos_hypervolume_in_silence(self):
        reference = self.F.max(axis=0) + 0.1
        assert warnings_of(plr.hypervolume, self.F, reference, maximize=False) == (
            pytest.approx(HV(reference)(self.F)),
            [],
        )

    @pytest.mark.parametrize("indicator", [plr.nondominated, plr.hypervolume, plr.reference_point, plr.merge])
    def test_our_problems_f_is_recognised_without_a_reference(self, indicator):
        with pytest.warns(plr.ParetoWarning, match="look like pymoo's F.*maximize=False"):
            indicator(self.F)

    @pytest.mark.parametrize("indicator", [plr.coverage, plr.igd_plus, plr.epsilon])
    def test_beside_a_front_it_must_be_turned_into_scores(self, indicator, front):
        with pytest.warns(plr.ParetoWarning, match=r"better here\. Pass problem.scores"):
            indicator(front, self.F, maximize=False)

    @pytest.mark.parametrize("point", [[0.9, -0.8], [300, -0.4], [300, -1.1], [-300, 0.8], [300, -0.8, 1]])
    def test_other_points_pass_in_silence(self, point):
        assert warnings_of(plr.nondominated, [point])[1] == []

    def test_a_direction_that_is_given_is_trusted(self):
        assert warnings_of(plr.nondominated, self.F, maximize=True)[1] == []

    def test_thinning_warns_too(self, front):
        with pytest.warns(plr.ParetoWarning, match="No model beats the reference"):
            front.thin(3, [0, 1])

    def test_a_comparison_warns_once_if_no_run_beats_its_reference(self, comparison):
        _, texts = warnings_of(lambda: plr.Comparison.from_fronts(comparison.fronts, [0, 1]).summary())
        assert [text[:28] for text in texts] == ["No model beats the reference"]

    def test_but_not_if_only_some_runs_fall_short(self, comparison):
        reference = [-400, comparison.pooled.auc[-2]]
        assert warnings_of(lambda: plr.Comparison.from_fronts(comparison.fronts, reference).summary())[1] == []


@pytest.mark.parametrize(("formula", "n_rows", "n_warnings"), [("x1", 200, 0), (None, 150, 1)])
def test_fronts_of_other_terms_compare_but_those_of_other_rows_are_warned_of(formula, n_rows, n_warnings):
    X, y = simulated(0, 200)
    table = pd.DataFrame(X, columns=["x1", "x2", "x3"]).assign(y=y)
    sets = plr.Dataset.from_frame(table, "y"), plr.Dataset.from_frame(table[:n_rows], "y", formula=formula)
    _, notes = warnings_of(plr.coverage, *(plr.explore(data, max_evals=50) for data in sets))
    assert sum("different rows" in note for note in notes) == n_warnings


@pytest.mark.parametrize(
    ("indicator", "n_objectives", "most"),
    [(plr.hypervolume, 5, 25_000), (plr.hypervolume, 11, 70), (plr.hypervolume_contributions, 6, 241)],
)
def test_a_volume_that_may_take_minutes_warns_first(monkeypatch, indicator, n_objectives, most):
    monkeypatch.setattr(moocore, "hypervolume", lambda *_, **__: 1)
    monkeypatch.setattr(moocore, "hv_contributions", lambda *_, **__: 1)
    points = np.random.default_rng(0).dirichlet(np.ones(n_objectives), most + 1)  # none of which is dominated
    tables = (points, np.vstack([points[1:], points[1:] / 2]))
    assert [len(warnings_of(indicator, own, [0] * n_objectives)[1]) for own in tables] == [1, 0]
