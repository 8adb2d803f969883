"""Missing predictors: whether their rows differ from the rest, and the rule that fills them in."""

import dataclasses

import numpy as np
import pandas as pd
from scipy.special import chdtrc, xlogy

from paretolr._errors import counted
from paretolr.data.design.design import Columns, Design, Factor, Fill, Term, distinct_names

_CLEAR_P = 0.001
_ENOUGH_OF_EACH_CLASS = 5  # cases among the gaps, to estimate an indicator's coefficient


def differ_clearly(some: np.ndarray, others: np.ndarray, p: float = _CLEAR_P) -> bool:
    """Whether two groups' counts of each class differ, by the likelihood-ratio test."""
    table = np.array([some, others])
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    statistic = 2 * (xlogy(table, table) - xlogy(table, expected)).sum()
    return bool(chdtrc(len(some) - 1, max(statistic, 0)) < p)


def learn_fills(columns: Columns, weights: np.ndarray) -> dict[str, Fill]:
    """Each number's median, and each category's commonest level."""
    fills = {}
    for name, column in columns.items():
        known = ~pd.isna(column)
        value: float | str
        if isinstance(column, np.ndarray):
            value = weighted_median(column[known], weights[known]) if known.any() else 0.0
        else:
            value = column.categories[np.bincount(column.codes[known], weights[known]).argmax()] if known.any() else "?"
        fills[name] = Fill(value, float(weights[~known].sum()))
    return fills


def weighted_median(values: np.ndarray, weights: np.ndarray) -> float:
    """The median of the values repeated by their weights."""
    if weights.min() == weights.max():
        return float(np.median(values))
    order = np.argsort(values)
    reached = np.cumsum(weights[order])
    return float(
        np.mean([values[order[np.searchsorted(reached, reached[-1] / 2, side)]] for side in ("left", "right")])
    )


def with_indicators(design: Design, columns: Columns, y: np.ndarray, weights: np.ndarray) -> Design:
    """With a term for the gaps of each column where they hold enough of every class, or are clearly telling."""
    factors = list(design.factors)
    terms = list(design.terms)
    totals = np.bincount(y, weights)
    marked = set()
    for name, column in columns.items():
        gaps = pd.isna(column)
        counts = np.bincount(y[gaps], weights[gaps], len(totals))
        earns = counts.min() >= _ENOUGH_OF_EACH_CLASS or differ_clearly(counts, np.maximum(totals - counts, 0))
        if earns and gaps.tobytes() not in marked:  # columns that go missing together share one
            marked.add(gaps.tobytes())
            terms.append(Term(distinct_names([*design.names, f"missing({name})"])[-1], ((len(factors), 0),)))
            factors.append(Factor(name, marks_gaps=True))
    return dataclasses.replace(design, factors=tuple(factors), terms=tuple(terms))


def describe_fills(design: Design) -> str:
    """Those that training used."""
    return "; ".join(
        f"{name}: {fill.value:{'' if isinstance(fill.value, str) else '.6g'}} for {counted(fill.cases, 'case')}"
        for name, fill in design.fills.items()
        if fill.cases
    )


def unforeseen_gaps(design: Design, columns: Columns) -> list[str]:
    """A note on gaps that are filled in columns where training had none."""
    counts = {
        name: pd.isna(columns[name]).sum() for name, fill in design.fills.items() if name in columns and not fill.cases
    }
    gaps = ", ".join(f"{name}: {count:,}" for name, count in counts.items() if count)
    return [f"Imputed values in columns that had no gaps in training ({gaps})."] if gaps else []
