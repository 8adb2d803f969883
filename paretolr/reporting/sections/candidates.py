"""The comparison of the candidates, from which the model was chosen."""

import functools

import pandas as pd
from matplotlib.axes import Axes

from paretolr._display import formatted
from paretolr.data.checks.concerns import advice_on
from paretolr.plot.looks import COLOURS
from paretolr.plot.style import HELD_OUT, capitalized, finish, label_ticks, mark_choice, mark_rows
from paretolr.reporting.content import ReportContent
from paretolr.reporting.markup import WIDE, Block, Grid, figure, paragraph, table
from paretolr.reporting.wording import baseline_name, has_grave_leak
from paretolr.studies.evaluating.evaluation import describe_cases, scored_models_of
from paretolr.studies.folds.cross_validation import CONSTANT
from paretolr.studies.validating.rivals import MLE, RIDGE

_RULE = (
    "The rule for choosing was fixed beforehand. From simplest to least simple, the candidates are the ordinary model "
    "(the MLE), the tuned ridge, the mended model without curves, with them, and with interactions too, and the "
    "front's recalibrated end. The choice is the simplest whose cross-validated log loss is within one standard error "
    "of the best's; but a mended model that is within it too is preferred, if it may well be 1% better. "
    "The MLE is passed over if it is overfitted or has terms that diverge, interactions unless their "
    "gain is clear, and the front's end unless its gain in AUC survives. The choice must then beat a constant risk. "
    "A test table plays no part in it. Choosing among these flatters the winner slightly."
)
_GLOSSARY = (
    "The tuned ridge shrinks the ordinary model's coefficients. The AUC end is the front's best-ranking model, and the "
    "recalibrated end is that with its risks refitted. A lower log loss is better. The slope is that of calibration: "
    "below 1, it means that risks are too extreme. ICI is the mean distance between predicted and observed risk."
)
_SCORES = ["auc", "log_loss", "slope", "ici"]
_NO_CANDIDATES = ["AUC end", CONSTANT]  # they are in the table, and far off the others' scale


def section(content: ReportContent) -> list[Block]:
    scheme = content.cv.splits.scheme
    blocks: list[Block] = [
        paragraph(f"Each model was made afresh from part of the rows and scored on the rest, by {scheme}."),
        table(_comparison_table(content), name="comparison"),
        paragraph(_GLOSSARY, "quiet"),
        *_gain_figures(content),
        paragraph(_RULE, "quiet"),
    ]
    if content.test is not None:
        cases = describe_cases(scored_models_of(content.test))
        for caption, frame in content.test.summary().tables.items():
            scores = frame.drop(columns="model", errors="ignore")
            blocks.append(table(scores, f"The chosen model on the test table's {cases}: {caption.lower()}", "test"))
    return blocks


def _baseline(content: ReportContent) -> str:
    return MLE if content.has_mle else RIDGE


def _comparison_table(content: ReportContent) -> pd.DataFrame:
    """The held-out comparison as text. With more than two classes, it has no columns for calibration."""
    labels = []
    gains = []
    for name, row in content.comparison.iterrows():
        label = capitalized(name)
        if name == content.chosen:
            label += " (chosen, but not to be used)" if advice_on(content.concerns) == "do not use" else " (chosen)"
        labels.append(label)
        if name == _baseline(content):
            gains.append("")  # gains are over this one
        else:
            gains.append(f"{row['gain']:+z.4f} ({row['gain_lower']:+z.4f} to {row['gain_upper']:+z.4f})")
    scores = content.comparison[_SCORES].dropna(axis=1, how="all")
    shown = formatted(scores, {"slope": "z.2f"}, ".4f")
    shown.insert(1, "Gain in AUC (95% interval)", gains)
    shown.insert(0, "Model", labels)
    return shown


def _gain_figures(content: ReportContent) -> list[Block]:
    """None for a lone candidate beside the baseline, nor where a leak makes them all perfect."""
    rows = content.comparison.drop(index=[*_NO_CANDIDATES, _baseline(content)])
    if len(rows) < 2 or has_grave_leak(content):
        return []
    ends = ("", "_lower", "_upper")
    auc_gains = rows[[f"gain{end}" for end in ends]]
    loss_saved = rows[[f"logl_gain{end}" for end in ends]] / content.cv.n_cases
    size = (WIDE[0], 1.0 + 0.3 * len(rows))
    drawings = []
    for gains, title in ((loss_saved, "Fall in log loss"), (auc_gains, "Gain in AUC")):
        draw = functools.partial(_draw_gains, gains, title, content.chosen)
        caption = f"{title} against {baseline_name(content)}, with 95% intervals. Further right is better."
        if content.chosen in rows.index:
            caption += " The chosen model is ringed."
        drawings.append(figure(draw, caption, size))
    return [Grid(drawings)]


def _draw_gains(gains: pd.DataFrame, title: str, chosen: str, ax: Axes) -> None:
    """A line for each candidate. The columns are the gain and the ends of its interval."""
    mean, lower, upper = gains.to_numpy(float).T
    places = range(len(gains))
    ax.axvline(0, color="black", linestyle="--", linewidth=1)
    ax.hlines(places, lower, upper, color=COLOURS[0], linewidth=2.5, alpha=0.35)
    ax.plot(mean, places, "o", color=COLOURS[0], markersize=5)
    if chosen in gains.index:
        place = gains.index.get_loc(chosen)
        mark_choice(ax, mean[place], place, "Chosen")
    ax.set_ylim(len(gains) - 0.4, -0.6)
    label_ticks(ax.yaxis, places, [capitalized(name) for name in gains.index])
    mark_rows(ax, HELD_OUT)
    finish(ax, title, "", None)
