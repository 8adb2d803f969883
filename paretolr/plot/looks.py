"""How each method is drawn: by `styles=`, or else by the user's matplotlib settings, or else in our own way."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from matplotlib import cbook, rcParams, rcParamsDefault
from matplotlib.lines import Line2D

from paretolr._errors import InputError, listed, warn
from paretolr.plot.style import Look, literal, users_setting
from paretolr.search.settings import METHODS

Styles: TypeAlias = Mapping[str, Mapping[str, Any]]

# Okabe and Ito's palette. Markers and dashes differ too, so that a figure can be read in grey.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000", "#8C6D31"]
MARKERS = "os^DvPX<"
DASHES = ["-", "--", "-.", ":"]
UNMARKED = {"marker": "", "markevery": 0.1}  # a curve; but if it is given a marker, not one at each of its points
_FILLS = ["full", "full", "full", "none"]  # in grey, a filled diamond passes for a square
_MARKER_SIZE = 4.5


def colour(place: int) -> Any:
    """The colour at this place in the user's own cycle, or else in ours."""
    colours = [look["color"] for look in _users_cycle() if "color" in look] or COLOURS
    return colours[place % len(colours)]


def looks_of(
    labels: Iterable[str],
    styles: Styles | None = None,
    *,
    usual: Sequence[Look] = (),
    others: Iterable[str] = (),
) -> dict[str, Look]:
    """For each label, its colour, marker, dashes and name in the legend.

    `usual` is what this kind of figure changes in our own looks, for each label in turn. `styles` may also name
    `others`, which the figure lacks.
    """
    looks = own_looks(labels)
    cycle = _users_cycle()
    for place, (label, look) in enumerate(looks.items()):
        look["label"] = literal(label)
        if usual:
            look |= usual[place % len(usual)]
        for name in ("marker", "linestyle", "markersize"):
            look[name] = users_setting(f"lines.{name}", look[name])
        if cycle:
            look |= cycle[place % len(cycle)]
    for label, style in _checked(styles, list(looks), list(others)).items():
        looks[label] |= style
    return looks


def own_looks(labels: Iterable[str]) -> dict[str, Look]:
    """The built-in methods keep theirs in every figure."""
    labels = list(labels)
    taken = {METHODS.index(label) for label in labels if label in METHODS}
    by_label = {}
    for label in labels:
        if label in METHODS:
            place = METHODS.index(label)
        else:
            place = 0
            while place in taken:
                place += 1
            taken.add(place)
        # Each time that the colours start again, the markers shift by one, so that the pairs stay distinct.
        laps = place // len(COLOURS)
        by_label[label] = {
            "color": COLOURS[place % len(COLOURS)],
            "marker": MARKERS[(place + laps) % len(MARKERS)],
            "fillstyle": _FILLS[place % len(_FILLS)],
            "linestyle": DASHES[place % len(DASHES)],
            "markersize": _MARKER_SIZE,
        }
    return by_label


def _users_cycle() -> list[Look]:
    """Empty if it is matplotlib's default."""
    cycle = rcParams["axes.prop_cycle"]
    if cycle == rcParamsDefault["axes.prop_cycle"]:
        return []
    return list(cycle)


def _checked(styles: Styles | None, labels: list[str], others: list[str]) -> dict[str, Look]:
    """The styles of these labels, under matplotlib's full names. One mapping may serve figures of fewer methods."""
    if styles is None:
        return {}
    if not isinstance(styles, Mapping) or not all(isinstance(style, Mapping) for style in styles.values()):
        raise InputError("styles takes matplotlib's keywords for each label, as in {'rm-meda': {'color': 'k'}}.")
    by_label = {str(label): style for label, style in styles.items()}
    unknown = [label for label in by_label if label not in (*labels, *others, *METHODS)]
    if unknown:
        message = f"styles names {listed(unknown)}, but the figure has {listed(labels)}."
        if nearest := difflib.get_close_matches(unknown[0], labels, n=1):
            message += f" Did you mean {nearest[0]!r}?"
        if len(unknown) == len(by_label):
            raise InputError(message)
        warn(message)
    elif by_label and by_label.keys().isdisjoint([*labels, *others]):
        warn(f"styles names {listed(by_label)}, but the figure has {listed(labels)}.")

    checked = {}
    for label in by_label.keys() & labels:
        try:
            checked[label] = cbook.normalize_kwargs(dict(by_label[label]), Line2D)  # "lw" is "linewidth"
            Line2D([], [], **checked[label])
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"The style of {label!r} is not one for a line: {error}") from None
    return checked
