"""A report's verdict, for a reader who has never heard of a Pareto front."""

import numpy as np

from paretolr._errors import counted
from paretolr.models.prediction import scores_on
from paretolr.reporting.content import ReportContent
from paretolr.studies.evaluating.evaluation import scored_models_of
from paretolr.studies.explaining.explanation import diagnosis_of
from paretolr.studies.validating.rivals import MENDED, MLE, RECALIBRATED, RESHAPED, RIDGE
from paretolr.studies.validating.verdict import against_mle, has_few_groups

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


def sentences(content: ReportContent) -> list[str]:
    return [_trade_off(content), _cause(content), _choice(content), _on_unseen_rows(content)]


def _trade_off(content: ReportContent) -> str:
    check = content.validation
    low, high = check.interval
    gain = f"changes AUC on unseen rows by {check.gain:+.3f} (95% interval {low:+.3f} to {high:+.3f})"
    if check.improves:
        return f"There is a real trade-off between accurate risks and good ranking: favouring the ranking {gain}."
    if content.explanation and content.explanation.beyond_chance:
        return (
            "The trade-off between accurate risks and good ranking is more than chance in these rows, but is not "
            f"shown to carry over: favouring the ranking {gain}."
        )
    return f"No real trade-off between accurate risks and good ranking was found: favouring the ranking {gain}."


def _cause(content: ReportContent) -> str:
    if content.explanation is None:
        return "With more than two classes, the columns were not examined one by one."
    diagnosis = diagnosis_of(content.explanation)
    is_real = content.validation.improves or content.explanation.beyond_chance
    suspects = _names(list(diagnosis.suspects))
    if not diagnosis.findings:
        aside = f", though the values of {suspects} are worth checking for missing codes" if suspects else ""
        return f"No single column {'explains it' if is_real else 'misleads the ordinary model'}{aside}."
    first, *others = diagnosis.findings
    lead = "The main cause is" if is_real else "Even so, the ordinary model misreads"
    rest = f", followed by {_names([finding.column for finding in others])}" if others else ""
    return f"{lead} {first.column} ({first.text}){rest}."


def _names(names: list[str]) -> str:
    shown = [*names[:3], f"{len(names) - 3} more"] if len(names) > 4 else names
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def _choice(content: ReportContent) -> str:
    reason = "nothing else predicts clearly better" if content.chosen == MLE else "nothing simpler predicts as well"
    groups = content.cv.splits.groups
    caveat = (
        f", though {groups} groups are too few to tell how it will do in others" if has_few_groups(content.cv) else ""
    )
    return f"Use {MODEL_NAMES[content.chosen]}: {reason}{caveat}."


def _on_unseen_rows(content: ReportContent) -> str:
    if content.test:
        scored = scored_models_of(content.test)
        assert scored.baseline is not None
        own = scored.scores(0)
        mle = dict(zip(("logl", "auc"), scores_on(scored.observations, scored.baseline), strict=True))
        size = counted(scored.observations.weights.sum(), "case")
        where = f"On the {'training' if scored.is_training else 'test'} table's {size}"
    else:
        own, mle = (content.comparison.loc[name].to_dict() for name in (content.chosen, MLE))
        where = "On unseen rows, by cross-validation,"
    text = f"{where} its AUC is {own['auc']:.3f}"
    if content.chosen != MLE:
        loss = against_mle(own["logl"] / mle["logl"] - 1).replace("the MLE's", "that model's")
        text += f" against the ordinary model's {mle['auc']:.3f}, with a log loss {loss}"
    if np.isfinite(own.get("ici", np.nan)):
        text += f", and its risks are off by {100 * own['ici']:.1f} percentage points on average"
    return f"{text}."
