"""Every rule by which a validation chooses a model, with its threshold and its reason.

They build on each other from top to bottom, and end in `recommendation`. `verdict.py` puts their answers into words,
and `refit.py` builds the model that they name.
"""

from paretolr.models.inference import normal_quantile
from paretolr.objectives.catalogue import LOGL, role_of
from paretolr.studies.evaluating.clusters import ENOUGH_GROUPS
from paretolr.studies.folds.headline import gain_over_constant, held_out_auc
from paretolr.studies.statistics import auc_interval
from paretolr.studies.validating.rivals import INTERACTING, MENDED, MLE, RECALIBRATED, RESHAPED, RIDGE
from paretolr.studies.validating.validated_front import ValidatedFront

NEGLIGIBLE_CHANGE = 0.01  # as a share of the MLE's log loss; less is no difference in practice
_OVERFITTED_SLOPE = 0.8  # below this, risks are at least a quarter more extreme in log odds than they should be
_ONE_STANDARD_ERROR = 0.6827  # as the level of a two-sided interval

SELECTED = "selected"  # a recommendation to use the front's model at `selected_position` as it is

# 1. Does the front's gain survive on held-out rows?


def improves(cv: ValidatedFront) -> bool:
    """Whether the whole interval of the gain at the judged position lies above zero.

    The mean gain is often above zero by chance alone. It is the lower bound that keeps false gains rare.
    """
    return bool(cv.by_position.loc[cv.position, "gain_lower"] > 0)


def selected_position(cv: ValidatedFront) -> float:
    """The judged position if its gain survives, and otherwise 0, the MLE."""
    if improves(cv):
        return cv.position
    return 0


def has_few_groups(cv: ValidatedFront) -> bool:
    """Whether there are too few groups to tell how a gain would hold in others."""
    n_groups = cv.splits.n_groups
    return n_groups is not None and n_groups < ENOUGH_GROUPS


# 2. Can the risks be trusted?


def is_overfitted(cv: ValidatedFront) -> bool:
    """Whether the MLE's held-out risks are too extreme. False where there is no calibration slope."""
    return bool(cv.calibration(MLE)["slope"] < _OVERFITTED_SLOPE)


def has_worse_risks(cv: ValidatedFront) -> bool:
    """Whether the held-out log loss at the judged position is worse than the MLE's by enough to matter."""
    return cv.change_in_loss(cv.at(cv.position)) > NEGLIGIBLE_CHANGE


def should_recalibrate(cv: ValidatedFront) -> bool:
    """Whether the judged model is worth keeping, has worse risks than the MLE, and a curve is seen to help them."""
    if not improves(cv):
        return False
    # A rising curve needs two classes. It keeps the ranking, but may undo a gain that rests on the risks themselves.
    if not cv.splits.observations.is_binary or role_of(cv.judged.name) != "ranking":
        return False
    if not has_worse_risks(cv):
        return False
    return cv.can_predict(RECALIBRATED) and cv.gain(RECALIBRATED, cv.at(cv.position), LOGL).mean > 0


# 3. Does a rival do better?


def front_beaters(cv: ValidatedFront) -> list[str]:
    """The rivals that beat the whole front, the one with the best held-out logL first."""
    front = [cv.at(position) for position in cv.positions]
    beaters = [rival for rival in cv.rivals if all(_beats(cv, rival, other) for other in front)]
    return sorted(beaters, key=cv.change_in_loss)


def _beats(cv: ValidatedFront, name: str, other: str) -> bool:
    """Whether a model is no worse than the other on logL and the judged objective, and clearly better on one."""
    gains = [cv.gain(name, other, objective) for objective in (LOGL, cv.judged)]
    return all(gain.mean >= 0 for gain in gains) and any(gain.lower > 0 for gain in gains)


def winner(cv: ValidatedFront) -> str:
    return fallback(cv) or simplest_of_the_best(cv)


def fallback(cv: ValidatedFront) -> str | None:
    """A mended model that is as close to the best as the simplest one is, and may well be notably better than that.

    On a few hundred rows the folds seldom show mending's gain, though new rows do. See benchmarks/fallback.py.
    """
    if not cv.falls_back_on_mending:
        return None
    simplest, *others = _close_to_best(cv)
    notable = NEGLIGIBLE_CHANGE * -cv.scores(simplest, LOGL).mean()
    for name in (MENDED, RESHAPED):
        if name in others and cv.gain(name, simplest, LOGL, _ONE_STANDARD_ERROR).upper > notable:
            return name
    return None


def simplest_of_the_best(cv: ValidatedFront) -> str:
    """The simplest of the MLE and its rivals whose held-out logL is within one standard error of the best's.

    This is the one-standard-error rule of Breiman et al. 1984, on the paired differences between the folds' scores.
    """
    return _close_to_best(cv)[0]


def _close_to_best(cv: ValidatedFront) -> list[str]:
    """The contenders that the folds cannot tell from the best, simplest first."""
    contenders = _contenders(cv)
    best = min(contenders, key=cv.change_in_loss)
    return [name for name in contenders if cv.gain(best, name, LOGL, _ONE_STANDARD_ERROR).lower <= 0]


def _contenders(cv: ValidatedFront) -> list[str]:
    """The models that may win, simplest first."""
    contenders = [MLE, *cv.rivals]
    # The recalibrated end exists for the sake of its ranking, so it competes only if that held up.
    if RECALIBRATED in contenders and not improves(cv):
        contenders.remove(RECALIBRATED)
    # Products make a model harder to read and to check, so a standard error is not enough for them.
    if INTERACTING in contenders and cv.gain(INTERACTING, MENDED, LOGL).lower <= 0:
        contenders.remove(INTERACTING)
    # An unstable MLE varies so much between folds that nothing could ever be shown better. The ridge stands in for it.
    if RIDGE in contenders and passes_over_mle(cv):
        contenders.remove(MLE)
    return contenders


def passes_over_mle(cv: ValidatedFront) -> bool:
    """Whether the tuned ridge stands in for the MLE: that is unstable, or was itself fitted with a tuned penalty."""
    is_ridge_already = cv.settings.l2 == "tuned" and cv.splits.observations.prior is None
    return is_overfitted(cv) or cv.mle_diverges or is_ridge_already


# 4. The choice


def keeps_trade(cv: ValidatedFront) -> bool:
    """Whether the user has paid in fit for something that survives, that leaves a model, and that no rival beats.

    The best fit is then beside the point, and recalibrating would undo the trade.
    """
    if not (cv.settings.reads_columns and improves(cv)):
        return False
    return beats_constant(cv, cv.at(cv.position)) and not front_beaters(cv)


def recommendation(cv: ValidatedFront, selected_has_caution: bool) -> str:
    """The model to use: `SELECTED`, `RECALIBRATED`, or with rivals the name of the winner.

    `selected_has_caution` says that the front's model at `selected_position` has poor risks even on its training rows.
    """
    if keeps_trade(cv):
        return SELECTED
    if cv.rivals:
        return winner(cv)
    if cv.settings.reads_columns:
        return MLE
    if selected_has_caution or should_recalibrate(cv):
        return RECALIBRATED
    return SELECTED


# 5. Is it any use?


def beats_constant(cv: ValidatedFront, name: str) -> bool:
    """Whether the MLE or a rival has a lower log loss than a constant risk, and ranks clearly better than a coin."""
    auc = held_out_auc(cv, name)
    # A few centres leave it open how the next will fare, however good the model. That is no reason to reject it.
    if cv.splits.has_centres:
        auc = auc_interval(auc.mean, cv.class_totals, normal_quantile(cv.level))
    return gain_over_constant(cv, name).mean > 0 and auc.lower > 0.5
