"""A report's verdict, for a reader who has never heard of a Pareto front."""

import numpy as np

from paretolr._errors import counted
from paretolr.data.checks.concerns import Concern, advice_on
from paretolr.models.model import model_record
from paretolr.reporting.concerns import is_about_zeros, joined_zeros
from paretolr.reporting.content import ReportContent
from paretolr.studies.statistics import Estimate
from paretolr.studies.validating.choice_rules import fallback, passes_over_mle
from paretolr.studies.validating.rivals import INTERACTING, MENDED, MLE, RECALIBRATED, RESHAPED, RIDGE
from paretolr.studies.validating.verdict import FALLBACK_REASON, against_mle

_MODEL_NAMES = {
    MLE: "the ordinary logistic model",
    RIDGE: "the logistic model with shrunk coefficients",
    RESHAPED: "the mended model, which keeps one term for each column, reshaped where that helps",
    MENDED: "the mended model, which bends where the data support that",
    INTERACTING: "the mended model with interactions, in which some columns' effects depend on others",
    RECALIBRATED: "the best-ranking model, with its risks recalibrated",
}
_WITHOUT_BENDS = "the mended model, whose effects are straight lines that level off at their ends"
_MOST_NAMES = 4  # a longer list does not read as a sentence
_CAUSE_SHARE = 0.25  # of the front must go when a column is mended, for that column to be called a cause
_MAIN_CAUSE_SHARE = 0.5
_STRONG_AUC = 0.9  # of one column by itself; few reach it


def sentences(content: ReportContent) -> list[str]:
    """The advice, its reasons, and then the findings."""
    texts = [about_advice(content), *(reason.message for reason in reasons(content)), *about_performance(content)]
    if not has_grave_leak(content):
        texts += content.practice.sentences() if content.practice else []
        texts += [about_trade_off(content), about_cause(content)]
    return texts


def reasons(content: ReportContent) -> list[Concern]:
    """The concerns as a reader meets them. Those about zeros in several columns are one thing to check."""
    zeros = [concern for concern in content.concerns if is_about_zeros(content, concern)]
    if len(zeros) < 2:
        return list(content.concerns)
    kept = [concern for concern in content.concerns if concern not in zeros[1:]]
    kept[kept.index(zeros[0])] = joined_zeros(content, zeros)
    return kept


def about_performance(content: ReportContent) -> list[str]:
    if has_grave_leak(content):
        return [f"{about_unseen_rows(content)} With the outcome given away, that says nothing of new cases."]
    texts = [about_unseen_rows(content), about_strong_column(content), about_calibration(content)]
    return [text for text in texts if text]


def has_grave_leak(content: ReportContent) -> bool:
    return any(concern.kind == "leak" and concern.is_grave for concern in content.concerns)


def model_name(content: ReportContent) -> str:
    if content.chosen == RIDGE:
        l2 = model_record(content.model).provenance.options["l2"]
        return f"{_MODEL_NAMES[RIDGE]} (a ridge penalty of l2 = {l2:g})"
    # The folds choose a way of mending. On all the rows, that may find no curve, or no pair.
    if content.chosen == INTERACTING and model_record(content.model).schema.design.pairs:
        return _MODEL_NAMES[INTERACTING]
    if content.chosen in (MENDED, INTERACTING):
        return _MODEL_NAMES[MENDED] if has_bends(content) else _WITHOUT_BENDS
    return _MODEL_NAMES[content.chosen]


def has_bends(content: ReportContent) -> bool:
    """Whether mending gave any column a line that changes its slope."""
    treatments = model_record(content.model).schema.design.mending or {}
    return any("bends at" in treatment.account for treatment in treatments.values())


def baseline_name(content: ReportContent) -> str:
    """What the other models are measured against."""
    if content.has_mle:
        return "the ordinary model"
    return "the tuned ridge"


def about_advice(content: ReportContent) -> str:
    """Whether to use the model, which it is, and why that one."""
    advice = advice_on(content.concerns)
    name = model_name(content)
    if advice == "do not use":
        if all(concern.kind == "baseline" for concern in content.concerns if concern.is_grave):
            return f"Do not replace the model in use. The best new one is {name}."
        if all(concern.kind.startswith("test") for concern in content.concerns if concern.is_grave):
            return f"Do not use this model on cases like the test table's. It is {name}."
        return f"Do not use this model. It is {name}."
    if advice == "check":
        n_reasons = len(reasons(content))
        things = "one thing" if n_reasons == 1 else f"{n_reasons} things"
        return f"Check {things} before relying on this model. It is {name}: {_reason_for_choice(content)}."
    return f"Use {name}: {_reason_for_choice(content)}."


def _reason_for_choice(content: ReportContent) -> str:
    if content.chosen == MLE:
        return "nothing else predicts clearly better"
    if fallback(content.cv):
        return FALLBACK_REASON
    if content.chosen != RIDGE or not passes_over_mle(content.cv):
        return "no simpler candidate predicts as well"
    if not content.has_mle:
        return "the ordinary model cannot be fitted to these rows, and nothing else predicts clearly better"
    if content.cv.mle_diverges:
        return "the ordinary model has coefficients that run off to infinity, and nothing else predicts clearly better"
    return "the ordinary model's risks were too extreme on unseen rows, and nothing else predicts clearly better"


def about_unseen_rows(content: ReportContent) -> str:
    """How the chosen model does on rows that it was not fitted on."""
    headline = content.headline
    if headline.n_test_cases is not None:
        text = f"On the test table's {counted(headline.n_test_cases, 'case')}"
    elif content.prepared.subjects is not None:
        text = "On unseen subjects, by cross-validation,"
    elif content.has_groups:
        text = "On unseen groups, by cross-validation,"
    else:
        text = "On unseen rows, by cross-validation,"
    auc = headline.auc
    text += f" its AUC is {auc.mean:.3f} (95% interval {auc.lower:.3f} to {auc.upper:.3f}), "
    text += f"and its log loss is {_against_constant(headline.gain)}."
    if content.chosen != MLE and content.has_mle:
        loss = against_mle(headline.change_in_loss).replace("the MLE's", "that model's")
        text += f" The ordinary model's AUC is {headline.mle_auc:.3f}, and the chosen model's log loss is {loss}."
    return text


def _against_constant(gain: Estimate) -> str:
    def side(share: float) -> str:
        return f"{abs(share):.1%} {'below' if share >= 0 else 'above'}"

    if gain.lower >= 0:
        interval = f"{gain.lower:.1%} to {gain.upper:.1%}"
    elif gain.upper < 0:
        interval = f"{-gain.upper:.1%} to {-gain.lower:.1%}"
    else:
        interval = f"{side(gain.lower)} to {side(gain.upper)}"
    return f"{side(gain.mean)} a constant risk's ({interval})"


def about_strong_column(content: ReportContent) -> str:
    """No check can tell a very good measurement from a time of follow-up, say, but the table's owner can."""
    if content.strongest_measurement is None:
        return ""
    name, auc = content.strongest_measurement
    if auc < _STRONG_AUC or any(concern.column == name and concern.kind == "leak" for concern in content.concerns):
        return ""
    return f"By itself {name} has an AUC of {auc:.2f}. These figures hold only if it is known before the outcome is."


def about_calibration(content: ReportContent) -> str:
    """How right the risks are on average, and apart from that, how sure one case's risk is. For two classes."""
    headline = content.headline
    if content.risk_margins is None:
        return ""
    text = ""
    if ratio := headline.observed_to_expected:
        text += f"Observed events are {ratio.mean:.2f} times the predicted ({ratio.lower:.2f} to {ratio.upper:.2f}). "
    slope = headline.slope
    if np.isfinite(slope.mean):
        text += (
            f"Its calibration slope is {slope.mean:.2f} ({slope.lower:.2f} to {slope.upper:.2f}), where 1 is ideal. "
        )
    usual, large = 100 * np.quantile(content.risk_margins, [0.5, 0.9])
    return (
        f"{text}Among cases that are given much the same risk, the share with the event differs from it by "
        f"{100 * headline.ici:.1f} percentage points on average. That is calibration, and not the error for one case: "
        f"a case's own risk is typically uncertain by ±{_points(usual)} points, and for one case in ten by "
        f"±{_points(large)} or more."
    )


def _points(margin: float) -> str:
    if margin < 2:
        return f"{max(margin, 0.1):.1f}"  # no risk is known exactly
    return f"{margin:.0f}"


def about_trade_off(content: ReportContent) -> str:
    """Whether there is a real trade-off: one that survives validation, or at least is more than chance."""
    validation = content.validation
    low, high = validation.interval
    gain = f"changes AUC on unseen rows by {validation.gain:+z.3f} (95% interval {low:+z.3f} to {high:+z.3f})"
    if validation.improves:
        return f"There is a real trade-off between accurate risks and good ranking: favouring the ranking {gain}."
    if is_beyond_chance(content):
        return (
            "The trade-off between accurate risks and good ranking is more than chance in these rows, but is not "
            f"shown to carry over: favouring the ranking {gain}."
        )
    return f"No real trade-off between accurate risks and good ranking was found: favouring the ranking {gain}."


def about_cause(content: ReportContent) -> str:
    """Which columns the ordinary model misreads. One is a cause only if mending it removes much of a trade-off."""
    diagnosis = content.diagnosis
    if diagnosis is None:
        return "With more than two classes, the columns were not examined one by one."
    is_trade_off = has_trade_off(content)
    if not diagnosis.findings:
        if is_trade_off:
            return "No single column explains it."
        return "No column was found to need another scale, or a curve."
    if content.prepared.subjects is not None:
        names = _listed_in_prose([finding.column for finding in diagnosis.findings])
        return f"The ordinary model may misread {names}, but a subject's repeated rows make that look surer than it is."

    shares = [diagnosis.front_removed(mended) for mended in diagnosis.mended]
    best = int(np.argmax(shares))
    is_cause = is_trade_off and shares[best] >= _CAUSE_SHARE
    finding = diagnosis.findings[best if is_cause else 0]
    named = f"{finding.column} ({diagnosis.text_of(finding)})"
    others = _listed_in_prose([other.column for other in diagnosis.findings if other is not finding])
    if is_cause:
        opening = "The main cause" if shares[best] >= _MAIN_CAUSE_SHARE else "One cause"
        text = f"{opening} is {named}: mending it alone removes {shares[best]:.0%} of the trade-off."
        if others:
            text += f" The ordinary model also misreads {others}."
        return text
    text = f"The ordinary model misreads {named}"
    if is_trade_off:
        removed = f"at most {shares[best]:.0%}" if round(shares[best], 2) else "none of it"
        text = f"No single column explains it: mending any one removes {removed}. {text}"
    if others:
        text += f", and also {others}"
    return f"{text}."


def has_trade_off(content: ReportContent) -> bool:
    return content.validation.improves or is_beyond_chance(content)


def is_beyond_chance(content: ReportContent) -> bool:
    """The test against chance takes the rows as independent, so it says nothing where subjects repeat."""
    if content.explanation is None or content.prepared.subjects is not None:
        return False
    return content.explanation.beyond_chance


def _listed_in_prose(names: list[str]) -> str:
    """Such as "a", "a and b", "a, b and c", or "a, b, c and 2 more"."""
    if len(names) > _MOST_NAMES:
        kept = names[: _MOST_NAMES - 1]
        names = [*kept, f"{len(names) - len(kept)} more"]
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"
