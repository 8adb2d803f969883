"""Dominance and quality indicators, for Fronts and for tables or arrays of points × objectives.

A Front knows its objectives' directions. No comparison uses a tolerance.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import moocore
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._errors import InputError, warn
from paretolr.fronts.labels import Names, aligned, is_front, one_point
from paretolr.objectives.catalogue import measure_of

Directions: TypeAlias = bool | Sequence[bool] | Mapping[str, bool] | pd.Series | None

_MARGIN = 0.1
# By the number of objectives, the points whose hypervolume takes about ten seconds.
_QUICK_POINTS: dict[int, float] = {4: 150_000, 5: 25_000, 6: 1500, 7: 500, 8: 200, 9: 110, 10: 70, 12: 45, 15: 30}

_UNBEATEN = (
    "No point beats the reference on every objective, so the hypervolume is 0. Check maximize=: by default larger is "
    "better, and pymoo's F needs maximize=False."
)
_UNBEATEN_BY_FRONT = (
    "No model beats the reference on every objective, so the hypervolume is 0. A Front has its own directions, "
    "whatever maximize= says, so give the reference as its scores are: not negated, as pymoo's F is."
)


class Scored(Protocol):
    """What the indicators need of a Front."""

    @property
    def objectives(self) -> tuple[str, ...]: ...
    @property
    def maximize(self) -> tuple[bool, ...]: ...
    @property
    def values(self) -> np.ndarray: ...


Point: TypeAlias = ArrayLike | Mapping[str, float]
Points: TypeAlias = Scored | ArrayLike | Mapping[str, ArrayLike]


def nondominated(points: Points, *, maximize: Directions = None) -> np.ndarray:
    """A mask of the points that no other dominates. Of equal points, the first counts.

    Parameters
    ----------
    points, maximize
        As in `hypervolume`.

    Returns
    -------
    ndarray of bool

    Examples
    --------
    >>> plr.nondominated([[1, 2], [2, 1], [1, 1]]).tolist()
    [True, True, False]
    """
    (fitness,), _ = as_fitness([points], maximize)
    return moocore.is_nondominated(fitness, maximise=True)


def front_rows(fitness: np.ndarray) -> np.ndarray:
    """The places of the non-dominated rows, best first on the first objective. Of equal rows, the first counts."""
    rows = np.flatnonzero(moocore.is_nondominated(fitness, maximise=True))
    return rows[np.argsort(-fitness[rows, 0], kind="stable")]


def coverage(front: Points, other: Points, *, maximize: Directions = None) -> float:
    """The share of `other`'s points that some point of `front` dominates. An equal point does not.

    Parameters
    ----------
    front, other, maximize
        As in `hypervolume`.

    Returns
    -------
    float

    Examples
    --------
    >>> plr.coverage([[2, 2]], [[1, 1], [2, 2], [3, 0], [2, 1]])
    0.5
    """
    (front_fitness, other_fitness), _ = as_fitness([front, other], maximize)
    if not len(front_fitness) or not len(other_fitness):
        return 0.0
    best = moocore.filter_dominated(front_fitness, maximise=True)
    if best.shape[1] == 2:
        # These points form a falling staircase. Of the steps that are not to the left of a point the first is the
        # highest, so only that one need be tried. A point to the right of them all is tried against the last.
        staircase = best[np.argsort(best[:, 0])]
        steps = np.searchsorted(staircase[:, 0], other_fitness[:, 0])
        steps = np.minimum(steps, len(staircase) - 1)
        is_dominated = _dominates(staircase[steps], other_fitness)
    else:
        is_dominated = np.zeros(len(other_fitness), dtype=bool)
        for point in best:
            is_dominated |= _dominates(point, other_fitness)
    return float(is_dominated.mean())


def _dominates(fitness: np.ndarray, other_fitness: np.ndarray) -> np.ndarray:
    """Row by row, whether the first is no worse on every objective and better on some."""
    is_no_worse = np.all(fitness >= other_fitness, axis=1)
    is_better = np.any(fitness > other_fitness, axis=1)
    return is_no_worse & is_better


def reference_point(*fronts: Points, maximize: Directions = None, margin: float = _MARGIN) -> np.ndarray:
    """A point `margin` of the range beyond the nadir of the pooled non-dominated set, so that the ends count.

    Parameters
    ----------
    *fronts, maximize
        As in `hypervolume`.
    margin : float, default 0.1
        As a share of each objective's range.

    Returns
    -------
    ndarray
        In the order of the first Front's objectives, or else of the first table's columns.

    Examples
    --------
    >>> plr.reference_point([[0, 10], [10, 0]]).tolist()
    [-1.0, -1.0]
    """
    fitness, signs = as_fitness(fronts, maximize)
    if not any(len(points) for points in fitness):
        raise InputError("A reference point needs at least one point to lie beyond.")
    pooled = moocore.filter_dominated(np.concatenate(fitness), maximise=True)
    return beyond_worst(pooled, margin) * signs


def beyond_worst(fitness: np.ndarray, margin: float = _MARGIN) -> np.ndarray:
    """A point below the least value of each objective, by this share of its range."""
    ranges = np.ptp(fitness, axis=0)
    ranges[ranges == 0] = 1  # so that even a single point has some volume
    return fitness.min(axis=0) - margin * ranges


def hypervolume(front: Points, reference: Point | None = None, *, maximize: Directions = None) -> float:
    """The volume between the front and `reference`, in the objectives' own units.

    Parameters
    ----------
    front : Front, table or array-like
        Points × objectives. Labelled objectives are matched by label.
    reference : array-like, Series or mapping, optional
        By default the front's own `reference_point`. To compare fronts, give them the same one.
    maximize : bool, or sequence or mapping of bool, optional
        For arrays: True (the default), False (as for pymoo's F), or a flag for each objective.
        A column named for a built-in objective has that objective's direction by default.

    Returns
    -------
    float

    Examples
    --------
    >>> plr.hypervolume([[1, 2], [2, 1]], reference=[0, 0])
    3.0
    """
    fitness, corner = fitness_and_corner(front, reference, maximize)
    if not len(fitness):
        return 0.0
    _warn_if_slow(fitness, is_for_each=False)
    return float(moocore.hypervolume(fitness, corner, maximise=True))


def hypervolume_contributions(
    front: Points, reference: Point | None = None, *, maximize: Directions = None
) -> np.ndarray:
    """The volume that each non-dominated point alone adds to the other non-dominated points.

    Parameters
    ----------
    front, reference, maximize
        As in `hypervolume`.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> plr.hypervolume_contributions([[1, 3], [2, 1]], reference=[0, 0]).tolist()
    [2.0, 1.0]
    """
    fitness, corner = fitness_and_corner(front, reference, maximize)
    if not len(fitness):
        return np.zeros(0)
    _warn_if_slow(fitness, is_for_each=True)
    return moocore.hv_contributions(fitness, corner, maximise=True)


def _warn_if_slow(fitness: np.ndarray, is_for_each: bool) -> None:
    n_objectives = fitness.shape[1]
    if n_objectives < min(_QUICK_POINTS):
        return
    most = _QUICK_POINTS[max(size for size in _QUICK_POINTS if size <= n_objectives)]
    if is_for_each:  # a volume for each point, and the time of one grows as about this power of the points
        power = max(n_objectives - 3, 2)
        most **= power / (power + 1)
    if len(fitness) > most and (n_points := len(moocore.filter_dominated(fitness, maximise=True))) > most:
        warn(
            f"With {n_points:,} non-dominated points in {n_objectives} objectives, this may take minutes or longer, "
            f"and Ctrl-C will not stop it. Up to {most:,.0f} take seconds. igd_plus and epsilon are far quicker."
        )


def igd_plus(front: Points, target: Points, *, maximize: Directions = None) -> float:
    """The mean distance by which `front` falls short of `target`'s points. Infinite for an empty front.

    Parameters
    ----------
    front, target, maximize
        As in `hypervolume`.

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
    front, target, maximize
        As in `hypervolume`.

    Returns
    -------
    float

    Examples
    --------
    >>> plr.epsilon([[0, 0]], [[3, 4]])
    4.0
    """
    return _shortfall(moocore.epsilon_additive, front, target, maximize)


def _shortfall(indicator: Callable[..., float], front: Points, target: Points, maximize: Directions) -> float:
    (front_fitness, target_fitness), _ = as_fitness([front, target], maximize)
    if not len(target_fitness):
        raise InputError("The target front is empty.")
    if not len(front_fitness):
        return np.inf
    return float(indicator(-front_fitness, -target_fitness))  # moocore minimises


def fitness_and_corner(front: Points, reference: Any, maximize: Directions) -> tuple[np.ndarray, np.ndarray]:
    """The front's points and the hypervolume's reference point, both signed so that larger is better."""
    if reference is not None:
        (fitness, corners), _ = as_fitness([front, reference], maximize)
        if len(corners) != 1:
            raise InputError(f"reference must be one point, with a value for each objective; got {reference!r}.")
        if len(fitness) and not (fitness > corners[0]).all(axis=1).any():
            warn(_UNBEATEN_BY_FRONT if is_front(front) else _UNBEATEN)
        return fitness, corners[0]
    (fitness,), _ = as_fitness([front], maximize)
    if not len(fitness):
        return fitness, np.zeros(0)
    return fitness, reference_point(fitness, maximize=True)


def as_fitness(fronts: Sequence[Any], maximize: Directions) -> tuple[list[np.ndarray], np.ndarray]:
    """The fronts' points with signs that make larger better, and those signs."""
    arrays, objectives = aligned(fronts)
    n_objectives = _count_objectives(arrays)
    for array in arrays:
        if not np.isfinite(array).all():
            raise InputError("Points must be finite; some are NaN or infinite.")

    directions = _directions(fronts, objectives, maximize)
    if np.shape(directions) not in ((), (n_objectives,)):
        raise InputError(f"maximize needs one flag, or one for each of {n_objectives} objectives; got {maximize!r}.")
    signs = np.where(directions, 1.0, -1.0) * np.ones(n_objectives)
    has_front = any(map(is_front, fronts))
    if (maximize is None or has_front) and (signs > 0).all() and any(map(_looks_negated, arrays)):
        remedy = "Pass problem.scores(F)" if has_front else "Pass maximize=False, or problem.scores(F)"
        warn(f"Some points look like pymoo's F, (−logL, −AUC), but larger is taken to be better here. {remedy}.")
    return [array.reshape(-1, n_objectives) * signs for array in arrays], signs


def _looks_negated(points: np.ndarray) -> bool:
    """Whether every point could be minus a log-likelihood and minus an AUC."""
    if points.shape[1:] != (2,) or not len(points):
        return False
    logl, auc = -points.T
    return bool(np.all((logl < -1) & (auc >= 0.5) & (auc <= 1)))


def _directions(fronts: Sequence[Any], objectives: Names, maximize: Directions) -> Any:
    """Whether larger is better: one flag, or one for each objective."""
    for front in fronts:
        if is_front(front):  # a Front's own directions hold for any arrays beside it too
            return front.maximize
    if isinstance(maximize, Mapping | pd.Series):
        return one_point(maximize, objectives, "maximize")
    if maximize is not None:
        return maximize
    if objectives:
        return [_is_maximized(name) for name in objectives]
    return True


def _is_maximized(name: str) -> bool:
    """A built-in objective has its own direction, and any other is maximised."""
    if name in ("size", "cost"):
        warn(f"A larger {name} is taken to be better. If it is not, pass the Front itself, or give maximize=.")
    measure = measure_of(name.casefold())
    return measure is None or measure.maximize


def _count_objectives(arrays: list[np.ndarray]) -> int:
    """The number of columns, on which all arrays that have any points must agree."""
    point_shapes = {array.shape[1:] for array in arrays if array.size}
    if not point_shapes:
        return 2
    shape, *other_shapes = point_shapes
    if other_shapes or len(shape) > 1 or shape[0] < 2:
        shapes = [array.shape for array in arrays]
        raise InputError(f"Points need the same two or more objectives; got shapes {shapes}.")
    return shape[0]
