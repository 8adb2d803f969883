"""A panel for each column: the risk against those at fault, and a model's effects."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import FuncFormatter

from paretolr._errors import InputError, check_choice
from paretolr.data.dataset import Dataset
from paretolr.data.tables.cells import as_list, label
from paretolr.mending.findings import Finding
from paretolr.mending.pairs import Pair
from paretolr.models.effects import Effect, effects_in_pairs, effects_of
from paretolr.models.inference import normal_quantile
from paretolr.models.model import Model, model_record
from paretolr.plot.arguments import expect
from paretolr.plot.looks import colour
from paretolr.plot.settings import public_plot
from paretolr.plot.style import GREY, TRAINING, finish, label_ticks, literal, mark_rows, shortened, wrapped
from paretolr.search.fit import fit
from paretolr.studies.explaining.explanation import Diagnosis, Explanation, diagnosis_of
from paretolr.studies.statistics import wilson

_PANEL_WIDTH, _PANEL_HEIGHT = 3.4, 2.7  # inches
_MOST_PANELS = 16
_MOST_PANELS_IN_THREE_COLUMNS = 9
_MOST_PAIRS = 8
_MOST_LEVELS = 12
_LONGEST_LEVEL = 22  # characters
_TITLE_LINE = 32  # characters
_STRATA_LINE = 36  # characters that the strata's names share
_SQUEEZED = 0.1  # of a column's range. On a linear axis, a bend that is nearer to its start cannot be made out.
_MOST_UPRIGHT_CHARACTERS = 28  # more would overlap along a panel's axis
_WIDE_RANGE = 50  # largest over smallest value; beyond this, a linear axis hides the small ones
_LEAST_LOG_ODDS = 0.75  # just over log 2
_MODELS = {"plain": ("Plain model", 1, "--"), "mended": ("Mended", 2, "-")}  # label, place of the colour, dashes
_BAND = normal_quantile(0.95)
_BAND_ROOM = 1.0  # in log odds. A band may go out of view beyond this, rather than flatten its line.
_MOST_LOG_ODDS = 30  # an odds ratio of 1e13, which only a diverging term reaches


@public_plot
def faults(explanation: Explanation, figure: FigureBase | None = None) -> FigureBase:
    """The event rate along each column at fault, beside the risks of the plain model and of the mended one.

    Parameters
    ----------
    explanation : Explanation
        From `plr.explain`.
    figure : matplotlib Figure or SubFigure, optional
        An empty one to draw on; by default a new one.

    Returns
    -------
    matplotlib Figure
        With a panel for each of the strongest 16 findings.
    """
    expect(explanation, Explanation, "plr.explain")
    diagnosis = diagnosis_of(explanation)
    findings = diagnosis.findings[:_MOST_PANELS]
    figure, panels = _panels(figure, max(len(findings), 1), most_columns=3)
    if not findings:
        panels[0].text(0.5, 0.5, "No column is at fault.", ha="center")
        panels[0].axis("off")
        return figure
    for ax, finding in zip(panels, findings, strict=True):
        draw_fault(diagnosis, finding, ax)
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False, fontsize="small")
    return figure


def draw_fault(diagnosis: Diagnosis, finding: Finding | Pair, ax: Axes) -> Axes:
    """The event rate and two models' mean risks, in groups of one column's values."""
    profile = diagnosis.profile(finding)
    # Groups stand evenly, so that a code of 999 does not squeeze the rest together.
    x = np.arange(len(profile))
    bounds = wilson(profile["observed"], profile["cases"], normal_quantile(0.95))
    ax.vlines(x, bounds["lower"], bounds["upper"], color="0.6", linewidth=1)
    ax.plot(x, profile["observed"], "o", color="black", markersize=4, label="Observed", zorder=4)
    if isinstance(finding, Pair):
        _draw_strata(profile, ax)
        finish(ax, wrapped(", by ".join(finding.columns), _TITLE_LINE), "Risk", None)
        ticks = [literal(shortened(value, _LONGEST_LEVEL)) for value in profile["value"]]
    else:
        _draw_along_column(profile, ax)
        finish(ax, wrapped(f"{finding.column} (each group's median)", _TITLE_LINE), "Risk", None)
        ticks = [_tick_text(value) for value in profile["value"]]
    label_ticks(ax.xaxis, x, ticks, rotation=60, fontsize="small")
    ax.grid(axis="x", visible=False)
    mark_rows(ax, TRAINING)
    return ax


def _draw_along_column(profile: pd.DataFrame, ax: Axes) -> None:
    """A line through the ordinary groups. A special value is not on their scale, so it gets a bar alone."""
    is_special = profile["is_special"]
    for model, (title, hue, dashes) in _MODELS.items():
        ax.plot(profile[model].mask(is_special), dashes, color=colour(hue), label=title)
        ax.plot(profile[model].where(is_special), "_", color=colour(hue), markersize=14, markeredgewidth=2)
    for place in np.flatnonzero(is_special):
        ax.axvspan(place - 0.5, place + 0.5, color=colour(4), alpha=0.1, linewidth=0)


def _draw_strata(profile: pd.DataFrame, ax: Axes) -> None:
    """Side by side, each with its own lines and its name above."""
    strata = profile.groupby("stratum", sort=False)
    names = {stratum: wrapped(str(stratum), _STRATA_LINE // len(strata)) for stratum, _ in strata}
    for number, (stratum, groups) in enumerate(strata):
        for model, (title, hue, dashes) in _MODELS.items():
            ax.plot(groups[model], dashes, color=colour(hue), label=None if number else title)
        if number:
            ax.axvline(groups.index[0] - 0.5, color=GREY, linewidth=0.8)
        name = literal(names[stratum])
        middle = np.mean(groups.index)
        ax.text(middle, 0.97, name, transform=ax.get_xaxis_transform(), ha="center", va="top", fontsize="small")
    ax.margins(y=0.15)
    low, high = ax.get_ylim()
    n_more_lines = max(name.count("\n") for name in names.values())
    ax.set_ylim(low, high + 0.15 * n_more_lines * (high - low))  # so that no name lies on a line
    ax.set_xlim(-0.5, len(profile) - 0.5)


@public_plot
def effects(
    model: Model | Dataset, figure: FigureBase | None = None, *, columns: Sequence[str] | None = None
) -> FigureBase:
    """Each column's effect in its own units, as the odds ratio against a typical value while the others stay typical.

    Bands are 95% intervals, for a model that has `predict_interval`. Two columns that share a term get one more panel.

    Parameters
    ----------
    model : Model or Dataset
        With two classes. A Dataset, such as one from `plr.mend`, is fitted first.
    figure : matplotlib Figure or SubFigure, optional
        An empty one to draw on; by default a new one.
    columns : list of str, optional
        By default the 16 with the largest effects.

    Returns
    -------
    matplotlib Figure
    """
    if isinstance(model, Dataset):
        model = fit(model)
    expect(model, Model, "plr.fit")
    shown = _effects_to_show(model, columns)
    if not shown:
        raise InputError("The model has no column whose effect could be drawn.")
    pairs = effects_in_pairs(model_record(model))[:_MOST_PAIRS] if columns is None else []
    n_panels = len(shown) + len(pairs)
    figure, panels = _panels(figure, n_panels, most_columns=3 if n_panels <= _MOST_PANELS_IN_THREE_COLUMNS else 4)
    for ax, effect in zip(panels, shown, strict=False):
        draw_effect(effect, ax)
    for ax, pair in zip(panels[len(shown) :], pairs, strict=True):
        draw_pair(pair, ax)
    return figure


def effects_by_size(model: Model) -> list[Effect]:
    """Largest first."""
    return sorted(effects_of(model_record(model)), key=lambda effect: -effect.size)


def _effects_to_show(model: Model, columns: Sequence[str] | None) -> list[Effect]:
    if columns is None:
        return effects_by_size(model)[:_MOST_PANELS]
    by_column = {effect.column: effect for effect in effects_of(model_record(model))}
    shown = []
    for name in as_list(columns):
        check_choice("column", name, by_column)
        shown.append(by_column[name])
    return shown


def draw_effect(effect: Effect, ax: Axes) -> Axes:
    """The changes in log odds are drawn, and the axis is labelled with their odds ratios."""
    ax.axhline(0, color=GREY, linewidth=0.8)
    _draw_changes(effect, ax, colour(0))
    for number, (name, change) in enumerate(effect.marked.items()):
        ax.axhline(change, color=colour(1 + number % 5), linestyle=":", label=f"If {name}")
    return _finish_effects([effect], ax)


def draw_pair(effects: list[Effect], ax: Axes) -> Axes:
    """One column's effect at several values of another."""
    ax.axhline(0, color=GREY, linewidth=0.8)
    for number, effect in enumerate(effects):
        _draw_changes(effect, ax, colour(number), shift=0.1 * (number - (len(effects) - 1) / 2))
    return _finish_effects(effects, ax)


def _draw_changes(effect: Effect, ax: Axes, shade: str, shift: float = 0.0) -> None:
    if effect.values.dtype == object or len(effect.values) == 2:
        _draw_levels(effect, ax, shade, shift)
    else:
        _draw_curve(effect, ax, shade)


def _draw_levels(effect: Effect, ax: Axes, shade: str, shift: float) -> None:
    """A dot for each level. Of many levels, those with the largest effects are kept, in their own order."""
    kept = np.arange(min(len(effect.values), _MOST_LEVELS))
    if not effect.condition:  # the lines of a pair must share their levels
        kept = strongest_levels(effect)
    names = [literal(shortened(label(value), _LONGEST_LEVEL)) for value in effect.values[kept]]
    places = np.arange(len(kept)) + shift
    changes, margins = effect.changes[kept], _BAND * effect.errors[kept]
    ax.plot(places, changes, "o", color=shade, label=_key(effect))
    ax.vlines(places, changes - margins, changes + margins, color=shade, linewidth=1)
    if sum(map(len, names)) > _MOST_UPRIGHT_CHARACTERS:
        rotation, alignment = 45, "right"
    else:
        rotation, alignment = 0, "center"
    label_ticks(ax.xaxis, range(len(kept)), names, rotation=rotation, ha=alignment, fontsize="small")
    ax.set_xlim(-0.5, len(kept) - 0.5)


def _key(effect: Effect) -> str:
    return literal(wrapped(effect.condition, _TITLE_LINE))


def strongest_levels(effect: Effect) -> np.ndarray:
    """The places of as many as a panel has room for, in their own order."""
    return np.sort(np.argsort(-np.abs(effect.changes), kind="stable")[:_MOST_LEVELS])


def _draw_curve(effect: Effect, ax: Axes, shade: str) -> None:
    """A line over the column's range, with a dot at the typical value."""
    ax.plot(effect.values, effect.changes, color=shade, label=_key(effect))
    ax.plot(effect.typical, 0, "o", color=shade, markersize=4)
    margins = _BAND * effect.errors
    ax.fill_between(effect.values, effect.changes - margins, effect.changes + margins, color=shade, alpha=0.15, lw=0)
    smallest, largest = effect.values[0], effect.values[-1]
    if smallest > 0 and largest > _WIDE_RANGE * smallest and _suits_log_axis(effect):
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _tick_text(value)))


def _suits_log_axis(effect: Effect) -> bool:
    """On one, straight stretches look like curves. So a broken line gets one only if its bends could not be seen."""
    slopes = np.diff(effect.changes) / np.diff(effect.values)
    bends = ~np.isclose(slopes[1:], slopes[:-1], rtol=1e-4, atol=1e-9 * np.abs(slopes).max())
    is_squeezed = effect.values[1:-1] - effect.values[0] < _SQUEEZED * np.ptp(effect.values)
    return bool(bends.mean() >= 0.5 or (bends & is_squeezed).any())


def _finish_effects(effects: list[Effect], ax: Axes) -> Axes:
    title = wrapped(effects[0].column, _TITLE_LINE)
    n_values = len(effects[0].values)
    if effects[0].values.dtype == object and n_values > _MOST_LEVELS:
        title += f"\n({_MOST_LEVELS} of its {n_values} levels)"
    finish(ax, title, "Odds ratio", None)
    if ax.get_legend_handles_labels()[0]:  # above the panel, where it covers no line
        has_long_keys = bool(effects[0].condition)  # which would run into the mark of the rows, so they go above that
        corner = (0, 1.08 if has_long_keys else 1)
        ax.legend(loc="lower left", bbox_to_anchor=corner, borderaxespad=0.1, fontsize="x-small", frameon=False)
    changes = np.concatenate([[*effect.changes, *effect.marked.values()] for effect in effects])
    ax.set_ylim(label_odds_ratios(ax.yaxis, changes))
    mark_rows(ax, TRAINING)
    return ax


def label_odds_ratios(axis: Axis, changes: np.ndarray, most_ticks: int = 9) -> tuple[float, float]:
    """Returns the limits for this axis of log odds. It spans at least a half to 2, so a slight effect looks slight."""
    room = _BAND_ROOM + 0.05 * np.ptp(changes)
    low, high = axis.get_view_interval()
    low = np.clip(max(low, changes.min() - room), -_MOST_LOG_ODDS, -_LEAST_LOG_ODDS)
    high = np.clip(min(high, changes.max() + room), _LEAST_LOG_ODDS, _MOST_LOG_ODDS)
    ratios = _round_ratios(low, high)
    if len(ratios) > most_ticks:  # every second one, and 1 among them
        ratios = ratios[ratios.index(1) % 2 :: 2]
    label_ticks(axis, np.log(ratios), [f"{ratio:g}" for ratio in ratios])
    return low, high


def _round_ratios(low: float, high: float) -> list[float]:
    """Round odds ratios between these log odds. The wider the span, the sparser they are, so about six remain."""
    span = high - low
    if span < 4:
        leading_digits = [1, 2, 5]
    elif span < 7:
        leading_digits = [1, 3]
    else:
        leading_digits = [1]
    # Six powers of ten span 14 in log odds. Beyond that only every second power is kept, then every third, and so on.
    stride = int(span / 14) + 1
    most_power = int(_MOST_LOG_ODDS / np.log(10))
    ratios = []
    for power in range(-most_power, most_power + 1):
        for digit in leading_digits:
            ratio = digit * 10.0**power
            if power % stride == 0 and low <= np.log(ratio) <= high:
                ratios.append(ratio)
    return ratios


def _tick_text(value: float) -> str:
    """Three significant digits, or all of those before the point, and never an exponent."""
    whole_digits = len(f"{abs(value):.0f}")
    return np.format_float_positional(value, max(3, whole_digits), fractional=False, trim="-")


def _panels(figure: FigureBase | None, n_panels: int, most_columns: int) -> tuple[FigureBase, list[Axes]]:
    """A grid of empty panels. The figure is sized to fit them, unless the user chose its size."""
    n_columns = min(most_columns, n_panels)
    n_rows = math.ceil(n_panels / n_columns)
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    if isinstance(figure, Figure) and np.array_equal(figure.get_size_inches(), rcParams["figure.figsize"]):
        figure.set_layout_engine("constrained")
        figure.set_size_inches(max(_PANEL_WIDTH * n_columns, 5), _PANEL_HEIGHT * n_rows + 0.5)
    panels = [figure.add_subplot(n_rows, n_columns, k + 1) for k in range(n_panels)]
    return figure, panels
