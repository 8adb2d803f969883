"""Column: one numeric predictor that may be reshaped."""

import dataclasses
import functools
from collections import Counter
from dataclasses import dataclass

import numpy as np

from paretolr._errors import counted
from paretolr.data.design.distribution import Distribution
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import looks_like_a_code
from paretolr.mending.candidates import apart_from, candidates
from paretolr.mending.shapes import Shape, SpecialValues

_SUSPECT_GAP = 0.05  # of the median, between a spike at zero and the least other value


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    term: str  # the one term that it has
    values: np.ndarray  # for each case, with any gaps filled
    weights: np.ndarray  # of the cases that had a value, and zero for the rest
    known: Distribution
    rows: np.ndarray  # each case's place in the table

    @functools.cached_property
    def shapes(self) -> list[Shape]:
        return candidates(self.name, self.known)

    def terms(self, shape: Shape) -> np.ndarray:
        """Terms × cases: the reshaped column, and an indicator of its special values if they are marked."""
        main = shape.scaled(shape.cleaned(self.values))
        return np.array([main, shape.special.rows(self.values)]) if shape.special and shape.is_marked else main[None]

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
    is_repeated = len(column.special_rows(special)) > 2
    return _is_far(special, rest) or (is_repeated and (special.kind == "code" or max(map(abs, special.codes)) > 9))


def is_plainly_a_code(column: Column, special: SpecialValues | None) -> bool:
    """Such as many 999s among ages: no measurement, whatever the outcome says."""
    if special is None or 0 in special.codes or not is_likely_missing(column, special):
        return False
    return _is_far(special, apart_from(column.known, special)) and len(column.special_rows(special)) > 2


def _is_far(special: SpecialValues, rest: Distribution) -> bool:
    return bool(max(abs(code - rest.median) for code in special.codes) > 2 * np.ptp(rest.values))


def free_columns(observations: Observations) -> list[Column]:
    """The numbers of three values or more that enter as they are, alone. Any other term is the user's own choice."""
    design = observations.schema.design
    readers = Counter(
        name
        for term in design.terms
        for k, _ in term.parts
        if not design.factors[k].marks_gaps
        for name in design.factors[k].columns
    )
    plain = {
        factor.name: j
        for j, term in enumerate(design.terms)
        if len(term.parts) == 1
        for factor in [design.factors[term.parts[0][0]]]
        if not (factor.is_expression or factor.marks_gaps or factor.levels) and readers[factor.name] == 1
    }
    columns = []
    for name, raw in observations.columns(plain).items():
        has_value = ~np.isnan(raw)
        known = Distribution(raw[has_value], observations.weights[has_value])
        if len(known) > 2:
            j = plain[name]
            columns.append(
                Column(
                    name,
                    observations.terms[j],
                    np.ascontiguousarray(observations.X[:, j]),
                    observations.weights * has_value,
                    known,
                    observations.rows,
                )
            )
    return columns
