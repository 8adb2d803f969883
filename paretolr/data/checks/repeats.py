"""Evidence that rows are of one subject, where no name says so: columns that stay the same, and outcomes that do."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import xlogy

from paretolr.data.checks.twins import rank_alike
from paretolr.data.observations import Observations

MOST_ROWS_EACH = 30  # more make a centre
_LEAST_UNNAMED_SUBJECTS = 15
_LEAST_REPEATED_SHARE = 0.2  # of the rows belong to a subject with several
_MOST_UNEVEN = 2.5  # the size of a row's subject, on average, as a multiple of the average subject's
_UNRELATED = 0.3  # a correlation of ranks
_LEAST_EXCESS = 5  # times as many pairs of rows agree as would if the columns were independent
_SEED_COLUMNS = 12  # the search starts from the best pair among so many columns of the most varied values
_LEAST_ALIKE = 0.1  # the correlation of the outcomes within subjects, beyond what the predictors explain
_LEAST_ALIKE_Z = 4  # and in standard errors

# In runs, a step is the change in a column's rank from one row to the next, as a share of all rows.
_STEADY_STEP = 0.25  # on average. Between unrelated rows it is a third.
_JUMP = 0.15  # on average over the steady columns, at a new subject
_LEAST_SHARE_IN_RUNS = 0.8  # of the rows
_LEAST_USUAL_JUMP = 0.27  # nearly as between unrelated rows
_LEAST_STEADY_COLUMNS = 3
_LEAST_VALUES = 10  # of such a column


class Grouping(NamedTuple):
    measurements: list[str]  # that show it
    subjects: np.ndarray  # each observation's, numbered from 0


def coded_columns(observations: Observations) -> dict[str, np.ndarray]:
    """Each predictor that has repeats, as the ranks of its distinct values. Gaps count as one value."""
    codes = {}
    for name, column in observations.columns(observations.schema.design.kinds).items():
        places, values = pd.factorize(column, sort=True, use_na_sentinel=False)
        if 1 < len(values) < len(places):
            codes[name] = places
    return codes


def by_measurements(observations: Observations, codes: dict[str, np.ndarray]) -> Grouping | None:
    """The columns in which pairs of rows agree most beyond chance, gathered one at a time."""
    if len(codes) < 2:
        return None
    chances = {name: _agreeing_pairs(column) / _all_pairs(column) for name, column in codes.items()}
    most_varied_first = sorted(codes, key=lambda name: chances[name])
    seeds = _without_twins(observations, most_varied_first[:_SEED_COLUMNS])
    if len(seeds) < 2:
        return None

    def surprise(subjects: np.ndarray, chance: float) -> float:
        """Poisson's deviance of the agreeing pairs, if there are more than chance gives."""
        observed, expected = _agreeing_pairs(subjects), chance * _all_pairs(subjects)
        if observed <= expected:
            return 0.0
        return xlogy(observed, observed) - observed * np.log(max(expected, 1e-300)) - observed + expected

    def surprise_of_pair(pair: tuple[str, str]) -> float:
        first, second = pair
        return surprise(combined(codes[first], codes[second]), chances[first] * chances[second])

    chosen = list(max(itertools.combinations(seeds, 2), key=surprise_of_pair))
    subjects = combined(codes[chosen[0]], codes[chosen[1]])
    chance = chances[chosen[0]] * chances[chosen[1]]
    for name in most_varied_first:
        if name in chosen:
            continue
        finer = combined(subjects, codes[name])
        if surprise(finer, chance * chances[name]) > surprise(subjects, chance):
            chosen.append(name)
            subjects = finer
            chance *= chances[name]

    is_beyond_chance = _agreeing_pairs(subjects) >= _LEAST_EXCESS * chance * _all_pairs(subjects)
    if not (is_beyond_chance and could_be_subjects(subjects)):
        return None
    if not have_like_outcomes(observations, subjects, [codes[name] for name in chosen]):
        return None
    return Grouping([name for name in codes if name in chosen], subjects)


def by_runs(observations: Observations, codes: dict[str, np.ndarray]) -> Grouping | None:
    """Runs of rows in which several measurements change only a little, and then all jump."""
    ranks = {}
    for name, column in observations.columns(observations.schema.design.kinds).items():
        if isinstance(column, np.ndarray) and (name not in codes or codes[name].max() >= _LEAST_VALUES):
            series = pd.Series(column).rank(pct=True).fillna(0.5)
            if series.diff().abs().mean() <= _STEADY_STEP:
                ranks[name] = series
    steady = _without_twins(observations, list(ranks)[:_SEED_COLUMNS])
    if len(steady) < _LEAST_STEADY_COLUMNS:
        return None
    steps = pd.DataFrame({name: ranks[name] for name in steady}).diff().abs().mean(axis=1)
    subjects = (steps > _JUMP).cumsum().to_numpy()
    # Neighbours are alike too in a table that was sorted, or collected in order. But its steps are of every size.
    share_in_runs = np.mean(np.bincount(subjects)[subjects] > 1)
    usual_jump = steps[steps > _JUMP].median()
    if share_in_runs < _LEAST_SHARE_IN_RUNS or not usual_jump >= _LEAST_USUAL_JUMP:
        return None
    fixed = [ranks[name].to_numpy() for name in steady]
    if could_be_subjects(subjects) and have_like_outcomes(observations, subjects, fixed):
        return Grouping(steady, subjects)
    return None


def could_be_subjects(subjects: np.ndarray) -> bool:
    """Whether the sets of rows are many, small and of like size."""
    sizes = np.bincount(subjects)
    # One large set of equal rows, such as those that are 0 throughout, is no subject.
    repeated = sizes[(sizes > 1) & (sizes <= MOST_ROWS_EACH)]
    if len(repeated) < _LEAST_UNNAMED_SUBJECTS or repeated.sum() < _LEAST_REPEATED_SHARE * len(subjects):
        return False
    # Rows that coincide by chance form a few large sets, at the commonest values, and many small ones.
    return bool(np.average(sizes, weights=sizes) <= _MOST_UNEVEN * sizes.mean())


def _without_twins(observations: Observations, names: list[str]) -> list[str]:
    """Twins agree in the same rows whoever those are of."""
    numbers: dict[str, pd.Series] = {}
    kept = []
    for name, column in observations.columns(names).items():
        if isinstance(column, np.ndarray):
            series = pd.Series(column[:2000])
            if any(rank_alike(series, other) for other in numbers.values()):
                continue
            numbers[name] = series
        kept.append(name)
    return kept


def combined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return pd.factorize(first * (second.max() + 1) + second)[0]


def _all_pairs(codes: np.ndarray) -> float:
    return len(codes) * (len(codes) - 1) / 2


def _agreeing_pairs(codes: np.ndarray) -> float:
    sizes = np.bincount(codes)
    return float(sizes @ (sizes - 1) / 2)


def is_unrelated(first: np.ndarray, second: np.ndarray) -> bool:
    return bool(abs(np.corrcoef(first, second)[0, 1]) < _UNRELATED)


def is_fixed_within(subjects: np.ndarray, column: np.ndarray) -> bool:
    """Whether the column varies, and yet never within a subject. One that seldom varies at all proves nothing."""
    by_chance = _agreeing_pairs(column) / _all_pairs(column)
    n_repeats = len(subjects) - subjects.max() - 1
    return bool(combined(subjects, column).max() == subjects.max() and by_chance**n_repeats < 1e-6)


def have_like_outcomes(observations: Observations, subjects: np.ndarray, fixed: Sequence[np.ndarray] = ()) -> bool:
    """Whether a subject's outcomes are more alike than its predictors explain. If not, parting them does no harm.

    A straight fit takes out what all the predictors explain. What it misses of the `fixed` columns, which never change
    within a subject, is shared with the most similar other subject too.
    """
    is_commonest = (observations.y == np.bincount(observations.y).argmax()).astype(float)
    X = observations.X / np.maximum(np.abs(observations.X).max(axis=0), 1e-300)
    coef = np.linalg.lstsq(X, is_commonest)[0]
    residuals = is_commonest - np.clip(X @ coef, 0, 1)

    # The mean product of the residuals in a subject's own pairs of rows, and in pairs with its neighbour's rows.
    sizes = np.bincount(subjects)
    sums = np.bincount(subjects, residuals)
    squares = np.bincount(subjects, residuals**2)
    (repeated,) = np.nonzero(sizes > 1)
    own = (sums**2 - squares)[repeated] / (sizes * (sizes - 1))[repeated]
    with_neighbour = 0.0
    if fixed:
        means = sums / sizes
        with_neighbour = np.mean(means[repeated] * means[_neighbours(subjects, repeated, fixed)])

    is_large = own.mean() - max(with_neighbour, 0) >= _LEAST_ALIKE * np.mean(residuals**2)
    standard_error = own.std() / np.sqrt(len(own))
    return bool(is_large and own.mean() >= _LEAST_ALIKE_Z * standard_error)


def _neighbours(subjects: np.ndarray, wanted: np.ndarray, fixed: Sequence[np.ndarray]) -> np.ndarray:
    """For each of the wanted subjects, the other that is nearest in these columns of ranks."""
    from scipy.spatial import KDTree

    _, first_rows = np.unique(subjects, return_index=True)
    places = np.column_stack([column[first_rows] / column.max() for column in fixed[:_SEED_COLUMNS]])
    _, nearest = KDTree(places).query(places[wanted], k=2)
    return np.where(nearest[:, 0] == wanted, nearest[:, 1], nearest[:, 0])
