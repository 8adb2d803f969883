"""A model's summary: its facts, its tables and its notes."""

import math

import pandas as pd
from scipy.special import expit

from paretolr._display import Summary, formatted
from paretolr._errors import counted
from paretolr.data.checks.concerns import advice_on
from paretolr.data.dataset import mending_table
from paretolr.data.design.imputation import describe_fills
from paretolr.data.directions import describe_directions
from paretolr.data.tables.cells import label
from paretolr.models.bands import bands_table, possible_risks, shown_bands
from paretolr.models.card import gap_rule
from paretolr.models.effects import typical_value
from paretolr.models.inference import FRACTIONAL_WEIGHTS, Inference, why_no_inference
from paretolr.models.record import HeldOut, ModelRecord, Recalibration

_IMPUTED = "Standard errors ignore the imputation: they treat the filled-in values as measured."
_COLUMN_FORMATS = {"z": ".2f", "p": ".3g", "se": ".4g", "odds_ratio": ".4g", "or_lower": ".4g", "or_upper": ".4g"}
_SHORT_TABLE = 10  # rows
_MOST_PARTS = 5
_HELD_OUT_FORMATS = {
    "auc": "AUC {:.4f}",
    "log_loss": "log loss {:.4f}",
    "slope": "calibration slope {:.2f}",
    "ici": "ICI {:.4f}",
}


def model_summary(model: Inference, record: ModelRecord, level: float) -> Summary:
    """`record` is the model's own, and `level` the confidence of the intervals."""
    if record.is_card:
        return _card_summary(record)
    caption, coefficients = _coefficient_table(model, record, level)
    tables = {caption: coefficients}
    if record.recalibration and record.has_curve:
        tables["From score to risk; log odds run straight between these"] = _curve_table(record.recalibration)
    tables |= mending_table(record.schema.design)
    facts, notes = facts_and_notes(model, record)
    return Summary(f"Logistic model of {record.schema.outcome}", facts, tables, notes)


def facts_and_notes(model: Inference, record: ModelRecord) -> tuple[dict[str, str], list[str]]:
    """A summary without its tables, which for many columns take long."""
    facts = _facts(record)
    if model.is_mle:
        facts |= _likelihood_facts(model)
    return facts, _notes(record, model.is_mle)


def _card_summary(record: ModelRecord) -> Summary:
    bands = bands_table(record)
    risks = possible_risks(record, bands)
    tables = {
        "For each column, take the points of the one band that fits": shown_bands(bands),
        "Add them up, and read off the risk": _folded(risks.assign(risk=risks["risk"].map(_percentage))),
    }
    facts = _facts(record) | {"Gaps": gap_rule(record)}
    facts.pop("Imputed", None)
    return Summary(f"Points card for {record.schema.outcome}", facts, tables, _notes(record, is_mle=False))


def _folded(table: pd.DataFrame) -> pd.DataFrame:
    """A long table as several short ones, side by side."""
    n_parts = min(math.ceil(len(table) / _SHORT_TABLE), _MOST_PARTS)
    height = math.ceil(len(table) / n_parts)
    parts = [table[start : start + height].astype(str).reset_index(drop=True) for start in range(0, len(table), height)]
    return pd.concat(parts, axis="columns").fillna("")


def _percentage(risk: float) -> str:
    """Never 0% or 100%, which no logistic model gives."""
    if risk < 0.001:
        return "<0.1%"
    if risk > 0.999:
        return ">99.9%"
    return f"{risk:.1%}"


def _facts(record: ModelRecord) -> dict[str, str]:
    """How the model was made, and how it scores."""
    facts: dict[str, str] = {}
    if record.concerns is not None:
        facts["Advice"] = advice_on(record.concerns)
    facts["Method"] = _describe_method(record)
    options = record.provenance.options
    if options.get("l2"):
        facts["Penalty"] = f"l2 = {options['l2']}"
        if options.get("tuned"):
            facts["Penalty"] += ", tuned by the marginal likelihood"
    if record.schema.directions:
        facts["Directions"] = describe_directions(record.schema.directions)
    if record.recalibration:
        facts["Recalibration"] = record.recalibration.description
    if imputed := describe_fills(record.schema.design):
        facts["Imputed"] = imputed
    design = record.schema.design
    if design.mending is not None and design.pairs:  # only then do the odds ratios depend on it
        paired = dict.fromkeys(name for pair in design.pairs for name in pair)
        facts["Typical case"] = ", ".join(f"{name} = {label(typical_value(design, name))}" for name in paired)
    if training := record.training:
        facts["Cases"] = f"{training.class_counts.sum():,.10g}"
        facts["logL"] = f"{training.logl:.4f} (null {training.null_logl:.4f})"
        facts["AUC"] = f"{training.auc:.6f}"
    if record.held_out:
        facts["Held out"] = _describe_held_out(record.held_out)
    return facts


def _describe_method(record: ModelRecord) -> str:
    solution = record.solution
    if solution is None:
        return record.provenance.method
    if solution.converged:
        state = "converged"
    elif solution.diverging:
        state = "terms diverge"
    else:
        state = "NOT converged"
    return f"{record.provenance.method}, {counted(solution.n_iter, 'iteration')}, {state}"


def _describe_held_out(held_out: HeldOut) -> str:
    texts = []
    for name, template in _HELD_OUT_FORMATS.items():
        if name in held_out.scores:
            texts.append(template.format(held_out.scores[name]))
    return f"{', '.join(texts)} ({held_out.scheme})"


def _likelihood_facts(mle: Inference) -> dict[str, str]:
    """The facts that hold only for the maximum-likelihood estimate."""
    facts = {}
    test = mle.lr_test
    if test.df:
        p_text = f"= {test.p:.3g}" if test.p else "< 1e-300"
        facts["LR test"] = f"χ² = {test.statistic:.2f} on {test.df} df, p {p_text}"
    facts["AIC, BIC"] = f"{mle.aic:.2f}, {mle.bic:.2f}"
    return facts


def _coefficient_table(model: Inference, record: ModelRecord, level: float) -> tuple[str, pd.DataFrame]:
    """The caption, and the table as text."""
    table = model.to_frame(level)
    if model.is_mle:
        caption = f"Coefficients, and odds ratios with {100 * level:g}% intervals"
        table = table.drop(columns=["lower", "upper"])
    elif record.has_curve:
        caption = "Coefficients of the score"
    else:
        caption = "Coefficients"
    if "from" in table:
        caption = "Coefficients, and odds ratios between two values for a typical case"
        if record.is_selected:
            table = table.drop(columns=["or_lower", "or_upper"])
        else:
            caption += f", with {100 * level:g}% intervals"
    return caption, formatted(table.reset_index(), _COLUMN_FORMATS)


def _curve_table(curve: Recalibration) -> pd.DataFrame:
    knots = pd.DataFrame({"score": curve.scores, "log_odds": curve.log_odds, "risk": expit(curve.log_odds)})
    return formatted(knots, {"score": ".8g"}, ".4g")


def _notes(record: ModelRecord, is_mle: bool) -> list[str]:
    notes = []
    if record.caution:
        notes.append(record.caution)
    if record.held_out and record.held_out.verdict:  # a report's verdict has its concerns in it
        notes.append(record.held_out.verdict)
    else:
        notes += [concern.message for concern in record.concerns or ()]
    notes += record.notes
    if not is_mle:
        return [*notes, why_no_inference(record)]
    if record.training and record.training.has_fractional_weights:
        notes.append(FRACTIONAL_WEIGHTS)
    if describe_fills(record.schema.design):
        notes.append(_IMPUTED)
    return notes
