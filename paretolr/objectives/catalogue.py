"""The built-in objectives, each with one record of all that is known of it."""

import dataclasses
import functools
import inspect
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal, cast

import numpy as np

from paretolr._errors import InputError, check_choice, check_count, check_number, listed
from paretolr.data.options import Names
from paretolr.data.tables.cells import parse_number
from paretolr.objectives import measures
from paretolr.objectives.cases import Cases
from paretolr.objectives.gaps import Gap
from paretolr.objectives.own import Objective, checked_columns, own_values


class Derivative(IntEnum):
    """The derivatives that trace has. Those of step functions are smoothed."""

    AUC = 0
    PARTIAL_AUC = 1
    SENSITIVITY = 2
    NET_BENEFIT = 3
    LOGL = 4
    BRIER = 5
    GAP = 6


@dataclass(frozen=True, kw_only=True)
class Measure(Objective):
    """A built-in objective, whose functions take `eta` and `counts` as in `measures`.

    Its name is its kind, and then any columns and settings after colons: "auc", "selection_gap:sex:0.2".
    """

    title: str
    # A measure of ranking is blind to all but the order of the risks. One of decisions has a threshold as its setting.
    role: Literal["fit", "ranking", "decision", "groups"]
    multinomial: Callable[..., Any] | None = None  # the function for more than two classes, if there is one
    derivative: Derivative | None = None
    settings: tuple[float, ...] = ()  # in full, whereas the name rounds them


@dataclass(frozen=True)
class Recipe:
    """How a front stores an objective that has settings or columns. A built-in one can be made again from it."""

    kind: str  # empty for a user's own
    settings: tuple[float, ...]
    columns: tuple[str, ...] = ()

    def made(self) -> Measure:
        makers = _WITH_COLUMNS if self.columns else _WITH_SETTINGS
        arguments = (self.columns, *self.settings) if self.columns else self.settings
        return cast(Measure, makers[check_choice("objective", self.kind, makers)](*arguments))


def sign_of(objective: Objective) -> int:
    """What turns its scores into fitness, of which larger is better."""
    return 1 if objective.maximize else -1


def values_of(
    objective: Objective,
    eta: np.ndarray,
    counts: np.ndarray,
    classes: np.ndarray | None = None,
    cases: Cases | None = None,
) -> np.ndarray:
    """The objective's value for each model, from what `eta_of` gives.

    `classes` gives each row of `counts` its place among the classes, which a user's own function is told. An objective
    that names columns reads the `cases` in place of the counts.
    """
    if not isinstance(objective, Measure):
        if classes is None:
            classes = np.arange(len(counts))
        return own_values(objective, eta, counts, classes, cases)
    if len(counts) == 2:
        return objective.function(eta, cases if objective.columns else counts)
    if objective.multinomial is None:
        raise InputError(f"The objective {objective.name!r} needs an outcome with two classes.")
    return objective.multinomial(eta, counts)


LOGL = Measure(
    "logl",
    measures.logl,
    maximize=True,
    title="Log-likelihood",
    role="fit",
    multinomial=measures.multinomial_logl,
    derivative=Derivative.LOGL,
)
# The Scorer takes the penalty off, because a measure does not see the coefficients.
PENALIZED_LOGL = dataclasses.replace(LOGL, name="penalized_logl", title="Penalised log-likelihood")
AUC = Measure(
    "auc",
    measures.auc,
    maximize=True,
    title="AUC",
    role="ranking",
    multinomial=measures.hand_till_auc,
    derivative=Derivative.AUC,
)
BRIER = Measure(
    "brier",
    measures.brier,
    maximize=False,
    title="Brier score",
    role="fit",
    multinomial=measures.multinomial_brier,
    derivative=Derivative.BRIER,
)


def partial_auc(max_fpr: float = 0.1) -> Objective:
    """The area under the first part of the ROC curve, not rescaled.

    Parameters
    ----------
    max_fpr : float, default 0.1
        The false positive rate at which it ends. That is also the best possible area.

    Returns
    -------
    Objective
    """
    max_fpr = check_number("max_fpr", max_fpr, 0, 1)
    return Measure(
        f"partial_auc:{max_fpr:g}",
        functools.partial(measures.partial_auc, max_fpr=max_fpr),
        maximize=True,
        title=f"Partial AUC to false positive rate {max_fpr:g}",
        role="ranking",
        derivative=Derivative.PARTIAL_AUC,
        settings=(max_fpr,),
    )


def sensitivity(specificity: float = 0.9) -> Objective:
    """The best sensitivity of any cutoff that is specific enough.

    Parameters
    ----------
    specificity : float, default 0.9
        The least that the cutoff must have.

    Returns
    -------
    Objective
    """
    specificity = check_number("specificity", specificity, 0, 1, closed=True)
    return Measure(
        f"sensitivity:{specificity:g}",
        functools.partial(measures.sensitivity, specificity=specificity),
        maximize=True,
        title=f"Sensitivity at specificity {specificity:g}",
        role="ranking",
        derivative=Derivative.SENSITIVITY,
        settings=(specificity,),
    )


def net_benefit(threshold: float = 0.5) -> Objective:
    """True positives less false positives at the threshold's odds, for each case.

    Parameters
    ----------
    threshold : float, default 0.5
        The risk from which a case is treated.

    Returns
    -------
    Objective
    """
    threshold = check_number("threshold", threshold, 0, 1)
    return Measure(
        f"net_benefit:{threshold:g}",
        functools.partial(measures.net_benefit, threshold=threshold),
        maximize=True,
        title=f"Net benefit at threshold {threshold:g}",
        role="decision",
        derivative=Derivative.NET_BENEFIT,
        settings=(threshold,),
    )


def hosmer_lemeshow(groups: int = 10) -> Objective:
    """The Hosmer–Lemeshow statistic. Smaller is better.

    Parameters
    ----------
    groups : int, default 10
        The number of equally large groups of risk.

    Returns
    -------
    Objective
    """
    groups = check_count("groups", groups, 2)
    return Measure(
        f"hosmer_lemeshow:{groups}",
        functools.partial(measures.hosmer_lemeshow, groups=groups),
        maximize=False,
        title=f"Hosmer–Lemeshow statistic, {groups} groups",
        role="fit",
        settings=(groups,),
    )


def selection_gap(column: Names, threshold: float) -> Objective:
    """The share of cases that are flagged: the highest group's less the lowest's. Smaller is better.

    Parameters
    ----------
    column : str or list of str
        Any column of the table, be it a predictor or dropped. A list means their combinations.
    threshold : float
        The risk from which a case is flagged.

    Returns
    -------
    Objective
    """
    gap = Gap(checked_columns(column), check_number("threshold", threshold, 0, 1))
    return _gap_measure("selection_gap", gap)


def sensitivity_gap(column: Names, threshold: float) -> Objective:
    """The share of events that are flagged: the highest group's less the lowest's. Smaller is better.

    Parameters
    ----------
    column, threshold
        As in `selection_gap`.

    Returns
    -------
    Objective
    """
    gap = Gap(checked_columns(column), check_number("threshold", threshold, 0, 1), among_events=True)
    return _gap_measure("sensitivity_gap", gap)


def calibration_gap(column: Names) -> Objective:
    """The largest distance, in any group, between the event rate and the mean risk. Smaller is better.

    Parameters
    ----------
    column
        As in `selection_gap`.

    Returns
    -------
    Objective
    """
    return _gap_measure("calibration_gap", Gap(checked_columns(column)))


def _gap_measure(kind: str, gap: Gap) -> Measure:
    if not gap.columns:
        raise InputError(f"{kind} needs the column that holds the groups.")
    by = "+".join(gap.columns)
    measure = Measure(
        f"{kind}:{by}",
        gap,
        maximize=False,
        columns=gap.columns,
        title=f"{kind.replace('_', ' ').capitalize()} by {by}",
        role="groups",
        derivative=Derivative.GAP,
    )
    if gap.threshold is None:
        return measure
    name = f"{measure.name}:{gap.threshold:g}"
    title = f"{measure.title} at {gap.threshold:g}"
    return dataclasses.replace(measure, name=name, title=title, role="decision", settings=(gap.threshold,))


_WITHOUT_SETTINGS = {measure.name: measure for measure in (LOGL, AUC, BRIER)}
_WITH_SETTINGS: dict[str, Callable[..., Objective]] = {
    make.__name__: make for make in (hosmer_lemeshow, partial_auc, sensitivity, net_benefit)
}
_WITH_COLUMNS: dict[str, Callable[..., Objective]] = {
    make.__name__: make for make in (selection_gap, sensitivity_gap, calibration_gap)
}
_RESERVED_NAMES = (LOGL.name, PENALIZED_LOGL.name, AUC.name)  # fronts keep the built-in scores under these


def resolve_objectives(objectives: Sequence[str | Objective] | None, penalized: bool = False) -> tuple[Objective, ...]:
    """Two or more objectives from names such as "auc" or "partial_auc:0.2". A penalty becomes part of logL."""
    if objectives is None:
        objectives = ("logl", "auc")
    if not isinstance(objectives, list | tuple) or len(objectives) < 2:
        given = getattr(objectives, "name", objectives)
        if isinstance(given, list | tuple):
            given = [getattr(objective, "name", objective) for objective in given]
        raise InputError(f"objectives must list two or more, such as ['logl', 'auc']; got {given!r}.")
    resolved = [resolve_objective(objective) for objective in objectives]
    names = [objective.name for objective in resolved]
    for objective in resolved:
        takes_reserved_name = not isinstance(objective, Measure) and objective.name in _RESERVED_NAMES
        if takes_reserved_name or names.count(objective.name) > 1:
            raise InputError(
                f"Objectives need different names, and your own cannot be logl or auc; got {listed(names)}."
            )
    return with_penalty(resolved) if penalized else tuple(resolved)


def with_penalty(objectives: Sequence[Objective]) -> tuple[Objective, ...]:
    return tuple(PENALIZED_LOGL if objective == LOGL else objective for objective in objectives)


def reported(objectives: Sequence[Objective]) -> tuple[Objective, ...]:
    """What a model is scored on: logL and AUC whatever is traded, and then the others. A penalty is no part of it."""
    return LOGL, AUC, *(objective for objective in objectives if objective.name not in _RESERVED_NAMES)


def resolve_objective(objective: Any) -> Objective:
    """An Objective as it is, or the built-in one of this name."""
    if isinstance(objective, Objective):
        return objective
    if callable(objective):
        raise InputError("Give a function its name and direction: plr.Objective(name, function, maximize=True).")
    kind, colon, setting = str(objective).partition(":")
    kind = check_choice("objective", kind.replace("-", "_"), [*_WITHOUT_SETTINGS, *_WITH_SETTINGS, *_WITH_COLUMNS])
    if kind in _WITH_COLUMNS:
        return _with_columns(kind, setting)
    if not colon:
        if kind in _WITHOUT_SETTINGS:
            return _WITHOUT_SETTINGS[kind]
        return _WITH_SETTINGS[kind]()
    if kind in _WITHOUT_SETTINGS or not re.fullmatch(r"(\d+\.?\d*|\.\d+)(e-\d+)?", setting):
        raise InputError(
            f"{objective!r} is not valid. {listed(_WITH_SETTINGS)} take a number, as in 'partial_auc:0.2'."
        )
    return _WITH_SETTINGS[kind](float(setting))


def _with_columns(kind: str, text: str) -> Objective:
    """From the rest of its name. A column's own name may hold a colon, so a threshold is taken from the end."""
    make = _WITH_COLUMNS[kind]
    if "threshold" not in inspect.signature(make).parameters:
        return make(text or ())
    column, _, threshold = text.rpartition(":")
    number = parse_number(threshold, ".")
    if not column or number is None:
        raise InputError(f"{kind} takes a column and a threshold, as in '{kind}:sex:0.2'; got {text!r}.")
    return make(column, number)


def recipes_of(objectives: Sequence[Objective]) -> tuple[Recipe, ...]:
    recipes = []
    for objective in objectives:
        if isinstance(objective, Measure) and (objective.settings or objective.columns):
            recipes.append(Recipe(objective.name.partition(":")[0], objective.settings, tuple(objective.columns)))
        elif objective.columns:
            recipes.append(Recipe("", (), tuple(objective.columns)))
    return tuple(recipes)


# Fronts and tables know their objectives by name alone. These ask the record of that name.


def judged_objective(names: Sequence[str]) -> int:
    """Which objective a front's gain is in: the last gap, else the last that is no fit, else the last but logL."""

    def precedence(k: int) -> tuple[bool, bool, bool, int]:
        is_gap = bool(getattr(measure_of(names[k]), "columns", ()))
        return is_gap, role_of(names[k]) != "fit", not names[k].endswith("logl"), k

    return max(range(len(names)), key=precedence)


def role_of(name: str) -> str | None:
    measure = measure_of(name)
    return None if measure is None else measure.role


def title_of(name: str) -> str:
    """A built-in objective's title. A user's own keeps its name, even if that is "sensitivity" or "auc:women"."""
    if name in ("size", "cost"):
        return name.capitalize()
    measure = measure_of(name)
    return measure.title if measure is not None and measure.name == name else name


def in_prose(name: str) -> str:
    """The title, for the middle of a sentence."""
    title = title_of(name)
    if title == name or title.startswith(("AUC", "Brier", "Hosmer")):
        return title
    return title[0].lower() + title[1:]


def measure_of(name: str) -> Measure | None:
    """None if the name is not that of a built-in objective."""
    if name == PENALIZED_LOGL.name:
        return PENALIZED_LOGL
    try:
        return cast(Measure, resolve_objective(name))
    except InputError:
        return None
