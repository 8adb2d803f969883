"""The rules that pick one row of a front."""

import decimal
import numbers
from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from paretolr._errors import InputError, check_choice, check_number
from paretolr.fronts.record import FrontRecord
from paretolr.objectives.catalogue import Objective, judged_objective

Limits: TypeAlias = Mapping[str, float] | Mapping[Objective, float] | None  # by score

SAME_COST = 1e-12  # as a share: sums of prices that differ by less are equal but for rounding


def locate(
    front: FrontRecord,
    rule: str | int | None = None,
    max_loss: float | None = None,
    at_most: Limits = None,
    at_least: Limits = None,
) -> int:
    """The row that is best by a rule, among those that meet the limits. A number names its own row."""
    has_limits = at_most is not None or at_least is not None
    if isinstance(rule, numbers.Integral) and not isinstance(rule, bool):
        if max_loss is not None or has_limits or not -len(front) <= int(rule) < len(front):
            raise InputError(
                f"A row number runs from 0 to {len(front) - 1} and takes no max_loss or other limit; got {rule}."
            )
        return int(rule) % len(front)
    if rule is None:
        rule = default_rule(front, max_loss, has_limits)
    merits = _merits(front)
    merit = merits[check_choice("selection rule", rule, merits)]
    is_allowed = np.ones(len(front), dtype=bool)
    if max_loss is not None:
        is_allowed = _is_within_loss(front, max_loss)
    is_allowed = within_limits(front.scores, is_allowed, "at_most", at_most)
    is_allowed = within_limits(front.scores, is_allowed, "at_least", at_least)
    return int(np.where(is_allowed, merit, -np.inf).argmax())


def default_rule(front: FrontRecord, max_loss: float | None, has_limits: bool) -> str:
    if has_limits:
        return "logl"
    if max_loss is None:
        return "knee"
    return front.judged if front.reads_columns else "auc"


def checked_limits(option: str, limits: Limits, scores: Collection[str]) -> dict[str, float]:
    """Under the names of the scores."""
    if limits is None:
        return {}
    if not isinstance(limits, Mapping):
        raise InputError(f"{option} maps scores to limits, as in {option}={{'auc': 0.8}}; got {limits!r}.")
    checked = {}
    for score, limit in limits.items():
        name = check_choice("score", getattr(score, "name", score), scores)
        checked[name] = check_number(f"The limit on {name}", limit, -np.inf)
    return checked


def within_limits(scores: Mapping[str, np.ndarray], is_allowed: np.ndarray, option: str, limits: Limits) -> np.ndarray:
    """Those of the allowed models that meet the limits. If none does, the error gives the nearest."""
    sign = 1 if option == "at_most" else -1
    for name, limit in checked_limits(option, limits, scores).items():
        rounding_error = SAME_COST * abs(limit) if name == "cost" else 0
        excess = np.where(is_allowed, sign * (scores[name] - limit) - rounding_error, np.inf)
        if excess.min() > 0:
            row = excess.argmin()
            nearest = scores[name][row]
            # Rounded away from the front, so that the printed value is a limit that this model meets.
            rounding = decimal.ROUND_CEILING if sign > 0 else decimal.ROUND_FLOOR
            shown = decimal.Context(6, rounding).create_decimal(repr(float(nearest)))
            others = "" if is_allowed.all() else " that meets the other limits"
            raise InputError(
                f"No model{others} has {name} of {option.replace('_', ' ')} {limit:g}. "
                f"The nearest is {float(shown):.6g}, in row {row}."
            )
        is_allowed = excess <= 0
    return is_allowed


def landmarks(front: FrontRecord) -> dict[str, int]:
    """The rows of the ends and the knee, under the rules that select them."""
    first_rule, *other_rules = front.objectives
    if np.array_equal(front.coef[0], front.mle.coef) and not front.is_of_sizes:
        first_rule = "mle"
    return {rule: locate(front, rule) for rule in (first_rule, "knee", *other_rules)}


def rows_at(front: FrontRecord, positions: Sequence[float], objective: str | None = None) -> list[int]:
    """For each position, the best-fitting model that has that share of the front's gain, or of an objective's."""
    at_mle = [front.mle_scores[name] for name in front.objectives]
    gains = (front.values - at_mle) * front.signs
    judged = front.objectives.index(objective or front.judged)
    judged_gain = gains[:, judged]
    fit_gain = gains[:, _objective_of_fit(front.objectives, judged)]
    best_gain = judged_gain.max()
    rows = []
    for share in positions:
        # If even the best model is worse than the MLE, a share of its gain would be more than any model has.
        needed_gain = min(share * best_gain, best_gain)
        merit = np.where(judged_gain >= needed_gain, fit_gain, -np.inf)
        rows.append(int(merit.argmax()))
    return rows


def other_ends(names: Sequence[str]) -> list[str]:
    """Of three objectives or more, those for which fit is given up too, besides the judged one."""
    judged = judged_objective(names)
    return [name for k, name in enumerate(names) if k not in (judged, _objective_of_fit(names, judged))]


def _objective_of_fit(names: Sequence[str], judged: int) -> int:
    """Which objective is traded for the judged one: logL if it is there, or else the first of the others."""
    others = [k for k in range(len(names)) if k != judged]
    for k in others:
        if names[k].endswith("logl"):
            return k
    return others[0]


def _is_within_loss(front: FrontRecord, max_loss: float) -> np.ndarray:
    assert front.mle.training is not None
    least_logl = front.mle.training.logl - check_number("max_loss", max_loss, closed=True)
    is_within = front.scores["logl"] >= least_logl
    if not is_within.any():
        raise InputError(f"No model is within {max_loss:g} of the MLE's logL; select('mle') gives the MLE.")
    return is_within


def _merits(front: FrontRecord) -> dict[str, np.ndarray]:
    """For each rule, a number for each model. The rule picks the largest."""
    fitness = front.values * front.signs
    # With each objective scaled to [0, 1], the largest sum lies farthest beyond the chord between the ends.
    ranges = np.ptp(fitness, axis=0)
    scaled = (fitness - fitness.min(axis=0)) / np.where(ranges > 0, ranges, 1)
    if front.is_of_sizes:  # logL and AUC rise together, and would outvote the size
        scaled[:, 0] *= 2
    merits = {
        "mle": front.scores.get("penalized_logl", front.scores["logl"]),
        "knee": scaled.sum(axis=1),
        "logl": front.scores["logl"],
        "auc": front.scores["auc"],
    }
    for k, name in enumerate(front.objectives):
        merits[name] = fitness[:, k]
    return merits
