from typing import NamedTuple

import numpy as np
import pytest

from paretolr.models.fitting.step_halving import halve_until_above


class Evaluated(NamedTuple):
    x: np.ndarray
    value: float


def parabola(x):
    """Its top is 0, at x = 1."""
    return Evaluated(x, -((x[0] - 1) ** 2))


def hopeless(x):
    return Evaluated(x, -np.inf)


def test_a_step_that_reaches_the_floor_is_taken_whole():
    assert halve_until_above(-4, parabola, np.array([3.0]), np.array([-3.5])).x == [-0.5]


@pytest.mark.parametrize(("floor", "expected"), [(-49, 8), (-48, 4), (-1, 2), (-0.99, 1)])
def test_the_longest_halving_that_reaches_the_floor_is_taken(floor, expected):
    assert halve_until_above(floor, parabola, np.zeros(1), np.array([16.0])).x == [expected]


def test_a_value_of_nan_does_not_reach_the_floor():
    def undefined_beyond_3(x):
        return Evaluated(x, np.nan if x[0] > 3 else 0.0)

    assert halve_until_above(-1, undefined_beyond_3, np.zeros(1), np.array([8.0])).x == [2]


@pytest.mark.parametrize(("step", "expected"), [(1e-8, 1e-8), (1.5e-8, 0.75e-8), (-6e-8, -0.75e-8)])
def test_halving_ends_once_every_part_of_the_step_is_negligible(step, expected):
    assert halve_until_above(0, hopeless, np.zeros(2), np.array([0, step])).x.tolist() == [0, expected]


@pytest.mark.parametrize(("step", "is_recovered"), [(1e11, True), (1e14, False), (np.inf, False)])
def test_halving_gives_up_only_on_an_absurd_step(step, is_recovered):
    assert (halve_until_above(-1, parabola, np.zeros(1), np.array([step])).value >= -1) == is_recovered


def test_the_callers_step_is_left_as_it_was():
    step = np.array([16.0])
    halve_until_above(0, parabola, np.zeros(1), step)
    assert step == [16]
