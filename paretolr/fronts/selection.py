"""The rules that pick one row of a front."""

import numbers
from collections.abc import Sequence

import numpy as np

from paretolr._errors import InputError, check_choice, check_number
from paretolr.fronts.record import FrontRecord
from paretolr.objectives.catalogue import judged_objective


def locate(front: FrontRecord, rule: str | int | None = None, max_loss: float | None = None) -> int:
    """The row that is best by a rule, among those within `max_loss` of the MLE's logL. A number names its own row."""
    if isinstance(rule, numbers.Integral) and not isinstance(rule, bool):
        if max_loss is not None or not -len(front) <= int(rule) < len(front):
            raise InputError(f"A row number runs from 0 to {len(front) - 1} and takes no max_loss; got {rule}.")
        return int(rule) % len(front)
    if rule is None:
        rule = default_rule(max_loss)
    merits = _merits(front)
    merit = merits[check_choice("selection rule", rule, merits)]
    if max_loss is not None:
        merit = np.where(_is_within_loss(front, max_loss), merit, -np.inf)
    return int(merit.argmax())


def default_rule(max_loss: float | None) -> str:
    return "knee" if max_loss is None else "auc"


def landmarks(front: FrontRecord) -> dict[str, int]:
    """The rows of the ends and the knee, under the rules that select them."""
    first_rule, *other_rules = front.objectives
    if np.array_equal(front.coef[0], front.mle.coef) and not front.is_of_sizes:
        first_rule = "mle"
    return {rule: locate(front, rule) for rule in (first_rule, "knee", *other_rules)}


def rows_at(front: FrontRecord, positions: Sequence[float]) -> list[int]:
    """For each position, the best-fitting model that has at least that share of the front's gain over the MLE."""
    at_mle = [front.mle_scores[name] for name in front.objectives]
    gains = (front.values - at_mle) * front.signs
    judged = judged_objective(front.objectives)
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
