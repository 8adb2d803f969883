"""The statistics of a ranking over data sets, after Demšar (2006) and Benavoli, Corani and Mangili (2016)."""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from paretolr.studies.rank_statistics import friedman, rounding_errors, wilcoxon
from paretolr.studies.statistics import holm

PAIRWISE_TESTS = {"wilcoxon": "Wilcoxon's signed-rank tests", "ranks": "z tests on the mean ranks"}


@dataclass(frozen=True, eq=False)
class Ranks:
    scores: pd.DataFrame  # data sets × methods; larger is better
    measure: str  # what they are
    pairwise: str
    alpha: float
    sign: int = 1  # which has made larger better

    @property
    def own_scores(self) -> pd.DataFrame:
        """With their usual sign."""
        return self.sign * self.scores

    @functools.cached_property
    def mean_ranks(self) -> pd.Series:
        """The best first. Methods that tie on a data set share their ranks."""
        ranks = self.scores.rank(axis="columns", ascending=False)
        return ranks.mean().sort_values(kind="stable").rename("mean_rank")

    @functools.cached_property
    def friedman(self) -> tuple[float, float]:
        """The statistic and its p."""
        return friedman(self.scores.to_numpy())

    @functools.cached_property
    def tests(self) -> pd.DataFrame:
        """A row for each pair. The method that their own test favours is first, or else the better-ranked."""
        errors = pd.DataFrame(rounding_errors(self.scores.to_numpy()), columns=self.scores.columns)
        rows = []
        for method, other in itertools.combinations(self.mean_ranks.index, 2):
            leads = (self.scores[method] - self.scores[other]).to_numpy()
            if self.pairwise == "wilcoxon":
                balance, p = wilcoxon(leads, (errors[method] + errors[other]).to_numpy())
            else:
                balance = self.mean_ranks[other] - self.mean_ranks[method]
                p = self._p_of_ranks(balance, len(leads))
            if balance < 0:
                method, other, leads = other, method, -leads
            rows.append((method, other, (leads > 0).sum(), (leads < 0).sum(), p))
        table = pd.DataFrame(rows, columns=["method", "other", "wins", "losses", "p"])
        table["p_holm"] = holm(table["p"].to_numpy())
        table["differ"] = (table["p_holm"] < self.alpha) & (self.friedman[1] < self.alpha)
        return table

    @functools.cached_property
    def critical_difference(self) -> float:
        """Nemenyi's, in mean ranks."""
        from scipy.stats import studentized_range

        n_sets, n_methods = self.scores.shape
        quantile = studentized_range.ppf(1 - self.alpha, n_methods, np.inf) / math.sqrt(2)
        return float(quantile * self._rank_error(n_sets))

    @property
    def sets_needed(self) -> int:
        """The fewest on which a pair could be told apart, if one method were always best and another always worst."""
        n_methods = len(self.mean_ranks)
        for n_sets in itertools.count(1):
            least_p = 2.0 ** (1 - n_sets)  # Wilcoxon's, if all signs agree
            if self.pairwise == "ranks":
                least_p = self._p_of_ranks(n_methods - 1, n_sets)
            is_friedman_possible = math.factorial(n_methods) ** (n_sets - 1) > 1 / self.alpha
            if least_p * math.comb(n_methods, 2) < self.alpha and is_friedman_possible:
                break
        return n_sets

    @property
    def has_too_few_sets(self) -> bool:
        return len(self.scores) < self.sets_needed

    @property
    def upsets(self) -> pd.DataFrame:
        """The tests that tell a pair apart, and whose winner does not have the better mean rank."""
        differing = self.tests[self.tests["differ"]]
        return differing[differing["method"].map(self.mean_ranks) >= differing["other"].map(self.mean_ranks)]

    @property
    def groups(self) -> list[list[str]]:
        """The longest runs of neighbours in rank, of which no two were told apart."""
        methods = list(self.mean_ranks.index)
        differing = self.tests[self.tests["differ"]]
        told_apart = set(zip(differing["method"], differing["other"], strict=True))
        told_apart |= {(other, method) for method, other in told_apart}
        groups = []
        reached = 0
        for start in range(len(methods)):
            stop = start + 1
            while stop < len(methods) and not any((own, methods[stop]) in told_apart for own in methods[start:stop]):
                stop += 1
            if stop > reached and stop - start > 1:
                groups.append(methods[start:stop])
            reached = max(reached, stop)
        return groups

    def _rank_error(self, n_sets: int) -> float:
        """The standard error of a difference in mean rank, if all methods are alike."""
        n_methods = len(self.mean_ranks)
        return math.sqrt(n_methods * (n_methods + 1) / (6 * n_sets))

    def _p_of_ranks(self, difference: float, n_sets: int) -> float:
        return float(2 * ndtr(-difference / self._rank_error(n_sets)))
