"""Fronts that may be bare arrays of scores."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from paretolr._display import Displayed
from paretolr._errors import InputError, listed, warn
from paretolr.fronts.front import Front
from paretolr.fronts.indicators import Directions, as_fitness, nondominated
from paretolr.fronts.labels import aligned
from paretolr.objectives.catalogue import title_of
from paretolr.plot.arguments import labelled_fronts
from paretolr.plot.style import Look, draw_line, staircase
from paretolr.studies.comparing.comparison import Comparison

_FAINT = {"linestyle": "", "markersize": 3, "alpha": 0.35, "zorder": 1, "label": None}


class PointSets(NamedTuple):
    points: dict[str, np.ndarray]  # by label; each is points × objectives, in one order
    titles: list[str]
    maximize: np.ndarray
    front: Front | None  # the first real one among them

    @classmethod
    def of(cls, fronts: Any, maximize: Directions) -> "PointSets":
        """Objectives are matched as the indicators match them."""
        sources = _labelled(fronts)
        members = list(sources.values())
        fitness, signs = as_fitness(members, maximize)
        if not all(map(len, fitness)):
            raise InputError("A figure takes fronts that each have at least one point.")
        _, names = aligned(members)
        titles = [title_of(name) for name in names] or [f"Objective {k + 1}" for k in range(len(signs))]
        points = {label: own * signs for label, own in zip(sources, fitness, strict=True)}
        for label, own in points.items():
            _warn_of_impossible_scores(label, dict(zip(names, own.T, strict=False)))
        return cls(points, titles, signs > 0, next((own for own in members if isinstance(own, Front)), None))


def _warn_of_impossible_scores(label: str, scores: Mapping[str, np.ndarray]) -> None:
    logl, auc = scores.get("logl", np.zeros(1)), scores.get("auc", np.zeros(1))
    if logl.max() > 0 or auc.min() < 0 or auc.max() > 1:
        warn(f"{label!r} has a logL above 0 or an AUC outside 0 to 1. Its columns must be {listed(scores)}, unnegated.")


def are_all_fronts(fronts: Any) -> bool:
    if isinstance(fronts, Mapping):
        fronts = list(fronts.values())
    if isinstance(fronts, list | tuple):
        return all(isinstance(member, Front) for member in fronts)
    return isinstance(fronts, Front | Comparison)


def _labelled(fronts: Any) -> dict[str, Any]:
    """A list or a mapping holds several fronts if its members are tables, and otherwise the points of one."""
    if are_all_fronts(fronts):
        return labelled_fronts(fronts)
    if isinstance(fronts, Mapping) and any(map(_is_table, fronts.values())):
        return {str(label): member for label, member in fronts.items()}
    if isinstance(fronts, list | tuple) and any(map(_is_table, fronts)):
        return {f"{own.method if isinstance(own, Front) else 'points'} [{k}]": own for k, own in enumerate(fronts)}
    if fronts is None or isinstance(fronts, Displayed | str):
        raise InputError(f"Expected a Front, points, several of those or a Comparison; got {type(fronts).__name__}.")
    return {"points": fronts}


def _is_table(member: Any) -> bool:
    if isinstance(member, list | tuple):
        return any(isinstance(row, list | tuple | np.ndarray) for row in member)
    return isinstance(member, Front | Mapping) or len(getattr(member, "shape", ())) == 2


def points_of(scores: Mapping[str, Any], objectives: Sequence[str]) -> np.ndarray:
    """Models × these objectives. One model's scores give one row."""
    return np.column_stack([scores[name] for name in objectives])


def draw_edges(ax: Axes, sets: PointSets, pair: list[int], looks: dict[str, Look]) -> None:
    """For each set, a staircase through its best points on two objectives, and its other points as faint dots."""
    for label, look in looks.items():
        points = sets.points[label][:, pair]
        is_best = nondominated(points, maximize=sets.maximize[pair].tolist())
        staircase(ax, points[is_best], sets.maximize[pair[0]], look)
        if not is_best.all():
            x, y = points[~is_best].T
            draw_line(ax, x, y, look | _FAINT)
