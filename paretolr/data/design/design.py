"""The recipe that turns a raw table into a design matrix. It is plain data, so it can be stored."""

import dataclasses
import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr._records import require
from paretolr.data.design.expressions import Categories, Expression
from paretolr.data.tables.cells import factorized, label
from paretolr.data.tables.table import Table, find_column

Columns = Mapping[str, Any]  # float arrays and pandas Categoricals, by name


@dataclass(frozen=True)
class Factor:
    """A column or an expression. It has `levels` if it is categorical."""

    name: str
    is_expression: bool = False
    levels: tuple[str, ...] | None = None
    states: dict[str, str] = field(default_factory=dict)  # what each transform learned, as JSON
    marks_gaps: bool = False  # if so, it is 1 where the column lacks a value, and 0 elsewhere

    @property
    def columns(self) -> list[str]:
        return Expression(self.name).columns if self.is_expression else [self.name]

    def value(self, columns: Columns, extrapolate: bool = False, weights: np.ndarray | None = None) -> Any:
        """Its value on complete columns. With the rows' `weights`, its transforms learn from them."""
        if not self.is_expression:
            return columns[self.name]
        return Expression(self.name).evaluate(
            {c: np.asarray(columns[c]) for c in self.columns}, self.states, extrapolate, weights
        )

    def encode(self, value: Any, rows: int) -> np.ndarray:
        """The value as level numbers, or as a matrix of floats."""
        if self.levels is None:
            if np.ndim(value) not in (1, 2) or len(value) != rows:
                raise InputError(f"The formula term {self.name!r} does not give one value for each row.")
            return np.asarray(value, dtype=float).reshape(rows, -1)
        codes, seen = factorized(value.values if isinstance(value, Categories) else value)
        place = {level: position for position, level in enumerate(self.levels)}
        unseen = [text for text in map(label, seen) if text not in place]
        if unseen:
            raise InputError(
                f"Column {self.name!r} holds {listed(unseen)}, which the model has not seen. "
                f"Its levels are {listed(self.levels)}."
            )
        return np.array([place[label(level)] for level in seen], dtype=np.int32)[codes]


@dataclass(frozen=True)
class Term:
    """One column of the design matrix: a product of (factor, level or column) parts. The intercept has none."""

    name: str
    parts: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class Fill:
    """What stands in for a column's missing values, and how many training cases lacked one."""

    value: float | str
    cases: float


@dataclass(frozen=True)
class Treatment:
    """What `mend` did to a numeric column, and where its ordinary values lie."""

    account: str
    low: float
    median: float
    high: float
    marked: tuple[float, ...]  # single values that have an effect of their own


@dataclass(frozen=True)
class Design:
    kinds: dict[str, str]  # each predictor column, in the table's order: "number" or "category"
    factors: tuple[Factor, ...]
    terms: tuple[Term, ...]
    fills: dict[str, Fill] = field(default_factory=dict)  # for every column, if gaps are imputed
    ranges: dict[str, tuple[float, float, float]] = field(default_factory=dict)  # each number's least, mean and most
    mending: dict[str, Treatment] | None = None  # None unless the terms were chosen by the outcome

    def __post_init__(self) -> None:
        require(self.terms and len(set(self.names)) == len(self.terms), "the terms need distinct names")
        require(set(self.kinds.values()) <= {"number", "category"}, "a column is of an unknown kind")
        for factor in self.factors:
            require(all(name in self.kinds for name in factor.columns), f"{factor.name!r} reads an unlisted column")
            numeric = factor.is_expression or factor.marks_gaps or self.kinds[factor.name] == "number"
            require(numeric or factor.levels, f"the category {factor.name!r} has no levels")
        for name, fill in self.fills.items():
            require(
                self.kinds.get(name) == ("category" if isinstance(fill.value, str) else "number"),
                "a fill is of the wrong kind",
            )
        for k, part in (part for term in self.terms for part in term.parts):
            require(0 <= k < len(self.factors) and part >= 0, "a term names a factor that does not exist")
            require(part < len(self.factors[k].levels or range(part + 1)), "a term names a level that does not exist")

    @property
    def names(self) -> list[str]:
        return [term.name for term in self.terms]

    @property
    def has_intercept(self) -> bool:
        return not self.terms[0].parts

    @property
    def used_columns(self) -> list[str]:
        """The columns that some term reads."""
        read = {name for k in self._used_factors() for name in self.factors[k].columns}
        return [name for name in self.kinds if name in read]

    def keeping(self, kept: Iterable[int]) -> "Design":
        return dataclasses.replace(self, terms=tuple(self.terms[k] for k in kept))

    def columns_of(self, table: Table) -> dict[str, Any]:
        return typed_columns(table, {name: self.kinds[name] for name in self.used_columns})

    def matrix(self, columns: Columns, table: Table, rows: np.ndarray, extrapolate: bool = False) -> np.ndarray:
        """The design matrix of `columns`, which hold these `rows` of the table and have no gaps but those to fill."""
        X = np.empty((len(rows), len(self.terms)), order="F")
        if not len(rows):
            return X
        factors = {k: self.factors[k] for k in self._used_factors()}
        whole = filled(columns, self.fills)
        encoded = {
            k: factor.encode(
                pd.isna(columns[factor.name]) if factor.marks_gaps else factor.value(whole, extrapolate), len(rows)
            )
            for k, factor in factors.items()
        }
        for column, term in zip(X.T, self.terms, strict=True):
            if any(factors[k].levels is None and part >= encoded[k].shape[1] for k, part in term.parts):
                raise InputError(f"The term {term.name!r} names a column that its factor does not have.")
            parts = [encoded[k][:, part] if factors[k].levels is None else encoded[k] == part for k, part in term.parts]
            with np.errstate(all="ignore"):
                column[:] = functools.reduce(np.multiply, parts) if parts else 1
                is_doubtful = not np.einsum("i,i", column, column) < 1e300  # one pass clears nearly every column
            if is_doubtful and not -1e150 < column.min() <= column.max() < 1e150:  # squares must not overflow either
                row = int(np.argmin(np.abs(column) < 1e150))
                raise InputError(f"The term {term.name!r} is {column[row]} in {table.where(rows[row])}.")
        return X

    def _used_factors(self) -> set[int]:
        return {k for term in self.terms for k, _ in term.parts}


def numeric_design(columns: Sequence[str], intercept: bool) -> Design:
    """The design in which each column is one term, as it stands."""
    parts = [()] * intercept + [((k, 0),) for k in range(len(columns))]
    terms = map(Term, distinct_names(["Intercept"] * intercept + list(columns)), parts)
    return Design(dict.fromkeys(columns, "number"), tuple(map(Factor, columns)), tuple(terms))


def distinct_names(names: Sequence[str]) -> list[str]:
    """The names, with backticks around any that an earlier one has taken."""
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name = f"`{name}`"
        taken[name] = None
    return list(taken)


def distinct_terms(terms: Sequence[Term]) -> tuple[Term, ...]:
    names = distinct_names([term.name for term in terms])
    return tuple(dataclasses.replace(term, name=name) for term, name in zip(terms, names, strict=True))


def typed_columns(table: Table, kinds: Mapping[str, str]) -> dict[str, Any]:
    read = {"number": table.numbers, "category": table.labels}
    return {name: read[kind](find_column(name, table.frame.columns)) for name, kind in kinds.items()}


def filled(columns: Columns, fills: Mapping[str, Fill]) -> Columns:
    def whole(column: Any, value: float | str) -> Any:
        if isinstance(column, np.ndarray):
            return np.where(np.isnan(column), value, column)
        return (column if value in column.categories else column.add_categories([value])).fillna(value)

    return {name: whole(column, fills[name].value) if name in fills else column for name, column in columns.items()}


def complete_rows(columns: Columns, rows: int) -> tuple[np.ndarray, str]:
    """Which rows lack nothing, and the count of gaps in each column, as text."""
    complete = np.ones(rows, dtype=bool)
    gaps = []
    for name, column in columns.items():
        absent = pd.isna(column)
        if absent.any():
            complete &= ~absent
            gaps.append(f"{name}: {absent.sum():,}")
    return complete, ", ".join(gaps)


def take_rows(columns: Columns, kept: np.ndarray) -> Columns:
    return columns if kept.all() else {name: column[kept] for name, column in columns.items()}
