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
    small, card = content.small, content.card
    if small is None:
        assert advice_on(content.concerns) == "do not use"
        return [paragraph("No small model or card is offered, since the chosen model should not be used.")]
    full = "the ordinary model of all the columns" if card is None else "the mended model of all the columns"
    blocks: list[Block] = [
        paragraph(
            "The best model of each size was found afresh from part of the rows, and scored on the rest. "
            f"Each is measured against the full model, which here is {full}. The rows were parted otherwise than for "
            "the chosen model, so even the same model would score a little differently."
        )
    ]
    if small.search is not None and (keep := small.search.front.provenance.options["keep"]):
        blocks.append(
            paragraph(f"As was asked, every model uses {listed(keep, len(keep))}, however little that helps.")
        )
    drawings = []
    if small.search is not None:
        drawings.append(_sizes_figure(small.search, "Few columns: each row names those that enter (+) or leave (−)."))
    if card is not None and card.search is not None:
        drawings.append(_sizes_figure(card.search, "Cards: each row names the column of the condition that enters."))
    blocks += [Grid(drawings), subheading("The small model"), paragraph(_verdict(small))]
    if small.model is not None:
        blocks += _small_model_blocks(small.model, "small")
    if card is not None:
        blocks += [subheading("The points card"), paragraph(_verdict(card))]
        if card.model is not None:
            blocks += _card_blocks(card.model)
    return blocks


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
        blocks += [subheading("The cheap model"), *_small_model_blocks(cheap.model, "cheap")]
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


def _small_model_blocks(model: Model, name: str) -> list[Block]:
    note = "Its columns were selected by the outcome, so it has no intervals."
    if len(model.classes) > 2:
        tables = [table(frame, caption, name) for caption, frame in model.summary().tables.items()]
        return [*tables, paragraph(note, "quiet")]
    return lookup_blocks(model, name, f"Its table is read like the first one. {note}")


def _card_blocks(card: Model) -> list[Block]:
    summary = card.summary()
    (points_caption, points), (risks_caption, risks) = summary.tables.items()
    tables = f'<div class="card"><div>{table(points, points_caption, "card")}</div>'
    tables += f"<div>{table(risks, risks_caption, 'totals')}</div></div>"
    return [tables, paragraph(summary.facts["Gaps"], "quiet")]
