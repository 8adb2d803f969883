"""Missing predictors: whether their rows differ from the rest, and the rule that fills them in."""

import dataclasses
from collections.abc import Callable, Collection

import numpy as np
import pandas as pd
from scipy.special import bdtrc, chdtrc, xlogy

from paretolr._errors import counted
from paretolr.data.design.design import Columns, Design, Factor, Fill, Term, distinct_names
from paretolr.data.design.distribution import Distribution
from paretolr.data.design.explained_gaps import explain_gaps

_CLEAR_P = 0.001  # strict, since every column with gaps is tested
_ENOUGH_OF_EACH_CLASS = 5  # cases among the gaps, to estimate an indicator's coefficient
# A new table has far more gaps than training had if their odds are so many times as high, they fill more than this
# share of its rows, and chance would seldom give so many.
_EXCESS_ODDS = 3
_EXCESS_SHARE = 0.1
_EXCESS_P = 0.01


def differ_clearly(some: np.ndarray, others: np.ndarray, p: float = _CLEAR_P) -> bool:
    """Whether two groups' counts of each class differ at level `p`, by the likelihood-ratio test."""
    observed = np.array([some, others])
    expected = np.outer(observed.sum(axis=1), observed.sum(axis=0)) / observed.sum()
    # G = 2 Σ O log(O / E) is χ² with one degree of freedom fewer than there are classes. xlogy takes 0 log 0 as 0.
    statistic = 2 * (xlogy(observed, observed) - xlogy(observed, expected)).sum()
    p_value = chdtrc(len(some) - 1, max(statistic, 0))  # rounding can leave G just below 0
    return bool(p_value < p)


def learn_fills(columns: Columns, weights: np.ndarray, as_levels: Collection[str] = ()) -> dict[str, Fill]:
    """Each number's median, and each category's commonest level. `as_levels` names numbers that are read as levels."""
    explanations = explain_gaps(columns, weights)
    fills = {}
    for name, column in columns.items():
        is_present = ~pd.isna(column)
        value = _typical_value(column[is_present], weights[is_present])
        if name in as_levels and isinstance(column, np.ndarray) and is_present.any():
            value = float(column[column <= value].max())  # halfway between two levels is no level
        fills[name] = Fill(value, float(weights[~is_present].sum()), explanations.get(name))
    return fills


def _typical_value(values: np.ndarray | pd.Categorical, weights: np.ndarray) -> float | str:
    """A fold may have no value of a column at all. Any fill then does, as the term is left out for being constant."""
    if isinstance(values, np.ndarray):
        if not len(values):
            return 0.0
        return weighted_median(values, weights)
    if not len(values):
        return "?"
    level_weights = np.bincount(values.codes, weights)
    return values.categories[level_weights.argmax()]


def weighted_median(values: np.ndarray, weights: np.ndarray) -> float:
    """The median of the values repeated by their weights."""
    if weights.min() == weights.max():  # no sorting is needed
        return float(np.median(values))
    # The two differ only if exactly half of the weight lies on either side of a gap between values.
    lower = Distribution(values, weights).median
    upper = -Distribution(-values, weights).median
    return float(np.mean([lower, upper]))


def with_indicators(design: Design, columns: Columns, y: np.ndarray, weights: np.ndarray) -> Design:
    """The design with a term `missing(column)` for each column whose gaps earn one."""
    factors = list(design.factors)
    terms = list(design.terms)
    class_totals = np.bincount(y, weights)
    marked_patterns = set()
    for name, column in columns.items():
        is_gap = pd.isna(column)
        is_explained = name in design.fills and design.fills[name].not_applicable is not None
        gap_totals = np.bincount(y[is_gap], weights[is_gap], len(class_totals))
        if not (is_explained or _earn_an_indicator(gap_totals, class_totals)):
            continue
        pattern = is_gap.tobytes()
        if pattern in marked_patterns:  # columns that go missing together share one term
            continue
        marked_patterns.add(pattern)
        term_name = distinct_names([*design.names, f"missing({name})"])[-1]
        terms.append(Term(term_name, parts=((len(factors), 0),)))
        factors.append(Factor(name, marks_gaps=True))
    return dataclasses.replace(design, factors=tuple(factors), terms=tuple(terms))


def _earn_an_indicator(gap_totals: np.ndarray, class_totals: np.ndarray) -> bool:
    """Whether a column's gaps hold enough cases of every class, or else tell clearly of the outcome."""
    if gap_totals.min() >= _ENOUGH_OF_EACH_CLASS:
        return True
    other_totals = np.maximum(class_totals - gap_totals, 0)  # rounding can leave a difference just below 0
    return bool(gap_totals.any()) and differ_clearly(gap_totals, other_totals)


def describe_fills(design: Design, spelt: Callable[[float], str] = "{:.6g}".format) -> str:
    """The fills that training used, as in "age: 61 for 3 cases; sex: F for 1 case"."""
    descriptions = []
    for name, fill in design.fills.items():
        value = fill.value if isinstance(fill.value, str) else spelt(fill.value)
        if rule := fill.not_applicable:
            read_as = f"0, and any other gap as {value}" if rule.means_zero else value
            descriptions.append(
                f"{name}: blank for {counted(fill.cases, 'case')}, and not applicable where {rule}. "
                f"Those cases have an effect of their own. They are read as {read_as}"
            )
        elif fill.cases:
            descriptions.append(f"{name}: {value} for {counted(fill.cases, 'case')}")
    return "; ".join(descriptions)


def unforeseen_gaps(design: Design, columns: Columns) -> list[str]:
    """A note on gaps that are filled in columns where training had none."""
    gaps = []
    for name, fill in design.fills.items():
        if name not in columns or fill.cases:
            continue
        n_gaps = pd.isna(columns[name]).sum()
        if n_gaps:
            gaps.append(f"{name}: {n_gaps:,}")
    if not gaps:
        return []
    return [f"Imputed values in columns that had no gaps in training ({', '.join(gaps)})."]


def gap_shares(columns: Columns) -> dict[str, float]:
    """The share of gaps in each column that has any."""
    shares = {name: float(pd.isna(column).mean()) for name, column in columns.items()}
    return {name: share for name, share in shares.items() if share}


def excess_gaps(training_shares: dict[str, float], columns: Columns) -> list[str]:
    """A note for each column that has far more gaps than it had in training, and more than chance explains."""
    notes = []
    for name, usual in training_shares.items():
        if name not in columns:
            continue
        n_rows = len(columns[name])
        n_gaps = int(pd.isna(columns[name]).sum())
        has_higher_odds = n_gaps * (1 - usual) >= _EXCESS_ODDS * usual * (n_rows - n_gaps)
        if not (has_higher_odds and n_gaps > _EXCESS_SHARE * n_rows):
            continue
        # The binomial chance of so many gaps or more, with Bonferroni's correction for the number of columns.
        if bdtrc(n_gaps - 1, n_rows, usual) * len(training_shares) < _EXCESS_P:
            notes.append(
                f"Column {name!r} is missing in {n_gaps:,} of {counted(n_rows, 'row')}, against {100 * usual:.2g}% in "
                "training. The gaps were imputed, so these risks may be far off. Check how the column was recorded."
            )
    return notes
