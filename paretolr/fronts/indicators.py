"""Dominance and quality indicators, for Fronts and for plain arrays of points × objectives.

A Front knows its objectives' directions. For an array, `maximize` gives them: True (the default), False
(as for pymoo's F), or one flag for each objective. No comparison uses a tolerance.
"""

from collections.abc import Sequence
from typing import Any

import moocore
import numpy as np

from paretolr._errors import InputError

Directions = bool | Sequence[bool] | None


def nondominated(points: Any, *, maximize: Directions = None) -> np.ndarray:
    """A mask of the points that no other dominates. Of equal points, the first counts.

    >>> nondominated([[1, 2], [2, 1], [1, 1]]).tolist()
    [True, True, False]
    """
    (gains,), _ = as_gains([points], maximize)
    mask = np.zeros(len(gains), dtype=bool)
    if len(gains):
        distinct, first = np.unique(gains, axis=0, return_index=True)
        mask[first] = moocore.is_nondominated(distinct, maximise=True)
    return mask


def coverage(front: Any, other: Any, *, maximize: Directions = None) -> float:
    """The share of `other`'s points that some point of `front` dominates. An equal point does not.

    >>> coverage([[2, 2]], [[1, 1], [2, 2], [3, 0], [2, 1]])
    0.5
    """
    (ours, theirs), _ = as_gains([front, other], maximize)
    if not len(ours) or not len(theirs):
        return 0.0
    ours = moocore.filter_dominated(ours, maximise=True)
    if ours.shape[1] == 2:  # on a staircase, only the first point that is not to the left matters
        ours = ours[np.argsort(ours[:, 0])]
        rivals = [ours[np.minimum(np.searchsorted(ours[:, 0], theirs[:, 0]), len(ours) - 1)]]
    else:
        rivals = list(ours)
    beaten = np.zeros(len(theirs), dtype=bool)
    for rival in rivals:
        beaten |= (rival >= theirs).all(axis=1) & (rival > theirs).any(axis=1)
    return float(beaten.mean())


def reference_point(*fronts: Any, maximize: Directions = None, margin: float = 0.1) -> np.ndarray:
    """A point `margin` of the range beyond the nadir of the pooled non-dominated set, so that the ends count.

    >>> reference_point([[0, 10], [10, 0]]).tolist()
    [-1.0, -1.0]
    """
    gains, signs = as_gains(fronts, maximize)
    if not any(map(len, gains)):
        raise InputError("A reference point needs at least one point to lie beyond.")
    pooled = moocore.filter_dominated(np.concatenate(gains), maximise=True)
    ranges = np.ptp(pooled, axis=0)
    return (pooled.min(axis=0) - margin * np.where(ranges > 0, ranges, 1)) * signs


def hypervolume(front: Any, reference: Any = None, *, maximize: Directions = None) -> float:
    """The volume between the front and `reference`, in the objectives' own units.

    Without `reference` the front's own `reference_point` is used; to compare fronts, give them the same one.

    >>> hypervolume([[1, 2], [2, 1]], reference=[0, 0])
    3.0
    """
    gains, corner = gains_and_corner(front, reference, maximize)
    return float(moocore.hypervolume(gains, corner, maximise=True)) if len(gains) else 0.0


def hypervolume_contributions(front: Any, reference: Any = None, *, maximize: Directions = None) -> np.ndarray:
    """The volume that each non-dominated point alone adds to the other non-dominated points.

    >>> hypervolume_contributions([[1, 3], [2, 1]], reference=[0, 0]).tolist()
    [2.0, 1.0]
    """
    gains, corner = gains_and_corner(front, reference, maximize)
    return moocore.hv_contributions(gains, corner, maximise=True) if len(gains) else np.zeros(0)


def igd_plus(front: Any, target: Any, *, maximize: Directions = None) -> float:
    """The mean distance by which `front` falls short of `target`'s points. Infinite for an empty front.

    >>> igd_plus([[0, 0]], [[3, 4]])
    5.0
    """
    return _shortfall(moocore.igd_plus, front, target, maximize)


def epsilon(front: Any, target: Any, *, maximize: Directions = None) -> float:
    """The least amount to add to every objective of `front` for it to match or beat all of `target`.

    >>> epsilon([[0, 0]], [[3, 4]])
    4.0
    """
    return _shortfall(moocore.epsilon_additive, front, target, maximize)


def _shortfall(indicator: Any, front: Any, target: Any, maximize: Directions) -> float:
    (ours, theirs), _ = as_gains([front, target], maximize)
    if not len(theirs):
        raise InputError("The target front is empty.")
    return float(indicator(-ours, -theirs)) if len(ours) else np.inf


def gains_and_corner(front: Any, reference: Any, maximize: Directions) -> tuple[np.ndarray, np.ndarray]:
    if reference is None:
        (gains,), _ = as_gains([front], maximize)
        return gains, reference_point(gains) if len(gains) else np.zeros(0)
    (gains, corner), _ = as_gains([front, [reference]], maximize)
    return gains, corner[0]


def as_gains(fronts: Sequence[Any], maximize: Directions) -> tuple[list[np.ndarray], np.ndarray]:
    """The fronts' points with signs that make larger better, and those signs."""
    named = [front for front in fronts if hasattr(front, "objectives")]
    if len({front.objectives for front in named}) > 1:
        raise InputError(f"The fronts have different objectives: {[front.objectives for front in named]}.")
    try:
        arrays = [np.array(front.values if hasattr(front, "objectives") else front, float, ndmin=2) for front in fronts]
    except (TypeError, ValueError):
        raise InputError("A front must be a Front, or numbers with a row for each point.") from None
    widths = {array.shape[1:] for array in arrays if array.size} or {(2,)}
    if len(widths) > 1 or len(min(widths)) > 1 or min(widths)[0] < 2:
        raise InputError(f"Points need the same two or more objectives; got shapes {[a.shape for a in arrays]}.")
    if not all(np.isfinite(array).all() for array in arrays):
        raise InputError("Points must be finite; some are NaN or infinite.")
    (width,) = widths.pop()
    directions = named[0].maximize if named else True if maximize is None else maximize
    if np.shape(directions) not in ((), (width,)):
        raise InputError(f"maximize needs one flag, or one for each of {width} objectives; got {maximize!r}.")
    signs = np.where(directions, 1.0, -1.0) * np.ones(width)
    return [array.reshape(-1, width) * signs for array in arrays], signs
