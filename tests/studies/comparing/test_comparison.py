"""Comparison's tables, on fronts small enough to measure by hand."""

import dataclasses
import itertools
import sys

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu
from statsmodels.stats.multitest import multipletests

import paretolr as plr
from paretolr.fronts.front import front_record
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


def test_the_shortfall_is_the_mean_auc_that_a_run_misses(run_of):
    result = plr.Comparison({"best": [run_of([[10, 0.5], [4, 0.9]])], "less": [run_of([[10, 0.5]])]}, ORIGIN)
    assert result.to_frame()["shortfall"].tolist() == pytest.approx([0, 0.4 * 4 / 10])


def test_at_equal_cost_each_method_is_read_at_the_least_that_any_spent(run_of):
    def run(*stages):
        history = tuple(Snapshot(evals, seconds, np.array([[volume, 1]])) for evals, seconds, volume in stages)
        record = front_record(run_of(history[-1].values, history=history, max_evals=200))
        return plr.Front(dataclasses.replace(record, n_evals=history[-1].evals, seconds=history[-1].seconds))

    fronts = {
        "quick": run((100, 0.1, 2), (1000, 1, 10)),
        "slow": run((10, 1, 3), (100, 10, 8)),
        "brief": run((99, 0.01, 5)),
    }
    table = plr.Comparison.from_fronts(fronts, ORIGIN).at_equal_cost()
    np.testing.assert_allclose(table, [[100, 0.2, 1, 1], [100, 0.8, 1, 0.3], [100, 0.5, 1, 0.5]])


@pytest.mark.parametrize(("radius", "is_said"), [(None, True), (2.0, False)])
def test_the_summary_says_when_trace_is_not_held_to_the_box(diabetes, radius, is_said):
    facts = plr.compare(diabetes, {"ours": "trace"}, 1, max_evals=50, radius=radius).summary().facts
    assert ("trace is not held" in facts["Space"]) == is_said


class TestAttainmentDifference:
    def random_runs(self, run_of, rng, count, maximize):
        points = rng.integers(0, 8, size=(count, 3, 2))
        return [run_of(own[plr.nondominated(own, maximize=maximize)], k, maximize) for k, own in enumerate(points)]

    @given(st.integers(0, 1000), st.integers(1, 4), st.integers(1, 4), st.tuples(st.booleans(), st.booleans()))
    def test_it_is_that_of_counting_the_runs(self, run_of, seed, n_ours, n_theirs, maximize):
        rng = np.random.default_rng(seed)
        sides = {
            "a": self.random_runs(run_of, rng, n_ours, maximize),
            "b": self.random_runs(run_of, rng, n_theirs, maximize),
        }
        left, right, bottom, top, difference = plr.Comparison(sides).attainment_difference("a", "b").to_numpy().T
        signs = np.where(maximize, 1, -1)
        for x, y in itertools.product(np.arange(-0.5, 8), repeat=2):
            ours, theirs = (
                np.mean([((run.values - (x, y)) * signs > 0).all(axis=1).any() for run in runs])
                for runs in sides.values()
            )
            assert difference[(left < x) & (x < right) & (bottom < y) & (y < top)].sum() == pytest.approx(ours - theirs)

    def test_it_is_moocores(self, comparison):
        def stacked(label):
            return np.vstack(
                [np.c_[run.values, np.full(len(run), k)] for k, run in enumerate(comparison.fronts[label])]
            )

        theirs = moocore.eafdiff(stacked("nsga2"), stacked("rm-meda"), maximise=True, rectangles=True)
        ours = comparison.attainment_difference("nsga2", "rm-meda").to_numpy()[:, [1, 3, 0, 2, 4]] * [1, 1, 1, 1, 4]
        assert sorted(ours.tolist()) == sorted(theirs[theirs[:, 4] != 0].tolist())

    def test_a_method_does_not_differ_from_itself(self, comparison):
        assert comparison.attainment_difference("trace", "trace").empty

    def test_counts_of_runs_without_a_small_common_multiple_are_refused(self, of_volumes):
        with pytest.raises(plr.InputError, match="15 and 14 runs"):
            of_volumes(a=range(15), b=range(14)).attainment_difference("a", "b")


@pytest.fixture(scope="module")
def mixed(comparison, diabetes):
    """Our four runs of trace, and three of NSGA-II as if they came from elsewhere."""
    given = [plr.Front.from_coefficients(diabetes, run.coef) for run in comparison.fronts["nsga2"][:3]]
    return plr.Comparison.from_fronts({"ours": comparison.fronts["trace"], "theirs": given}, comparison.reference)


class TestFromFronts:
    def test_given_runs_have_the_hypervolumes_that_they_had(self, mixed, comparison):
        expected = comparison.to_frame().query("method == 'nsga2'")["hypervolume"][:3]
        np.testing.assert_allclose(mixed.to_frame().query("method == 'theirs'")["hypervolume"], expected)

    def test_they_are_numbered(self, mixed):
        assert mixed.to_frame()["seed"].tolist() == [0, 1, 2, 3, 0, 1, 2]

    def test_their_costs_are_unknown(self, mixed):
        assert mixed.medians().loc["theirs", ["evals", "seconds"]].isna().all()

    def test_the_summary_claims_no_equal_budget(self, mixed):
        assert (
            mixed.summary().facts["Runs"] == "ours: 4 runs, 2,000 evaluations; theirs: 3 runs, no common budget known"
        )

    def test_without_shared_seeds_each_run_meets_every_other(self, mixed):
        shares = [plr.coverage(ours, theirs) for ours, theirs in itertools.product(*mixed.fronts.values())]
        assert mixed.coverage().loc["ours", "theirs"] == pytest.approx(np.mean(shares))

    def test_given_runs_alone_are_summarised(self, mixed):
        result = plr.Comparison.from_fronts({"a": mixed.fronts["theirs"][:2], "b": mixed.fronts["theirs"][2]})
        assert "Mann–Whitney" in str(result)

    def test_bare_points_are_refused(self):
        with pytest.raises(plr.InputError, match="from_coefficients"):
            plr.Comparison.from_fronts({"theirs": [np.ones((2, 2))]})

    def test_other_data_are_refused(self, front):
        with pytest.raises(plr.InputError, match="'b' is on other data"):
            plr.Comparison.from_fronts({"a": front, "b": plr.explore(plr.load("uis"), max_evals=1)})

    def test_other_objectives_are_refused(self, front, diabetes):
        other = plr.Front.from_coefficients(diabetes, front.coef, objectives=["auc", "logl"])
        with pytest.raises(plr.InputError, match="'b' has the objectives 'auc', 'logl'"):
            plr.Comparison.from_fronts({"a": front, "b": other})


class TestControl:
    def test_it_meets_each_other_method_and_no_other_pair_is_tested(self, comparison):
        pairs = comparison.tests(control="rm-meda")[["method", "other"]].to_numpy().tolist()
        assert pairs == [["rm-meda", "trace"], ["rm-meda", "umda-sweep"], ["rm-meda", "nsga2"]]

    def test_the_correction_is_for_those_tests_alone(self, comparison):
        volumes = comparison.to_frame().groupby("method")["hypervolume"].apply(list)
        p = [mannwhitneyu(volumes["rm-meda"], volumes[other]).pvalue for other in ("trace", "umda-sweep", "nsga2")]
        np.testing.assert_allclose(comparison.tests("rm-meda")["p_holm"], multipletests(p, method="holm")[1])

    def test_superiority_is_the_controls(self, comparison):
        assert comparison.tests("rm-meda")["superiority"][0] == 0

    def test_a_misspelt_one_is_refused(self, comparison):
        with pytest.raises(plr.InputError, match="Did you mean 'rm-meda'"):
            comparison.tests(control="rmmeda")


@pytest.mark.parametrize(
    ("run_counts", "ending"),
    [
        ([3, 3], "at least 4 seeds for each method."),
        ([4, 4], None),
        ([4, 4, 4], "at least 5 seeds for each method."),
        ([5, 5, 5, 5], None),
        ([5] * 5, "at least 6 seeds for each method, or 5 with tests(control=)."),
        ([1, 39], "at least 4 seeds for each method."),
        ([1, 7, 3], "at least 5 seeds for each method."),
        ([1, 8, 3], None),
    ],
)
def test_the_summary_says_when_even_a_clean_sweep_could_not_be_significant(front, run_counts, ending):
    comparison = plr.Comparison.from_fronts({str(k): [front.thin(2)] * n for k, n in enumerate(run_counts)})
    assert [note.partition("That takes ")[2] for note in comparison.summary().notes] == ([ending] if ending else [])


def test_runs_whose_scores_differ_by_rounding_tie(comparison):
    record = front_record(comparison.fronts["trace"][0])
    scores = {name: values * (1 + 1e-14) for name, values in record.scores.items()}
    fronts = {"ours": [plr.Front(record)] * 5, "copy": [plr.Front(dataclasses.replace(record, scores=scores))] * 5}
    assert plr.Comparison.from_fronts(fronts).tests()[["superiority", "p"]].iloc[0].tolist() == [0.5, 1]
