"""The chosen model on unseen rows, in detail: centre by centre, its calibration, and its decision curve."""

import functools

import pandas as pd
from matplotlib.axes import Axes

from paretolr._display import formatted
from paretolr.plot.curves import draw_calibration, draw_decision
from paretolr.plot.groups import MEASURES, draw_measure, height_for
from paretolr.plot.style import HELD_OUT, mark_rows
from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import SMALL, Block, Grid, figure, panel, paragraph, table
from paretolr.reporting.wording import has_grave_leak
from paretolr.studies.statistics import Estimate


def centres_section(content: ReportContent) -> list[Block]:
    scores = content.by_centre
    if scores is None:
        return []
    shown = formatted(scores[["group", "cases", "events"]], default=",.10g")
    shown.columns = ["Centre", "Cases", "Events"]
    for measure, (title, _, _) in MEASURES.items():
        shown[title] = [Estimate.of(row, measure).shown(".2f") for row in scores.to_dict("records")]
    text = (
        "By cross-validation, each centre's cases were scored by a model that had seen none of them. Observed over "
        "predicted events, and the calibration slope, are both ideally 1. A centre without both outcomes has no AUC "
        "or slope."
    )
    return [paragraph(text), table(shown, name="centres"), group_panels(scores, "centre", HELD_OUT)]


def group_panels(scores: pd.DataFrame, noun: str, which_rows: str) -> Grid:
    """One for each measure, with a line for each centre or subgroup."""
    panels = []
    for measure, (title, _, _) in MEASURES.items():
        draw = functools.partial(_draw_groups, scores, measure, which_rows)
        panels.append(panel(draw, f"{title} in each {noun}", size=(SMALL[0], height_for(scores))))
    return Grid(panels, "small")


def _draw_groups(scores: pd.DataFrame, measure: str, which_rows: str, ax: Axes) -> None:
    mark_rows(draw_measure(scores, measure, ax), which_rows)


def risks_section(content: ReportContent) -> list[Block]:
    if not content.prepared.observations.is_binary or has_grave_leak(content):
        return []
    bands = "Bands are 95% intervals"
    if content.cv.splits.groups is not None and not content.is_tested:
        bands += " for independent rows, so they are too narrow if a group's rows are alike"
    calibration = figure(
        functools.partial(draw_calibration, content.curves),
        f"Calibration: where risks are right, the curve follows the diagonal. {bands}. "
        "The bars show where the cases lie.",
    )
    decision = figure(
        functools.partial(draw_decision, content.curves),
        "Decision curves: at each threshold, the highest line is the best way to decide whom to treat.",
    )
    return [Grid([calibration, decision])]
