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
    """A built-in objective, whose functions take scores and counts as in `measures`."""

    multinomial: Callable[..., Any] | None = None
    setting: float = 0.0  # the number after the colon, in full


def values_of(
    objective: Objective, scores: np.ndarray, counts: np.ndarray, classes: np.ndarray | None = None
) -> np.ndarray:
    """The objective's value for each model, from what `scores_of` gives.

    `classes` gives each row of `counts` its place among the classes, which a user's own function is told.
    """
    if not isinstance(objective, Measure):
        return _own_values(objective, scores, counts, np.arange(len(counts)) if classes is None else classes)
    function = objective.function if len(counts) == 2 else objective.multinomial
    if function is None:
        raise InputError(f"The objective {objective.name!r} needs an outcome with two classes.")
    return function(scores, counts)


def _own_values(objective: Objective, scores: np.ndarray, counts: np.ndarray, classes: np.ndarray) -> np.ndarray:
    places, rows = np.nonzero(counts)
    if len(counts) == 2:
        p = expit(scores[:, rows])
    else:
        p = np.exp(scores[:, np.argsort(classes)][:, :, rows]).transpose(0, 2, 1)
    y = classes[places]
    weights = counts[places, rows]
    function = objective.function
    values = np.asarray(
        function(y, p, weights) if objective.vectorized else [function(y, one, weights) for one in p], float
    )
    if values.shape != (len(scores),) or not np.isfinite(values).all():
        got = "a value that is not finite" if values.shape == (len(scores),) else f"shape {values.shape}"
        raise InputError(f"The objective {objective.name!r} must give one finite number for each model; got {got}.")
    return values


LOGL = Measure("logl", measures.logl, maximize=True, multinomial=measures.multinomial_logl)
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
    return Measure(
        f"partial_auc:{max_fpr:g}",
        functools.partial(measures.partial_auc, max_fpr=max_fpr),
        maximize=True,
        setting=max_fpr,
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


_FITS = ("logl", "penalized_logl", "brier", "hosmer_lemeshow")
_PLAIN = {objective.name: objective for objective in (LOGL, AUC, BRIER)}
_WITH_SETTING: dict[str, Callable[..., Objective]] = {
    make.__name__: make for make in (hosmer_lemeshow, partial_auc, sensitivity, net_benefit)
}


def resolve_objectives(objectives: Sequence[str | Objective] | None, penalized: bool = False) -> tuple[Objective, ...]:
    """Two or three objectives from names such as "auc" or "partial_auc:0.2". A penalty becomes part of logL."""
    objectives = ("logl", "auc") if objectives is None else objectives
    if not isinstance(objectives, list | tuple) or len(objectives) not in (2, 3):
        raise InputError(f"objectives must list two or three, such as ['logl', 'auc']; got {objectives!r}.")
    resolved = [resolve_objective(objective) for objective in objectives]
    names = [objective.name for objective in resolved]
    own = {objective.name for objective in resolved if not isinstance(objective, Measure)}
    if len(set(names)) < len(names) or own & {LOGL.name, AUC.name, PENALIZED_LOGL.name}:
        raise InputError(f"Objectives need different names, and your own cannot be logl or auc; got {listed(names)}.")
    return tuple(PENALIZED_LOGL if penalized and objective == LOGL else objective for objective in resolved)


def judged_objective(names: Sequence[str]) -> int:
    """Which objective a front's gain is in: the last that is no measure of fit, or else the last but logL."""
    return max(
        range(len(names)), key=lambda k: (names[k].partition(":")[0] not in _FITS, not names[k].endswith("logl"), k)
    )


def built_in_extras(names: Sequence[str]) -> list[str]:
    """Those of a front's objectives that are built in with a setting, and so can be made again from their names."""
    return [name for name in names if ":" in name and name.partition(":")[0] in _WITH_SETTING]


def depends_on_ranking_alone(name: str) -> bool:
    return name.partition(":")[0] in ("auc", "partial_auc", "sensitivity")


def resolve_objective(objective: Any) -> Objective:
    if isinstance(objective, Objective):
        return objective
    if callable(objective):
        raise InputError("Give a function its name and direction: plr.Objective(name, function, maximize=True).")
    text, colon, setting = str(objective).partition(":")
    name = check_choice("objective", text.replace("-", "_"), [*_PLAIN, *_WITH_SETTING])
    if not colon:
        return _PLAIN.get(name) or _WITH_SETTING[name]()
    if name in _PLAIN or not setting.replace(".", "", 1).isdecimal():
        raise InputError(f"{objective!r} is not valid. {listed(_WITH_SETTING)} take a number, as in 'partial_auc:0.2'.")
    return _WITH_SETTING[name](float(setting))
