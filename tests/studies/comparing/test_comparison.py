"""Comparison's tables, on fronts small enough to measure by hand."""

import dataclasses
import sys

import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests

import paretolr as plr
from paretolr.fronts.record import FrontRecord, Snapshot
from paretolr.models.model import model_record

ORIGIN = [0, 0]


@pytest.fixture(scope="module")
def run_of():
    """Makes a Front of these points. Their two objectives are called logl and auc, whatever their size."""
    mle = model_record(plr.fit(plr.load("framingham")))

    def make(points, seed=0, maximize=(True, True), history=(), **budget):
        points = np.array(points, float)
        options = {"max_evals": 2000, "time_limit": None, "space": "whitened"} | budget
        record = FrontRecord(
            provenance=dataclasses.replace(mle.provenance, seed=seed, options=options, source="toy"),
            objectives=("logl", "auc"),
            maximize=maximize,
            scores={"logl": points[:, 0], "auc": points[:, 1]},
            coef=np.zeros((len(points), 2)),
            mle=mle,
            mle_scores={"logl": 0.0, "auc": 0.0},
            n_evals=1900,
            seconds=1.5,
            history=history,
        )
        return plr.Front(record)

    return make


@pytest.fixture(scope="module")
def of_volumes(run_of):
    """Makes a Comparison whose runs have these hypervolumes."""

    def make(**volumes):
        fronts = {}
        for label, values in volumes.items():
            fronts[label] = [run_of([[value, 1]], seed) for seed, value in enumerate(values)]
        return plr.Comparison(fronts, ORIGIN)

    return make


@pytest.fixture
def two_runs(run_of):
    """The pooled front is the strong run's, and reaches 10 and 100. Scaled, it is (1, 0.4) and (0.5, 1).

    The weak run's point is then (0.7, 0), short of those by (0.3, 0.4) and by (0, 1).
    """
    return plr.Comparison({"weak": [run_of([[7, 0]], 3)], "strong": [run_of([[10, 40], [5, 100]], 3)]}, ORIGIN)


def test_the_pooled_front_is_the_best_of_all_runs(run_of):
    comparison = plr.Comparison({"a": [run_of([[1, 1]]), run_of([[0, 3]])], "b": [run_of([[2, 2]])]})
    assert comparison.pooled.values.tolist() == [[2, 2], [0, 3]]


def test_the_default_reference_lies_beyond_the_pooled_front(run_of):
    comparison = plr.Comparison({"a": [run_of([[10, 20]])], "b": [run_of([[0, 40]])]})
    assert comparison.reference.to_dict() == {"logl": -1, "auc": 18}


def test_writing_to_the_reference_or_the_frame_changes_nothing(of_volumes):
    comparison = of_volumes(a=[2])
    reference, frame = comparison.reference, comparison.to_frame()
    reference.iloc[0] = frame.loc[0, "hypervolume"] = 99
    assert (comparison.reference.tolist(), comparison.to_frame()["hypervolume"][0]) == (ORIGIN, 2)


def test_fronts_carry_their_labels_as_their_method(two_runs):
    assert [runs[0].method for runs in two_runs.fronts.values()] == ["weak", "strong"]


def test_a_row_gives_its_runs_size_and_cost(two_runs):
    row = two_runs.to_frame().loc[1, ["method", "seed", "models", "evals", "seconds"]]
    assert row.tolist() == ["strong", 3, 2, 1900, 1.5]


def test_hypervolume_is_in_the_objectives_units(two_runs):
    assert two_runs.to_frame()["hypervolume"].tolist() == [0, 10 * 40 + 5 * 60]


def test_share_is_of_the_pooled_fronts_hypervolume(run_of):
    comparison = plr.Comparison({"a": [run_of([[3, 1]])], "b": [run_of([[1, 2]])]}, ORIGIN)
    assert comparison.to_frame()["share"].tolist() == [3 / 4, 2 / 4]


def test_igd_plus_is_the_mean_scaled_shortfall_from_the_pooled_front(two_runs):
    assert two_runs.to_frame()["igd_plus"].tolist() == pytest.approx([(0.5 + 1) / 2, 0])


def test_epsilon_is_the_largest_scaled_shortfall_from_the_pooled_front(two_runs):
    assert two_runs.to_frame()["epsilon"].tolist() == pytest.approx([1, 0])


def test_indicators_follow_a_minimised_objective_and_a_reference_away_from_zero(run_of):
    """From the reference to the ideal is 10 down and 100 up. The second run is short of that by 3 and by 40."""
    fronts = {"a": [run_of([point], maximize=(False, True)) for point in ([2, 150], [5, 110])]}
    row = plr.Comparison(fronts, [12, 50]).to_frame().loc[1, ["hypervolume", "share", "igd_plus", "epsilon"]]
    assert row.tolist() == pytest.approx([7 * 60, 0.42, 0.5, 0.4])


@pytest.fixture(scope="module")
def out_of_reach(run_of):
    """No run gets beyond the reference on the first objective."""
    return plr.Comparison({"a": [run_of([[5, 1]]), run_of([[2, 1]])]}, [5, 0]).to_frame()


def test_there_is_no_share_of_no_volume(out_of_reach):
    assert out_of_reach["share"].isna().all()


def test_an_objective_whose_ideal_is_the_reference_keeps_its_units(out_of_reach):
    assert out_of_reach["epsilon"].tolist() == [0, 3]


def test_medians_come_with_the_quartiles_of_share(of_volumes):
    row = of_volumes(a=[10, 1, 4, 2, 3]).medians().loc["a"]
    assert list(row.items())[:4] == [("hypervolume", 3), ("share", 0.3), ("share_q1", 0.2), ("share_q3", 0.4)]


def test_medians_keep_the_order_of_the_methods(two_runs):
    assert two_runs.medians().index.tolist() == ["weak", "strong"]


def test_the_median_front_is_each_methods_middle_run(of_volumes):
    fronts = of_volumes(b=[3, 10, 1, 4, 2], a=[9, 5, 6, 8, 7]).median_fronts()
    assert {label: front.provenance.seed for label, front in fronts.items()} == {"b": 0, "a": 4}


def test_of_two_middle_runs_the_median_front_is_the_better(of_volumes):
    assert of_volumes(a=[4, 3, 1, 2]).median_fronts()["a"].provenance.seed == 1


@pytest.fixture(scope="module")
def pairwise_tests(of_volumes):
    return of_volumes(high=[7, 8, 9], low=[1, 2, 3], mixed=[1.5, 5, 8.5]).tests()


def test_each_pair_of_methods_is_tested_once(pairwise_tests):
    pairs = pairwise_tests[["method", "other"]].to_numpy().tolist()
    assert pairs == [["high", "low"], ["high", "mixed"], ["low", "mixed"]]


def test_superiority_is_the_chance_that_the_first_method_beats_the_other(pairwise_tests):
    assert pairwise_tests["superiority"].tolist() == pytest.approx([1, 7 / 9, 2 / 9])


def test_p_is_the_two_sided_share_of_the_twenty_orders_of_three_and_three(pairwise_tests):
    assert pairwise_tests["p"].tolist() == pytest.approx([2 / 20, 8 / 20, 8 / 20])


def test_holms_correction_is_statsmodels(pairwise_tests):
    np.testing.assert_allclose(pairwise_tests["p_holm"], multipletests([0.1, 0.4, 0.4], method="holm")[1])


def test_coverage_is_of_the_column_by_the_row_seed_for_seed(run_of):
    fronts = {
        "a": [run_of([[5, 5]]), run_of([[2, 2]]), run_of([[3, 3]])],
        "b": [run_of([[6, 0], [4, 4]]), run_of([[3, 3]]), run_of([[1, 1]])],
    }
    coverage = plr.Comparison(fronts).coverage().to_dict("index")
    assert coverage == {"a": {"a": 0, "b": (0.5 + 0 + 1) / 3}, "b": {"a": (0 + 1 + 0) / 3, "b": 0}}


def test_convergence_measures_each_stage_of_a_run(run_of):
    history = (Snapshot(10, 0.5, np.array([[1.0, 2]])), Snapshot(30, 1.5, np.array([[2.0, 4]])))
    table = plr.Comparison({"a": [run_of([[2, 4]], 7, history=history)]}, ORIGIN).convergence()
    assert table.to_dict("list") == {
        "method": ["a", "a"],
        "seed": [7, 7],
        "evals": [10, 30],
        "seconds": [0.5, 1.5],
        "hypervolume": [2, 8],
        "share": [0.25, 1],
    }


def test_the_summarys_title_names_the_data_and_the_objectives(two_runs):
    assert two_runs.summary().title == "Comparison on toy: logl against auc"


@pytest.mark.parametrize(
    ("budget", "words"),
    [
        ({}, "2,000 evaluations"),
        ({"time_limit": 0.5}, "2,000 evaluations or 0.5 s"),
        ({"time_limit": 0.5, "max_evals": sys.maxsize}, "0.5 s"),
    ],
)
def test_the_summary_gives_the_budget(run_of, budget, words):
    summary = plr.Comparison({"a": [run_of([[1, 1]], **budget)]}).summary()
    assert summary.facts["Runs"] == f"1 seed for each method, {words} each"


@pytest.mark.parametrize(
    ("volumes", "captions"),
    [({"a": [1]}, ["Medians"]), ({"a": [1], "method": [2]}, ["Medians", "Mann–Whitney", "Coverage:"])],
)
def test_the_summary_sets_methods_against_each_other_only_if_there_are_several(of_volumes, volumes, captions):
    assert [caption.split()[0] for caption in of_volumes(**volumes).summary().tables] == captions
