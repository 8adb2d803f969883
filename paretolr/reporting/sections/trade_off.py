"""The trade-off between accurate risks and good ranking, its band of chance, and the columns at fault."""

import functools

from matplotlib.axes import Axes

from paretolr._display import formatted
from paretolr.mending.findings import Finding
from paretolr.mending.pairs import Pair
from paretolr.plot import fronts
from paretolr.plot.column_panels import draw_fault
from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import SMALL, Block, Grid, figure, panel, paragraph, subheading, table
from paretolr.reporting.wording import about_cause, about_trade_off, has_bends, has_grave_leak, has_trade_off
from paretolr.studies.explaining.explanation import Diagnosis, diagnosis_of

_MOST_FAULTS = 6  # panels. The table still has every column.
_FINDINGS = ["column", "finding", "logl_gain", "front_removed"]


def section(content: ReportContent) -> list[Block]:
    """Only if better ranking holds on unseen rows. Otherwise the front changes nothing, and goes to the appendix."""
    if has_grave_leak(content) or not content.validation.improves:
        return []
    return [paragraph(about_trade_off(content)), *_front_and_faults(content)]


def appendix(content: ReportContent) -> list[Block]:
    if has_grave_leak(content) or content.validation.improves:  # a leak leaves nothing to trade
        return []
    return _front_and_faults(content)


def _front_and_faults(content: ReportContent) -> list[Block]:
    drawing = figure(functools.partial(_draw_front, content), _caption(content))
    return [Grid([drawing]), subheading("Does a straight line suit each column?"), *_fault_blocks(content)]


def _caption(content: ReportContent) -> str:
    start = "the ordinary model"
    if not content.has_mle:
        start = "a penalised fit, marked MLE, since the ordinary model cannot be fitted to these rows"
    text = (
        "The front: the models that no other beats on both accuracy and ranking in the training rows. "
        f"It starts at {start}, and gives up accuracy as it goes left."
    )
    explanation = content.explanation
    if explanation is not None:
        height = "taller" if explanation.beyond_chance else "no taller"
        text += " Even a correct model has a front, by chance: the grey band."
        diagnosis = diagnosis_of(explanation)
        evidence = f"p = {explanation.p_value:.2g}"
        if diagnosis.is_curtailed:  # the p-value of so few draws is rough
            evidence = f"{diagnosis.n_as_tall} of the first {len(diagnosis.draws)} simulated fronts were as tall"
        text += f" This one is {height} than that ({evidence})."
        if content.prepared.subjects is not None:
            text += " That test takes the rows as independent, which a subject's rows are not, so it finds too much."
    return text


def _draw_front(content: ReportContent, ax: Axes) -> None:
    """Beside the band of chance stands the front that it tested, which was searched just as the draws were."""
    if content.explanation is None:
        fronts.front({"Observed front": content.front}, ax)
    else:
        fronts.front(content.explanation, ax)


def _fault_blocks(content: ReportContent) -> list[Block]:
    """What is said of the columns at fault, a table of them, and a panel for each of the strongest."""
    blocks: list[Block] = [paragraph(about_cause(content))]
    if content.explanation is None:
        return blocks
    diagnosis = diagnosis_of(content.explanation)
    if not diagnosis.findings:
        if has_bends(content):
            blocks.append(paragraph("The mended model still bends, since that takes less evidence.", "quiet"))
        return blocks
    faults = content.explanation.to_frame()[_FINDINGS].iloc[len(diagnosis.grave_leaks) :]
    shown = formatted(faults, {"logl_gain": "z.1f", "front_removed": "z.0%"})
    if not has_trade_off(content):
        shown = shown.drop(columns="front_removed")
    panels = []
    for finding in diagnosis.findings[:_MOST_FAULTS]:
        draw = functools.partial(_draw_fault_with_legend, diagnosis, finding)
        panels.append(panel(draw, f"The risk against {finding.column}", (SMALL[0], SMALL[1] + 0.3)))
    note = "Dots are the event rates in groups of training rows, with 95% intervals."
    if len(diagnosis.findings) > _MOST_FAULTS:
        note += f" The strongest {_MOST_FAULTS} findings are drawn."
    return [*blocks, table(shown, name="faults"), Grid(panels, "small"), paragraph(note, "quiet")]


def _draw_fault_with_legend(diagnosis: Diagnosis, finding: Finding | Pair, ax: Axes) -> None:
    draw_fault(diagnosis, finding, ax)
    ax.figure.legend(loc="outside lower center", ncols=3, fontsize="x-small", frameon=False, columnspacing=1)
