import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2

import paretolr as plr


def reach_of(front, data, space):
    """How far its farthest model lies from the MLE on any variable, in radii of a box of one standard error."""
    problem = plr.LogisticProblem(data, space=space, radius=1)
    centre = (problem.xl + problem.xu) / 2
    origin = problem.coef(centre).to_numpy()
    axes = problem.coef(centre + np.diag(problem.xu - centre)).to_numpy() - origin
    return np.abs((front.coef.to_numpy() - origin) @ np.linalg.inv(axes)).max()


@pytest.mark.parametrize("space", ["whitened", "raw"])
def test_a_radius_by_hand_binds_trace(diabetes, space):
    front = plr.explore(diabetes, max_evals=2000, space=space, radius=0.02)
    assert reach_of(front, diabetes, space) == pytest.approx(0.02)


def test_without_one_trace_goes_beyond_the_box():
    data = plr.load("page_blocks")
    assert reach_of(plr.explore(data, max_evals=1000), data, "whitened") > 2


def test_bound_models_have_their_own_scores(diabetes):
    front = plr.explore(diabetes, max_evals=1000, radius=0.02)
    np.testing.assert_allclose(plr.Front.from_coefficients(diabetes, front.coef).values, front.values)


def test_exact_says_that_no_radius_binds_it():
    with pytest.warns(plr.ParetoWarning, match="does not bind it"):
        plr.explore(plr.load("uis", formula="age + beck"), "exact", radius=1)


@pytest.mark.parametrize(("name", "algorithm"), [("nsga2:20", NSGA2(20)), ("rm-meda:12", plr.RMMEDA(12))])
def test_a_number_after_the_name_is_the_population(small, name, algorithm):
    by_name, by_object = (plr.explore(small, method, max_evals=200) for method in (name, algorithm))
    np.testing.assert_array_equal(by_name.values, by_object.values)


@pytest.mark.parametrize("name", ["trace:20", "nsga2:3", "nsga2:many", "nsga2:"])
def test_other_numbers_are_refused(small, name):
    with pytest.raises(plr.InputError, match="population of at least 4"):
        plr.explore(small, name)
