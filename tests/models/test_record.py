from dataclasses import replace

import numpy as np
import pytest

import paretolr as plr
from paretolr.models.model import model_record
from paretolr.models.record import Recalibration

CURVE = Recalibration("", np.array([1.0, 2, 5]), np.array([-1.0, 1, 2]))


def test_a_curve_is_straight_between_its_knots():
    np.testing.assert_allclose(CURVE(np.array([1, 1.25, 2, 3.5, 5])), [-1, -0.5, 1, 1.5, 2])


def test_beyond_its_knots_a_curve_rises_by_the_logarithm_of_the_distance_in_ranges():
    np.testing.assert_allclose(CURVE(np.array([1 - 4, 5 + 2 * 4])), [-1 - np.log(2), 2 + np.log(3)])


@pytest.mark.parametrize(
    ("scores", "log_odds", "message"),
    [
        ([1], [1], "is uneven"),
        ([1, 2], [1, 2, 3], "is uneven"),
        ([1, 2, 2], [1, 2, 3], "does not rise"),
        ([1, 2, 3], [1, 3, 2], "does not rise"),
        ([1, 2], [1, np.inf], "does not rise"),
    ],
)
def test_a_curve_needs_two_or_more_finite_rising_knots(scores, log_odds, message):
    with pytest.raises(plr.InputError, match=message):
        Recalibration("", np.array(scores), np.array(log_odds))


@pytest.fixture(scope="module")
def record():
    """Of two terms and three classes, which have 2, 3 and 4 cases."""
    x = np.array([[0, 1, 0, 1, 1, 0, 0, 1, 1]]).T
    return model_record(plr.fit(plr.Dataset.from_arrays(x, np.repeat([0, 1, 2], [2, 3, 4]))))


def test_class_counts_are_in_the_order_of_the_classes(record):
    assert record.training.class_counts.tolist() == [2, 3, 4]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"centre": np.zeros(3)}, "scaling is uneven"),
        ({"information": np.eye(3)}, "derivatives do not fit"),
        ({"gradient": np.zeros((2, 2))}, "derivatives do not fit"),
        ({"gradient": np.array([0, 0, 0, np.nan])}, "derivative is missing"),
        ({"scale": np.array([1, 0])}, "derivative is missing"),
        ({"history": {"logl": np.zeros(2), "step": np.zeros(3)}}, "history is uneven"),
        ({"history": {"logl": np.zeros((2, 2))}}, "history is uneven"),
    ],
)
def test_an_inconsistent_solution_is_refused(record, change, message):
    with pytest.raises(plr.InputError, match=message):
        replace(record.solution, **change)


def test_a_solution_must_have_a_derivative_for_each_coefficient(record):
    with pytest.raises(plr.InputError, match="solution does not fit"):
        replace(record, solution=replace(record.solution, gradient=np.zeros(2), information=np.eye(2)))


@pytest.mark.parametrize("class_counts", [[1, 1], [1, 1, -1], [0, 0, 0]])
def test_impossible_class_counts_are_refused(record, class_counts):
    with pytest.raises(plr.InputError, match="class counts do not fit"):
        replace(record, training=replace(record.training, class_counts=np.array(class_counts)))


@pytest.mark.parametrize(
    ("change", "message"),
    [({"recalibration": CURVE}, "only two classes"), ({"training": None}, "solution does not fit")],
)
def test_parts_that_do_not_belong_together_are_refused(record, change, message):
    with pytest.raises(plr.InputError, match=message):
        replace(record, **change)


def test_a_direction_without_information_gets_a_huge_finite_variance(record):
    root = replace(record.solution, information=np.diag([4.0, 4, 4, 0])).covariance_root
    assert 1e12 < (root @ root.T)[3, 3] < 1e20
