"""The opening: the advice, the concerns, and how the model does on unseen rows."""

from html import escape

import numpy as np

from paretolr._errors import counted
from paretolr.data.checks.concerns import advice_on
from paretolr.reporting.content import Headline, ReportContent
from paretolr.reporting.markup import Block, items, paragraph, tiles
from paretolr.reporting.wording import about_advice, about_performance, about_trade_off, has_grave_leak, reasons
from paretolr.studies.statistics import Estimate

_GLOSSARY = (
    "AUC is the chance that a case with the event gets a higher risk than one without: 0.5 is a coin, 1 is perfect. "
    "Log loss and log-likelihood measure how accurate the risks themselves are. A constant risk gives everyone the "
    "overall event rate. The ordinary model, or MLE, is the usual logistic regression. To mend it is to give each "
    "column's effect the shape that the data support, and to shrink every effect a little. "
    "Intervals and margins are at 95%."
)


def opening(content: ReportContent) -> list[Block]:
    observations = content.prepared.observations
    cases = counted(observations.weights.sum(), "case")
    predictors = counted(len(observations.schema.design.used_columns), "predictor")
    advice = paragraph(about_advice(content))
    if content.practice and content.practice.contest and not has_grave_leak(content):
        advice += paragraph(" ".join(content.practice.against_baseline()), "against")
    advice += items([(reason.message, "grave" if reason.is_grave else "") for reason in reasons(content)])
    kind = advice_on(content.concerns).replace(" ", "-")
    source = paragraph(f"From {observations.table.source}: {cases}, {predictors}.", "quiet")
    return [f'<div id="advice" class="{kind}">{advice}</div>', source]


def scores_section(content: ReportContent) -> list[Block]:
    blocks: list[Block] = [*map(paragraph, about_performance(content))]
    if not has_grave_leak(content):  # whose figures must not catch the eye
        blocks.insert(0, _headline_tiles(content.headline))
        if not content.validation.improves:  # otherwise it has a section
            blocks.append(f'<p>{escape(about_trade_off(content))} <a href="#front">See the appendix.</a></p>')
    return [*blocks, paragraph(_GLOSSARY, "quiet")]


def _headline_tiles(headline: Headline) -> str:
    def tile(name: str, estimate: Estimate, spec: str) -> tuple[str, str, str]:
        return name, format(estimate.mean, spec), f"{estimate.lower:{spec}} to {estimate.upper:{spec}}"

    entries = [tile("AUC", headline.auc, ".3f")]
    if np.isfinite(headline.slope.mean):
        entries.append(tile("Calibration slope", headline.slope, "z.2f"))
    if headline.observed_to_expected:
        entries.append(tile("Events over predicted", headline.observed_to_expected, ".2f"))
    entries.append(tile("Log loss saved", headline.gain, "z.1%"))
    return tiles(entries)
