"""The report as one page: no script, no network, and no row of the data."""

import functools
from html import escape
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from paretolr._display import formatted
from paretolr._errors import InputError, counted
from paretolr.data.bundled import DATASETS
from paretolr.data.dataset import observations_of
from paretolr.data.observations import Observations
from paretolr.mending.findings import Finding
from paretolr.models.model import Model
from paretolr.plot import fronts, validations
from paretolr.plot.column_panels import draw_effect, draw_fault, effects_by_size
from paretolr.plot.curves import draw_calibration, draw_decision
from paretolr.plot.style import capitalized
from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import code, facts, figure, grid, panel, paragraph, section, table
from paretolr.reporting.wording import MODEL_NAMES, RULE, sentences
from paretolr.studies.explaining.explanation import Diagnosis, Explanation, diagnosis_of
from paretolr.studies.validating.rivals import MLE

# Each panel is an image of its own, so these bound the page's size. The tables still have every column.
_MOST_FAULTS = 9
_MOST_EFFECTS = 60
_SCORE_TITLES = {"auc": "AUC", "log_loss": "Log loss", "slope": "Calibration slope", "ici": "ICI"}
_FINDING_TITLES = {
    "column": "Column",
    "finding": "Finding",
    "logl_gain": "Log-likelihood gained",
    "front_removed": "Front removed",
}


def page(content: ReportContent) -> str:
    observations = observations_of(content.data)
    title = escape(f"Predicting {observations.schema.outcome}")
    style = Path(__file__).with_name("report.css").read_text("utf-8")
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        '<link rel="icon" href="data:,">'  # or a browser would ask the network for one
        f"<title>{title}</title><style>{style}</style>"
    )
    body = [
        f"<h1>{title}</h1>",
        _opening(content),
        _front_section(content),
        _faults_section(content),
        _comparison_section(content),
        _risks_section(content),
        _model_section(content),
        _data_section(content),
        _reproduction_section(content),
    ]
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{"".join(body)}</body></html>\n'


def _opening(content: ReportContent) -> str:
    """The table's size, the verdict, and the words needed to read it."""
    observations = observations_of(content.data)
    cases = counted(observations.weights.sum(), "case")
    predictors = counted(len(observations.schema.design.used_columns), "predictor")
    size = paragraph(f"From {observations.table.source}: {cases}, {predictors}.", "quiet")
    verdict = "".join(map(paragraph, sentences(content)))
    glossary = paragraph(
        "AUC is the chance that a case with the event gets a higher risk than one without: 0.5 is a coin, 1 is "
        "perfect. Log loss and log-likelihood measure how accurate the risks themselves are. The ordinary model, "
        "or MLE, is the usual logistic regression.",
        "quiet",
    )
    return f'{size}<div id="verdict">{verdict}</div>{glossary}'


def _front_section(content: ReportContent) -> str:
    explanation = content.explanation
    text = (
        "Each point of the front is a model that no other beats on both accuracy and ranking. "
        "It starts at the ordinary model, and gives up accuracy as it goes left."
    )
    caption = "The front on the training rows"
    if explanation is not None:
        height = "taller" if explanation.beyond_chance else "no taller"
        text += " Even a correct model has a front, by chance."
        text += f" This one is {height} than that (p = {explanation.p_value:.2g})."
        caption += ", over the band that chance would give"
    drawing = figure(functools.partial(_draw_front, content), f"{caption}.")
    return section("Is there a trade-off?", paragraph(text), grid([drawing]))


def _draw_front(content: ReportContent, ax: Axes) -> None:
    if content.explanation is not None and content.cv.l2:
        # The report's front has a tuned penalty and the band has another, so show the front that the band tested.
        fronts.front(content.explanation, ax)
    else:
        fronts.front(content.front, ax, chance=content.explanation)


def _faults_section(content: ReportContent) -> str:
    if content.explanation is None:
        return ""
    diagnosis = diagnosis_of(content.explanation)
    blocks = _findings(content.explanation)
    if diagnosis.suspects:
        suspects = pd.DataFrame(diagnosis.suspects.items(), columns=["Column", "Values"])
        blocks.append(table(suspects, "Also worth checking, though they are not shown to harm the fit", "suspects"))
    return section("Which columns are at fault?", *blocks)


def _findings(explanation: Explanation) -> list[str]:
    """A table of the columns at fault, and a panel for each of the strongest."""
    diagnosis = diagnosis_of(explanation)
    if not diagnosis.findings:
        return [paragraph("No column is shown to be at fault.")]
    findings = explanation.to_frame()[list(_FINDING_TITLES)]
    shown = formatted(findings, {"logl_gain": ".1f", "front_removed": ".0%"}).rename(columns=_FINDING_TITLES)
    panels = []
    for finding in diagnosis.findings[:_MOST_FAULTS]:
        draw = functools.partial(_draw_fault_with_legend, diagnosis, finding)
        panels.append(panel(draw, f"The risk against {finding.column}"))
    return [
        paragraph("The ordinary model takes each number to act along a straight line. These do not."),
        table(shown, name="faults"),
        grid(panels, "small"),
        paragraph("Dots are the event rates in groups of training rows, with 95% intervals.", "quiet"),
    ]


def _draw_fault_with_legend(diagnosis: Diagnosis, finding: Finding, ax: Axes) -> None:
    draw_fault(diagnosis, finding, ax)
    ax.legend(fontsize="x-small", frameon=False)


def _comparison_section(content: ReportContent) -> str:
    scheme = content.cv.splits.scheme
    drawing = figure(
        functools.partial(validations.validation, content.validation),
        "Held-out changes from the ordinary model. Up and right is better.",
        size=(5.4, 4.6),  # taller than the others, for its legend
    )
    blocks = [
        paragraph(f"Each model was made afresh from part of the rows and scored on the rest, by {scheme}."),
        table(_comparison_table(content), name="comparison"),
        paragraph(
            "A lower log loss is better. A calibration slope below 1 means that risks are too extreme. ICI is the mean "
            "distance between predicted and observed risk. Choosing among these flatters the winner slightly.",
            "quiet",
        ),
        grid([drawing]),
    ]
    if content.test is not None:
        for caption, frame in content.test.summary().tables.items():
            scores = frame.drop(columns="model", errors="ignore")
            blocks.append(table(scores, f"The chosen model on the test table: {caption.lower()}", "test"))
    blocks.append(paragraph(RULE, "quiet"))
    return section("What holds on unseen rows?", *blocks)


def _comparison_table(content: ReportContent) -> pd.DataFrame:
    """The held-out comparison as text. With more than two classes, it has no columns for calibration."""
    labels = []
    gains = []
    for name, row in content.comparison.iterrows():
        label = capitalized(name)
        if name == content.chosen:
            label += " (chosen)"
        labels.append(label)
        if name == MLE:
            gains.append("")  # gains are over the MLE
        else:
            gains.append(f"{row['gain']:+.4f} ({row['gain_lower']:+.4f} to {row['gain_upper']:+.4f})")
    scores = content.comparison[list(_SCORE_TITLES)].dropna(axis=1, how="all")
    shown = formatted(scores, {"slope": ".2f"}, ".4f").rename(columns=_SCORE_TITLES)
    shown.insert(1, "Gain in AUC (95% interval)", gains)
    shown.insert(0, "Model", labels)
    return shown


def _risks_section(content: ReportContent) -> str:
    if not observations_of(content.data).is_binary:
        return ""
    calibration = figure(
        functools.partial(draw_calibration, content.curves),
        "Calibration: where risks are right, the curve follows the diagonal. "
        "Bands are 95% intervals, and the bars show where the cases lie.",
    )
    decision = figure(
        functools.partial(draw_decision, content.curves),
        "Decision curves: at each threshold, the highest line is the best way to decide whom to treat.",
    )
    return section("Can its risks be trusted?", grid([calibration, decision]))


def _model_section(content: ReportContent) -> str:
    summary = content.model.summary()
    blocks = [paragraph(f"This is {MODEL_NAMES[content.chosen]}, fitted on all the training rows.")]
    # The MLE's coefficients can be read as they stand. Another model's are easier to read as pictures.
    if len(content.model.classes) == 2 and content.chosen != MLE:
        blocks += _effects(content.model)
    blocks.append(facts(summary.facts))
    for caption, frame in reversed(list(summary.tables.items())):
        blocks.append(table(frame, caption, "model"))
    for note in summary.notes:
        if note != content.validation.verdict:  # the page opens with its own verdict
            blocks.append(paragraph(note, "quiet"))
    return section("The model in full", *blocks)


def _effects(model: Model) -> list[str]:
    panels = []
    try:
        for effect in effects_by_size(model)[:_MOST_EFFECTS]:
            panels.append(panel(functools.partial(draw_effect, effect), f"The effect of {effect.column}"))
    except InputError:  # a formula's own terms may not be drawable; the table still has them
        return []
    return [
        paragraph("Each panel gives the odds ratio against a typical value, largest effects first."),
        grid(panels, "small"),
    ]


def _data_section(content: ReportContent) -> str:
    summary = content.data.summary()
    blocks = [facts(summary.facts)]
    for note in dict.fromkeys([*summary.notes, *content.warnings]):
        blocks.append(paragraph(note, "quiet"))
    return section("The data", *blocks)


def _reproduction_section(content: ReportContent) -> str:
    provenance = content.front.provenance
    versions = ", ".join(f"{name} {version}" for name, version in provenance.versions.items())
    return section(
        "How to reproduce it",
        code(reproducing_script(content)),
        paragraph("Add any options with which the file was read, such as its sheet.", "quiet"),
        facts({"Versions": versions, "Data's SHA-256": provenance.fingerprint}),
    )


def reproducing_script(content: ReportContent) -> str:
    """The Python that makes this report again, and then uses its model."""
    arguments = ["data"]
    if content.test is not None:
        arguments.append("test=test")
    if content.groups_argument is not None:
        arguments.append(f"groups={content.groups_argument}")
    arguments.append(f"seed={content.seed}")
    lines = [
        "import paretolr as plr",
        "",
        f"data = {_reading_call(observations_of(content.data))}",
        f"result = plr.report({', '.join(arguments)})",
        'result.model.save("model.json")',
        'risks = plr.Model.load("model.json").predict_proba(new_rows)',
    ]
    return "\n".join(lines)


def _reading_call(observations: Observations) -> str:
    """The call that gives these observations, with each option that is not at its default."""
    source = observations.table.source
    if source in DATASETS:
        function, arguments = "plr.load", [repr(source)]
    elif source == "table":  # the name of any table that was given in memory
        function, arguments = "plr.Dataset.from_frame", ["table"]
    else:
        function, arguments = "plr.Dataset.read", [repr(source)]
    for name, value in observations.options.items():
        is_default = value is None or (name, value) == ("intercept", True)
        if not is_default:
            arguments.append(f"{name}={value!r}")
    if observations.schema.missing:
        missing = {column: list(codes) for column, codes in observations.schema.missing.items()}
        arguments.append(f"missing={missing!r}")
    return f"{function}({', '.join(arguments)})"
