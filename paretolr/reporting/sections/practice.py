"""The model against the one in use, at the user's threshold, in each subgroup, and the price of closing a gap."""

import functools

import numpy as np
import pandas as pd

from paretolr._display import formatted
from paretolr._errors import listed
from paretolr.fronts.front import front_record
from paretolr.fronts.trade import grouping_of
from paretolr.plot import fronts
from paretolr.plot.curve_sets import rows_of
from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import Block, Grid, figure, paragraph, table
from paretolr.reporting.sections.unseen import group_panels
from paretolr.studies.evaluating.decisions import in_words, shown_threshold
from paretolr.studies.evaluating.subgroups import about_subgroups, by_group, shown_subgroups, threshold_of
from paretolr.studies.statistics import Estimate
from paretolr.studies.validating.validation import Validation

_NET_BENEFIT = (
    "Net benefit is the share of all patients who are rightly flagged, less the share wrongly flagged at the odds of "
    "the threshold. Flagging nobody has 0."
)


def _table(frame: pd.DataFrame, caption: str, name: str) -> str:
    """A narrow cell breaks before its interval, and not within it."""
    return table(
        frame.replace(r"(?<=[\d%]) to (?=[-+\d])", "\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}", regex=True), caption, name
    )


def baseline_section(content: ReportContent) -> list[Block]:
    practice = content.practice
    if practice is None or (contest := practice.contest) is None:
        return []
    blocks: list[Block] = [_table(contest.shown(), "By cross-validation", "baseline")]
    if practice.test_contest:
        blocks.append(_table(practice.test_contest.shown(), "On the test table", "baseline"))
    note = "The baseline is the model in use. Gains are over it, on the same cases."
    if not contest.baseline.is_points:
        note += " To recalibrate it is to give its log odds a new intercept and slope, which keeps its ranking."
    return [*blocks, paragraph(note, "quiet")]


def threshold_section(content: ReportContent) -> list[Block]:
    if content.practice is None or (threshold := content.practice.shown.threshold) is None:
        return []
    scored = content.practice.shown
    measures = _table(shown_threshold(scored), rows_of(scored), "threshold")
    return [paragraph(in_words(scored, 0, threshold)), measures, paragraph(_NET_BENEFIT, "quiet")]


def subgroups_section(content: ReportContent) -> list[Block]:
    if content.practice is None or (subgroups := content.practice.shown.subgroups) is None:
        return []
    scored = content.practice.shown
    findings = [concern.message for concern in content.concerns if concern.kind == "subgroup"]
    caption = f"By {subgroups.name}, with the net benefit at a threshold of {100 * threshold_of(scored):.4g}%"
    note = "Observed over predicted events, and the calibration slope, are both ideally 1."
    text = paragraph(" ".join([*findings, about_subgroups(scored)]))
    return [
        text,
        _table(shown_subgroups(scored), caption, "subgroups"),
        paragraph(note, "quiet"),
        group_panels(by_group(scored, [0]), "subgroup", rows_of(scored)),
    ]


def gap_section(content: ReportContent) -> list[Block]:
    if content.practice is None or content.practice.gap is None:
        return []
    front, validation = content.practice.gap
    name = front_record(front).judged
    text = (
        f"{content.practice.gap.in_words()} Other coefficients narrow it, at a price. The models here start from the "
        "ordinary logistic model, whichever was chosen above."
    )
    if own := [column for column in grouping_of(front_record(front)).columns if column in front.mle.columns]:
        text += f" They take {listed(own)} as a predictor. Where that is not allowed, leave it out with drop=."
    rows = []
    for row in validation.to_frame().to_dict("records"):
        cells = {"Closed in training": f"{row['position']:.0%}", "Gap": f"{row[name]:.3f}"}
        cells["Gap narrowed by"] = Estimate.of(row, "gain").shown("z.3f") if row["position"] else ""
        rows.append(cells | {"AUC": f"{row['auc']:.3f}", "Log loss": f"{-row['logl'] / content.cv.n_cases:.3f}"})
    drawing = figure(
        functools.partial(fronts.front, {"The front": front}), "The front: the most accurate model for each gap."
    )
    held_out = table(pd.DataFrame(rows), "Models along it, on unseen rows", "gap")
    halving = table(_halving_table(validation), "Each subgroup on unseen rows, before and after closing 50%", "trade")
    note = "The appendix says how to take one of these models."
    return [paragraph(text), Grid([drawing]), held_out, halving, paragraph(note, "quiet")]


def _halving_table(validation: Validation) -> pd.DataFrame:
    """Closing one gap may open another, or cost a subgroup its benefit."""
    trade = validation.trade(0.5).drop(columns=["cases", "events"])
    trade["model"] = np.where(trade["model"] == "MLE", "before", "after")
    return formatted(trade, {"net_benefit": "z.3f"}, ".1%")
