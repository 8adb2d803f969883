import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.core.result import Result

import paretolr as plr
from tests.helpers import assert_reproducible, simulated, warnings_of


def volumes(*fronts):
    reference = plr.reference_point(*fronts)
    return [plr.hypervolume(front, reference) for front in fronts]


@pytest.mark.parametrize("max_evals", [1, 300])
def test_no_hypervolume_is_lost(diabetes, front, method, max_evals):
    before, after = volumes(front, plr.explore(diabetes, method, max_evals=max_evals, start=front))
    assert after >= before


@settings(max_examples=15)
@given(st.integers(0, 1000), st.sampled_from([None, ["brier", "sensitivity"], ["logl", "auc", "brier"]]))
def test_none_is_lost_of_whole_points_on_tied_rows(seed, objectives):
    X, y = simulated(seed, 80)
    data = plr.Dataset.from_arrays(X.round(), y)
    points = np.random.default_rng(seed).integers(-2, 3, (30, 4)) / 2
    start = plr.Front.from_coefficients(data, points, objectives=objectives, l2=1)
    ended = plr.explore(data, "rm-meda:10", max_evals=30, radius=1, start=start, objectives=objectives, l2=1)
    assert plr.epsilon(ended, start) <= 0


def test_the_models_have_their_own_scores(diabetes, front, method):
    assert_reproducible(plr.explore(diabetes, method, max_evals=200, start=front), diabetes)


def test_the_start_is_in_the_log_and_costs_nothing(diabetes, front):
    warm = plr.explore(diabetes, "nsga2", max_evals=150, start=front, history="all")
    assert warm.visited["generation"].value_counts(sort=False).tolist() == [len(front), 100, 50]


@pytest.mark.parametrize("name", ["rm-meda:20", "nsga2:20"])
def test_the_first_generation_is_the_best_few_of_the_start(diabetes, front, name):
    first = plr.explore(diabetes, name, max_evals=20, start=front, history="all").visited.query("generation == 1")
    np.testing.assert_allclose(first["logl"], front.thin(20, keep_ends=True).logl)


def test_dominated_models_fill_a_generation_before_random_ones_do(diabetes):
    ridged = [plr.fit(diabetes, l2=l2) for l2 in (0, 300, 1000)]
    start = [model.coef for model in ridged]
    visited = plr.explore(diabetes, "rm-meda:4", max_evals=4, start=start, history="all").visited
    np.testing.assert_allclose(visited.query("generation == 1")["logl"][:3], [model.logl for model in ridged])


def test_a_sweeps_runs_set_out_along_the_start(diabetes, front):
    sweep = plr.UMDASweep([1e-9, 2e-9], 5, 1)
    visited = plr.explore(diabetes, sweep, max_evals=10, start=front, history="all").visited
    np.testing.assert_allclose(visited.groupby("sigma")["logl"].mean(), front.logl[[0, -1]])


def test_a_function_is_given_the_start(diabetes, front):
    seen = []
    plr.explore(diabetes, lambda problem, seed: seen.append(problem.evaluate(problem.start)), start=front)
    np.testing.assert_allclose(-seen[0], front.values)


def test_trace_walks_on_from_the_start():
    data = plr.load("icu")
    first = plr.explore(data, max_evals=1500)
    afresh = plr.merge(first, plr.explore(data, seed=1, max_evals=1500))
    assert not np.array_equal(plr.explore(data, seed=1, max_evals=1500, start=first).values, afresh.values)


def test_the_box_widens_to_hold_the_start(diabetes):
    far = plr.fit(diabetes, l2=1000)
    visited = plr.explore(diabetes, "rm-meda:4", max_evals=1, start=far, history="all").visited
    assert visited["logl"].iloc[-1] == pytest.approx(far.logl)


def test_a_radius_by_hand_holds_the_first_generation(diabetes, front):
    visited = plr.explore(diabetes, "nsga2:9", max_evals=9, start=front, radius=0.01, history="all").visited
    first = visited.query("generation == 1")[list(diabetes.terms)]
    assert np.abs(plr.LogisticProblem(diabetes, radius=1).variables(first)).max() == pytest.approx(0.01)


@pytest.mark.parametrize("form", ["table", "array", "export", "csv", "json"])
def test_it_may_come_in_any_form(diabetes, front, form, tmp_path):
    start = {
        "table": front.coef.iloc[:, ::-1],
        "array": front.coef.to_numpy(),
        "export": front.to_frame(),
        "csv": front.to_csv(tmp_path / "front.csv"),
        "json": front.save(tmp_path / "front.json"),
    }[form]
    np.testing.assert_allclose(plr.explore(diabetes, "nsga2", max_evals=1, start=start).coef, front.coef)


def test_a_front_of_other_objectives_is_scored_on_these(diabetes, front):
    warm = plr.explore(diabetes, objectives=["auc", "brier"], max_evals=1, start=front)
    assert plr.epsilon(warm, plr.Front.from_coefficients(diabetes, front.coef, objectives=["auc", "brier"])) < 1e-12


def test_a_score_of_the_same_name_is_not_trusted(small):
    def objective(power):
        return plr.Objective("own", lambda y, p, w: abs(y - p) ** power @ w, maximize=False)

    start = plr.explore(small, objectives=["logl", objective(3)], max_evals=100, radius=1)
    warm = plr.explore(small, objectives=["logl", objective(1)], max_evals=1, radius=1, start=start)
    rescored = plr.Front.from_coefficients(small, warm.coef, objectives=["logl", objective(1)])
    np.testing.assert_allclose(warm.values, rescored.values)


def test_the_history_begins_with_it(diabetes, front):
    history = plr.explore(diabetes, "nsga2", max_evals=100, start=front, history=True).history
    assert (history["evals"] == 0).sum() == len(front)


@pytest.mark.parametrize(("as_variables", "n_warnings"), [(True, 1), (False, 0)])
def test_variables_in_place_of_coefficients_are_warned_of(diabetes, front, as_variables, n_warnings):
    start = plr.LogisticProblem(diabetes, radius=2).variables(front) if as_variables else front.coef.to_numpy()
    _, notes = warnings_of(plr.explore, diabetes, max_evals=1, start=start[1:])
    assert sum("problem.coef(X)" in note for note in notes) == n_warnings


def test_a_model_that_only_ranks_well_is_a_sound_start(diabetes, front):
    assert warnings_of(plr.explore, diabetes, max_evals=1, start=9 * front.coef.to_numpy()[-1:])[1] == []


def test_pymoos_result_is_pointed_to_its_front(diabetes):
    with pytest.raises(plr.InputError, match=r"problem\.front\(result\)"):
        plr.explore(diabetes, start=Result())


def test_a_front_from_other_rows_is_refused(diabetes, front):
    fewer = plr.Dataset.from_frame(diabetes.to_frame()[:500], "diabetes")
    with pytest.raises(plr.InputError, match=r"start is not valid: This Front is from other data.*\.coef"):
        plr.explore(fewer, start=front)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (np.zeros((2, 3)), "needs 4 coefficients.*got 3"),
        (np.zeros((0, 4)), "no models"),
        ([[0, 0, np.nan, 0]], "missing or infinite"),
        ({"Intercept": 0, "x1": 1}, "no column for 'x2', 'x3'"),
        ("nowhere.json", "Cannot read"),
        (object(), "must be numbers"),
    ],
)
def test_a_bad_start_is_refused(small, start, message):
    with pytest.raises(plr.InputError, match=f"start is not valid.*{message}"):
        plr.explore(small, start=start)


class TestInComparisons:
    def test_the_summary_says_so(self, diabetes, front):
        facts = plr.compare(diabetes, ["nsga2", "trace"], 1, max_evals=50, start=front).summary().facts
        assert facts["Warm start"].startswith(f"{len(front)} models of a front by trace")

    def test_it_names_the_methods_that_had_one(self, diabetes, front):
        warm = plr.explore(diabetes, max_evals=1, start=front)
        text = plr.Comparison.from_fronts({"warm": warm, "cold": front}).summary().facts["Warm start"]
        assert (text.startswith(f"'warm': {len(front)} models"), text.endswith("'cold': none")) == (True, True)

    def test_a_given_first_generation_counts_as_one(self, small):
        result = plr.compare(small, [plr.RMMEDA(4, sampling=np.zeros(4)), "nsga2"], 1, max_evals=4, radius=1)
        assert "'RMMEDA': a first generation given" in result.summary().facts["Warm start"]

    def test_without_one_nothing_is_said(self, comparison):
        assert "Warm start" not in comparison.summary().facts

    def test_a_stored_study_resumes_from_the_same_start(self, diabetes, front, tmp_path):
        first, again = (plr.compare(diabetes, ["nsga2"], 1, max_evals=9, start=front, out=tmp_path) for _ in range(2))
        assert first.to_frame().equals(again.to_frame())  # the seconds too

    @pytest.mark.parametrize("change", [{"start": None}, {"start": np.zeros(9)}, {"max_loss": 500}, {"history": "all"}])
    def test_it_refuses_other_terms(self, diabetes, tmp_path, change):
        options = {"max_evals": 9, "start": np.full(9, 1e-4), "radius": 1, "out": tmp_path}
        plr.compare(diabetes, ["nsga2"], 1, **options)
        with pytest.raises(plr.InputError, match="another study"):
            plr.compare(diabetes, ["nsga2"], 1, **options | change)
