"""A column's fault in words that a clinician can act on, with its remedy."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from paretolr._errors import counted
from paretolr.data.design.design import Factor
from paretolr.data.design.distribution import Distribution
from paretolr.data.design.expressions import quoted
from paretolr.data.design.imputation import weighted_median
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import exact_label
from paretolr.mending.candidates import apart_from, rounded, special_values
from paretolr.mending.columns import Column, free_columns, is_ceiling, is_likely_missing
from paretolr.mending.reshaping import shape_term, steps_of
from paretolr.mending.rewriting import NewTerm, mark_terms, rewritten, treatment_of, with_treatments
from paretolr.mending.shapes import SCALE_NAMES, Shape, SpecialValues

_GROUPS = 10


class Choice(NamedTuple):
    """A remedy for one column. Any special values get indicators."""

    column: Column
    shape: Shape
    curve_df: int = 0  # the terms of a smooth curve on top


@dataclass(frozen=True)
class Finding:
    choice: Choice
    logl_gain: float

    @property
    def column(self) -> str:
        return self.choice.column.name

    @property
    def rows(self) -> np.ndarray:
        """The table's rows that are concerned: those with special or capped values, or else all that have a value."""
        column, shape, _ = self.choice
        if shape.special or shape.is_capped:
            return column.special_rows(shape.special or SpecialValues("far", (), shape.low, shape.high))
        return np.unique(column.rows[column.weights > 0])

    @property
    def text(self) -> str:
        column, shape = self.choice.column, self.choice.shape
        parts = [_about_special(column, shape.special)] if shape.special else []
        subject = "the rest act" if parts else "acts"
        if shape.scale != "linear":
            parts.append(f"{subject} on {SCALE_NAMES[shape.scale]}")
        if shape.is_capped:
            ends = [("below", shape.low), ("above", shape.high)]
            known = apart_from(column.known, shape.special).values
            cut = [f"{side} {exact_label(end)}" for side, end in ends if known[0] < end < known[-1]]
            parts.append(f"the risk stops changing {' and '.join(cut)}")
        if self.choice.curve_df:
            parts.append(f"{subject} along a curve, not a straight line")
        return "; ".join(parts)

    @property
    def term(self) -> str:
        """What to write in a formula in place of the column."""
        shape = self.choice.shape
        parts = [shape.expression(brief=True)]
        if shape.special and shape.is_marked:
            parts += [f"I({condition})" for condition in shape.special.conditions(quoted(self.column))]
        if self.choice.curve_df:
            parts.append(f"curve({shape.cleaned_expression()}, {self.choice.curve_df})")
        return " + ".join(parts)

    @property
    def remedy(self) -> str:
        column, shape, curve_df = self.choice
        special = shape.special
        if not (special and is_likely_missing(column, special)):
            return self.term
        codes = ", ".join(map(exact_label, special.codes))
        option = f"missing={{{self.column!r}: {codes if len(special.codes) == 1 else f'[{codes}]'}}}, impute=True"
        rest = Choice(column, dataclasses.replace(shape, special=None), curve_df)
        return option if rest.shape.is_plain and not rest.curve_df else f"{option}, and {Finding(rest, 0).term}"

    def applied_to(self, observations: Observations) -> Observations:
        """The cases under a design with its remedy."""
        column, shape, curve_df = self.choice
        terms = [shape_term(column, shape)]
        if shape.special and shape.is_marked:
            terms += mark_terms(column, shape.special)
        steps = steps_of(column, shape, is_marked=shape.is_marked)
        if curve_df:
            curve = Factor(f"curve({shape.cleaned_expression()}, {curve_df})", True)
            curve.value({column.name: column.values}, weights=column.ordinary_weights(shape))
            terms += [NewTerm(f"curve({quoted(column.name)})[{k + 1}]", [(curve, k)]) for k in range(curve_df)]
            steps.append("given a smooth curve")
        treatment = treatment_of(column, shape.special, steps, shape.special.codes if shape.special else ())
        mended, _ = rewritten(observations, {column.term: terms})
        return with_treatments(mended, {column.name: treatment})

    def profile(self, observations: Observations, plain: np.ndarray, mended: np.ndarray) -> pd.DataFrame:
        """The event rate and two models' mean risks in groups along the column. Special values stand apart."""
        column, special = self.choice.column, self.choice.shape.special
        is_special = special.rows(column.values) if special else np.zeros(len(observations), dtype=bool)
        ordinary = Distribution(column.values[~is_special], observations.weights[~is_special])
        edges = ordinary.values
        if len(ordinary) > _GROUPS:
            edges = np.unique(ordinary.quantile([0.02, *np.arange(1, _GROUPS) / _GROUPS, 0.98]))
        group = np.searchsorted(edges, column.values)
        for number, is_marked in enumerate(special.marks(column.values) if special else [], 1):
            group[is_marked] = -number
        lines = []
        for k in np.unique(group[column.weights > 0]):
            weights = column.weights * (group == k)
            middle = weighted_median(column.values[weights > 0], weights[weights > 0])
            means = [np.average(values, weights=weights) for values in (observations.y, plain, mended)]
            lines.append((middle, k < 0, weights.sum(), *means))
        table = pd.DataFrame(lines, columns=["value", "is_special", "cases", "observed", "plain", "mended"])
        return table.sort_values("value", ignore_index=True)


def _about_special(column: Column, special: SpecialValues) -> str:
    count = len(column.special_rows(special))
    verb = "holds" if count == 1 else "hold"
    held = f"{counted(count, 'row')} {verb} {special.in_words()}"
    if special.kind == "unit":
        size = f"{exact_label(special.factor)} times"
        if special.factor < 1:
            size = f"1/{exact_label(rounded(1 / special.factor))} of"
        return f"{held}, about {size} the rest; probably another unit"
    if not is_likely_missing(column, special):
        if is_ceiling(column, special):
            end = "ceiling" if special.codes[0] == column.known.values[-1] else "floor"
            return f"{held}, the column's {end}, with a risk of their own"
        if special.kind == "spike":
            return f"{held}, with a risk of their own"
        return f"{held}, far from the rest, with a risk of their own"
    if special.codes == (0,):
        return f"{held}, apart from the rest; probably a missing code, unless 0 can really occur"
    return f"{held}, {'unlike' if special.kind == 'spike' else 'far from'} the rest; probably a missing code"


def suspect_values(observations: Observations) -> dict[str, str]:
    """For each column that seems to hold a missing code, what it holds. This does not look at the outcome."""
    return {column.name: _about_special(column, special) for column, special in _suspects(observations).items()}


def suspect_zeros(observations: Observations) -> dict[str, int]:
    """Those of them whose code is 0, each with the number of rows that hold it."""
    zeros = {}
    for column, special in _suspects(observations).items():
        if special.codes == (0,):
            zeros[column.name] = len(column.special_rows(special))
    return zeros


def _suspects(observations: Observations) -> dict[Column, SpecialValues]:
    suspects = {}
    for column in free_columns(observations):
        for special in special_values(column.known):
            if is_likely_missing(column, special):
                suspects[column] = special
    return suspects
