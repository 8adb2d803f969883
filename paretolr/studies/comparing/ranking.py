"""Ranking: the result of `rank`."""

import pandas as pd

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import check_choice, check_count, counted
from paretolr.studies.comparing.latex import latex_table
from paretolr.studies.comparing.rank_tests import PAIRWISE_TESTS, Ranks
from paretolr.studies.comparing.ranked_runs import Runs


class Ranking(Displayed):
    """The methods' ranks over several data sets, and tests of them, from `plr.rank`.

    Parameters
    ----------
    ranks, runs
        Private: the constructor is not for direct use.
    """

    _runs: Runs | None = None  # a table of scores has none

    def __init__(self, ranks: Ranks, runs: Runs | None = None) -> None:
        self._ranks = ranks
        self._runs = runs

    @property
    def mean_ranks(self) -> pd.Series:
        """Each method's, the best first. Rank 1 is the best on a data set, and ties share their ranks."""
        return self._ranks.mean_ranks.copy()

    @property
    def statistic(self) -> float:
        """Friedman's χ², corrected for ties."""
        return self._ranks.friedman[0]

    @property
    def p_value(self) -> float:
        """Of Friedman's test that all methods are alike. It is exact for two methods, or for few data sets."""
        return self._ranks.friedman[1]

    @property
    def critical_difference(self) -> float:
        """The least difference in mean rank that Nemenyi's test would call significant."""
        return self._ranks.critical_difference

    @property
    def verdict(self) -> str:
        """Whether the methods differ and which pairs do, or that there are too few data sets to tell."""
        ranks = self._ranks
        finding = "The methods differ" if self.p_value < ranks.alpha else "The methods are not shown to differ"
        sentences = [f"{finding} (Friedman's test, p = {self.p_value:.2g})."]
        differing = ranks.tests[ranks.tests["differ"]]
        for method in self.mean_ranks.index:
            if beaten := list(differing.loc[differing["method"] == method, "other"]):
                sentences.append(f"{method} ranks ahead of {', '.join(beaten)}.")
        for pair in ranks.upsets.itertuples():
            sentences.append(
                f"The mean ranks disagree on {pair.method} and {pair.other}: {pair.method} is ahead by their own "
                f"test, and wins on {pair.wins} of {len(ranks.scores)} data sets."
            )
        if ranks.has_too_few_sets:
            sentences.append(
                f"There are too few data sets to tell any two of {len(self.mean_ranks)} methods apart: under Holm's "
                f"correction, {PAIRWISE_TESTS[ranks.pairwise]} need at least {ranks.sets_needed}, even if one "
                "method always wins."
            )
        elif differing.empty and self.p_value < ranks.alpha:
            sentences.append("But no one pair is told apart.")
        return " ".join(sentences)

    def to_frame(self) -> pd.DataFrame:
        """The scores that were ranked.

        Returns
        -------
        DataFrame
            Data sets × methods. From Comparisons, each is the median `share`, `igd_plus` or `epsilon`.
        """
        return self._ranks.own_scores

    def tests(self) -> pd.DataFrame:
        """Two-sided tests for each pair of methods, with Holm's correction.

        Returns
        -------
        DataFrame
            `method` is the one that the pair's own test favours, and `wins` and `losses` count its data sets against
            `other`. `differ` needs both `p_holm` and Friedman's p to be small.
        """
        return self._ranks.tests.copy()

    def to_latex(self, digits: int = 3, *, control: str | None = None) -> str:
        """A table of the scores and mean ranks, with each data set's best in bold. It needs the package booktabs.

        Parameters
        ----------
        digits : int, default 3
            After the decimal point.
        control : str, optional
            A method's label. Each median then has its interquartile range, and a mark for its Mann–Whitney test
            against that method, under Holm's correction. A last line counts wins, ties and losses.

        Returns
        -------
        str
        """
        if control is not None:
            check_choice("control method", control, list(self._ranks.scores))
        verdict = self.verdict if control is None or len(self._ranks.scores) > 1 else ""  # it is over data sets
        return latex_table(self._ranks, self._runs, verdict, check_count("digits", digits, 0), control)

    def summary(self) -> Summary:
        """The scores, the mean ranks, the tests and the verdict.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        ranks = self._ranks
        n_sets, n_methods = ranks.scores.shape
        facts = {
            "Mean ranks": ", ".join(f"{method} {mean_rank:.2f}" for method, mean_rank in self.mean_ranks.items()),
            "Friedman": f"χ² = {self.statistic:.2f}, p = {self.p_value:.2g}",
        }
        scores = formatted(ranks.own_scores[self.mean_ranks.index], default=".3f")
        scores.insert(0, "data", ranks.scores.index, allow_duplicates=True)
        tables = {
            ranks.measure: scores,
            f"Pairs, by {PAIRWISE_TESTS[ranks.pairwise]}": formatted(ranks.tests, {}, ".3g"),
        }
        return Summary(
            f"Ranking of {n_methods} methods over {counted(n_sets, 'data set')}", facts, tables, [self.verdict]
        )


def ranks_of(ranking: Ranking) -> Ranks:
    """What a Ranking holds, for the inner layers."""
    return ranking._ranks
