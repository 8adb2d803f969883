"""The answers of `choice_rules.py`, in words. They are plain ASCII, so that any console prints them."""

import pandas as pd

from paretolr.objectives.cases import Cases
from paretolr.objectives.catalogue import AUC, in_prose, role_of
from paretolr.objectives.gaps import Gap
from paretolr.studies.validating.choice_rules import (
    NEGLIGIBLE_CHANGE,
    beats_constant,
    fallback,
    front_beaters,
    has_few_groups,
    has_worse_risks,
    improves,
    is_overfitted,
    keeps_trade,
    passes_over_mle,
    should_recalibrate,
    winner,
)
from paretolr.studies.validating.rivals import MLE, RECALIBRATED, RIDGE, RIVAL_NAMES, call_for
from paretolr.studies.validating.validated_front import ValidatedFront

FALLBACK_REASON = "these rows cannot tell it from a simpler candidate, and mending then tends to do better on new ones"


def verdict(cv: ValidatedFront) -> str:
    """What became of the gain, what became of the risks, what to do, and any cautions."""
    sentences = [_about_gain(cv), *_about_price(cv), _about_risks(cv), *_about_flags(cv)]
    if keeps_trade(cv):
        sentences.append("Whether the gain is worth its price is yours to judge.")
        if cv.rivals and winner(cv) != MLE:
            sentences.append(f"The fit is better with {RIVAL_NAMES[winner(cv)]}, so its front may be better too.")
    elif cv.rivals:
        sentences += _advice_with_rivals(cv)
    else:
        sentences += _advice_without_rivals(cv)
    sentences += caveats(cv)
    if isinstance(cv.judged.function, Gap):  # `validate` has warned of these already
        sentences += cv.judged.function.notes(Cases.of(cv.splits.observations))
    sentences += _about_constant(cv)
    sentences += _about_other_ends(cv)
    return " ".join(sentences)


def caveats(cv: ValidatedFront) -> list[str]:
    """What weakens the verdict, or the model that it keeps."""
    notes = []
    if has_few_groups(cv):
        notes.append(
            f"There are only {cv.splits.n_groups} groups, too few to tell how a gain would hold in others. "
            "For subgroups, such as the sexes, evaluate and report take by=."
        )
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
    verb = "changes" if cv.judged.maximize else "lowers"
    return (
        f"The gain {_finding(row)}: on held-out rows {_judged_model(cv)} {verb} {_title(cv.judged.name)} "
        f"by {row['gain']:+.4f} ({100 * cv.level:g}% interval {row['gain_lower']:+.4f} to {row['gain_upper']:+.4f}), "
        f"against {row['train_gain']:+.4f} in training."
    )


def _finding(row: pd.Series) -> str:
    if row["gain_lower"] > 0:
        return "survives"
    if row["gain_upper"] <= 0:
        return "does not survive"
    return "is not shown to survive"


def _title(objective: str) -> str:
    return in_prose(objective).replace("–", "-")


def _with_interval(row: pd.Series, name: str, form: str) -> str:
    return f"{row[name]:{form}} ({row[f'{name}_lower']:{form}} to {row[f'{name}_upper']:{form}})"


def _price(row: pd.Series) -> str:
    logl = _with_interval(row, "logl_gain", "+.1f")
    return f"logL changes by {logl} and AUC by {_with_interval(row, 'auc_gain', '+.4f')}"


def _about_price(cv: ValidatedFront) -> list[str]:
    if cv.judged == AUC:
        return []
    row = cv.by_objective.iloc[0]
    change = f"The objective goes from {row['mle']:.4g} to {row['model']:.4g}"
    if row["train_gain"] > 0:
        change += f", which is {_with_interval(row, 'surviving', '.0%')} of the gain in training"
    return [f"{change}. As its price, {_price(row)}."]


def _about_flags(cv: ValidatedFront) -> list[str]:
    """A gap may be closed by flagging nobody, at no cost in AUC."""
    if not cv.has_trade or role_of(cv.judged.name) != "decision":
        return []
    mle, chosen = cv.trade(cv.position).tail(2).itertuples()
    return [
        f"It flags {chosen.flagged:.1%} of the cases for a net benefit of {chosen.net_benefit:.4f}, "
        f"where the MLE flags {mle.flagged:.1%} for {mle.net_benefit:.4f}."
    ]


def _about_other_ends(cv: ValidatedFront) -> list[str]:
    return [
        f"At the end that is best on {_title(str(name))}, the gain {_finding(row)}: "
        f"it is {_with_interval(row, 'gain', '+.4f')}, against {row['train_gain']:+.4f} in training, and {_price(row)}."
        for name, row in cv.by_objective.iloc[1:].iterrows()
    ]


def _judged_model(cv: ValidatedFront) -> str:
    if cv.position != 1:
        return f"the model at position {cv.position:g}"
    if cv.judged == AUC:
        return "the AUC end of the front"
    return "the far end of the front"


def _about_risks(cv: ValidatedFront) -> str:
    row = cv.by_position.loc[cv.position]
    loss = against_mle(cv.change_in_loss(cv.at(cv.position)))
    if cv.judged != AUC:  # logL is among the prices
        return f"As for its risks, held-out log loss is {loss}."
    return f"As for its risks, held-out log loss is {loss} (logL changes by {row['logl_gain']:+.1f})."


def _about_constant(cv: ValidatedFront) -> list[str]:
    if keeps_trade(cv):
        return []
    if cv.rivals:
        kept = winner(cv)
    elif improves(cv) and not cv.settings.reads_columns:  # its risks may yet be recalibrated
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
        if (cv.by_objective["gain_lower"] > 0).any():
            return ["For this objective, keep the MLE."]
        return ["Keep the MLE."]
    if cv.settings.reads_columns:
        return ["But it is not shown to predict better than a constant risk. Keep the MLE, or try a lower position."]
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
