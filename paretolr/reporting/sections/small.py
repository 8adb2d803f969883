"""How small the model can be: the best model of few columns, the points card, and the best at each cost."""

import functools

from matplotlib.axes import Axes

from paretolr._errors import listed
from paretolr.data.checks.concerns import advice_on
from paretolr.models.model import Model, model_record
from paretolr.plot.sizes import figure_size, sizes
from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import WIDE, Block, Drawing, Grid, figure, paragraph, subheading, table
from paretolr.reporting.sections.lookup import lookup_blocks
from paretolr.reporting.small_models import SmallModel
from paretolr.studies.simplifying.simplification import Simplification, sizes_of

_LEGEND_HEIGHT = 0.6  # inches


def section(content: ReportContent) -> list[Block]:
    small = content.small
    if small is None:
        assert advice_on(content.concerns) == "do not use"
        return [paragraph("No small model or card is offered, nor a form, since the chosen model should not be used.")]
    blocks: list[Block] = [paragraph(_verdict(small))]
    if small.search is not None:
        blocks += [Grid([_sizes_figure(small.search, "Each row names the columns that enter (+) or leave (−).")])]
    blocks.append(_about_search(content, small))
    if small.model is not None:
        blocks += [subheading("The small model"), *_small_model_blocks(content, small.model, "small")]
    return blocks


def card_section(content: ReportContent) -> list[Block]:
    card = content.card
    if card is None:
        return []
    blocks = [] if card.model is None else _card_blocks(card.model)
    blocks.append(paragraph(_verdict(card)))
    if card.search is not None:
        blocks.append(Grid([_sizes_figure(card.search, "Each row names the column of the condition that enters.")]))
    return [*blocks, _about_search(content, card)]


def _about_search(content: ReportContent, small: SmallModel) -> str:
    full = "ordinary" if content.card is None else "mended"
    text = (
        "The best of each size was found afresh from part of the rows, and scored on the rest. Each is measured "
        f"against the full model, which here is the {full} model of all the columns. The rows were parted otherwise "
        "than for the chosen model, so even the same model would score a little differently."
    )
    if small.search is not None and (keep := small.search.front.provenance.options["keep"]):
        text += f" As was asked, every model uses {listed(keep, len(keep))}, however little that helps."
    return paragraph(text, "quiet")


def cost_section(content: ReportContent) -> list[Block]:
    cheap = content.cheap
    if cheap is None:
        return []
    blocks: list[Block] = [paragraph(_verdict(cheap))]
    if cheap.search is not None:
        caption = (
            "Each row names the columns that enter (+) or leave (−), and what all then cost. "
            "The best model within that cost was found afresh from part of the rows, and scored on the rest."
        )
        blocks.append(Grid([_sizes_figure(cheap.search, caption)]))
    if cheap.model is not None:
        blocks += [subheading("The cheap model"), *_small_model_blocks(content, cheap.model, "cheap")]
    return blocks


def _sizes_figure(search: Simplification, caption: str) -> Drawing:
    _, height = figure_size(search)
    text = f"{caption} The dashed line is the full model, and a bar is the 95% interval of the difference from it."
    if sizes_of(search).is_recommendable:
        text += f" The recommended {sizes_of(search).limited} is ringed."
    return figure(functools.partial(_draw_sizes, search), text, (WIDE[0], height - _LEGEND_HEIGHT))


def _draw_sizes(search: Simplification, ax: Axes) -> None:
    """The caption stands in for the legend, for which long names leave no room."""
    legend = sizes(search, ax).get_legend()
    assert legend is not None
    legend.remove()
    ax.locator_params("x", nbins=4)


def _verdict(small: SmallModel) -> str:
    sentences = [small.verdict]
    if small.test_auc is not None:
        sentences.append(f"On the test table its AUC is {small.test_auc:.3f}.")
    if small.model is not None:  # such as that a term diverges
        sentences += [note for note in model_record(small.model).notes if note not in small.verdict]
    return " ".join(sentences)


def _small_model_blocks(content: ReportContent, model: Model, name: str) -> list[Block]:
    note = "Its columns were selected by the outcome, so it has no intervals."
    return lookup_blocks(model_record(model), content.prepared.observations, name, note)


def _card_blocks(card: Model) -> list[Block]:
    summary = card.summary()
    (points_caption, points), (risks_caption, risks) = summary.tables.items()
    tables = f'<div class="card"><div>{table(points, points_caption, "card")}</div>'
    tables += f"<div>{table(risks, risks_caption, 'totals')}</div></div>"
    return [tables, paragraph(summary.facts["Gaps"], "quiet")]
