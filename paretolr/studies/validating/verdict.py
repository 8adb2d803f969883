"""The answers of `choice_rules.py`, in words. They are plain ASCII, so that any console prints them."""

from paretolr.objectives.catalogue import AUC, in_prose
from paretolr.studies.validating.choice_rules import (
    NEGLIGIBLE_CHANGE,
    beats_constant,
    fallback,
    front_beaters,
    has_few_groups,
    has_worse_risks,
    improves,
    is_overfitted,
    passes_over_mle,
    should_recalibrate,
    winner,
)
from paretolr.studies.validating.rivals import MLE, RECALIBRATED, RIDGE, RIVAL_NAMES, call_for
from paretolr.studies.validating.validated_front import ValidatedFront

FALLBACK_REASON = "these rows cannot tell it from a simpler candidate, and mending then tends to do better on new ones"


def verdict(cv: ValidatedFront) -> str:
    """What became of the gain, what became of the risks, what to do, and any cautions."""
    sentences = [_about_gain(cv), _about_risks(cv)]
    if cv.rivals:
        sentences += _advice_with_rivals(cv)
    else:
        sentences += _advice_without_rivals(cv)
    sentences += caveats(cv)
    sentences += _about_constant(cv)
    return " ".join(sentences)


def caveats(cv: ValidatedFront) -> list[str]:
    """What weakens the verdict, or the model that it keeps."""
    notes = []
    if has_few_groups(cv):
        notes.append(f"There are only {cv.splits.n_groups} groups, too few to tell how a gain would hold in others.")
    # An overfitted MLE needs a caution only where it is kept. With rivals, the tuned ridge takes its place.
    if is_overfitted(cv) and not cv.rivals and not improves(cv):
        is_shrunk_already = cv.l2 > 0 or cv.splits.observations.prior is not None
        remedy = "use fewer predictors" if is_shrunk_already else "shrink it with l2='tuned', or use fewer predictors"
        notes.append(f"{_about_overfitting(cv)}, so its risks are too extreme. Before relying on them, {remedy}.")
    return notes


def against_mle(change: float) -> str:
    """A relative change in log loss, such as "5% worse than the MLE's"."""
    if abs(change) < NEGLIGIBLE_CHANGE:
        return f"within {NEGLIGIBLE_CHANGE:.0%} of the MLE's"
    direction = "worse" if change > 0 else "better"
    return f"{abs(change):.0%} {direction} than the MLE's"


def _about_gain(cv: ValidatedFront) -> str:
    row = cv.by_position.loc[cv.position]
    if improves(cv):
        finding = "survives"
    elif row["gain_upper"] <= 0:
        finding = "does not survive"
    else:
        finding = "is not shown to survive"
    verb = "changes" if cv.judged.maximize else "lowers"
    objective = in_prose(cv.judged.name).replace("–", "-")
    return (
        f"The gain {finding}: on held-out rows {_judged_model(cv)} {verb} {objective} by {row['gain']:+.4f} "
        f"({cv.level:.0%} interval {row['gain_lower']:+.4f} to {row['gain_upper']:+.4f}), "
        f"against {row['train_gain']:+.4f} in training."
    )


def _judged_model(cv: ValidatedFront) -> str:
    if cv.position != 1:
        return f"the model at position {cv.position:g}"
    if cv.judged == AUC:
        return "the AUC end of the front"
    return "the far end of the front"


def _about_risks(cv: ValidatedFront) -> str:
    row = cv.by_position.loc[cv.position]
    loss = against_mle(cv.change_in_loss(cv.at(cv.position)))
    return f"As for its risks, held-out log loss is {loss} (logL changes by {row['logl_gain']:+.1f})."


def _about_constant(cv: ValidatedFront) -> list[str]:
    if cv.rivals:
        kept = winner(cv)
    elif improves(cv):  # its risks may yet be recalibrated
        return []
    else:
        kept = MLE
    if beats_constant(cv, kept):
        return []
    return ["But that model is not shown to predict better than a constant risk, so do not rely on it."]


def _about_overfitting(cv: ValidatedFront) -> str:
    slope = cv.calibration(MLE)["slope"]
    return f"The MLE is overfitted: its held-out calibration slope is {slope:.2f}"


def _advice_without_rivals(cv: ValidatedFront) -> list[str]:
    if not improves(cv):
        return ["Keep the MLE."]
    if should_recalibrate(cv):
        loss = against_mle(cv.change_in_loss(RECALIBRATED))
        return [f"Use recalibrate first: that keeps the ranking, and log loss is then {loss}."]
    if has_worse_risks(cv):
        return ["Where the risks themselves matter, recalibrate it or keep the MLE."]
    return []


def _advice_with_rivals(cv: ValidatedFront) -> list[str]:
    sentences = []
    beaters = front_beaters(cv)
    if beaters:
        best = beaters[0]
        row = cv.by_rival.loc[best]
        loss = against_mle(cv.change_in_loss(best))
        sentences.append(
            f"A rival beats the whole front: {RIVAL_NAMES[best]} gains {row['gain']:+.4f} ({row['gain_lower']:+.4f} to "
            f"{row['gain_upper']:+.4f}), and its log loss is {loss}."
        )
    if is_overfitted(cv):
        sentences.append(f"{_about_overfitting(cv)}.")
    chosen = winner(cv)
    named = ", ".join(filter(None, [RIVAL_NAMES[chosen], call_for(chosen, cv.splits.observations.directions)]))
    if chosen == MLE:
        sentences.append("No rival has clearly better risks. Keep the MLE.")
    elif fallback(cv):
        sentences.append(f"Use {named}: {FALLBACK_REASON}.")
    elif chosen == RIDGE and passes_over_mle(cv):
        sentences.append(f"Use {named}: no other rival has clearly better risks.")
    else:
        sentences.append(f"Use {named}: nothing simpler predicts as well.")
    return sentences
