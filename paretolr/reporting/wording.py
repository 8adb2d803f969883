"""A report's verdict, for a reader who has never heard of a Pareto front."""

import numpy as np

from paretolr._errors import counted
from paretolr.reporting.content import ReportContent
from paretolr.studies.validating.choice_rules import has_few_groups
from paretolr.studies.validating.rivals import MENDED, MLE, RECALIBRATED, RESHAPED, RIDGE
from paretolr.studies.validating.verdict import against_mle

MODEL_NAMES = {
    MLE: "the ordinary logistic model",
    RIDGE: "the logistic model with shrunk coefficients",
    RESHAPED: "the mended model, which keeps one term for each column, reshaped where that helps",
    MENDED: "the mended model, which has smooth curves where the data support them",
    RECALIBRATED: "the best-ranking model, with its risks recalibrated",
}
RULE = (
    "The rule for choosing was fixed beforehand. From simplest to least simple, the candidates are the ordinary model "
    "(the MLE), the tuned ridge, the mended model without and with curves, and the front's recalibrated end. The "
    "choice is the simplest whose cross-validated log loss is within one standard error of the best's. The MLE is "
    "passed over if it is overfitted or has terms that diverge, and the front's end unless its gain in AUC survives. "
    "A test table plays no part in the choice."
)
_MOST_NAMES = 4  # a longer list does not read as a sentence


def sentences(content: ReportContent) -> list[str]:
    return [about_trade_off(content), about_cause(content), about_choice(content), about_unseen_rows(content)]


def about_trade_off(content: ReportContent) -> str:
    """Whether there is a real trade-off: one that survives validation, or at least is more than chance."""
    validation = content.validation
    low, high = validation.interval
    gain = f"changes AUC on unseen rows by {validation.gain:+.3f} (95% interval {low:+.3f} to {high:+.3f})"
    if validation.improves:
        return f"There is a real trade-off between accurate risks and good ranking: favouring the ranking {gain}."
    if _is_beyond_chance(content):
        return (
            "The trade-off between accurate risks and good ranking is more than chance in these rows, but is not "
            f"shown to carry over: favouring the ranking {gain}."
        )
    return f"No real trade-off between accurate risks and good ranking was found: favouring the ranking {gain}."


def about_cause(content: ReportContent) -> str:
    """Which columns are at fault. They are called a cause only if there is a trade-off to be caused."""
    diagnosis = content.diagnosis
    if diagnosis is None:
        return "With more than two classes, the columns were not examined one by one."
    has_trade_off = content.validation.improves or _is_beyond_chance(content)

    if not diagnosis.findings:
        verb = "explains it" if has_trade_off else "misleads the ordinary model"
        text = f"No single column {verb}"
        suspects = _listed_in_prose(list(diagnosis.suspects))
        if suspects:
            text += f", though the values of {suspects} are worth checking for missing codes"
        return f"{text}."

    strongest, *others = diagnosis.findings
    if has_trade_off:
        text = f"The main cause is {strongest.column} ({strongest.text})"
    else:
        text = f"Even so, the ordinary model misreads {strongest.column} ({strongest.text})"
    if others:
        other_columns = [finding.column for finding in others]
        text += f", followed by {_listed_in_prose(other_columns)}"
    return f"{text}."


def about_choice(content: ReportContent) -> str:
    """Which model to use, and why."""
    text = f"Use {MODEL_NAMES[content.chosen]}: "
    if content.chosen == MLE:
        text += "nothing else predicts clearly better"
    else:
        text += "nothing simpler predicts as well"
    if has_few_groups(content.cv):
        text += f", though {content.cv.splits.n_groups} groups are too few to tell how it will do in others"
    return f"{text}."


def about_unseen_rows(content: ReportContent) -> str:
    """How the chosen model does on rows that it was not fitted on."""
    scores = content.held_out_scores
    if scores.n_test_cases is None:
        text = "On unseen rows, by cross-validation,"
    elif scores.is_training:
        text = f"On the training table's {counted(scores.n_test_cases, 'case')}"
    else:
        text = f"On the test table's {counted(scores.n_test_cases, 'case')}"
    text += f" its AUC is {scores.chosen['auc']:.3f}"

    if content.chosen != MLE:
        # Log loss is −logL for each case, so the ratio of two logLs is that of the losses.
        change_in_loss = scores.chosen["logl"] / scores.mle["logl"] - 1
        loss = against_mle(change_in_loss).replace("the MLE's", "that model's")
        text += f" against the ordinary model's {scores.mle['auc']:.3f}, with a log loss {loss}"

    ici = scores.chosen.get("ici", np.nan)  # there is none with more than two classes
    if np.isfinite(ici):
        text += f", and its risks are off by {100 * ici:.1f} percentage points on average"
    return f"{text}."


def _is_beyond_chance(content: ReportContent) -> bool:
    return content.explanation is not None and content.explanation.beyond_chance


def _listed_in_prose(names: list[str]) -> str:
    """Such as "a", "a and b", "a, b and c", or "a, b, c and 2 more"."""
    if len(names) > _MOST_NAMES:
        kept = names[: _MOST_NAMES - 1]
        names = [*kept, f"{len(names) - len(kept)} more"]
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"
