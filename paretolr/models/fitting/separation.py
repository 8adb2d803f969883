"""Whether the likelihood rises for ever along some direction, and which terms are to blame.

A contest is a case against one of the classes that it does not belong to. A direction separates if it loses no
contest and wins some (Albert and Anderson 1984). Where a solver stops, every contest that such a direction wins is
already won by a wide margin. So the direction must leave all the close contests tied, and that seldom leaves any
freedom. What freedom it leaves, a linear programme settles.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from paretolr.data.observations import Observations
from paretolr.models.fitting.likelihood import Point
from paretolr.objectives.sample import Sample

_BLOCK_ROWS = 8192
_WIDE = 9.0  # in log odds
_NULL = 1e-11  # an eigenvalue of correlations below this is rounding error
_TIE = 1e-7  # for directions and contests of unit length


def separates_all(at: Point) -> bool:
    if at.sample.is_binary:
        return not (at.sample.counts[0] @ (at.scores[0] >= 0) or at.sample.counts[1] @ (at.scores[0] <= 0))
    return all((leads > 0).all() for _, _, leads in _contests(at))


def diverging_terms(at: Point) -> np.ndarray:
    """Which coefficients the contests that no direction wins leave undetermined."""
    sample = at.sample
    none = np.zeros(sample.n_coef, dtype=bool)
    if np.abs(at.scores).max() * min(len(at.scores), 2) < _WIDE:
        return none
    contests = list(_contests(at))
    free = _ties(sample, [(signs, rows[leads < _WIDE]) for signs, rows, leads in contests])
    if not free.size:
        return none
    wide = [(signs, rows[leads >= _WIDE]) for signs, rows, leads in contests]
    blocks = free.reshape(len(sample.counts) - 1, sample.X.shape[1], -1)
    margins = np.concatenate([sample.X[rows] @ np.tensordot(signs, blocks, 1) for signs, rows in wide])
    won = _winnable(margins, free.T @ at.theta)
    if not won.any():
        return none
    values, vectors = np.linalg.eigh(margins[~won].T @ margins[~won])
    directions = free @ vectors[:, values <= _NULL * max(values[-1], 1)]
    reach = np.maximum(np.ptp(sample.X, axis=0), 1) * sample.scale
    moves = np.linalg.norm(sample.to_user(directions.T), axis=0) * np.tile(reach, len(blocks))
    return moves > 1e-5 * moves.max(initial=0)


def separating_columns(observations: Observations) -> list[str]:
    """The table's columns that tell the classes apart on their own."""
    design = observations.schema.design
    found: list[str] = []
    for k, factor in enumerate(design.factors):
        X = observations.X[:, [[part[0] for part in term.parts] == [k] for term in design.terms]]
        if factor.levels and X.size:
            levels = X @ np.arange(1, X.shape[1] + 1)
            separates = len(np.unique([levels, observations.y], axis=1).T) == len(np.unique(levels))
        else:
            separates = any(_has_disjoint_ranges(column, observations.y) for column in X.T)
        found += factor.columns * separates
    return list(dict.fromkeys(found))


def _has_disjoint_ranges(column: np.ndarray, y: np.ndarray) -> bool:
    spans = sorted((column[y == k].min(), column[y == k].max()) for k in np.unique(y))
    return all(lower[1] < upper[0] for lower, upper in itertools.pairwise(spans))


def _contests(at: Point) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each class against each other: the sign of each block of theta, the class's rows, and their leads."""
    counts = at.sample.counts
    identity = np.eye(len(counts))[:, 1:]
    for own, other in itertools.permutations(range(len(counts)), 2):
        signs = identity[own] - identity[other]
        rows = np.flatnonzero(counts[own])
        yield signs, rows, (signs @ at.scores)[rows]


def _ties(sample: Sample, contests: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """An orthonormal basis, in columns, of the directions that leave all these contests tied."""
    X = sample.X
    masks = [np.bincount(rows, minlength=len(X)).astype(float) for _, rows in contests]
    shares = sum(masks) / max(sum(map(np.sum, masks)), 1)
    # The terms are standardised anew on these rows, which far-off values elsewhere would otherwise squeeze together.
    centre = shares @ X * sample.intercept
    centre[0] = 0
    products = np.zeros((sample.n_coef, sample.n_coef))
    for start in range(0, len(X), _BLOCK_ROWS):
        block = X[start : start + _BLOCK_ROWS] - centre
        block[np.abs(block) <= 1e-13 * np.abs(centre)] = 0
        for (signs, _), mask in zip(contests, masks, strict=True):
            rows = block[mask[start : start + _BLOCK_ROWS] > 0]
            products += np.kron(np.outer(signs, signs), rows.T @ rows)
    scale = np.sqrt(np.diag(products))
    scale[scale == 0] = 1
    values, vectors = np.linalg.eigh(products / np.outer(scale, scale))
    blocks = (vectors[:, values < _NULL] / scale[:, None]).reshape(len(sample.counts) - 1, len(centre), -1)
    blocks[:, 0] -= centre @ blocks
    return np.linalg.qr(blocks.reshape(sample.n_coef, -1))[0]


def _winnable(margins: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """Which contests some direction wins without losing any. `margins` is contests × directions."""
    lengths = np.linalg.norm(margins, axis=1)
    is_open = lengths > _TIE
    unit = margins / np.where(is_open, lengths, np.inf)[:, None]
    if (unit[is_open] @ guess > _TIE * np.linalg.norm(guess)).all():  # usually the solver's own direction will do
        return is_open
    from scipy.optimize import linprog

    won = np.zeros(len(margins), dtype=bool)
    # A large multiple of one round's direction can be added to the next's, so what it wins is out of play.
    while (playing := is_open & ~won).any():
        rows = np.unique(unit[playing].round(10), axis=0)
        result = linprog(-rows.sum(axis=0), -rows, np.zeros(len(rows)), bounds=(-1, 1))
        wins = playing & (unit @ result.x > 100 * _TIE) if result.success else won[:0]
        if not wins.any():
            break
        won |= wins
    return won
