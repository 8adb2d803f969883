"""Objectives by name, and a user's own."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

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


@dataclass(frozen=True)
class Measure(Objective):
    """A built-in objective, whose functions take `eta` and `counts` as in `measures`."""

    multinomial: Callable[..., Any] | None = None  # the function for more than two classes, if there is one
    setting: float = 0.0  # the number after the colon, in full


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


LOGL = Measure("logl", measures.logl, maximize=True, multinomial=measures.multinomial_logl)
# The Scorer takes the penalty off, because a measure does not see the coefficients.
PENALIZED_LOGL = Measure("penalized_logl", measures.logl, maximize=True, multinomial=measures.multinomial_logl)
AUC = Measure("auc", measures.auc, maximize=True, multinomial=measures.hand_till_auc)
BRIER = Measure("brier", measures.brier, maximize=False, multinomial=measures.multinomial_brier)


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
    function = functools.partial(measures.partial_auc, max_fpr=max_fpr)
    return Measure(f"partial_auc:{max_fpr:g}", function, maximize=True, setting=max_fpr)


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
    function = functools.partial(measures.sensitivity, specificity=specificity)
    return Measure(f"sensitivity:{specificity:g}", function, maximize=True, setting=specificity)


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
    function = functools.partial(measures.net_benefit, threshold=threshold)
    return Measure(f"net_benefit:{threshold:g}", function, maximize=True, setting=threshold)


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
    function = functools.partial(measures.hosmer_lemeshow, groups=groups)
    return Measure(f"hosmer_lemeshow:{groups}", function, maximize=False)


# A name is a kind of measure, and for some kinds a colon and a setting: "auc", "partial_auc:0.2".
_WITHOUT_SETTING = {"logl": LOGL, "auc": AUC, "brier": BRIER}
_WITH_SETTING: dict[str, Callable[..., Objective]] = {
    "hosmer_lemeshow": hosmer_lemeshow,
    "partial_auc": partial_auc,
    "sensitivity": sensitivity,
    "net_benefit": net_benefit,
}
_MEASURES_OF_FIT = ("logl", "penalized_logl", "brier", "hosmer_lemeshow")
_MEASURES_OF_RANKING = ("auc", "partial_auc", "sensitivity")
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
    if penalized and LOGL in resolved:
        resolved[resolved.index(LOGL)] = PENALIZED_LOGL
    return tuple(resolved)


def resolve_objective(objective: Any) -> Objective:
    """An Objective as it is, or the built-in one of this name."""
    if isinstance(objective, Objective):
        return objective
    if callable(objective):
        raise InputError("Give a function its name and direction: plr.Objective(name, function, maximize=True).")
    kind, colon, setting = str(objective).partition(":")
    kind = check_choice("objective", kind.replace("-", "_"), [*_WITHOUT_SETTING, *_WITH_SETTING])
    if not colon:
        if kind in _WITHOUT_SETTING:
            return _WITHOUT_SETTING[kind]
        return _WITH_SETTING[kind]()
    is_number = setting.replace(".", "", 1).isdecimal()
    if kind in _WITHOUT_SETTING or not is_number:
        raise InputError(f"{objective!r} is not valid. {listed(_WITH_SETTING)} take a number, as in 'partial_auc:0.2'.")
    return _WITH_SETTING[kind](float(setting))


def judged_objective(names: Sequence[str]) -> int:
    """Which objective a front's gain is in: the last that is no measure of fit, or else the last but logL."""

    def precedence(k: int) -> tuple[bool, bool, int]:
        is_fit = _kind_of(names[k]) in _MEASURES_OF_FIT
        is_logl = names[k].endswith("logl")
        return not is_fit, not is_logl, k

    return max(range(len(names)), key=precedence)


def built_in_extras(names: Sequence[str]) -> list[str]:
    """Those of a front's objectives that are built in with a setting, and so can be made again from their names."""
    return [name for name in names if ":" in name and _kind_of(name) in _WITH_SETTING]


def depends_on_ranking_alone(name: str) -> bool:
    return _kind_of(name) in _MEASURES_OF_RANKING


def _kind_of(name: str) -> str:
    return name.partition(":")[0]
