"""Dominance and quality indicators, for Fronts and for plain arrays of points × objectives.

A Front knows its objectives' directions. No comparison uses a tolerance.
"""

from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import moocore
import numpy as np
from numpy.typing import ArrayLike

from paretolr._errors import InputError

Directions = bool | Sequence[bool] | None


class Scored(Protocol):
    """What the indicators need of a Front."""

    @property
    def objectives(self) -> tuple[str, ...]: ...
    @property
    def maximize(self) -> tuple[bool, ...]: ...
    @property
    def values(self) -> np.ndarray: ...


Points: TypeAlias = Scored | ArrayLike


def nondominated(points: Points, *, maximize: Directions = None) -> np.ndarray:
    """A mask of the points that no other dominates. Of equal points, the first counts.

    Parameters
    ----------
    points : Front or array-like
        Points × objectives.
    maximize : bool or sequence of bool, optional
        For arrays: True (the default), False (as for pymoo's F), or a flag for each objective.

    Returns
    -------
    ndarray of bool

    Examples
    --------
    >>> plr.nondominated([[1, 2], [2, 1], [1, 1]]).tolist()
    [True, True, False]
    """
    (fitness,), _ = as_fitness([points], maximize)
    mask = np.zeros(len(fitness), dtype=bool)
    if len(fitness):
        distinct, first = np.unique(fitness, axis=0, return_index=True)
        mask[first] = moocore.is_nondominated(distinct, maximise=True)
    return mask


def coverage(front: Points, other: Points, *, maximize: Directions = None) -> float:
    """The share of `other`'s points that some point of `front` dominates. An equal point does not.

    Parameters
    ----------
    front, other : Front or array-like
        Points × objectives.
    maximize : bool or sequence of bool, optional
        For arrays: True (the default), False (as for pymoo's F), or a flag for each objective.

    Returns
    -------
    float

    Examples
    --------
    >>> plr.coverage([[2, 2]], [[1, 1], [2, 2], [3, 0], [2, 1]])
    0.5
    """
    (ours, theirs), _ = as_fitness([front, other], maximize)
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


def reference_point(*fronts: Points, maximize: Directions = None, margin: float = 0.1) -> np.ndarray:
    """A point `margin` of the range beyond the nadir of the pooled non-dominated set, so that the ends count.

    Parameters
    ----------
    *fronts : Front or array-like
        Points × objectives.
    maximize : bool or sequence of bool, optional
        For arrays: True (the default), False (as for pymoo's F), or a flag for each objective.
    margin : float, default 0.1
        As a share of each objective's range.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> plr.reference_point([[0, 10], [10, 0]]).tolist()
    [-1.0, -1.0]
    """
    fitness, signs = as_fitness(fronts, maximize)
    if not any(map(len, fitness)):
        raise InputError("A reference point needs at least one point to lie beyond.")
    pooled = moocore.filter_dominated(np.concatenate(fitness), maximise=True)
    ranges = np.ptp(pooled, axis=0)
    return (pooled.min(axis=0) - margin * np.where(ranges > 0, ranges, 1)) * signs


def hypervolume(front: Points, reference: ArrayLike | None = None, *, maximize: Directions = None) -> float:
    """The volume between the front and `reference`, in the objectives' own units.

    Parameters
    ----------
    front : Front or array-like
        Points × objectives.
    reference : array-like, optional
        By default the front's own `reference_point`. To compare fronts, give them the same one.
    maximize : bool or sequence of bool, optional
        For arrays: True (the default), False (as for pymoo's F), or a flag for each objective.

    Returns
    -------
    float

    Examples
    --------
    >>> plr.hypervolume([[1, 2], [2, 1]], reference=[0, 0])
    3.0
    """
    fitness, corner = fitness_and_corner(front, reference, maximize)
    return float(moocore.hypervolume(fitness, corner, maximise=True)) if len(fitness) else 0.0


def hypervolume_contributions(
    front: Points, reference: ArrayLike | None = None, *, maximize: Directions = None
) -> np.ndarray:
    """The volume that each non-dominated point alone adds to the other non-dominated points.

    Parameters
    ----------
    front : Front or array-like
        Points × objectives.
    reference : array-like, optional
        By default the front's own `reference_point`. To compare fronts, give them the same one.
    maximize : bool or sequence of bool, optional
        For arrays: True (the default), False (as for pymoo's F), or a flag for each objective.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> plr.hypervolume_contributions([[1, 3], [2, 1]], reference=[0, 0]).tolist()
    [2.0, 1.0]
    """
    fitness, corner = fitness_and_corner(front, reference, maximize)
    return moocore.hv_contributions(fitness, corner, maximise=True) if len(fitness) else np.zeros(0)


def igd_plus(front: Points, target: Points, *, maximize: Directions = None) -> float:
    """The mean distance by which `front` falls short of `target`'s points. Infinite for an empty front.

    Parameters
    ----------
    front, target : Front or array-like
        Points × objectives.
    maximize : bool or sequence of bool, optional
        For arrays: True (the default), False (as for pymoo's F), or a flag for each objective.

    Returns
    -------
    float

    Examples
    --------
    >>> plr.igd_plus([[0, 0]], [[3, 4]])
    5.0
    """
    return _shortfall(moocore.igd_plus, front, target, maximize)


def epsilon(front: Points, target: Points, *, maximize: Directions = None) -> float:
    """The least amount to add to every objective of `front` for it to match or beat all of `target`.

    Parameters
    ----------
    front, target : Front or array-like
        Points × objectives.
    maximize : bool or sequence of bool, optional
        For arrays: True (the default), False (as for pymoo's F), or a flag for each objective.

    Returns
    -------
    float

    Examples
    --------
    >>> plr.epsilon([[0, 0]], [[3, 4]])
    4.0
    """
    return _shortfall(moocore.epsilon_additive, front, target, maximize)


def _shortfall(indicator: Any, front: Points, target: Points, maximize: Directions) -> float:
    (ours, theirs), _ = as_fitness([front, target], maximize)
    if not len(theirs):
        raise InputError("The target front is empty.")
    return float(indicator(-ours, -theirs)) if len(ours) else np.inf


def fitness_and_corner(front: Points, reference: Any, maximize: Directions) -> tuple[np.ndarray, np.ndarray]:
    if reference is None:
        (fitness,), _ = as_fitness([front], maximize)
        return fitness, reference_point(fitness) if len(fitness) else np.zeros(0)
    (fitness, corner), _ = as_fitness([front, [reference]], maximize)
    return fitness, corner[0]


def as_fitness(fronts: Sequence[Any], maximize: Directions) -> tuple[list[np.ndarray], np.ndarray]:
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
