"""A user's own objective, and how its function is called."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from paretolr._errors import InputError
from paretolr.data.options import Names
from paretolr.data.tables.cells import as_list, label
from paretolr.objectives.cases import Cases


class NotFiniteError(InputError):
    """As a function may give on a few rows that lack a group."""


@dataclass(frozen=True)
class Objective:
    """A measure of your own, to pass in `objectives=`.

    Parameters
    ----------
    name : str
        The score's name in tables and figures.
    function : callable
        `function(y, p, weights, *columns)` gives a number. `y` holds each case's class (1 for the event), `p` its
        predicted probability (cases × classes if there are more than two) and `weights` how often it occurs.
        Without `columns`, identical rows arrive merged and in another order, so use the weights.
    maximize : bool
        Whether larger is better.
    vectorized : bool, default False
        If True, `p` has a leading axis of models, and the function gives a number for each.
    columns : str or list of str, optional
        Columns of your table, be they predictors or dropped. The function gets each as a NumPy array that lines up
        with `y`, in every search, fold and test table. A blank cell is NaN among numbers, and otherwise None.

    Examples
    --------
    >>> def missed(y, p, weights, site):
    ...     return np.average(1 - p, weights=weights * y * (site == "B"))
    >>> mine = plr.Objective("missed at B", missed, maximize=False, columns=["site"])
    >>> plr.explore(plr.load("uis"), objectives=["logl", mine], max_evals=300).objectives
    ('logl', 'missed at B')
    """

    name: str
    function: Callable[..., Any]
    _: KW_ONLY
    maximize: bool
    vectorized: bool = False
    columns: Names = ()

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and callable(self.function)):
            raise InputError("An Objective takes a name and then a function(y, p, weights).")
        object.__setattr__(self, "columns", checked_columns(self.columns))


def checked_columns(columns: Any) -> tuple[str, ...]:
    names = as_list(columns)
    if isinstance(columns, np.ndarray | pd.Series) or not all(isinstance(name, str | int) for name in names):
        raise InputError("An objective takes the names of columns, and not their values. Add them to the table.")
    return tuple(map(label, names))


def own_values(
    objective: Objective, eta: np.ndarray, counts: np.ndarray, classes: np.ndarray, cases: Cases | None
) -> np.ndarray:
    """As `values_of`."""
    if objective.columns:
        assert cases is not None
        observations = cases.observations
        y, weights, rows = observations.y.copy(), observations.weights.copy(), cases.places
        columns = [observations.column(name) for name in objective.columns]
    else:  # a case for each class that occurs in each row
        places, rows = np.nonzero(counts)
        y, weights = classes[places], counts[places, rows]
        columns = []
    if len(counts) == 2:
        p = expit(eta).take(rows, axis=1)
    else:
        log_p = eta[:, np.argsort(classes)]  # in the user's order of classes
        p = np.exp(log_p[:, :, rows]).transpose(0, 2, 1)  # models × cases × classes

    scores = called(objective, y, p, weights, *columns)
    if not np.isfinite(scores).all():
        raise NotFiniteError(f"{_demand(objective)}; got a value that is not finite.")
    return scores


def called(objective: Objective, y: np.ndarray, p: np.ndarray, *others: np.ndarray) -> np.ndarray:
    """The function's value for each model of `p`."""
    if objective.vectorized:
        scores = np.asarray(objective.function(y, p, *others), float)
    else:
        scores = np.asarray([objective.function(y, model_p, *others) for model_p in p], float)
    if scores.shape != (len(p),):
        raise InputError(f"{_demand(objective)}; got shape {scores.shape}.")
    return scores


def _demand(objective: Objective) -> str:
    return f"The objective {objective.name!r} must give one finite number for each model"
