"""Checking what `simplify` is asked for."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from paretolr._errors import InputError, check_count, check_number, counted, listed, warn
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import as_list
from paretolr.data.tables.table import find_column
from paretolr.mending.mend import check_two_classes
from paretolr.simplifying.candidates import Cuts, Request
from paretolr.studies.simplifying.price_list import PriceList, checked_prices

CutPoints: TypeAlias = Mapping[str, float | Sequence[float]]

_MOST_COLUMNS = 20
_MOST_PRICED_COLUMNS = 40  # many cheap columns may be a better buy than a few dear ones
_MOST_CONDITIONS = 10


class NoSmallModelError(InputError):
    """The options are sound, but these data have no model that meets them."""


def checked_request(
    observations: Observations,
    points: bool,
    keep: str | Sequence[str],
    max_size: int | None,
    prices: PriceList | None = None,
    cuts: CutPoints | None = None,
) -> Request:
    design = observations.schema.design
    if not isinstance(points, bool | np.bool_):
        raise InputError(f"points must be True or False; got {points!r}.")
    if cuts is not None and not points:
        raise InputError("Cut-points are for cards, so cuts= goes with points=True.")
    if points:
        check_two_classes(observations, "A card")
        if not design.has_intercept:
            raise NoSmallModelError(
                "A card needs an intercept, for its risk at a total of 0. Leave out intercept=False."
            )

    kept: dict[str, None] = {}  # a set that keeps its order
    for given in as_list(keep):
        name = find_column(given, list(design.kinds), "predictor to keep")
        needs = [needed for needed in map(design.columns_in, design.terms) if name in needed]
        if not needs:
            raise NoSmallModelError(f"{name!r} cannot be kept: the Dataset has no term for it. Its summary says why.")
        kept[name] = None
        if not points:  # it may need another, as when it is only in an interaction
            fewest = min(needs, key=len)
            kept |= dict.fromkeys(sorted(fewest))

    if max_size is None:
        most_columns = _MOST_COLUMNS if prices is None else _MOST_PRICED_COLUMNS
        max_size = max(_MOST_CONDITIONS if points else most_columns, len(kept))
    max_size = check_count("max_size", max_size)
    if max_size < len(kept):
        raise InputError(f"max_size is {max_size}, but keep= needs {counted(len(kept), 'column')}: {listed(kept)}.")
    return Request(
        bool(points),
        tuple(kept),
        max_size,
        prices=None if prices is None else checked_prices(prices, observations),
        cuts=() if cuts is None else _checked_cuts(cuts, observations),
    )


def _checked_cuts(cuts: CutPoints, observations: Observations) -> Cuts:
    if not isinstance(cuts, Mapping):
        raise InputError(f"cuts maps columns to cut-points, as in {{'age': [50, 65]}}; got {cuts!r}.")
    design = observations.schema.design
    checked = {}
    for given, points in cuts.items():
        name = find_column(given, design.used_columns, "predictor to cut")
        if design.kinds[name] != "number" or design.level_factor(name):
            raise InputError(f"{name!r} is a category, so it has no cut-points.")
        rising = sorted({check_number(f"A cut-point of {name!r}", point, -np.inf) for point in as_list(points)})
        values = observations.columns([name])[name]
        inside = [point for point in rising if np.nanmin(values) < point <= np.nanmax(values)]
        span = f"{name!r} runs from {np.nanmin(values):g} to {np.nanmax(values):g}"
        if not inside:
            raise InputError(f"{span}, so none of the cut-points {rising} parts its cases.")
        if outside := [point for point in rising if point not in inside]:
            warn(f"{span}, so no card has a band at {listed(outside)}.")
        checked[name] = tuple(inside)
    return tuple(sorted(checked.items()))
