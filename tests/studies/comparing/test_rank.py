import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

import paretolr as plr
from paretolr.studies.comparing.ranking import ranks_of
from tests.helpers import ROOT, simulated


def noisy(seed, n_sets=9):
    """Rounded, so that some tie."""
    return pd.DataFrame(
        np.random.default_rng(seed).normal([2, 1, 0.5, 0], size=(n_sets, 4)).round(1), columns=[*"abcd"]
    )


def case(name):
    return pd.read_csv(ROOT / "tests/cases" / f"{name}.csv")


def unanimous(n_sets, n_methods):
    scores = -np.outer(np.arange(1, n_sets + 1), np.arange(n_methods))
    return pd.DataFrame(scores, columns=[*"abcdefghij"][:n_methods])


@settings(max_examples=5)
@given(st.integers(0, 1000))
def test_friedmans_test_is_scipys(seed):
    ranking = plr.rank(noisy(seed))
    assert (ranking.statistic, ranking.p_value) == pytest.approx(tuple(stats.friedmanchisquare(*noisy(seed).T.values)))


def test_rank_1_is_the_largest_and_ties_share():
    table = pd.DataFrame({"a": [1, 5], "b": [3, 5], "c": [2, 0]})
    assert list(plr.rank(table).mean_ranks.items()) == [("b", 1.25), ("a", 2.25), ("c", 2.5)]


def test_pairs_have_wilcoxons_test_and_holms_correction():
    tests = plr.rank(noisy(0)).tests()
    table = (10 * noisy(0)).round()  # SciPy sees the ties only among whole numbers
    p = [stats.wilcoxon(table[method], table[other]).pvalue for method, other in tests[["method", "other"]].values]
    np.testing.assert_allclose(tests[["p", "p_holm"]].T, [p, multipletests(p, method="holm")[1]])


def test_wins_and_losses_count_the_data_sets():
    tests = plr.rank(pd.DataFrame({"a": [0, 1, 0, 1], "b": [1, 0, 1, 1]})).tests()
    assert tests[["method", "wins", "losses"]].to_numpy().tolist() == [["b", 2, 1]]


def test_the_z_test_is_on_the_mean_ranks():
    tests = plr.rank(unanimous(14, 4), pairwise="ranks").tests()
    assert tests["p"][0] == pytest.approx(2 * stats.norm.sf(1 / 0.488), abs=1e-4)  # Demšar's standard error


@pytest.mark.parametrize(("level", "published"), [(0.95, 1.25), (0.9, 1.12)])
def test_the_critical_difference_is_demsars_for_4_methods_on_14_data_sets(level, published):
    assert plr.rank(unanimous(14, 4), level=level).critical_difference == pytest.approx(published, abs=0.005)


def test_two_methods_have_the_sign_test():
    table = pd.DataFrame({"a": [1] * 7 + [0, 0], "b": [0] * 7 + [1, 0]})
    assert (plr.rank(table).statistic, plr.rank(table).p_value) == pytest.approx((4.5, 18 / 256))


def test_methods_that_always_tie_do_not_differ():
    ranking = plr.rank(pd.DataFrame(np.ones((8, 3))))
    assert {ranking.p_value, *ranking.tests()["p"]} == {1}


@pytest.mark.parametrize("pairwise", ["wilcoxon", "ranks"])
@pytest.mark.parametrize("n_methods", [2, 3, 5])
def test_there_are_too_few_data_sets_just_while_even_unanimous_ones_tell_no_pair_apart(n_methods, pairwise):
    for n_sets in range(1, 11):
        ranking = plr.rank(unanimous(n_sets, n_methods), pairwise=pairwise)
        assert ("too few data sets" in ranking.verdict) != ranking.tests()["differ"].any()


def test_no_pair_differs_unless_friedmans_test_finds_a_difference():
    table = pd.DataFrame({"a": np.arange(1, 11) / 100, "b": 0.0})
    table = table.assign(c=np.resize([1, -1], 10), d=np.resize([-1, 1], 10))
    tests = plr.rank(table).tests()
    assert (tests["p_holm"].min() < 0.05, tests["differ"].any()) == (True, False)


def test_the_verdict_names_who_is_ahead():
    assert plr.rank(unanimous(8, 3)).verdict.endswith("a ranks ahead of b, c. b ranks ahead of c.")


def test_groups_are_the_longest_runs_that_are_not_told_apart():
    assert ranks_of(plr.rank(unanimous(6, 5), pairwise="ranks")).groups == [[*"abc"], [*"bcd"], [*"cde"]]


def test_latex_has_the_best_in_bold_and_escapes_names():
    table = pd.DataFrame({"a_1": [0.5, 0.25], "R&D": [1, 0.25]}, index=["[5%]", "b"])
    lines = plr.rank(table).to_latex(digits=2).splitlines()
    assert [line for line in lines if " & " in line] == [
        r"Data set & R\&D & a\_1 \\",
        r"{[}5\%] & \textbf{1.00} & 0.50 \\",
        r"b & \textbf{0.25} & \textbf{0.25} \\",
        r"Mean rank & 1.25 & 1.75 \\",
    ]


@pytest.fixture(scope="module")
def other():
    data = plr.Dataset.from_arrays(*simulated(0, 60))
    return plr.compare(data, ["nsga2", "rm-meda", "umda-sweep", "trace"], 3, max_evals=200)


def test_comparisons_are_ranked_by_their_median_shares_matched_by_label(comparison, other):
    expected = other.to_frame().groupby("method")["share"].median()
    assert plr.rank({"x": comparison, "y": other}).to_frame().loc["y"].to_dict() == expected.to_dict()


def test_a_repeated_data_set_is_warned_of(comparison):
    with pytest.warns(plr.ParetoWarning, match="repeat a data set"):
        plr.rank([comparison, comparison])


def test_other_methods_are_refused(comparison, other):
    with pytest.raises(plr.InputError, match="needs the same methods"):
        plr.rank([comparison, plr.Comparison.from_fronts({"trace": other.fronts["trace"]})])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([], "list or mapping of Comparisons"),
        (pd.DataFrame({"a": [1, 2]}), "at least two methods"),
        (pd.DataFrame({"a": [1, 2], "b": [1, None]}), "'b' has no number for '1'"),
    ],
)
def test_what_cannot_be_ranked_is_refused(given, message):
    with pytest.raises(plr.InputError, match=message):
        plr.rank(given)


def test_where_no_run_beats_the_reference_point_every_share_is_zero():
    data = plr.Dataset.from_arrays(*simulated(0, 60))
    result = plr.compare(data, ["trace", "nsga2"], 1, max_evals=20, radius=1, reference=[0, 1])
    assert plr.rank([result]).to_frame().to_numpy().tolist() == [[0, 0]]


def test_a_pairs_winner_is_that_of_its_own_test():
    tests = plr.rank(case("wrong_winner")).tests()
    assert tests[["method", "other", "wins", "losses", "differ"]].iloc[0].tolist() == ["A", "B", 16, 4, True]


def test_the_verdict_names_that_winner_and_says_that_the_mean_ranks_disagree():
    assert plr.rank(case("wrong_winner")).verdict.partition("). ")[2] == (
        "B ranks ahead of C, G, F, E, D. A ranks ahead of B, C, G, F, E, D. "
        "The mean ranks disagree on A and B: A is ahead by their own test, and wins on 16 of 20 data sets."
    )


def test_equal_mean_ranks_disagree_with_a_winner_too():
    ranking = plr.rank(case("wrong_winner").drop(columns=["F", "G"]))
    assert (ranking.mean_ranks["A"], "disagree on A and B" in ranking.verdict) == (ranking.mean_ranks["B"], True)


def test_the_z_tests_winner_has_the_better_mean_rank():
    assert plr.rank(case("wrong_winner"), pairwise="ranks").tests()["method"][0] == "B"


def test_five_wins_among_ties_have_an_exact_p():
    assert plr.rank(case("five_wins")).tests()["p"][0] == 2 / 2**5


@pytest.mark.parametrize(
    "change",
    [lambda x: x, lambda x: 100 * x, lambda x: x + 1e6, lambda x: x - 0.83, lambda x: x * 1e-30, np.float32],
    ids=["as it is", "per cent", "shifted", "centred", "tiny", "single precision"],
)
def test_equal_differences_tie_in_any_unit(change):
    whole = (100 * case("two_decimals")).round()
    expected = stats.wilcoxon(whole["A"], whole["B"], method=stats.PermutationMethod(2**14, batch=2**14)).pvalue
    assert plr.rank(pd.DataFrame(change(case("two_decimals")))).tests()["p"][0] == pytest.approx(expected)


def test_scores_that_differ_by_rounding_share_their_rank():
    assert set(plr.rank(pd.DataFrame({"a": [0.1 + 0.2] * 8, "b": 0.3})).mean_ranks) == {1.5}


@pytest.mark.parametrize("scores", [[8e6 + 1, 8e6], [0.9 + 1e-10, 0.9], [1e300, 0.5]])
def test_small_real_differences_do_not_tie(scores):
    assert plr.rank(pd.DataFrame([scores])).mean_ranks.tolist() == [1, 2]


def test_a_p_of_exactly_five_per_cent_is_not_below_it():
    verdict = plr.rank(pd.DataFrame([[2, 1, 0, 0, 0]] * 2)).verdict  # 1 in 5 × 4 orders is as unanimous
    assert verdict.startswith("The methods are not shown to differ (Friedman's test, p = 0.05)")


@pytest.mark.parametrize("name", ["Unnamed: 0", "", "index"])
def test_a_stored_index_is_no_method(name):
    with pytest.warns(plr.ParetoWarning, match=f"{name!r} is taken for a stored index"):
        ranking = plr.rank(case("scores_indexed").rename(columns={"Unnamed: 0": name}))
    assert list(ranking.mean_ranks.index) == ["A", "B", "C"]


def test_a_stored_index_names_the_data_sets():
    table = pd.DataFrame({"Unnamed: 0": ["iris", "wine"], "a": [0.5, 0.6], "b": [0.7, 0.8]})
    assert list(plr.rank(table).to_frame().index) == ["iris", "wine"]


@pytest.mark.parametrize(("numbers", "scores"), [([31, 1464, 37], [0.5, 0.7, 0.6]), ([1, 2, 3], [50, 70, 60])])
def test_a_column_that_seems_to_number_the_data_sets_is_named(numbers, scores):
    with pytest.warns(plr.ParetoWarning, match="'task' is ranked as a method"):
        plr.rank(pd.DataFrame({"task": numbers, "a": scores, "b": scores}))


@pytest.mark.filterwarnings("error::paretolr.ParetoWarning")
@pytest.mark.parametrize("scores", [{"a": [1, 1, 1], "b": [0.5, 0.7, 0.6]}, {"a": [81, 82, 83], "b": [70, 90, 80]}])
def test_whole_scores_are_not_taken_for_numbering(scores):
    assert len(plr.rank(pd.DataFrame(scores)).mean_ranks) == 2
