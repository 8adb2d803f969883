"""The model in full: its lookup table with a case worked through, and its effects."""

import functools

from paretolr._errors import InputError, counted
from paretolr.data.checks.concerns import advice_on
from paretolr.data.dataset import mending_table
from paretolr.data.directions import describe_directions
from paretolr.data.tables.cells import label
from paretolr.models.effects import effects_in_pairs
from paretolr.models.inference import why_no_inference
from paretolr.models.model import Model, model_record
from paretolr.models.record import ModelRecord
from paretolr.models.summary import facts_and_notes
from paretolr.plot.column_panels import draw_pair, effects_by_size
from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import SMALL, Block, Grid, facts, panel, paragraph, table
from paretolr.reporting.sections.effect_panels import effect_panels
from paretolr.reporting.sections.lookup import lookup_blocks
from paretolr.reporting.sections.odds_ratios import odds_ratios_table, ratios_by_class
from paretolr.reporting.wording import model_name, sentences

_MOST_PAIRS = 6  # panels
_PAIR_SIZE = (SMALL[0], SMALL[1] + 0.4)  # with room for a legend
_NO_P_VALUES = "There are no p-values: they hold only for an ordinary fit, without shrinking or constraints."
_FACTS = ("Recalibration", "Typical case", "LR test")  # of those in the model's summary


def section(content: ReportContent) -> list[Block]:
    record = model_record(content.model)
    training = content.prepared.observations
    text = f"This is {model_name(content)}, fitted on all the training rows."
    if training.directions:
        text += f" As was asked, {describe_directions(training.directions)}."
    if advice_on(content.concerns) == "do not use":
        text += " It is shown so that you can see what went wrong, and is not for use."
    return [paragraph(text), *lookup_blocks(record, training, "lookup")]


def effects_section(content: ReportContent) -> list[Block]:
    model = content.model
    all_facts, notes = facts_and_notes(model, model_record(model))
    if len(model.classes) == 2:
        blocks = _effect_blocks(model, content.prepared.observations.directions)
    else:
        reference = label(model.classes[model_record(model).schema.outcome.reference])
        blocks = [table(ratios_by_class(model), f"Odds ratios against {reference}", "ratios")]
    blocks.append(facts({name: all_facts[name] for name in _FACTS if name in all_facts}))
    said = [" ".join(sentences(content))]
    if not model.is_mle:
        said.append(why_no_inference(model_record(model)))
        blocks.append(paragraph(_NO_P_VALUES, "quiet"))
    blocks += [paragraph(note, "quiet") for note in notes if note not in said]
    return blocks


def _effect_blocks(model: Model, directions: dict[str, int]) -> list[Block]:
    record = model_record(model)
    blocks: list[Block] = []
    try:
        effects = effects_by_size(model)
        pairs = effects_in_pairs(record)
    except InputError as error:  # a formula's term may not be defined for a typical case
        return [paragraph(f"The effects cannot be drawn. {error}")]
    panels, n_left_out = effect_panels(effects)
    for pair in pairs[:_MOST_PAIRS]:
        description = f"The effect of {pair[0].column} beside another"
        panels.append(panel(functools.partial(draw_pair, pair), description, _PAIR_SIZE))

    text = "Each panel gives the odds ratio against a typical value, while the other columns stay typical."
    if record.has_intervals:
        text += " Bands and bars are 95% intervals."
    if any(effect.marked for effect in effects):
        text += " A dotted line is for a missing value, or for one that is set apart."
    text += " The largest effects come first."
    if n_left_out:
        text += f" The table has every column, also the {n_left_out} not drawn."
    if len(pairs) > _MOST_PAIRS:
        text += f" Of the {len(pairs)} pairs of columns that act together, the first {_MOST_PAIRS} are drawn."
    if panels:
        blocks += [paragraph(text), Grid(panels, "small")]
    blocks.append(table(odds_ratios_table(model, directions), "Odds ratios", "ratios"))
    return blocks + _mending_blocks(record)


def _mending_blocks(record: ModelRecord) -> list[Block]:
    blocks: list[Block] = []
    for accounts in mending_table(record.schema.design).values():
        is_plain = accounts["treatment"].isin(["kept straight", "left as it was"])
        if not is_plain.all():
            blocks.append(table(accounts[~is_plain], "What mending did", "mending"))
        if is_plain.any():
            columns = counted(is_plain.sum(), "column")
            blocks.append(paragraph(f"Mending kept the shape of {columns}, and shrank every effect.", "quiet"))
    return blocks
