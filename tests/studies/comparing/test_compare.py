import sys

import numpy as np
import pytest
from pymoo.indicators.hv import HV

import paretolr as plr
from paretolr.studies.comparing import compare as compare_module
from tests.helpers import simulated, warnings_of


@pytest.fixture(scope="module")
def small():
    return plr.Dataset.from_arrays(*simulated(0, 40, [1.0, -1.0]))


@pytest.fixture
def planned(small, monkeypatch):
    """The settings and the seed of each run that a call of `compare` would make, without making any."""

    class Planned(Exception):
        pass

    class Runner(compare_module.Runner):
        def map(self, *arguments):
            raise Planned(*arguments[-1].values())

    def plan(*arguments, data=small, **options):
        with pytest.raises(Planned) as caught:
            plr.compare(data, *arguments, **options)
        return caught.value.args

    monkeypatch.setattr(compare_module, "Runner", Runner)
    return plan


@pytest.mark.parametrize(
    ("objectives", "methods"),
    [
        (None, ["trace", "umda-sweep", "rm-meda", "nsga2"]),
        (["logl", "hosmer_lemeshow"], ["umda-sweep", "rm-meda", "nsga2"]),
    ],
)
def test_the_default_methods_are_all_that_apply_but_exact(planned, objectives, methods):
    assert [settings.name for settings, _ in planned(seeds=1, objectives=objectives)] == methods


@pytest.mark.parametrize(
    ("options", "seeds"),
    [({}, list(range(10))), ({"seeds": 2}, [0, 1]), ({"seeds": [5, 0, 5]}, [5, 0]), ({"seeds": range(3, 5)}, [3, 4])],
)
def test_seeds_are_a_count_or_the_distinct_seeds_themselves(planned, options, seeds):
    assert [seed for _, seed in planned("nsga2", **options)] == seeds


@pytest.mark.parametrize(
    ("options", "budget"),
    [
        ({}, (20_000, None)),
        ({"max_evals": 50}, (50, None)),
        ({"time_limit": 2}, (sys.maxsize, 2)),
        ({"max_evals": 50, "time_limit": 2}, (50, 2)),
    ],
)
def test_a_time_limit_alone_lifts_the_limit_on_evaluations(planned, options, budget):
    ((settings, _),) = planned("nsga2", 1, **options)
    assert (settings.max_evals, settings.time_limit) == budget


def test_there_is_no_penalty_by_default(planned):
    ((settings, _),) = planned("nsga2", 1)
    assert settings.l2 == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": []}, "at least one method and one seed"),
        ({"seeds": []}, "at least one method and one seed"),
        ({"seeds": 0}, "seeds must be a whole number of at least 1"),
        ({"seeds": [-1]}, "Each seed must be a whole number of at least 0"),
        ({"methods": ["nsga2", "nsga2"]}, "same name"),
        ({"reference": [0, 0, 0]}, "one value for each of the objectives"),
    ],
)
def test_a_bad_option_is_refused_before_any_run(planned, options, message):
    with pytest.raises(plr.InputError, match=message):
        planned(**options)


def test_data_too_large_for_the_exact_method_are_refused_before_any_run(planned, diabetes):
    with pytest.raises(plr.InputError, match="exact"):
        planned(["nsga2", "exact"], data=diabetes)


def test_a_note_on_the_mle_is_given_once(planned):
    _, notes = warnings_of(planned, data=plr.load("icu"))
    assert len([note for note in notes if "separat" in note]) == 1


def test_a_study_does_not_resume_under_a_changed_objective(small, tmp_path):
    scale = {"by": 1.0}

    class Spread:
        def __call__(self, y, p, weights):
            return scale["by"] * p.std()

    objectives = ["logl", plr.Objective("spread", Spread(), maximize=True)]
    plr.compare(small, "nsga2", 1, max_evals=100, objectives=objectives, out=tmp_path)
    scale["by"] = 2.0
    with pytest.raises(plr.InputError, match="own objectives' values"):
        plr.compare(small, "nsga2", 1, max_evals=100, objectives=objectives, out=tmp_path)


@pytest.fixture(scope="module")
def labelled(diabetes):
    methods = {"small": plr.RMMEDA(10), "large": plr.RMMEDA(30)}
    return plr.compare(diabetes, methods, [5, 9], max_evals=300, reference=[0.2, 0.8], objectives=["brier", "auc"])


def test_runs_come_under_the_users_labels_and_seeds(labelled):
    runs = labelled.to_frame()[["method", "seed"]].to_numpy().tolist()
    assert runs == [["small", 5], ["small", 9], ["large", 5], ["large", 9]]


def test_volumes_are_of_the_users_objectives_from_the_users_reference(labelled):
    np.testing.assert_allclose(labelled.to_frame()["hypervolume"], (0.2 - 0.1527) * 0.04, rtol=0.05)


def test_the_last_stage_of_each_run_is_its_front(labelled):
    final = labelled.convergence().groupby(["method", "seed"], sort=False)["hypervolume"].last()
    np.testing.assert_allclose(final, labelled.to_frame()["hypervolume"])


def test_every_method_runs_with_every_seed(comparison):
    assert comparison.to_frame().groupby("method")["seed"].apply(list).tolist() == [[0, 1, 2, 3]] * 4


def test_every_run_spends_about_the_budget(comparison):
    assert comparison.to_frame()["evals"].between(1700, 2000).all()


def test_a_run_is_that_of_explore_as_pymoo_measures_it(comparison, diabetes):
    alone = plr.explore(diabetes, "nsga2", seed=3, max_evals=2000)
    volume = HV(-comparison.reference.to_numpy())(-alone.values)
    assert comparison.to_frame()["hypervolume"].iloc[-1] == pytest.approx(volume)


def test_trace_has_the_largest_share(comparison):
    assert comparison.medians()["share"].idxmax() == "trace"


def test_trace_covers_more_of_nsga2_than_the_reverse(comparison):
    coverage = comparison.coverage()
    assert coverage.loc["trace", "nsga2"] > coverage.loc["nsga2", "trace"]


def test_a_time_limit_stops_every_method(diabetes):
    result = plr.compare(diabetes, seeds=1, time_limit=0.05)
    assert all(runs[0].cut_short for runs in result.fronts.values())
