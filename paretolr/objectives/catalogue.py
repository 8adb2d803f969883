"""The built-in objectives, each with one record of all that is known of it; and a user's own."""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import IntEnum
from typing import Any, Literal, cast

import numpy as np
from scipy.special import expit

from paretolr._errors import InputError, check_choice, check_count, check_number, listed
from paretolr.objectives import measures


@dataclass(frozen=True)
class Objective:
    """A measure of your own, to pass in `objectives=`.

    Parameters
    ----------
    name : str
        The score's name in tables and figures.
    function : callable
        `function(y, p, weights)` gives a number. `y` holds each case's class (1 for the event), `p` its
        predicted probability (cases × classes if there are more than two) and `weights` how often it occurs.
        Identical rows arrive merged, so use the weights.
    maximize : bool
        Whether larger is better.
    vectorized : bool, default False
        If True, `p` has a leading axis of models, and the function gives a number for each.

    Examples
    --------
    >>> error = plr.Objective("error", lambda y, p, w: abs(y - p) @ w / w.sum(), maximize=False)
    >>> plr.explore(plr.load("uis"), objectives=["logl", error], max_evals=300).objectives
    ('logl', 'error')
    """

    name: str
    function: Callable[..., Any]
    _: KW_ONLY
    maximize: bool
    vectorized: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and callable(self.function)):
            raise InputError("An Objective takes a name and then a function(y, p, weights).")


class Derivative(IntEnum):
    """The derivatives that trace has. Those of step functions are smoothed."""

    AUC = 0
    PARTIAL_AUC = 1
    SENSITIVITY = 2
    NET_BENEFIT = 3
    LOGL = 4
    BRIER = 5


@dataclass(frozen=True, kw_only=True)
class Measure(Objective):
    """A built-in objective, whose functions take `eta` and `counts` as in `measures`.

    Its name is its kind, and then any settings after a colon: "auc", "partial_auc:0.2".
    """

    title: str  # with {} for a setting
    role: Literal["fit", "ranking", "decision"]  # a measure of ranking is blind to all but the order of the risks
    multinomial: Callable[..., Any] | None = None  # the function for more than two classes, if there is one
    derivative: Derivative | None = None
    settings: tuple[float, ...] = ()  # in full, whereas the name rounds them


@dataclass(frozen=True)
class Recipe:
    """How a front stores a built-in objective that has settings, so that it can be made again."""

    kind: str
    settings: tuple[float, ...]

    def made(self) -> Objective:
        return _WITH_SETTINGS[check_choice("objective", self.kind, _WITH_SETTINGS)](*self.settings)


def sign_of(objective: Objective) -> int:
    """What turns its scores into fitness, of which larger is better."""
    return 1 if objective.maximize else -1


def values_of(
    objective: Objective, eta: np.ndarray, counts: np.ndarray, classes: np.ndarray | None = None
) -> np.ndarray:
    """The objective's value for each model, from what `eta_of` gives.

    `classes` gives each row of `counts` its place among the classes, which a user's own function is told.
    """
    if not isinstance(objective, Measure):
        if classes is None:
            classes = np.arange(len(counts))
        return _values_of_user_function(objective, eta, counts, classes)
    if len(counts) == 2:
        return objective.function(eta, counts)
    if objective.multinomial is None:
        raise InputError(f"The objective {objective.name!r} needs an outcome with two classes.")
    return objective.multinomial(eta, counts)


def _values_of_user_function(
    objective: Objective, eta: np.ndarray, counts: np.ndarray, classes: np.ndarray
) -> np.ndarray:
    # The function gets a case for each class that occurs in each row.
    places, rows = np.nonzero(counts)
    y = classes[places]
    weights = counts[places, rows]
    if len(counts) == 2:
        p = expit(eta[:, rows])
    else:
        log_p = eta[:, np.argsort(classes)]  # in the user's order of classes
        p = np.exp(log_p[:, :, rows]).transpose(0, 2, 1)  # models × cases × classes

    if objective.vectorized:
        scores = np.asarray(objective.function(y, p, weights), float)
    else:
        scores = np.asarray([objective.function(y, model_p, weights) for model_p in p], float)

    demand = f"The objective {objective.name!r} must give one finite number for each model"
    if scores.shape != (len(eta),):
        raise InputError(f"{demand}; got shape {scores.shape}.")
    if not np.isfinite(scores).all():
        raise InputError(f"{demand}; got a value that is not finite.")
    return scores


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
        title="Partial AUC to false positive rate {}",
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
        title="Sensitivity at specificity {}",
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
        title="Net benefit at threshold {}",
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
        title="Hosmer–Lemeshow statistic, {} groups",
        role="fit",
        settings=(groups,),
    )


_WITHOUT_SETTINGS = {measure.name: measure for measure in (LOGL, AUC, BRIER)}
_WITH_SETTINGS: dict[str, Callable[..., Objective]] = {
    make.__name__: make for make in (hosmer_lemeshow, partial_auc, sensitivity, net_benefit)
}
_RESERVED_NAMES = (LOGL.name, PENALIZED_LOGL.name, AUC.name)  # fronts keep the built-in scores under these


def resolve_objectives(objectives: Sequence[str | Objective] | None, penalized: bool = False) -> tuple[Objective, ...]:
    """Two or three objectives from names such as "auc" or "partial_auc:0.2". A penalty becomes part of logL."""
    if objectives is None:
        objectives = ("logl", "auc")
    if not isinstance(objectives, list | tuple) or len(objectives) not in (2, 3):
        raise InputError(f"objectives must list two or three, such as ['logl', 'auc']; got {objectives!r}.")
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
    kind = check_choice("objective", kind.replace("-", "_"), [*_WITHOUT_SETTINGS, *_WITH_SETTINGS])
    if not colon:
        if kind in _WITHOUT_SETTINGS:
            return _WITHOUT_SETTINGS[kind]
        return _WITH_SETTINGS[kind]()
    is_number = setting.replace(".", "", 1).isdecimal()
    if kind in _WITHOUT_SETTINGS or not is_number:
        raise InputError(
            f"{objective!r} is not valid. {listed(_WITH_SETTINGS)} take a number, as in 'partial_auc:0.2'."
        )
    return _WITH_SETTINGS[kind](float(setting))


def recipes_of(objectives: Sequence[Objective]) -> tuple[Recipe, ...]:
    with_settings = [objective for objective in objectives if isinstance(objective, Measure) and objective.settings]
    return tuple(Recipe(measure.name.partition(":")[0], measure.settings) for measure in with_settings)


# Fronts and tables know their objectives by name alone. These ask the record of the kind that a name begins with.


def judged_objective(names: Sequence[str]) -> int:
    """Which objective a front's gain is in: the last that is no measure of fit, or else the last but logL."""

    def precedence(k: int) -> tuple[bool, bool, int]:
        return role_of(names[k]) != "fit", not names[k].endswith("logl"), k

    return max(range(len(names)), key=precedence)


def role_of(name: str) -> str | None:
    measure = _record_of(name)
    return None if measure is None else measure.role


def title_of(name: str) -> str:
    """A built-in objective's title. A user's own keeps its name, even if that is "sensitivity" or "auc:women"."""
    if name == "size":
        return "Size"
    measure = _record_of(name)
    _, colon, setting = name.partition(":")
    if measure is None or bool(measure.settings) != bool(colon):
        return name
    return measure.title.format(setting)


def in_prose(name: str) -> str:
    """The title, for the middle of a sentence."""
    title = title_of(name)
    if title == name or title.startswith(("AUC", "Brier", "Hosmer")):
        return title
    return title[0].lower() + title[1:]


def _record_of(name: str) -> Measure | None:
    """At its default settings. None if no kind begins the name."""
    kind = name.partition(":")[0]
    if kind in _WITH_SETTINGS:
        return cast(Measure, _WITH_SETTINGS[kind]())
    return PENALIZED_LOGL if kind == PENALIZED_LOGL.name else _WITHOUT_SETTINGS.get(kind)
