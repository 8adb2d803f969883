"""Every rule by which a validation chooses a model, with its threshold and its reason.

They build on each other from top to bottom, and end in `recommendation`. `verdict.py` puts their answers into words,
and `refit.py` builds the model that they name.
"""

import numpy as np

from paretolr.models.inference import normal_quantile
from paretolr.objectives.catalogue import AUC, LOGL, role_of
from paretolr.studies.statistics import auc_interval
from paretolr.studies.validating.fold_scores import CrossValidation, Predictions
from paretolr.studies.validating.headline import auc_of_folds, gain_over_constant
from paretolr.studies.validating.rivals import INTERACTING, MENDED, MLE, RECALIBRATED, RIDGE

NEGLIGIBLE_CHANGE = 0.01  # as a share of the MLE's log loss; less is no difference in practice
_OVERFITTED_SLOPE = 0.8  # below this, risks are at least a quarter more extreme in log odds than they should be
_ENOUGH_GROUPS = 5  # fewer say little about how groups differ, and so about the next one
_ONE_STANDARD_ERROR = 0.6827  # as the level of a two-sided interval

SELECTED = "selected"  # a recommendation to use the front's model at `selected_position` as it is

# 1. Does the front's gain survive on held-out rows?


def improves(cv: CrossValidation) -> bool:
    """Whether the whole interval of the gain at the judged position lies above zero.

    The mean gain is often above zero by chance alone. It is the lower bound that keeps false gains rare.
    """
    return bool(cv.by_position.loc[cv.position, "gain_lower"] > 0)


def selected_position(cv: CrossValidation) -> float:
    """The judged position if its gain survives, and otherwise 0, the MLE."""
    if improves(cv):
        return cv.position
    return 0


def has_few_groups(cv: CrossValidation) -> bool:
    """Whether there are too few groups to tell how a gain would hold in others."""
    n_groups = cv.splits.n_groups
    return n_groups is not None and n_groups < _ENOUGH_GROUPS


# 2. Can the risks be trusted?


def is_overfitted(cv: CrossValidation) -> bool:
    """Whether the MLE's held-out risks are too extreme. False where there is no calibration slope."""
    return bool(cv.calibration_at(0)["slope"] < _OVERFITTED_SLOPE)


def has_worse_risks(cv: CrossValidation) -> bool:
    """Whether the held-out log loss at the judged position is worse than the MLE's by enough to matter."""
    logl = cv.by_position.loc[cv.position, "logl"]
    return cv.change_in_loss(logl) > NEGLIGIBLE_CHANGE


def should_recalibrate(cv: CrossValidation) -> bool:
    """Whether the judged model is worth keeping, has worse risks than the MLE, and a curve is seen to help them."""
    if not improves(cv):
        return False
    # A rising curve needs two classes. It keeps the ranking, but may undo a gain that rests on the risks themselves.
    if not cv.splits.observations.is_binary or role_of(cv.judged.name) != "ranking":
        return False
    if not has_worse_risks(cv):
        return False
    if not cv.covers_every_fold(cv.recalibrated):
        return False
    logl_before = cv.by_position.loc[cv.position, "logl"]
    logl_after = cv.scores(cv.recalibrated, LOGL).mean()
    return bool(logl_after > logl_before)


# 3. Does a rival do better?


def front_beaters(cv: CrossValidation) -> list[str]:
    """The rivals that beat the whole front, the one with the best held-out logL first."""
    beaters = [name for name, predictions in cv.rivals.items() if _beats_every_position(cv, predictions)]
    return sorted(beaters, key=lambda name: -cv.by_rival.loc[name, "logl"])


def _beats_every_position(cv: CrossValidation, predictions: Predictions) -> bool:
    """Whether at each position the rival is no worse on logL and the judged objective, and clearly better on one."""
    logl_lead = cv.estimate(cv.leads(predictions, LOGL))
    judged_lead = cv.estimate(cv.leads(predictions, cv.judged))
    is_no_worse = (logl_lead.mean >= 0) & (judged_lead.mean >= 0)
    is_clearly_better = (logl_lead.lower > 0) | (judged_lead.lower > 0)
    return bool((is_no_worse & is_clearly_better).all())


def winner(cv: CrossValidation) -> str:
    """The simplest of the MLE and its rivals whose held-out logL is within one standard error of the best's.

    This is the one-standard-error rule of Breiman et al. 1984, on the paired differences between the folds' scores.
    """
    contenders = _contenders(cv)
    best_logl = max(contenders.values(), key=np.mean)
    close_to_best = []
    for name, logl in contenders.items():
        shortfall = cv.estimate(best_logl - logl, _ONE_STANDARD_ERROR)
        if shortfall.lower <= 0:
            close_to_best.append(name)
    return close_to_best[0]


def _contenders(cv: CrossValidation) -> dict[str, np.ndarray]:
    """The models that may win, simplest first, each with its held-out logL in every fold."""
    contenders = {MLE: cv.by_fold("logl")[:, 0]}
    for name, predictions in cv.rivals.items():
        contenders[name] = cv.scores(predictions, LOGL)
    # The recalibrated end exists for the sake of its ranking, so it competes only if that held up.
    # Nor does the search keep the directions that the user asked for.
    if RECALIBRATED in contenders and (not improves(cv) or cv.splits.observations.directions):
        del contenders[RECALIBRATED]
    # Products make a model harder to read and to check, so a standard error is not enough for them.
    if INTERACTING in contenders and cv.estimate(contenders[INTERACTING] - contenders[MENDED]).lower <= 0:
        del contenders[INTERACTING]
    # An unstable MLE varies so much between folds that nothing could ever be shown better. The ridge stands in for it.
    if RIDGE in contenders and passes_over_mle(cv):
        del contenders[MLE]
    return contenders


def passes_over_mle(cv: CrossValidation) -> bool:
    """Whether the tuned ridge stands in for the MLE: that is unstable, or was itself fitted with a tuned penalty."""
    is_ridge_already = cv.settings.l2 == "tuned" and cv.splits.observations.prior is None
    return is_overfitted(cv) or cv.mle_diverges or is_ridge_already


# 4. The choice


def recommendation(cv: CrossValidation, selected_has_caution: bool) -> str:
    """The model to use: `SELECTED`, `RECALIBRATED`, or with rivals the name of the winner.

    `selected_has_caution` says that the front's model at `selected_position` has poor risks even on its training rows.
    """
    if cv.rivals:
        return winner(cv)
    if selected_has_caution or should_recalibrate(cv):
        return RECALIBRATED
    return SELECTED


# 5. Is it any use?


def beats_constant(cv: CrossValidation, name: str) -> bool:
    """Whether the MLE or a rival has a lower log loss than a constant risk, and ranks clearly better than a coin."""
    if name == MLE:
        logls, aucs = cv.by_fold("logl")[:, 0], cv.by_fold("auc")[:, 0]
    else:
        logls, aucs = (cv.scores(cv.rivals[name], objective) for objective in (LOGL, AUC))
    auc = auc_of_folds(cv, aucs)
    # A few centres leave it open how the next will fare, however good the model. That is no reason to reject it.
    if cv.splits.has_centres:
        auc = auc_interval(auc.mean, cv.class_totals, normal_quantile(cv.level))
    return bool(gain_over_constant(cv, logls).mean > 0 and auc.lower > 0.5)
