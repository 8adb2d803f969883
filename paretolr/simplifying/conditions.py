"""The yes-or-no conditions that a card may use, at values that are easy to say.

Every condition describes how a case differs from the typical one, whose values also stand in for gaps. So a gap meets
no condition but one that says "missing", and a typical case has no points.
"""

import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from paretolr.data.design.design import Design, Factor, filled
from paretolr.data.design.distribution import Distribution
from paretolr.data.design.expressions import quoted
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import exact_label
from paretolr.data.tables.precision import LAST_DIGIT
from paretolr.mending.knots import roundest
from paretolr.models.card import ABOVE_ZERO, one_of

# A cut is the roundest number between two neighbours of these quantiles: near each twentieth, and in either tail.
_WINDOW_EDGES = np.array([0.005, *np.arange(0.025, 1, 0.05), 0.995])
_FEW_VALUES = 20  # a score or a count of no more values may be cut at each
_MOST_LEVELS = 5  # that one condition may name


@dataclass(frozen=True, eq=False)
class Condition:
    column: str
    wording: str
    factor: Factor  # 1 where it holds, and 0 elsewhere
    side: int = 0  # for a cut, 1 if it holds above the typical value and −1 if below
    levels: frozenset[int] = frozenset()  # for a category, the places of those at which it holds


class _Binning(NamedTuple):
    """One way to put the rows into bins, and the conditions that hold in some of those bins."""

    places: np.ndarray  # each row's bin
    n_bins: int
    bins_of: dict[Condition, Sequence[int]]


class Conditions:
    """All that the used columns give. `coef` is a model of the observations, by which levels are put in order.

    A column in `cuts` is cut there alone.
    """

    def __init__(self, observations: Observations, coef: np.ndarray, cuts: Mapping[str, Sequence[float]]) -> None:
        binnings = list(_binnings(observations, coef, cuts))
        self.all: list[Condition] = []
        self._binnings: list[_Binning] = []
        for binning in binnings:
            self.all += binning.bins_of
            self._binnings += [binning] * len(binning.bins_of)
        if not self.all:
            return
        # Sums over the rows go through the bins, of which each row is in only one for each column.
        self._rows_in_bins = sparse.vstack([_rows_in_bins(binning) for binning in binnings], format="csc")
        self._bins_in_conditions = sparse.block_diag(list(map(_bins_in_conditions, binnings)), format="csr")

    def holds(self, place: int) -> np.ndarray:
        """For each row, whether the condition at this place holds."""
        binning = self._binnings[place]
        in_bin = np.zeros(binning.n_bins, dtype=bool)
        in_bin[binning.bins_of[self.all[place]]] = True
        return in_bin[binning.places]

    def sums(self, values: np.ndarray) -> np.ndarray:
        """For each condition, the sum of each column of `values` over the rows where it holds."""
        return self._bins_in_conditions @ (self._rows_in_bins @ values)


def _rows_in_bins(binning: _Binning) -> sparse.csc_array:
    n_rows = len(binning.places)
    return sparse.csc_array((np.ones(n_rows), binning.places, np.arange(n_rows + 1)), shape=(binning.n_bins, n_rows))


def _bins_in_conditions(binning: _Binning) -> sparse.csr_array:
    matrix = np.zeros((len(binning.bins_of), binning.n_bins))
    for row, bins in zip(matrix, binning.bins_of.values(), strict=True):
        row[bins] = 1
    return sparse.csr_array(matrix)


def _binnings(observations: Observations, coef: np.ndarray, cuts: Mapping[str, Sequence[float]]) -> Iterator[_Binning]:
    design = observations.schema.design
    given = observations.columns(design.used_columns)
    for name, values in filled(given, design.fills).items():
        is_gap = pd.isna(given[name])
        if design.kinds[name] == "category" or design.level_factor(name):
            own = [_by_levels(design, name, values, observations.weights, _effects(observations, coef, name))]
        else:
            own = _by_numbers(design, name, values, observations.weights * ~is_gap, cuts.get(name))
        if is_gap.any():
            own.append(_yes_or_no(is_gap, Condition(name, f"{name} is missing", Factor(name, marks_gaps=True))))
        yield from (binning for binning in own if binning.bins_of)


def _yes_or_no(holds: np.ndarray, condition: Condition) -> _Binning:
    return _Binning(holds.astype(int), 2, {condition: [1]})


def _factor(tests: Sequence[str], connective: str = "&") -> Factor:
    if len(tests) > 1:
        tests = [f"({test})" for test in tests]
    return Factor(f"I({f' {connective} '.join(tests)})", is_expression=True)


# Numbers


def _by_numbers(
    design: Design, name: str, values: np.ndarray, weights: np.ndarray, cuts: Sequence[float] | None
) -> list[_Binning]:
    """By cuts, and by each single value to which mending gave an effect of its own. Gaps have no weight."""
    treatment = (design.mending or {}).get(name)
    marked = treatment.marked if treatment else ()
    codes = [value for value in marked if treatment and not treatment.low <= value <= treatment.high]
    is_code = np.isin(values, codes)
    is_ordinary = (weights > 0) & ~is_code
    if not is_ordinary.any():
        return []
    known = Distribution(values[is_ordinary], weights[is_ordinary])
    fill = float(design.fills[name].value) if name in design.fills else None
    typical = known.median if fill is None or fill in codes else fill

    if cuts is None:
        cuts = round_cuts(known)
    bins_of: dict[Condition, Sequence[int]] = {}
    for place, cut in enumerate(cuts):
        condition = _cut_condition(name, cut, typical, known, codes)
        bins_of[condition] = range(place + 1, len(cuts) + 1) if condition.side > 0 else range(place + 1)
    places = np.searchsorted(cuts, np.where(is_code, typical, values), side="right")
    binnings = [_Binning(places, len(cuts) + 1, bins_of)]
    for value in marked:
        wording = f"{name} is {exact_label(value)}"
        if value == fill:
            if value not in codes:  # it is the typical value
                continue
            wording += " or missing"
        factor = _factor([f"{quoted(name)} == {exact_label(value)}"])
        binnings.append(_yes_or_no(values == value, Condition(name, wording, factor)))
    return binnings


def round_cuts(known: Distribution) -> list[float]:
    """Rising. Each is the least value of its upper side, and no two part the values alike."""
    values = known.values
    edges = values
    if len(values) > _FEW_VALUES:
        edges = np.unique(known.quantile(_WINDOW_EDGES))
    cuts = []
    for low, high in itertools.pairwise(edges):
        # A cut at the lower edge itself belongs to the window before.
        next_value = values[np.searchsorted(values, low, side="right")]
        cut = roundest(low + (next_value - low) / 10, high, (low + high) / 2)
        # A value that falls short of the cut only by its last digit, as 0.57 × 1000 does of 570, has reached it.
        cuts.append(min(cut, values[np.searchsorted(values[:-1], cut - LAST_DIGIT * abs(cut))].item()))
    if values[0] == 0 == edges[0] and len(values) > 2:
        cuts = [ABOVE_ZERO, *(cut for cut in cuts if cut > values[1])]
    return cuts


def _cut_condition(name: str, cut: float, typical: float, known: Distribution, codes: Sequence[float]) -> Condition:
    """The side of the cut on which the typical value is not. A code is no measurement, and lies on neither."""
    side = 1 if typical < cut else -1
    column = quoted(name)
    said = exact_label(float(f"{cut:.15g}"))
    is_flag = len(known) == 2 and known.values.tolist() == [0, 1]
    # Even "is 1" and "is 0" are cuts, so that a value which training lacked is scored in its order.
    if is_flag and side < 0:
        wording, test = f"{name} is 0", f"{column} < 1"
    elif is_flag:
        wording, test = f"{name} is 1", f"{column} >= 1"
    elif cut == ABOVE_ZERO and side < 0:
        wording, test = f"{name} is 0", f"{column} <= 0"
    elif cut == ABOVE_ZERO:
        wording, test = f"{name} above 0", f"{column} > 0"
    elif side > 0:
        wording, test = f"{name} {said} or over", f"{column} >= {exact_label(cut)}"
    else:
        wording, test = f"{name} under {said}", f"{column} < {exact_label(cut)}"
    excepted = [exact_label(code) for code in codes if (code >= cut) == (side > 0)]
    if excepted:
        wording += f", but not {' or '.join(excepted)}"
    return Condition(name, wording, _factor([test, *(f"{column} != {code}" for code in excepted)]), side)


# Categories


def checking_factor(design: Design, name: str, values: np.ndarray | pd.Categorical) -> Factor:
    """That which knows a category's levels. A formula may have none, if it only compares the column with a level."""
    return design.level_factor(name) or Factor(name, levels=tuple(pd.Categorical(values).categories))


def _effects(observations: Observations, coef: np.ndarray, name: str) -> np.ndarray:
    """For each row, the part of the log odds that comes from the terms which read this column."""
    design = observations.schema.design
    own = [j for j, term in enumerate(design.terms) if any(name in design.factors[k].columns for k, _ in term.parts)]
    return observations.X[:, own] @ coef[own]


def _by_levels(
    design: Design, name: str, values: np.ndarray | pd.Categorical, weights: np.ndarray, effects: np.ndarray
) -> _Binning:
    """Each condition holds at levels that are neighbours in their effects."""
    factor = checking_factor(design, name, values)
    assert factor.levels is not None
    levels = factor.levels
    places = factor.encode(values, len(values))
    cases = np.bincount(places, weights, len(levels))
    typical = cases.argmax()
    if name in design.fills:
        (typical,) = factor.encode(np.array([design.fills[name].value], dtype=object), 1)
    present = np.flatnonzero(cases)
    mean_effects = np.bincount(places, weights * effects)[present] / cases[present]
    in_order = present[np.argsort(mean_effects, kind="stable")].tolist()

    condition_at = functools.partial(_level_condition, name, levels, is_text=design.kinds[name] == "category")
    bins_of: dict[Condition, Sequence[int]] = {}
    for start in range(len(in_order)):
        for stop in range(start + 1, len(in_order) + 1):
            if in_order[stop - 1] == typical:
                break
            if min(stop - start, len(in_order) - (stop - start)) <= _MOST_LEVELS:
                run = in_order[start:stop]
                bins_of[condition_at(run, in_order[:start] + in_order[stop:])] = run
    return _Binning(places, len(levels), bins_of)


def _level_condition(name: str, levels: Sequence[str], run: list[int], others: list[int], is_text: bool) -> Condition:
    """It names the levels at which it holds, or the others if those are fewer."""
    is_negated = len(others) < len(run)
    names = [levels[place] for place in sorted(others if is_negated else run)]
    literals = [repr(level) if is_text else level for level in names]
    if is_negated:
        wording = f"{name} is {_none_of(names)}"
        factor = _factor([f"{quoted(name)} != {literal}" for literal in literals], "&")
    else:
        wording = f"{name} is {one_of(names)}"
        factor = _factor([f"{quoted(name)} == {literal}" for literal in literals], "|")
    return Condition(name, wording, factor, levels=frozenset(run))


def _none_of(names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"not {names[0]}"
    if len(names) == 2:
        return f"neither {names[0]} nor {names[1]}"
    return f"none of {one_of(names)}"
