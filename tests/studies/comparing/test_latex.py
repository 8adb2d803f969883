"""The table for a paper, and the ranks by each indicator behind it."""

import subprocess

import numpy as np
import pandas as pd
import pytest
import scikit_posthocs as posthocs
from scipy import stats
from statsmodels.stats.multitest import multipletests

import paretolr as plr
from tests.helpers import needs, simulated

NOISE = {"fine": 0.02, "ours": 0.2, "twin": 0.2, "rough": 2}
INDICATORS = {"hypervolume": "share", "igd_plus": "igd_plus", "epsilon": "epsilon"}


def given(seed, n_runs=8):
    """Each method's models scatter around the MLE."""
    data = plr.Dataset.from_arrays(*simulated(seed, 80))
    rng = np.random.default_rng(seed)
    methods = np.repeat(list(NOISE), 3 * n_runs)
    coef = plr.fit(data).coef.to_numpy() + rng.normal(size=(len(methods), 4)) * [[NOISE[name]] for name in methods]
    table = pd.DataFrame(coef, columns=data.terms).assign(method=methods, seed=np.arange(len(methods)) % n_runs)
    return plr.Comparison.from_coefficients(data, table, reference=[-500, 0])


@pytest.fixture(scope="module")
def comparisons():
    return {f"set {seed}": given(seed) for seed in range(4)}


def merits(comparison, indicator):
    values = comparison.to_frame().pivot(index="seed", columns="method", values=INDICATORS[indicator])[list(NOISE)]
    return values if indicator == "hypervolume" else -values


@pytest.mark.parametrize("indicator", INDICATORS)
class TestIndicators:
    @pytest.fixture
    def medians(self, comparisons, indicator):
        return pd.DataFrame({name: merits(own, indicator).median() for name, own in comparisons.items()}).T.round(12)

    def test_the_mean_ranks_are_scipys(self, comparisons, indicator, medians):
        mean_ranks = plr.rank(comparisons, indicator=indicator).mean_ranks[list(NOISE)]
        np.testing.assert_allclose(mean_ranks, stats.rankdata(-medians, axis=1).mean(axis=0))

    def test_the_roughest_is_last(self, comparisons, indicator):
        assert plr.rank(comparisons, indicator=indicator).mean_ranks.index[-1] == "rough"

    def test_the_scores_keep_their_sign(self, comparisons, indicator, medians):
        np.testing.assert_allclose(plr.rank(comparisons, indicator=indicator).to_frame(), medians.abs(), atol=1e-9)

    def test_the_z_tests_are_those_of_scikit_posthocs(self, comparisons, indicator, medians):
        theirs = posthocs.posthoc_siegel_friedman(medians, p_adjust="holm")
        tests = plr.rank(comparisons, indicator=indicator, pairwise="ranks").tests()
        np.testing.assert_allclose(tests["p_holm"], [theirs[pair.method][pair.other] for pair in tests.itertuples()])

    def test_the_marks_are_those_of_scipys_tests(self, comparisons, indicator):
        ranking = plr.rank(comparisons, indicator=indicator)
        others = ["fine", "twin", "rough"]
        expected = []
        for comparison in comparisons.values():
            values = merits(comparison, indicator)
            tests = stats.mannwhitneyu(values[others], values[["ours"]])
            differ = multipletests(tests.pvalue, method="holm")[0]
            expected.append(np.where(differ, np.where(tests.statistic > 32, "+", "-"), r"\approx").tolist())
        marks = cells(ranking.to_latex(control="ours"))[others].iloc[:4].stack().str.extract(r"\^\{(.+?)\}")
        assert marks[0].unstack(sort=False).to_numpy().tolist() == expected


def test_wilcoxons_tests_are_those_of_scikit_posthocs():
    scores = pd.DataFrame(np.random.default_rng(0).normal([0, 1, 2], size=(12, 3)), columns=[*"abc"])
    theirs = posthocs.posthoc_wilcoxon(scores.melt(), "value", "variable", p_adjust="holm")
    tests = plr.rank(scores).tests()
    np.testing.assert_allclose(tests["p_holm"], [theirs[pair.method][pair.other] for pair in tests.itertuples()])


def test_distances_that_differ_by_rounding_tie():
    data = plr.Dataset.from_arrays(*simulated(0, 80))
    table = pd.DataFrame([plr.fit(data).coef] * 2).mul([1, 1 + 3e-7], axis="index").assign(method=["a", "b"], seed=0)
    runs = plr.Comparison.from_coefficients(data, table)
    assert plr.rank([runs], indicator="igd_plus").mean_ranks.tolist() == [1.5, 1.5]


def test_an_unknown_indicator_is_refused(comparisons):
    with pytest.raises(plr.InputError, match="Unknown indicator 'igd'"):
        plr.rank(comparisons, indicator="igd")


def cells(latex):
    header, *rows = (line.removesuffix(r" \\").split(" & ") for line in latex.splitlines() if " & " in line)
    return pd.DataFrame(rows, columns=header).set_index("Data set")


def test_a_cell_has_the_median_and_the_interquartile_range(comparisons):
    shares = merits(comparisons["set 1"], "hypervolume")["rough"]
    cell = cells(plr.rank(comparisons).to_latex(2, control="rough"))["rough"]["set 1"]
    assert cell == rf"{shares.median():.2f}\,{{\scriptsize({stats.iqr(shares):.2f})}}"


def test_the_least_distance_is_bold():
    latex = plr.rank(pd.DataFrame({"a": [0.2], "b": [0.1]}), indicator="epsilon").to_latex(1)
    assert cells(latex).iloc[0].to_dict() == {"b": r"\textbf{0.1}", "a": "0.2"}


def test_the_last_line_counts_wins_ties_and_losses(comparisons):
    last = cells(plr.rank(comparisons).to_latex(control="ours")).iloc[-1]
    assert last[["ours", "twin", "rough"]].tolist() == ["control", "0/4/0", "0/0/4"]


def test_without_runs_it_counts_the_scores():
    latex = plr.rank(pd.DataFrame({"a": [1.5, 2, 3, 1], "b": [2.5, 2, 4, 2]})).to_latex(control="a")
    assert cells(latex)["b"].iloc[-1] == "3/1/0"


def test_the_level_holds_for_the_marks(comparisons):
    assert cells(plr.rank(comparisons, level=1 - 1e-6).to_latex(control="ours"))["rough"].iloc[-1] == "0/4/0"


@pytest.mark.parametrize(("n_runs", "is_said"), [(4, True), (5, False)])
def test_too_few_runs_are_said(n_runs, is_said):
    assert ("too few runs" in plr.rank([given(0, n_runs)]).to_latex(control="ours")) == is_said


def test_an_unknown_control_is_refused(comparisons):
    with pytest.raises(plr.InputError, match="Unknown control method 'our'"):
        plr.rank(comparisons).to_latex(control="our")


def test_letters_are_kept_as_far_as_each_engine_allows():
    latex = plr.rank(pd.DataFrame({"é σ": [0.5], "ą中": [0.4]})).to_latex()
    in_pdflatex = r"\ifdefined\Umathchar ą\else a\fi{}\ifdefined\Umathchar 中\else (U+4E2D)\fi{}"
    assert list(cells(latex)) == [r"é \ensuremath{\sigma}", in_pdflatex]


@needs("pdflatex")
def test_it_compiles_whatever_the_names_hold(comparisons, tmp_path):
    characters = "".join(map(chr, [*range(0x460), *range(0x2000, 0x2070), 0x2264, 0x4E2D, 0x1F600]))
    names = ["[1]", "*", "a\n\nb", r"\end{table}%", *(characters[k : k + 100] for k in range(0, len(characters), 100))]
    odd = r"#1 ^^M $σ_中\\ {&"
    fronts = comparisons["set 0"].fronts
    runs = plr.Comparison.from_fronts({odd: fronts["ours"], "[b]": fronts["rough"]})
    table = plr.rank(dict.fromkeys(names, runs)).to_latex(control=odd)
    document = (
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}\listoftables {table}\end{{document}}"
    )
    (tmp_path / "paper.tex").write_text(document, "utf-8")
    for _ in range(2):  # the second run reads the caption back
        run = subprocess.run(["pdflatex", "-draftmode", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout[-1500:]


def test_the_table_of_one_data_set_has_no_verdict_over_several(comparisons):
    assert "Friedman" not in plr.rank([comparisons["set 0"]]).to_latex(control="ours")
