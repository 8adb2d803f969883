import numpy as np
import pytest
from pymoo.algorithms.moo.age import AGEMOEA
from pymoo.algorithms.moo.ctaea import CTAEA
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.rnsga2 import RNSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.algorithms.moo.unsga3 import UNSGA3
from pymoo.core.callback import Callback
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

import paretolr as plr
from tests.helpers import warnings_of

DIRECTIONS = get_reference_directions("uniform", 2, n_points=10)
ALGORITHMS = [
    plr.RMMEDA(10),
    plr.UMDA(10),
    plr.UMDASweep([0.3, 1], 10),
    NSGA2(10),
    NSGA3(DIRECTIONS),
    UNSGA3(DIRECTIONS),
    SMSEMOA(10),
    SPEA2(10),
    CTAEA(DIRECTIONS),
    MOEAD(DIRECTIONS, n_neighbors=4),
    RVEA(DIRECTIONS),  # it plans for whole generations
    AGEMOEA(10),  # it is slow to compile
]


def name_of(algorithm):
    return type(algorithm).__name__


@pytest.fixture(scope="module")
def elsewhere(small):
    """A problem with other rows, fewer variables and a far better logL."""
    return plr.LogisticProblem(small, radius=1)


def used(algorithm, problem):
    return minimize(problem, algorithm, ("n_gen", 4), seed=5).algorithm


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # pymoo's own
@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=name_of)
def test_an_algorithm_that_has_run_visits_what_a_new_one_does(diabetes, elsewhere, algorithm):
    old, new = (
        plr.explore(diabetes, method, max_evals=80, radius=1, history="all")
        for method in (used(algorithm, elsewhere), algorithm)
    )
    assert old.visited.equals(new.visited)


def test_it_has_no_head_start_in_a_comparison(diabetes):
    veteran = minimize(plr.LogisticProblem(diabetes), plr.RMMEDA(50), ("n_gen", 20), seed=0).algorithm
    shares = plr.compare(diabetes, {"used": veteran, "fresh": plr.RMMEDA(50)}, 2, max_evals=200).medians()["share"]
    assert shares["used"] == shares["fresh"]


def test_the_user_is_told_how_to_go_on_instead(small, elsewhere):
    with pytest.warns(plr.ParetoWarning, match="already run.*start="):
        plr.explore(small, used(NSGA2(10), elsewhere), max_evals=20, radius=1)


def test_one_that_was_only_set_up_needs_no_warning(diabetes, elsewhere):
    assert warnings_of(plr.explore, diabetes, plr.UMDA(10).setup(elsewhere), max_evals=20, radius=1)[1] == []


def test_the_users_object_keeps_its_run(small, elsewhere):
    algorithm = used(NSGA3(DIRECTIONS), elsewhere)
    before = (algorithm.pop, algorithm.evaluator.n_eval, algorithm.survival)
    plr.explore(small, algorithm, max_evals=20, radius=1)
    assert all(old is new for old, new in zip(before, (algorithm.pop, 40, algorithm.survival), strict=True))


class RMMEDA(plr.RMMEDA):
    """A user's own, which may remember anything."""


@pytest.mark.parametrize("algorithm", [RMMEDA(10), RNSGA2(np.zeros((1, 2)), pop_size=10)], ids=name_of)
def test_one_whose_memory_is_unknown_is_refused(small, elsewhere, algorithm):
    with pytest.raises(plr.InputError, match=r"already run.*Make a new one"):
        plr.explore(small, used(algorithm, elsewhere))


@pytest.mark.parametrize("kind", [NSGA2, plr.RMMEDA])
def test_a_population_given_as_sampling_is_scored_and_charged(small, elsewhere, kind):
    population = used(NSGA2(10), elsewhere).pop
    front = plr.explore(small, kind(10, sampling=population), max_evals=10, radius=1, history="all")
    np.testing.assert_allclose(front.visited["logl"][1:], -population.get("F")[:, 0])


class Counter(Callback):
    def notify(self, algorithm):
        self.data.setdefault("evals", []).append(algorithm.evaluator.n_eval)


@pytest.mark.parametrize("kind", [plr.RMMEDA, plr.UMDA, NSGA2, SMSEMOA, lambda n, **k: plr.UMDASweep([1], n, **k)])
@pytest.mark.parametrize("max_evals", [40, 31])
def test_a_callback_object_sees_every_generation(small, kind, max_evals):
    counter = Counter()
    plr.explore(small, kind(10, callback=counter), max_evals=max_evals, radius=1)
    assert counter.data["evals"] == [10, 20, 30, max_evals]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # pymoo's own
@pytest.mark.parametrize("algorithm", ALGORITHMS[:-3], ids=name_of)
def test_every_algorithm_spends_a_budget_that_ends_within_a_generation(small, algorithm):
    assert plr.explore(small, algorithm, max_evals=61, radius=1).n_evals == 61


def test_a_function_as_callback_sees_the_last_generation_of_one_that_breeds_singly(small):
    generations = []
    moead = MOEAD(DIRECTIONS, n_neighbors=4, callback=lambda algorithm: generations.append(algorithm.n_gen))
    plr.explore(small, moead, max_evals=30, radius=1)
    assert generations == [1, 2, 3]


def test_a_callback_can_end_the_search(small):
    def stop(algorithm):
        algorithm.termination.terminate()

    assert plr.explore(small, plr.RMMEDA(10, callback=stop), radius=1).n_evals == 20


def test_a_callback_sees_every_run_of_a_comparison(small):
    counter = Counter()
    plr.compare(small, [NSGA2(10, callback=counter)], 2, max_evals=20, radius=1)
    assert counter.data["evals"] == [10, 20, 10, 20]


def test_a_stored_study_with_a_callback_resumes(small, tmp_path):
    methods = [NSGA2(10, callback=Counter())]
    plr.compare(small, methods, 1, max_evals=20, radius=1, out=tmp_path)
    assert len(plr.compare(small, methods, 2, max_evals=20, radius=1, out=tmp_path).to_frame()) == 2


@pytest.mark.parametrize(
    ("callback", "option", "is_warned"),
    [(Counter(), "n_jobs", True), (Counter(), "out", True), (name_of, "n_jobs", True), (name_of, "out", False)],
)
def test_a_callback_that_will_collect_nothing_is_warned_of(small, tmp_path, callback, option, is_warned):
    options = {option: {"n_jobs": 2, "out": tmp_path}[option]}
    _, texts = warnings_of(plr.compare, small, [NSGA2(10, callback=callback)], 1, max_evals=10, radius=1, **options)
    assert any("collects nothing" in text for text in texts) == is_warned


def test_validate_warns_that_given_points_may_have_seen_the_test_rows(small):
    with pytest.warns(plr.ParetoWarning, match="begins from given points"):
        plr.validate(small, plr.RMMEDA(10, sampling=np.zeros(4)), folds=2, repeats=1, max_evals=10, radius=1)
