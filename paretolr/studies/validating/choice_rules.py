"""How the rivals stand against the front, and against each other."""

import numpy as np

from paretolr.objectives.catalogue import LOGL
from paretolr.studies.validating.fold_scores import CrossValidation
from paretolr.studies.validating.rivals import MLE, RECALIBRATED, RIDGE

_OVERFITTED_SLOPE = 0.8  # below this, risks are at least a quarter more extreme in log odds than they should be
_ONE_STANDARD_ERROR = 0.6827  # as a two-sided level


def front_beaters(cv: CrossValidation) -> list[str]:
    """The rivals that beat every position on both held-out logL and the judged objective, and clearly so on one."""
    if not cv.rivals:
        return []
    beaters = []
    sign = 1 if cv.judged.maximize else -1
    for name, predictions in cv.rivals.items():
        leads = [
            cv.interval(side * (cv.scores(predictions, objective)[:, None] - cv.by_fold(objective.name)))
            for objective, side in ((LOGL, 1), (cv.judged, sign))
        ]
        means, lowers, _ = np.swapaxes(leads, 0, 1)
        if (means >= 0).all() and (lowers > 0).any(axis=0).all():
            beaters.append(name)
    return sorted(beaters, key=lambda name: -cv.by_rival.loc[name, "logl"])


def is_overfitted(cv: CrossValidation) -> bool:
    return bool(cv.calibration_at(0)["slope"] < _OVERFITTED_SLOPE)


def winner(cv: CrossValidation) -> str:
    """The simplest of the MLE and its rivals whose held-out logL is within one standard error of the best's."""
    logl = {MLE: cv.by_fold("logl")[:, 0]} | {
        name: cv.scores(predictions, LOGL) for name, predictions in cv.rivals.items()
    }
    if cv.by_position.loc[cv.position, "gain_lower"] <= 0:
        logl.pop(RECALIBRATED, None)  # it exists for the sake of a ranking that did not hold up
    if RIDGE in logl and (is_overfitted(cv) or cv.mle_diverges):
        del logl[MLE]  # its folds vary so much that nothing could ever be shown better
    best = max(logl.values(), key=np.mean)
    return next(name for name, values in logl.items() if cv.interval(best - values, _ONE_STANDARD_ERROR)[1] <= 0)
