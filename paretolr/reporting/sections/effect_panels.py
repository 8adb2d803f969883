"""The panels of a model's effects: a curve for each number, and lines of odds ratios for the other columns."""

import functools
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from paretolr.data.tables.cells import label
from paretolr.models.effects import Effect
from paretolr.models.inference import normal_quantile
from paretolr.plot.column_panels import draw_effect, label_odds_ratios, strongest_levels
from paretolr.plot.looks import COLOURS
from paretolr.plot.style import GREY, TRAINING, finish, label_ticks, literal, mark_rows, wrapped
from paretolr.reporting.markup import SMALL, Drawing, panel

_MOST_PANELS = 12  # each is an image of its own, so this bounds the page's size
_MOST_IN_A_PANEL = 8  # columns of two values
_LABEL_LINE = 20  # characters
_LINE_HEIGHT = 0.16  # inches
_LONGEST_BAR = 1.0  # in log odds, for which the axis makes room


class _Ratio(NamedTuple):
    name: str
    change: float  # in log odds
    error: float


def effect_panels(effects: list[Effect]) -> tuple[list[Drawing], int]:
    """In the effects' order, with the number of columns that are not drawn."""
    # A column of two values would be a lone dot, so those share panels.
    groups: list[list[Effect]] = []
    shared: list[Effect] = []
    for effect in effects:
        if effect.size == 0:  # held flat
            continue
        if len(effect.values) > 2:
            groups.append([effect])
        elif len(effect.values) == 2:
            if len(shared) in (0, _MOST_IN_A_PANEL):
                shared = []
                groups.append(shared)
            shared.append(effect)
    groups = [group for group in groups if len(group) > 1 or len(group[0].values) > 2][:_MOST_PANELS]
    return list(map(_panel_of, groups)), len(effects) - sum(map(len, groups))


def _panel_of(group: list[Effect]) -> Drawing:
    names = ", ".join(effect.column for effect in group)
    if len(group) > 1:
        return _ratios_panel(list(map(_ratio_of_other_value, group)), "Odds ratio", f"The effects of {names}")
    (effect,) = group
    if effect.values.dtype != object:
        return panel(functools.partial(draw_effect, effect), f"The effect of {names}")
    kept = strongest_levels(effect)
    ratios = [_Ratio(effect.values[k], effect.changes[k], effect.errors[k]) for k in kept]
    ratios += [_Ratio(f"({name})", change, np.nan) for name, change in effect.marked.items()]
    title = f"Odds ratio by {effect.column}"
    if len(kept) < len(effect.values):
        title += f" ({len(kept)} of its {len(effect.values)} levels)"
    return _ratios_panel(ratios, title, f"The effect of {names}")


def _ratio_of_other_value(effect: Effect) -> _Ratio:
    """That which is not the typical one."""
    other = int(effect.values[0] == effect.typical)
    return _Ratio(f"{effect.column} = {label(effect.values[other])}", effect.changes[other], effect.errors[other])


def _ratios_panel(ratios: list[_Ratio], title: str, description: str) -> Drawing:
    """As tall as its labels need."""
    labels = [wrapped(ratio.name, _LABEL_LINE) for ratio in ratios]
    title = wrapped(title, _LABEL_LINE + 4)
    n_lines = len(labels) * max(text.count("\n") + 1 for text in labels) + title.count("\n")
    size = (SMALL[0], max(SMALL[1], 0.9 + _LINE_HEIGHT * n_lines))
    return panel(functools.partial(_draw_ratios, ratios, labels, title), description, size)


def _draw_ratios(ratios: list[_Ratio], labels: list[str], title: str, ax: Axes) -> None:
    changes = np.array([ratio.change for ratio in ratios])
    margins = normal_quantile(0.95) * np.array([ratio.error for ratio in ratios])
    places = range(len(ratios))
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.plot(changes, places, "o", color=COLOURS[0])
    ax.hlines(places, changes - margins, changes + margins, color=COLOURS[0], linewidth=1)
    ax.set_ylim(len(ratios) - 0.5, -0.5)
    label_ticks(ax.yaxis, places, list(map(literal, labels)), fontsize="small")
    finish(ax, title, "", None)
    reach = np.minimum(np.nan_to_num(margins), _LONGEST_BAR)
    ax.set_xlim(label_odds_ratios(ax.xaxis, np.append(changes - reach, changes + reach), most_ticks=4))
    mark_rows(ax, TRAINING)
