"""Points whose objectives have names: in a Front, a table, a Series or a mapping. They are matched by those names."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed, warn
from paretolr.data.tables.cells import as_numbers
from paretolr.data.tables.frames import as_frame

Names = tuple[str, ...]


class Labelled(NamedTuple):
    """Points × objectives, and the objectives' names. Those are empty if the points came without."""

    points: np.ndarray | pd.DataFrame
    names: Names

    @classmethod
    def of(cls, source: Any) -> "Labelled":
        if is_front(source):
            return cls(source.values, tuple(source.objectives))
        frame = _as_table(source)
        if frame is None:
            return cls(_as_numbers(source), ())
        if not any(isinstance(name, str) for name in frame.columns):  # pandas numbers what has no name
            return cls(_as_numbers(frame), ())
        return cls(frame, tuple(map(str, frame.columns)))

    def in_order(self, objectives: Names, may_have_more: bool = True) -> np.ndarray:
        """The points, with a column for each of these objectives. Without names on both sides, as they are."""
        if not objectives or not self.names or self.names == objectives:
            return _as_numbers(self.points)
        own_names = [name.casefold() for name in self.names]
        wanted_names = [name.casefold() for name in objectives]
        is_as_long = len(own_names) == len(wanted_names)
        if is_as_long and set(own_names).isdisjoint(wanted_names):
            warn(f"{listed(self.names)} are not the objectives {listed(objectives)}, so they were paired by position.")
            return _as_numbers(self.points)

        # Case is ignored, as in "AUC", unless that would confuse two names.
        if set(objectives) <= set(self.names):
            own_names, wanted_names = list(self.names), list(objectives)
        has_each_once = all(own_names.count(name) == 1 for name in wanted_names)
        if not has_each_once or len(set(wanted_names)) < len(wanted_names) or not (is_as_long or may_have_more):
            raise InputError(
                f"The points have different objectives: {listed(objectives)} against {listed(self.names)}. "
                "Give all the same labels, each once, or pass arrays to pair them by position."
            )
        columns = [own_names.index(name) for name in wanted_names]
        return _as_numbers(pd.DataFrame(self.points).iloc[:, columns])


def is_front(source: Any) -> bool:
    # A table's column is an attribute too, so the class is asked.
    return hasattr(type(source), "objectives")


def aligned(sources: Sequence[Any]) -> tuple[list[np.ndarray], Names]:
    """Each source's points in one order of objectives: the first Front's, or else that of the first with labels."""
    members = [Labelled.of(source) for source in sources]
    fronts = [source for source in sources if is_front(source)]
    if fronts:
        objectives = tuple(fronts[0].objectives)
    else:
        objectives = next((member.names for member in members if member.names), ())
    if len({frozenset(front.objectives) for front in fronts}) > 1:
        raise InputError(f"The fronts have different objectives: {[front.objectives for front in fronts]}.")
    if not all(math.isclose(front.mle.null_logl, fronts[0].mle.null_logl) for front in fronts):
        warn("These fronts were found on different rows, so their scores do not compare.")
    # Only a Front can say which of a table's columns are objectives, and which are coefficients.
    arrays = [member.in_order(objectives, may_have_more=bool(fronts)) for member in members]
    return arrays, objectives


def one_point(source: Any, objectives: Names, what: str) -> np.ndarray:
    """A value for each objective, in their order."""
    points = Labelled.of(source).in_order(objectives)
    if points.ndim != 2 or len(points) != 1 or (objectives and points.size != len(objectives)):
        raise InputError(f"{what} needs one value for each of the objectives; got {source!r}.")
    return points[0]


def _as_table(source: Any) -> pd.DataFrame | None:
    """A Series is one point. A mapping has a value, or a column of them, for each objective."""
    if not isinstance(source, Mapping | pd.Series):
        return as_frame(source)
    names = []
    columns = []
    for name, values in source.items():
        names.append(name)
        columns.append(np.atleast_1d(values))
    if len({column.shape for column in columns}) != 1 or columns[0].ndim > 1:
        raise InputError("Labelled points need the same number of values for each objective.")
    return pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis="columns")


def _as_numbers(points: Any) -> np.ndarray:
    return as_numbers(points, "A front must be a Front, or numbers with a row for each point.")
