"""The report as one page: no script, no network, and no row of the data."""

import contextlib
import functools
from html import escape
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from paretolr._display import formatted
from paretolr._errors import InputError, counted
from paretolr.data.bundled import DATASETS
from paretolr.data.dataset import observations_of
from paretolr.mending.findings import Finding
from paretolr.models.effects import effects_of
from paretolr.models.model import model_record
from paretolr.plot import fronts, validations
from paretolr.plot.column_panels import draw_effect, draw_fault
from paretolr.plot.curves import draw_calibration, draw_decision
from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import SMALL, code, facts, figure, grid, paragraph, section, table
from paretolr.reporting.wording import MODEL_NAMES, RULE, sentences
from paretolr.studies.explaining.explanation import Diagnosis, diagnosis_of
from paretolr.studies.validating.rivals import MLE

_MOST_FAULTS = 9
_MOST_EFFECTS = 60
_SCORES = {"auc": "AUC", "log_loss": "Log loss", "slope": "Calibration slope", "ici": "ICI"}


def page(content: ReportContent) -> str:
    observations = observations_of(content.data)
    title = escape(f"Predicting {observations.schema.outcome}")
    predictors = counted(len(observations.schema.design.used_columns), "predictor")
    size = f"From {observations.table.source}: {counted(observations.weights.sum(), 'case')}, {predictors}."
    parts = [_front, _faults, _comparison, _risks, _model, _data, _reproduction]
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{title}</title><style>{Path(__file__).with_name('report.css').read_text('utf-8')}</style></head><body>"
        f"<h1>{title}</h1>{paragraph(size, 'quiet')}"
        f'<div id="verdict">{"".join(map(paragraph, sentences(content)))}</div>'
        + paragraph(
            "AUC is the chance that a case with the event gets a higher risk than one without: 0.5 is a coin, 1 is "
            "perfect. Log loss and log-likelihood measure how accurate the risks themselves are. The ordinary model, "
            "or MLE, is the usual logistic regression.",
            "quiet",
        )
        + "".join(part(content) for part in parts)
        + "</body></html>\n"
    )


def _front(content: ReportContent) -> str:
    why = content.explanation
    text = (
        "Each point of the front is a model that no other beats on both accuracy and ranking. "
        "It starts at the ordinary model, and gives up accuracy as it goes left."
    )
    if why:
        text += " Even a correct model has a front, by chance. This one is "
        text += f"{'taller' if why.beyond_chance else 'no taller'} than that (p = {why.p_value:.2g})."
    caption = "The front on the training rows" + ", over the band that chance would give" * bool(why) + "."
    drawn = figure(
        lambda ax: fronts.front(why, ax) if why and content.cv.l2 else fronts.front(content.front, ax, chance=why),
        caption,
    )
    return section("Is there a trade-off?", paragraph(text), grid([drawn]))


def _faults(content: ReportContent) -> str:
    if content.explanation is None:
        return ""
    diagnosis = diagnosis_of(content.explanation)
    found = content.explanation.to_frame()
    parts = [paragraph("No column is shown to be at fault.")]
    if len(found):
        shown = formatted(
            found[["column", "finding", "logl_gain", "front_removed"]], {"logl_gain": ".1f", "front_removed": ".0%"}
        )
        panels = [
            figure(
                functools.partial(_fault, diagnosis, finding), f"The risk against {finding.column}", SMALL, shown=False
            )
            for finding in diagnosis.findings[:_MOST_FAULTS]
        ]
        parts = [
            paragraph("The ordinary model takes each number to act along a straight line. These do not."),
            table(
                shown.set_axis(["Column", "Finding", "Log-likelihood gained", "Front removed"], axis=1), name="faults"
            ),
            grid(panels, "small"),
            paragraph("Dots are the event rates in groups of training rows, with 95% intervals.", "quiet"),
        ]
    if diagnosis.suspects:
        suspects = pd.DataFrame(diagnosis.suspects.items(), columns=["Column", "Values"])
        parts.append(table(suspects, "Also worth checking, though they are not shown to harm the fit", "suspects"))
    return section("Which columns are at fault?", *parts)


def _fault(diagnosis: Diagnosis, finding: Finding, ax: Axes) -> None:
    draw_fault(diagnosis, finding, ax).legend(fontsize="x-small", frameon=False)


def _comparison(content: ReportContent) -> str:
    scores = content.comparison
    shown = formatted(scores[list(_SCORES)].dropna(axis=1, how="all"), {"slope": ".2f"}, ".4f").rename(columns=_SCORES)
    gains = [f"{row.gain:+.4f} ({row.gain_lower:+.4f} to {row.gain_upper:+.4f})" for row in scores.itertuples()]
    shown.insert(1, "Gain in AUC (95% interval)", ["", *gains[1:]])
    shown.insert(
        0, "Model", [name[0].upper() + name[1:] + " (chosen)" * (name == content.chosen) for name in scores.index]
    )
    parts = [
        paragraph(
            f"Each model was made afresh from part of the rows and scored on the rest, by {content.cv.splits.scheme}."
        ),
        table(shown, name="comparison"),
        paragraph(
            "A lower log loss is better. A calibration slope below 1 means that risks are too extreme. ICI is the mean "
            "distance between predicted and observed risk. Choosing among these flatters the winner slightly.",
            "quiet",
        ),
        grid(
            [
                figure(
                    lambda ax: validations.validation(content.validation, ax),
                    "Held-out changes from the ordinary model. Up and right is better.",
                    (5.4, 4.6),
                )
            ]
        ),
    ]
    if content.test:
        for caption, frame in content.test.summary().tables.items():
            parts.append(
                table(
                    frame.drop(columns="model", errors="ignore"),
                    f"The chosen model on the test table: {caption.lower()}",
                    "test",
                )
            )
    return section("What holds on unseen rows?", *parts, paragraph(RULE, "quiet"))


def _risks(content: ReportContent) -> str:
    if not observations_of(content.data).is_binary:
        return ""
    calibration = (
        "Calibration: where risks are right, the curve follows the diagonal. "
        "Bands are 95% intervals, and the bars show where the cases lie."
    )
    decision = "Decision curves: at each threshold, the highest line is the best way to decide whom to treat."
    drawn = [
        figure(functools.partial(draw_calibration, content.curves), calibration),
        figure(functools.partial(draw_decision, content.curves), decision),
    ]
    return section("Can its risks be trusted?", grid(drawn))


def _model(content: ReportContent) -> str:
    record = model_record(content.model)
    summary = content.model.summary()
    name = MODEL_NAMES[content.chosen]
    parts = [paragraph(f"This is {name}, fitted on all the training rows.")]
    if len(content.model.classes) == 2 and content.chosen != MLE:
        with contextlib.suppress(InputError):  # a formula's own terms may not be drawable; the table still has them
            effects = sorted(effects_of(record), key=lambda effect: -effect.size)[:_MOST_EFFECTS]
            panels = [
                figure(functools.partial(draw_effect, e), f"The effect of {e.column}", SMALL, shown=False)
                for e in effects
            ]
            parts += [
                paragraph("Each panel gives the odds ratio against a typical value, largest effects first."),
                grid(panels, "small"),
            ]
    tables = [table(frame, caption, "model") for caption, frame in reversed(list(summary.tables.items()))]
    notes = [paragraph(note, "quiet") for note in summary.notes if note != content.validation.verdict]
    return section("The model in full", *parts, facts(summary.facts), *tables, *notes)


def _data(content: ReportContent) -> str:
    summary = content.data.summary()
    notes = dict.fromkeys([*summary.notes, *content.warnings])
    return section("The data", facts(summary.facts), *(paragraph(note, "quiet") for note in notes))


def _reproduction(content: ReportContent) -> str:
    observations = observations_of(content.data)
    source = observations.table.source
    options = {
        name: value
        for name, value in observations.options.items()
        if value is not None and (name, value) != ("intercept", True)
    }
    options |= (
        {"missing": {name: list(codes) for name, codes in observations.schema.missing.items()}}
        if observations.schema.missing
        else {}
    )
    arguments = "".join(f", {name}={value!r}" for name, value in options.items())
    reader = (
        f"plr.load({source!r}"
        if source in DATASETS
        else "plr.Dataset.from_frame(table"
        if source == "table"
        else f"plr.Dataset.read({source!r}"
    )
    extra = ", test=test" * bool(content.test) + f", groups={content.groups}" * bool(content.groups)
    provenance = content.front.provenance
    script = (
        f"import paretolr as plr\n\ndata = {reader}{arguments})\n"
        f"result = plr.report(data{extra}, seed={content.seed})\n"
        'result.model.save("model.json")\nrisks = plr.Model.load("model.json").predict_proba(new_rows)'
    )
    versions = ", ".join(f"{name} {version}" for name, version in provenance.versions.items())
    return section(
        "How to reproduce it",
        code(script),
        paragraph("Add any options with which the file was read, such as its sheet.", "quiet"),
        facts({"Versions": versions, "Data's SHA-256": provenance.fingerprint}),
    )
