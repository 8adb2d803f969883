"""Whether the likelihood rises for ever along some direction, and which terms are to blame.

Pair each case with each class that it does not belong to. The pair's margin is the linear predictor of the case's
class less that of the other class. A direction in theta separates if it lowers no margin and raises some (Albert and
Anderson 1984).

A linear programme over all pairs would be slow, so the solver's end point narrows the question first. There, every
margin that a separating direction raises is already wide. Such a direction must therefore leave all the narrow margins
unchanged, and that seldom leaves any freedom. What freedom it leaves, a small linear programme settles.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from paretolr.data.observations import Observations
from paretolr.models.fitting.likelihood import Point
from paretolr.objectives.sample import Sample

_BLOCK_ROWS = 8192  # at a time, so that no copy of X is made
_WIDE = 9.0  # a margin in log odds; a solver takes those that separation raises far beyond it
_ZERO_EIGENVALUE = 1e-11  # an eigenvalue of correlations below this is rounding error
_ZERO_DEVIATION = 1e-13  # and so is a deviation below this share of the mean
_ZERO_RATE = 1e-7  # and so is a margin's change below this, along a direction of unit length
_CLEAR_RATE = 100 * _ZERO_RATE  # well above the tolerance of the linear programme
_ZERO_MOVE = 1e-5  # a term that moves by less than this share of the most moving one stays finite


class _Pairs(NamedTuple):
    """Cases of one class, each paired with the same other class."""

    signs: np.ndarray  # for each block of theta: 1 for the cases' class, −1 for the other class, else 0
    rows: np.ndarray
    margins: np.ndarray

    def where(self, is_kept: np.ndarray) -> "_Pairs":
        return _Pairs(self.signs, self.rows[is_kept], self.margins[is_kept])


def separates_all(point: Point) -> bool:
    """Whether every margin is positive, which proves that separation is complete."""
    if point.regression.is_binary:  # the same test, without listing the pairs
        non_events, events = point.regression.counts
        eta = point.eta[0]
        return bool(non_events @ (eta >= 0) == 0 and events @ (eta <= 0) == 0)
    return all((pairs.margins > 0).all() for pairs in _pairs_by_class(point))


def diverging_terms(point: Point[Sample]) -> np.ndarray:
    """For each coefficient, whether it runs off to infinity. `point` is where a solver stopped."""
    sample = point.regression
    none_diverge = np.zeros(sample.n_coef, dtype=bool)
    margin_bound = np.abs(point.eta).max()
    if not sample.is_binary:
        margin_bound *= 2  # a margin can be the difference of two linear predictors
    if margin_bound < _WIDE:
        return none_diverge

    narrow = []
    wide = []
    for pairs in _pairs_by_class(point):
        narrow.append(pairs.where(pairs.margins < _WIDE))
        wide.append(pairs.where(pairs.margins >= _WIDE))
    free = _directions_that_keep(sample, narrow)
    if not free.size:
        return none_diverge

    rates = _margin_rates(sample, wide, free)
    is_separated = _separated_pairs(rates, guess=free.T @ point.theta)
    if not is_separated.any():
        return none_diverge

    # Only the pairs that are not separated hold the coefficients in place. Along the null space of their rates,
    # nothing does.
    holding = rates[~is_separated]
    eigenvalues, eigenvectors = np.linalg.eigh(holding.T @ holding)
    is_null = eigenvalues <= _ZERO_EIGENVALUE * max(eigenvalues[-1], 1)
    return _moving_terms(sample, free @ eigenvectors[:, is_null])


def _pairs_by_class(point: Point) -> Iterator[_Pairs]:
    """All the pairs, in a group for each class against each other class."""
    counts = point.regression.counts
    block_of_class = np.eye(len(counts))[:, 1:]  # the reference class has no block, so its row is zero
    for true_class, other_class in itertools.permutations(range(len(counts)), 2):
        signs = block_of_class[true_class] - block_of_class[other_class]
        rows = np.flatnonzero(counts[true_class])
        yield _Pairs(signs, rows, (signs @ point.eta)[rows])


def _directions_that_keep(sample: Sample, groups: list[_Pairs]) -> np.ndarray:
    """An orthonormal basis, in columns, of the directions that leave the margins of all these pairs unchanged."""
    n_rows, n_terms = sample.X.shape
    in_group = np.zeros((len(groups), n_rows), dtype=bool)
    for k, pairs in enumerate(groups):
        in_group[k, pairs.rows] = True

    # The terms are standardised anew on these rows, which far-off values elsewhere would otherwise squeeze together.
    centre = np.zeros(n_terms)
    if sample.intercept:
        shares = in_group.sum(axis=0) / max(in_group.sum(), 1)
        centre[1:] = (shares @ sample.X)[1:]

    # A pair's margin is kron(signs, x) · theta. So the directions are the null space of these vectors' cross-products.
    products = np.zeros((sample.n_coef, sample.n_coef))
    for start in range(0, n_rows, _BLOCK_ROWS):
        block = slice(start, start + _BLOCK_ROWS)
        centred = sample.X[block] - centre
        # A term that is constant on these rows must be exactly zero, or scaling would magnify its rounding error.
        centred[np.abs(centred) <= _ZERO_DEVIATION * np.abs(centre)] = 0
        for k, pairs in enumerate(groups):
            X = centred[in_group[k, block]]
            products += np.kron(np.outer(pairs.signs, pairs.signs), X.T @ X)
    scale = np.sqrt(np.diag(products))
    scale[scale == 0] = 1
    eigenvalues, eigenvectors = np.linalg.eigh(products / np.outer(scale, scale))
    null_space = eigenvectors[:, eigenvalues < _ZERO_EIGENVALUE]

    # Undo the scaling and the centring, and make the basis orthonormal again.
    by_class = (null_space / scale[:, None]).reshape(len(sample.counts) - 1, n_terms, -1)
    by_class[:, 0] -= centre @ by_class
    return np.linalg.qr(by_class.reshape(sample.n_coef, -1))[0]


def _margin_rates(sample: Sample, groups: list[_Pairs], directions: np.ndarray) -> np.ndarray:
    """How fast each pair's margin grows along each direction: pairs × directions."""
    by_class = directions.reshape(len(sample.counts) - 1, sample.X.shape[1], -1)
    rates = []
    for pairs in groups:
        class_difference = np.tensordot(pairs.signs, by_class, 1)  # terms × directions
        rates.append(sample.X[pairs.rows] @ class_difference)
    return np.concatenate(rates)


def _separated_pairs(rates: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """For each pair, whether some direction raises its margin and lowers no other. `guess` is one to try first."""
    lengths = np.linalg.norm(rates, axis=1)
    can_move = lengths > _ZERO_RATE
    unit_rates = rates / np.where(can_move, lengths, np.inf)[:, None]
    # Usually the solver's own direction raises every margin that can move at all.
    if (unit_rates[can_move] @ guess > _ZERO_RATE * np.linalg.norm(guess)).all():
        return can_move
    from scipy.optimize import linprog

    # Each round maximises the sum of the undecided pairs' rates, with none negative. The pairs that it raises need
    # not constrain later rounds, since a large multiple of its direction can be added to theirs.
    is_separated = np.zeros(len(rates), dtype=bool)
    is_undecided = can_move
    while is_undecided.any():
        constraints = np.unique(unit_rates[is_undecided].round(10), axis=0)
        result = linprog(-constraints.sum(axis=0), -constraints, np.zeros(len(constraints)), bounds=(-1, 1))
        if not result.success:
            break
        is_raised = is_undecided & (unit_rates @ result.x > _CLEAR_RATE)
        if not is_raised.any():
            break
        is_separated |= is_raised
        is_undecided = can_move & ~is_separated
    return is_separated


def _moving_terms(sample: Sample, directions: np.ndarray) -> np.ndarray:
    """For each of the user's coefficients, whether it changes along any of these directions, which are columns."""
    # A coefficient's change is taken over its term's range, so that the term's unit does not matter.
    ranges = np.maximum(np.ptp(sample.X, axis=0), 1) * sample.scale
    changes = np.linalg.norm(sample.to_user(directions.T), axis=0)
    moves = changes * np.tile(ranges, len(sample.counts) - 1)
    return moves > _ZERO_MOVE * moves.max(initial=0)


def separating_columns(observations: Observations) -> list[str]:
    """The table's columns that tell the classes apart on their own."""
    design = observations.schema.design
    names: list[str] = []
    for k, factor in enumerate(design.factors):
        main_effects = []
        for j, term in enumerate(design.terms):
            if len(term.parts) == 1 and term.parts[0][0] == k:  # a part is (factor, level or column)
                main_effects.append(j)
        X = observations.X[:, main_effects]
        if factor.levels and X.size:
            separates = _each_level_has_one_class(X, observations.y)
        else:
            separates = any(_has_disjoint_ranges(column, observations.y) for column in X.T)
        if separates:
            names += factor.columns
    return list(dict.fromkeys(names))


def _each_level_has_one_class(dummies: np.ndarray, y: np.ndarray) -> bool:
    levels = dummies @ np.arange(1, dummies.shape[1] + 1)  # 0 for the level that has no dummy
    level_class_pairs = np.unique([levels, y], axis=1)
    return level_class_pairs.shape[1] == len(np.unique(levels))


def _has_disjoint_ranges(column: np.ndarray, y: np.ndarray) -> bool:
    ranges = []
    for k in np.unique(y):
        values = column[y == k]
        ranges.append((values.min(), values.max()))
    ranges.sort()
    return all(high < next_low for (_, high), (next_low, _) in itertools.pairwise(ranges))
