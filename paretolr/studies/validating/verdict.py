"""What a validation shows, in words. They are plain ASCII, so that any console prints them."""

from paretolr.objectives.catalogue import AUC, LOGL, depends_on_ranking_alone
from paretolr.objectives.titles import in_prose
from paretolr.studies.validating.choice_rules import front_beaters, is_overfitted, winner
from paretolr.studies.validating.fold_scores import CrossValidation
from paretolr.studies.validating.rivals import CALLS, MLE, RIVAL_NAMES

_FEW_GROUPS = 5
_WORSE = 0.01  # of the log loss; less is no difference in practice


def improves(cv: CrossValidation) -> bool:
    return bool(cv.by_position.loc[cv.position, "gain_lower"] > 0)


def should_recalibrate(cv: CrossValidation) -> bool:
    """Whether the judged model is worth keeping, has worse risks than the MLE, and a curve is seen to help them."""
    if not (improves(cv) and cv.splits.observations.is_binary and depends_on_ranking_alone(cv.judged.name)):
        return False
    logl = cv.by_position.loc[cv.position, "logl"]
    return (
        change_in_loss(cv, logl) > _WORSE
        and len(cv.recalibrated) == len(cv.records)
        and cv.scores(cv.recalibrated, LOGL).mean() > logl
    )


def verdict(cv: CrossValidation) -> str:
    row = cv.by_position.loc[cv.position]
    name = in_prose(cv.judged.name).replace("–", "-")
    where = f"the model at position {cv.position:g}"
    if cv.position == 1:
        where = "the AUC end of the front" if cv.judged == AUC else "the far end of the front"
    measured = (
        f"on held-out rows {where} {'changes' if cv.judged.maximize else 'lowers'} {name} by {row['gain']:+.4f} "
        f"({cv.level:.0%} interval {row['gain_lower']:+.4f} to {row['gain_upper']:+.4f}), "
        f"against {row['train_gain']:+.4f} in training."
    )
    if improves(cv):
        sentences = [f"The gain survives: {measured}", _about_risks(cv), _repair(cv)]
    else:
        finding = "does not survive" if row["gain_upper"] <= 0 else "is not shown to survive"
        sentences = [f"The gain {finding}: {measured}", _about_risks(cv), "Keep the MLE."]
    if cv.rivals:
        sentences[-1] = _about_rivals(cv)
    return " ".join(filter(None, [*sentences, *cautions(cv)]))


def has_few_groups(cv: CrossValidation) -> bool:
    return cv.splits.groups is not None and cv.splits.groups < _FEW_GROUPS


def cautions(cv: CrossValidation) -> list[str]:
    """What weakens the verdict, or the model that it keeps."""
    found = []
    if has_few_groups(cv):
        found.append(f"There are only {cv.splits.groups} groups, too few to tell how a gain would hold in others.")
    if is_overfitted(cv) and not (cv.rivals or improves(cv)):
        slope = cv.calibration_at(0)["slope"]
        remedy = (
            "use fewer predictors"
            if cv.l2 or cv.splits.observations.ridges is not None
            else "shrink it with l2='tuned', or use fewer predictors"
        )
        found.append(
            f"The MLE is overfitted: its held-out calibration slope is {slope:.2f}, so its risks are too extreme. "
            f"Before relying on them, {remedy}."
        )
    return found


def change_in_loss(cv: CrossValidation, logl: float) -> float:
    return float(logl / cv.by_position["logl"].iloc[0] - 1)


def against_mle(change: float) -> str:
    if abs(change) < _WORSE:
        return f"within {_WORSE:.0%} of the MLE's"
    return f"{abs(change):.0%} {'worse' if change > 0 else 'better'} than the MLE's"


def _about_risks(cv: CrossValidation) -> str:
    row = cv.by_position.loc[cv.position]
    change = change_in_loss(cv, row["logl"])
    return f"As for its risks, held-out log loss is {against_mle(change)} (logL changes by {row['logl_gain']:+.1f})."


def _repair(cv: CrossValidation) -> str:
    if should_recalibrate(cv):
        change = change_in_loss(cv, cv.scores(cv.recalibrated, LOGL).mean())
        return f"Use recalibrate first: that keeps the ranking, and log loss is then {against_mle(change)}."
    is_worse = change_in_loss(cv, cv.by_position.loc[cv.position, "logl"]) > _WORSE
    return "Where the risks themselves matter, recalibrate it or keep the MLE." * is_worse


def _about_rivals(cv: CrossValidation) -> str:
    sentences = []
    for name in front_beaters(cv)[:1]:
        row = cv.by_rival.loc[name]
        sentences.append(
            f"A rival beats the whole front: {RIVAL_NAMES[name]} gains {row['gain']:+.4f} ({row['gain_lower']:+.4f} to "
            f"{row['gain_upper']:+.4f}), and its log loss is {against_mle(change_in_loss(cv, row['logl']))}."
        )
    chosen = winner(cv)
    if is_overfitted(cv):
        sentences.append(
            f"The MLE is overfitted: its held-out calibration slope is {cv.calibration_at(0)['slope']:.2f}."
        )
    if chosen == MLE:
        return " ".join([*sentences, "No rival has clearly better risks. Keep the MLE."])
    call = f", {CALLS[chosen]}" if chosen in CALLS else ""
    return " ".join([*sentences, f"Use {RIVAL_NAMES[chosen]}{call}: nothing simpler predicts as well."])
