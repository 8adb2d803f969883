"""Whether objectives can be scored on some observations. That is asked once, before any work."""

import inspect
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import softmax

from paretolr._errors import InputError, counted, warn
from paretolr.data.checks.suspect_columns import spelling_notes
from paretolr.data.observations import Observations
from paretolr.objectives.cases import Cases, columns_in
from paretolr.objectives.catalogue import Measure, Objective
from paretolr.objectives.gaps import Gap
from paretolr.objectives.own import called

_ROUNDING = 1e-6  # relative. A sum in another order differs by less, even in single precision.
_REMEDY = (
    "Rows arrive merged, reordered and in folds, so a function cannot read your table for itself. Name what it needs, "
    "as in Objective(..., columns=['sex']), and it is called as function(y, p, weights, sex)."
)


def columns_read(observations: Observations, objectives: Sequence[Objective]) -> list[str]:
    """Those of the table that must go wherever the objectives are scored."""
    return [name for objective in objectives for name in columns_in(observations.table, objective.columns)]


def notes_on_spelling(observations: Observations, columns: Sequence[str]) -> list[str]:
    """Of columns that make groups. A predictor has had its warning."""
    notes = []
    for name in columns:
        if name not in observations.schema.design.kinds and not observations.table.is_numeric(name):
            notes += spelling_notes(name, observations.table.labels(name))
    return notes


def check_objectives(observations: Observations, objectives: Sequence[Objective]) -> None:
    """Refuse what would be scored wrongly, and warn of rows and groups that cannot be measured."""
    notes = notes_on_spelling(observations, columns_read(observations, objectives))
    for objective in objectives:
        if isinstance(objective.function, Gap) and observations.is_binary:
            notes += objective.function.notes(Cases.of(observations))
        elif not isinstance(objective, Measure):
            _check_arguments(objective)
            _check_order(observations, objective)
            notes += _notes_on_blanks(observations, objective)
    warn(*dict.fromkeys(notes))


def _check_arguments(objective: Objective) -> None:
    arguments = ["y", "p", "weights", *objective.columns]
    try:
        inspect.signature(objective.function).bind(*arguments)
    except ValueError:  # a compiled function may have no signature
        return
    except TypeError:
        raise InputError(
            f"The objective {objective.name!r} is called as function({', '.join(arguments)}). "
            "It needs an argument after the weights for each name in columns=, and no other."
        ) from None


def _notes_on_blanks(observations: Observations, objective: Objective) -> list[str]:
    notes = []
    for name in objective.columns:
        rows = np.unique(observations.rows[pd.isna(observations.column(name))])
        if len(rows):
            notes.append(
                f"{name!r} is blank in {counted(len(rows), 'row')}, the first being "
                f"{observations.table.row_name(rows[0])}. The objective {objective.name!r} gets NaN or None there."
            )
    return notes


def _check_order(observations: Observations, objective: Objective) -> None:
    """A function that reads the user's table for itself gives another value, or fails, once the rows have moved."""
    y, weights = observations.y, observations.weights
    rng = np.random.default_rng(0)
    p = _trial_risks(observations, rng)
    columns = [observations.column(name) for name in objective.columns]

    def values_at(rows: np.ndarray) -> np.ndarray:
        return called(objective, y[rows], p[:, rows], weights[rows], *(column[rows] for column in columns))

    in_order = np.arange(len(y))
    try:
        values = values_at(in_order)
        shuffled = values_at(rng.permutation(in_order))
        values_at(np.append(in_order, 0))
    except InputError:
        raise
    except (IndexError, ValueError) as error:
        raise InputError(f"The objective {objective.name!r} failed: {error}. {_REMEDY}") from error
    tolerance = _ROUNDING * np.abs(np.nan_to_num(values)).max() + 1e-12
    # A function that draws random numbers differs even from itself.
    if (np.abs(shuffled - values) > tolerance).any() and np.array_equal(values_at(in_order), values, equal_nan=True):
        raise InputError(f"The objective {objective.name!r} depends on the order of the rows. {_REMEDY}")


def _trial_risks(observations: Observations, rng: np.random.Generator) -> np.ndarray:
    """Of three models, from mild to extreme, that follow the outcome and the terms. No two rows tie."""
    n_classes = len(observations.schema.outcome.classes)
    spreads = observations.X.std(axis=0)
    slopes = rng.normal(size=(3, len(spreads), n_classes)) / np.where(spreads > 0, spreads, np.inf)[:, None]
    eta = observations.X @ slopes / np.sqrt(len(spreads))
    eta += np.eye(n_classes)[observations.y] - eta.mean(axis=1, keepdims=True)
    eta = np.clip(eta, -3, 3) + rng.normal(0, 0.1, eta.shape)
    p = softmax(eta * np.array([0.3, 1, 2])[:, None, None], axis=2)
    return p[..., 1] if n_classes == 2 else p
