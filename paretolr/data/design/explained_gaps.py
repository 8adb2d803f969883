"""Gaps that mean "not applicable", such as cigarettes a day for those who do not smoke."""

import numpy as np
import pandas as pd
from scipy.special import betainc

from paretolr.data.design.design import Columns, NotApplicable
from paretolr.data.tables.cells import label
from paretolr.data.tables.precision import as_typed

_MOST_LEVELS = 10  # of a column that explains another's gaps
_FIRST_ROWS = 200
_LEAST_CASES = 10  # with a gap at such a level; fewer are all blank by chance too easily
_BLANK_SHARE = 0.98  # of a level's cases must have the gap. A few will have been filled in by mistake.
_EXPLAINED_SHARE = 0.8  # of the gaps must lie at such levels, and as large a share of the values at the others
_NEAR_ZERO = 0.5  # an amount's least value, as a share of its median
_BY_CHANCE = 1e-4  # that so many of the values which the column does have should miss those levels


def explain_gaps(columns: Columns, weights: np.ndarray) -> dict[str, NotApplicable]:
    """For each column whose gaps another explains, where they lie."""
    gaps = {name: pd.isna(column) for name, column in columns.items()}
    gappy = [name for name in columns if weights[gaps[name]].sum() >= _LEAST_CASES and not gaps[name].all()]
    explanations: dict[str, NotApplicable] = {}
    if not gappy:
        return explanations
    for other, column in columns.items():
        if len(pd.unique(column[:_FIRST_ROWS])) > _MOST_LEVELS + 1:  # this spares most a full pass
            continue
        places, levels = pd.factorize(column, sort=True)
        if len(levels) > _MOST_LEVELS:
            continue
        for name in gappy:
            if name in explanations:
                continue
            blank_levels = _blank_levels(places, gaps[name], weights)
            if len(blank_levels):
                names = tuple(map(_level_name, levels[blank_levels]))
                explanations[name] = NotApplicable(other, names, _is_amount(columns[name]))
    return explanations


def _is_amount(column: np.ndarray | pd.Categorical) -> bool:
    """Whether its values reach down nearly to zero, as an age at first birth does not.

    An unpenalised fit is the same whatever stands in for the gaps. A ridge pulls their effect towards that value's,
    so with the median a non-smoker would tend to rank above a light smoker.
    """
    if not isinstance(column, np.ndarray):
        return False
    return bool(0 <= np.nanmin(column) <= _NEAR_ZERO * np.nanmedian(column))


def _level_name(level: object) -> str:
    if isinstance(level, float):
        return label(as_typed(level))
    return label(level)


def _blank_levels(places: np.ndarray, is_gap: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The places of the levels that have the gap throughout. None, unless they hold most of the gaps."""
    is_known = places >= 0
    cases = np.bincount(places[is_known], weights[is_known])
    gaps = np.bincount(places[is_known], (weights * is_gap)[is_known])
    is_blank = (gaps >= _BLANK_SHARE * cases) & (gaps >= _LEAST_CASES)
    n_gaps = weights[is_gap].sum()
    n_explained = gaps[is_blank].sum()
    blank_share = cases[is_blank].sum() / weights.sum()
    n_values = weights[~is_gap].sum()
    n_strays = (cases - gaps)[is_blank].sum()
    # The binomial chance of so few values at those levels, as the incomplete beta function, which takes any weights.
    chance = betainc(n_values - n_strays, n_strays + 1, 1 - blank_share)
    is_explained = n_explained >= _EXPLAINED_SHARE * n_gaps and n_values - n_strays >= _EXPLAINED_SHARE * n_values
    if not (is_explained and chance <= _BY_CHANCE) or is_blank.all():
        return np.array([], dtype=int)
    return np.flatnonzero(is_blank)
