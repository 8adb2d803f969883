"""Tests on ranks. Values that differ only by rounding tie, and few values get an exact p, with or without ties."""

import itertools
import math
from typing import Any

import numpy as np

ROUNDING = 1e-12  # relative: what arithmetic, or a file of 15 digits, may have done to a score
# Up to these sizes an exact p takes some hundredths of a second.
_MOST_EXACT_PAIRS = 2500  # of a value from each sample
_MOST_EXACT_DIFFERENCES = 200
_MOST_EXACT_ORDERS = 1_000_000  # of the methods, on all the data sets together


def rounding_errors(values: np.ndarray) -> np.ndarray:
    """How far rounding may have moved each value."""
    is_single = np.abs(values).max() < 2**23 and (values.astype(np.float32) == values).all() and (values % 1).any()
    return np.abs(values) * (2.0**-23 if is_single else ROUNDING)


def with_ties(values: np.ndarray, errors: Any) -> np.ndarray:
    """The values, with one number for those that lie within their errors of each other."""
    errors = np.broadcast_to(errors, values.shape)
    tied = values.copy()
    for lower, upper in itertools.pairwise(np.argsort(values)):
        if values[upper] - values[lower] <= errors[lower] + errors[upper]:
            tied[upper] = tied[lower]
    return tied


def mann_whitney(first: Any, second: Any) -> tuple[float, float]:
    """The chance that a value of `first` exceeds one of `second`, a tie counting half, and the two-sided p."""
    from scipy.stats import mannwhitneyu  # slow to import

    values = np.concatenate([first, second], dtype=float)
    ranks = _doubled_ranks(with_ties(values, ROUNDING * np.abs(values)))
    if np.ptp(ranks) == 0:  # the test's variance is zero
        return 0.5, 1.0
    samples = np.split(ranks, [len(first)])
    result = mannwhitneyu(*samples, method="asymptotic")
    # U counts the pairs in which the value of `first` is the larger.
    n_pairs = len(first) * len(second)
    superiority = float(result.statistic) / n_pairs
    if n_pairs > _MOST_EXACT_PAIRS:
        return superiority, float(result.pvalue)
    smaller = min(samples, key=len)
    # ways[k, total] counts the sets of k ranks, among those so far, that have this total.
    ways = np.zeros((len(smaller) + 1, len(smaller) * ranks.max() + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] = ways[1:, rank:] + ways[:-1, :-rank]
    return superiority, _two_sided(ways[-1], smaller.sum())


def wilcoxon(leads: np.ndarray, errors: np.ndarray) -> tuple[float, float]:
    """The sum of the signed ranks, and its two-sided p. Leads of 0 are left out, as Wilcoxon did."""
    from scipy import stats

    signs = np.sign(leads[leads != 0])
    ranks = _doubled_ranks(with_ties(np.abs(leads[leads != 0]), errors[leads != 0]))
    balance = float(signs @ ranks) / 2
    if len(ranks) > _MOST_EXACT_DIFFERENCES:
        return balance, float(stats.wilcoxon(signs * ranks).pvalue)
    # ways[total] counts the sets of ranks, among those so far, that have this total.
    ways = np.zeros(ranks.sum() + 1)
    ways[0] = 1
    for rank in ranks:
        ways[rank:] = ways[rank:] + ways[:-rank]
    return balance, _two_sided(ways, ranks[signs > 0].sum())


def friedman(scores: np.ndarray) -> tuple[float, float]:
    """The statistic and its p, for data sets × methods. With two methods it is the sign test."""
    from scipy import stats

    scores = scores[np.ptp(scores, axis=1) > 0]  # a data set on which all tie says nothing
    n_sets, n_methods = scores.shape
    if not n_sets:
        return 0.0, 1.0
    if n_methods == 2:
        wins = int((scores[:, 0] > scores[:, 1]).sum())
        return (2 * wins - n_sets) ** 2 / n_sets, float(stats.binomtest(wins, n_sets).pvalue)
    result = stats.friedmanchisquare(*scores.T)
    if math.factorial(n_methods) ** (n_sets - 1) > _MOST_EXACT_ORDERS:
        return float(result.statistic), float(result.pvalue)
    # The statistic rises with the squares of the methods' totals. It ignores their order, so one data set can stay.
    ranks = _doubled_ranks(scores)
    totals = ranks[:1]
    for row in ranks[1:]:
        totals = np.concatenate(totals[:, None] + list(itertools.permutations(row)))
    is_as_large = (totals**2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()
    return float(result.statistic), float(is_as_large.mean())


def _doubled_ranks(values: np.ndarray) -> np.ndarray:
    """Whole numbers, even where ties share their ranks."""
    from scipy.stats import rankdata

    return (2 * rankdata(values, axis=-1)).astype(int)


def _two_sided(ways: np.ndarray, total: int) -> float:
    """Twice the smaller tail, from the number of ways to reach each total."""
    tail = min(ways[: total + 1].sum(), ways[total:].sum())
    return min(float(2 * tail / ways.sum()), 1.0)
