"""The rules that pick one row of a front."""

import numbers
from collections.abc import Sequence

import numpy as np

from paretolr._errors import InputError, check_choice, check_number
from paretolr.fronts.record import FrontRecord
from paretolr.objectives.catalogue import judged_objective


def locate(front: FrontRecord, rule: str | int | None = None, max_loss: float | None = None) -> int:
    if isinstance(rule, numbers.Integral) and not isinstance(rule, bool):
        if max_loss is not None or not -len(front) <= int(rule) < len(front):
            raise InputError(f"A row number runs from 0 to {len(front) - 1} and takes no max_loss; got {rule}.")
        return int(rule) % len(front)
    merits = _merits(front)
    rule = ("knee" if max_loss is None else "auc") if rule is None else rule
    merit = merits[check_choice("selection rule", rule, merits)]
    if max_loss is not None:
        assert front.mle.training is not None
        allowed = front.scores["logl"] >= front.mle.training.logl - check_number("max_loss", max_loss, closed=True)
        if not allowed.any():
            raise InputError(f"No model is within {max_loss:g} of the MLE's logL; select('mle') gives the MLE.")
        merit = np.where(allowed, merit, -np.inf)
    return int(merit.argmax())


def landmarks(front: FrontRecord) -> dict[str, int]:
    """The rows of the ends and the knee, under the rules that select them."""
    first, *others = front.objectives
    starts_at_mle = np.array_equal(front.coef[0], front.mle.coef)
    return {rule: locate(front, rule) for rule in ("mle" if starts_at_mle else first, "knee", *others)}


def rows_at(front: FrontRecord, positions: Sequence[float]) -> list[int]:
    """For each position, the best-fitting model that has at least that share of the front's gain over the MLE."""
    judged = judged_objective(front.objectives)
    signs = np.where(front.maximize, 1, -1)
    fitness = (front.values - [front.mle_scores[name] for name in front.objectives]) * signs
    others = [k for k in range(len(signs)) if k != judged]
    fit = fitness[:, next((k for k in others if front.objectives[k].endswith("logl")), others[0])]
    best = fitness[:, judged].max()
    return [int(np.where(fitness[:, judged] >= min(share * best, best), fit, -np.inf).argmax()) for share in positions]


def _merits(front: FrontRecord) -> dict[str, np.ndarray]:
    fitness = front.values * np.where(front.maximize, 1, -1)
    ranges = np.ptp(fitness, axis=0)
    # With each objective scaled to [0, 1], the largest sum lies farthest beyond the chord between the ends.
    knee = ((fitness - fitness.min(axis=0)) / np.where(ranges > 0, ranges, 1)).sum(axis=1)
    likelihood = front.scores.get("penalized_logl", front.scores["logl"])
    usual = {name: front.scores[name] for name in ("logl", "auc")}
    return {"mle": likelihood, "knee": knee} | usual | dict(zip(front.objectives, fitness.T, strict=True))
