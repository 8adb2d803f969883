"""Column: one numeric predictor that may be reshaped."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np

from paretolr._errors import counted
from paretolr.data.checks.missing_codes import sure_codes
from paretolr.data.design.distribution import Distribution
from paretolr.data.directions import lone_numbers
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import looks_like_a_code
from paretolr.mending.candidates import apart_from, candidates, plain, special_values
from paretolr.mending.shapes import Shape, SpecialValues

_SUSPECT_GAP = 0.05  # of the median, between a spike at zero and the least other value
_CEILING_BAND = 0.1  # of the range, next to a spike at one end
_CEILING_SHARE = 0.05  # of the other cases lie in that band if the spike is the end of the scale


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    term: str  # the one term that it has
    values: np.ndarray  # for each case, with any gaps filled
    weights: np.ndarray  # of the cases that had a value, and zero for the rest
    known: Distribution
    rows: np.ndarray  # each case's place in the table
    direction: int = 0  # 1 if its effect may only rise, −1 if only fall

    @functools.cached_property
    def specials(self) -> list[SpecialValues]:
        """The values that may stand apart. In a directed column those are only the sure codes."""
        specials = special_values(self.known)
        if self.direction:
            return [special for special in specials if self.are_sure_codes(special)]
        return specials

    @functools.cached_property
    def shapes(self) -> list[Shape]:
        return candidates(self.name, self.known, self.specials)

    @functools.cached_property
    def readings(self) -> list[SpecialValues | None]:
        """The ways to read its values for a broken line: without its missing codes, or else in one unit or two."""
        missing = [special for special in self.specials if is_likely_missing(self, special)]
        if not missing:
            return [None, *(special for special in self.specials if special.kind == "unit")]
        codes = {code for special in missing for code in special.codes}
        rest = self.known.taking(~np.isin(self.known.values, list(codes)))
        # Beside a 999, a 0 did not seem far from the other values.
        if len(rest) > 2 and (further := dataclasses.replace(self, known=rest).readings[0]):
            return [dataclasses.replace(further, codes=tuple(sorted({*codes, *further.codes})))]
        return [SpecialValues("code", tuple(sorted(codes)), stand_in=plain(rest.median, rest))]

    def terms(self, shape: Shape) -> np.ndarray:
        """Terms × cases: the reshaped column, and the indicators of its special values if they are marked."""
        main = shape.scaled(shape.cleaned(self.values))
        if shape.special and shape.is_marked:
            return np.array([main, *shape.special.marks(self.values)])
        return main[None]

    def are_sure_codes(self, special: SpecialValues | None) -> bool:
        """Such as many 999s among ages: no measurement, whatever the outcome says."""
        return special is not None and bool(special.codes) and self._sure_codes.issuperset(special.codes)

    @functools.cached_property
    def _sure_codes(self) -> set[float]:
        return set(sure_codes(self.values[self.weights > 0], bool(self.direction)))

    def special_rows(self, special: SpecialValues) -> np.ndarray:
        """The table's rows that hold these values."""
        return np.unique(self.rows[special.rows(self.values) & (self.weights > 0)])

    def rows_with(self, special: SpecialValues) -> str:
        return f"{counted(len(self.special_rows(special)), 'row')} with {special.in_words()}"

    def most_curve_df(self, shape: Shape) -> int:
        """With a straight term, so many can fit every value."""
        return len(apart_from(self.known, shape.special)) - 2

    def ordinary_weights(self, shape: Shape) -> np.ndarray:
        return self.weights * ~shape.special.rows(self.values) if shape.special and shape.is_marked else self.weights


def is_likely_missing(column: Column, special: SpecialValues) -> bool:
    """A code such as 999 that stands apart, or a zero in a measurement whose other values keep away from zero."""
    if not special.codes:
        return False
    rest = apart_from(column.known, special)
    if special.codes == (0,):
        return len(rest) >= 20 and rest.values[0] > max(
            _SUSPECT_GAP * rest.median, 2.5 * np.median(np.diff(rest.values))
        )
    if 0 in special.codes:
        parts = ((0.0,), tuple(code for code in special.codes if code))
        return all(is_likely_missing(column, dataclasses.replace(special, codes=part)) for part in parts)
    if not all(map(looks_like_a_code, special.codes)):
        return False
    if is_ceiling(column, special):
        return False
    is_repeated = len(column.special_rows(special)) > 2
    is_far = max(abs(code - rest.median) for code in special.codes) > 2 * np.ptp(rest.values)
    return is_far or (is_repeated and (special.kind == "code" or max(map(abs, special.codes)) > 9))


def is_ceiling(column: Column, special: SpecialValues) -> bool:
    """Or a floor: the other values crowd up to it, as they do to a saturation of 99. Up to a code they thin out."""
    rest = apart_from(column.known, special)
    if special.kind != "spike" or rest.values[0] < special.codes[0] < rest.values[-1]:
        return False
    distances = np.abs(rest.values - special.codes[0])
    step = np.median(np.diff(rest.values))
    is_near = distances <= max(_CEILING_BAND * distances.max(), 1.5 * step)
    return bool(rest.weights[is_near].sum() >= _CEILING_SHARE * rest.weights.sum())


def free_columns(observations: Observations) -> list[Column]:
    """The numbers that may be reshaped: those that enter alone, and have three values or more."""
    places = lone_numbers(observations)
    terms = observations.terms
    columns = []
    for name, raw in observations.columns(places).items():
        has_value = ~np.isnan(raw)
        known = Distribution(raw[has_value], observations.weights[has_value])
        if len(known) > 2:
            values = np.ascontiguousarray(observations.X[:, places[name]])
            weights = observations.weights * has_value
            direction = observations.directions.get(name, 0)
            columns.append(Column(name, terms[places[name]], values, weights, known, observations.rows, direction))
    return columns
