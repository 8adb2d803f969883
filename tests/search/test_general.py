import numpy as np
import pytest
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.util.ref_dirs import get_reference_directions

import paretolr as plr


def test_the_sweep_follows_its_schedule(diabetes):
    narrow = plr.explore(diabetes, "umda-sweep", sigmas=[0.001], max_evals=600)
    wide = plr.explore(diabetes, "umda-sweep", sigmas=[0.001, 0.3], max_evals=600)
    assert np.ptp(narrow.logl) < 1e-4 < np.ptp(wide.logl)


def test_rvea_runs(diabetes):
    assert len(plr.explore(diabetes, RVEA(get_reference_directions("uniform", 2, n_points=30)), max_evals=600)) > 1


@pytest.mark.parametrize("algorithm", [GA(), DE(), RVEA(np.eye(3))])
def test_an_algorithm_for_another_number_of_objectives_is_refused(small, algorithm):
    with pytest.raises(plr.InputError, match=type(algorithm).__name__):
        plr.explore(small, algorithm, radius=1, max_evals=600)


def test_the_users_algorithm_is_left_unused(small):
    algorithm = plr.RMMEDA(pop_size=10)
    plr.explore(small, algorithm, radius=1, max_evals=30)
    assert algorithm.problem is None


def test_an_error_in_the_users_objective_is_left_as_it_is(small):
    def fails_after_the_mle(y, p, weights):
        if len(p) > 1:
            raise ZeroDivisionError
        return np.zeros(1)

    objective = plr.Objective("own", fails_after_the_mle, maximize=True, vectorized=True)
    with pytest.raises(ZeroDivisionError):
        plr.explore(small, objectives=["logl", objective], radius=1)


def test_an_algorithms_own_step_is_taken(small):
    class Stepping(plr.RMMEDA):
        def next(self):
            self.problem.evaluate(np.zeros((2, self.problem.n_var)))
            super().next()

    front = plr.explore(small, Stepping(4), radius=1, max_evals=12, history="all")
    assert front.visited["generation"].tolist() == [1] * 6 + [2] * 6


def test_a_search_without_attributes_needs_none(small):
    class Search:
        __slots__ = ()

        def __call__(self, problem, seed):
            problem.evaluate(problem.xu)

    assert plr.explore(small, Search(), radius=1, max_evals=1).provenance.options["algorithm"] == {"name": "Search"}
