"""The recipe that turns a raw table into a design matrix. It is plain data, so it can be stored."""

import dataclasses
import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from paretolr._errors import Causes, InputError, listed
from paretolr._records import require
from paretolr.data.design.expressions import Categories, parsed, quoted
from paretolr.data.tables.cells import factorized, label
from paretolr.data.tables.levels import matched_levels
from paretolr.data.tables.table import Table, find_column

T = TypeVar("T")
Columns = Mapping[str, Any]  # float arrays and pandas Categoricals, by name

MAX_VALUE = 1e150  # of a term, so that the squares in a fit do not overflow
_MAX_SQUARE = 1e300


@dataclass(frozen=True)
class Factor:
    """A column or an expression. It has `levels` if it is categorical."""

    name: str
    is_expression: bool = False
    levels: tuple[str, ...] | None = None
    states: dict[str, str] = field(default_factory=dict)  # what each transform learned, as JSON
    marks_gaps: bool = False  # if so, it is 1 where the column lacks a value, and 0 elsewhere

    @functools.cached_property
    def columns(self) -> list[str]:
        """The table's columns that it reads."""
        if self.is_expression:
            return parsed(self.name).columns
        return [self.name]

    @property
    def key(self) -> tuple[Any, ...]:
        """Equal for equal factors. A factor itself cannot be a dict's key, since its states are learned later."""
        return self.name, self.is_expression, self.levels, tuple(self.states.items()), self.marks_gaps

    def makes_category_of(self, column: str) -> bool:
        """As C(stage) does."""
        return self.name.startswith((f"C({quoted(column)})", f"C({quoted(column)},", f"C(`{column}`"))

    def value(self, columns: Columns, extrapolate: bool = False, weights: np.ndarray | None = None) -> Any:
        """Its value on complete columns. With the rows' `weights`, its transforms learn from them."""
        if not self.is_expression:
            return columns[self.name]
        expression = parsed(self.name)
        arrays = {name: np.asarray(columns[name]) for name in expression.columns}
        return expression.evaluate(arrays, self.states, extrapolate, weights)

    def encode(self, value: Any, n_rows: int) -> np.ndarray:
        """The value as each row's place in `levels` (-1 for NaN), or if there are none as a matrix of floats."""
        if self.levels is None:
            if np.ndim(value) not in (1, 2) or len(value) != n_rows:
                raise InputError(f"The formula term {self.name!r} does not give one value for each row.")
            return np.asarray(value, dtype=float).reshape(n_rows, -1)
        if isinstance(value, Categories):
            value = value.values
        codes, distinct = factorized(value)
        texts = list(map(label, distinct))
        place_of = {level: place for place, level in enumerate(self.levels)}
        level_of = matched_levels(texts, place_of)
        unseen = [text for text in texts if text not in level_of]
        if unseen:
            raise InputError(
                f"Column {self.name!r} holds {listed(unseen)}, which the model has not seen. "
                f"Its levels are {listed(self.levels)}."
            )
        places = [place_of[level_of[text]] for text in texts]
        return np.array([*places, -1], dtype=np.int32)[codes]  # the code -1 picks the last entry, and so stays -1


@dataclass(frozen=True)
class Term:
    """One column of the design matrix: the product of its parts, of which the intercept has none.

    A part is a factor's place in the design, and the place of a level or a column within that factor.
    """

    name: str
    parts: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class NotApplicable:
    """The levels of another column at which a gap means "not applicable"."""

    column: str
    levels: tuple[str, ...]
    means_zero: bool  # whether the column is an amount, of which those cases have none

    def __str__(self) -> str:
        return f"{self.column} is {' or '.join(self.levels)}"

    def rows(self, columns: Columns) -> np.ndarray:
        codes, distinct = factorized(columns[self.column])
        texts = list(map(label, distinct))
        matched = matched_levels(texts, self.levels)
        return np.array([*(text in matched for text in texts), False])[codes]  # the code -1 picks the last entry


@dataclass(frozen=True)
class Fill:
    """What stands in for a column's missing values, and how many training cases lacked one."""

    value: float | str
    cases: float
    not_applicable: NotApplicable | None = None


@dataclass(frozen=True)
class Miss:
    """What a column's terms may have missed of its true effect: a sum of these shapes, each times a standard normal."""

    knots: tuple[float, ...]
    shapes: tuple[tuple[float, ...], ...]  # each in log odds at the knots, and straight between them

    def __post_init__(self) -> None:
        require(self.shapes and all(len(shape) == len(self.knots) > 0 for shape in self.shapes), "a miss is uneven")

    def at(self, values: np.ndarray) -> np.ndarray:
        """Values × shapes."""
        return np.column_stack([np.interp(values, self.knots, shape) for shape in self.shapes])


@dataclass(frozen=True)
class Treatment:
    """What `mend` did to a numeric column, and where its ordinary values lie."""

    account: str
    low: float
    median: float
    high: float
    marked: tuple[float, ...]  # single values that have an effect of their own
    miss: Miss | None = None  # for a broken line


@dataclass(frozen=True)
class Design:
    """The columns that a model reads, the factors that it computes from them, and the terms made of those."""

    kinds: dict[str, str]  # each predictor column, in the table's order: "number" or "category"
    factors: tuple[Factor, ...]
    terms: tuple[Term, ...]
    fills: dict[str, Fill] = field(default_factory=dict)  # for every column, if gaps are imputed
    ranges: dict[str, tuple[float, float, float]] = field(default_factory=dict)  # each number's least, mean and most
    mending: dict[str, Treatment] | None = None  # None unless the terms were chosen by the outcome

    def __post_init__(self) -> None:
        # A design may come from a saved file, so nothing is taken on trust.
        require(self.terms and len(set(self.names)) == len(self.terms), "the terms need distinct names")
        require(set(self.kinds.values()) <= {"number", "category"}, "a column is of an unknown kind")
        for factor in self.factors:
            require(all(name in self.kinds for name in factor.columns), f"{factor.name!r} reads an unlisted column")
            is_category_column = not (factor.is_expression or factor.marks_gaps) and self.kinds[factor.name] != "number"
            if is_category_column:
                require(factor.levels, f"the category {factor.name!r} has no levels")
        for name, fill in self.fills.items():
            kind = "category" if isinstance(fill.value, str) else "number"
            require(self.kinds.get(name) == kind, "a fill is of the wrong kind")
            if fill.not_applicable:
                require(fill.not_applicable.column in self.kinds, "a fill depends on an unlisted column")
        for term in self.terms:
            for k, j in term.parts:
                require(0 <= k < len(self.factors) and j >= 0, "a term names a factor that does not exist")
                if levels := self.factors[k].levels:
                    require(j < len(levels), "a term names a level that does not exist")

    @property
    def names(self) -> list[str]:
        return [term.name for term in self.terms]

    @property
    def has_intercept(self) -> bool:
        return not self.terms[0].parts

    @property
    def category_columns(self) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind == "category"]

    @property
    def used_columns(self) -> list[str]:
        """The columns that some term needs, in the table's order."""
        return [name for name in self.kinds if name in self.terms_reading]

    @functools.cached_property
    def terms_reading(self) -> dict[str, list[int]]:
        """For each column that some term needs, the places of those terms."""
        places: dict[str, list[int]] = {}
        for j, term in enumerate(self.terms):
            for name in self.columns_in(term):
                places.setdefault(name, []).append(j)
        return places

    @property
    def used_factors(self) -> list[int]:
        """The places of those in some term, and of those that know the levels with which a term compares a column."""
        used = {k for term in self.terms for k, _ in term.parts}
        compared = {name for k in used if self.factors[k].is_expression for name in self.factors[k].columns}
        for k, factor in enumerate(self.factors):
            if factor.levels and any(factor is self.level_factor(name) for name in compared & {*factor.columns}):
                used.add(k)
        return sorted(used)

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Each two columns that share a term, in the table's order."""
        pairs = []
        for term in self.terms:
            read = {name for k, _ in term.parts for name in self.factors[k].columns}
            if len(read) == 2:
                first, second = (name for name in self.kinds if name in read)
                pairs.append((first, second))
        return list(dict.fromkeys(pairs))

    def is_flag(self, column: str) -> bool:
        """Whether it is a number that ran from 0 to 1, as false and true do. An older model may not know."""
        low, _, high = self.ranges.get(column, (0, 0, 1))
        return self.kinds[column] == "number" and (low, high) == (0, 1)

    def levels_of(self, column: str) -> set[str]:
        """What the model knows of a category: the levels of the factors that read it, and what they compare it with."""
        levels: set[str] = set()
        for factor in self.factors:
            if column not in factor.columns:
                continue
            levels.update(factor.levels or ())
            if factor.is_expression:
                levels.update(map(label, parsed(factor.name).constants))
        return levels

    def level_factor(self, column: str) -> Factor | None:
        """That which reads the column as a category. Another, such as I(site == 'A'), has levels of its own."""
        for factor in self.factors:
            if factor.levels and (factor.name == column or factor.makes_category_of(column)):
                return factor
        return None

    def columns_in(self, term: Term) -> set[str]:
        """Those that a term reads, and those that say how their gaps are filled."""
        read = {name for k, _ in term.parts for name in self.factors[k].columns}
        for name in read & self.fills.keys():
            rule = self.fills[name].not_applicable
            if rule and rule.means_zero:
                read.add(rule.column)
        return read

    def narrowed(self, kept: Iterable[int]) -> "Design":
        """With only the terms at these places, and nothing but the names of the columns that those do not need."""
        terms = [self.terms[j] for j in kept]
        used = set().union(*map(self.columns_in, terms))
        in_terms = {k for term in terms for k, _ in term.parts}
        level_factors = list(map(self.level_factor, used))
        places = [k for k, factor in enumerate(self.factors) if k in in_terms or factor in level_factors]
        return Design(
            kinds=self.kinds,
            factors=tuple(self.factors[k] for k in places),
            terms=tuple(Term(term.name, tuple((places.index(k), j) for k, j in term.parts)) for term in terms),
            fills=_among(self.fills, used),
            ranges=_among(self.ranges, used),
            mending=None if self.mending is None else _among(self.mending, used),
        )

    def keeping(self, kept: Iterable[int]) -> "Design":
        """With only the terms at these places."""
        return dataclasses.replace(self, terms=tuple(self.terms[k] for k in kept))

    def columns_of(self, table: Table) -> dict[str, Any]:
        return typed_columns(table, {name: self.kinds[name] for name in self.used_columns})

    def matrix(self, columns: Columns, table: Table, rows: np.ndarray, extrapolate: bool = False) -> np.ndarray:
        """The design matrix of `columns`, which hold these `rows` of the table and have no gaps but those to fill."""
        X = np.empty((len(rows), len(self.terms)), order="F")
        if not len(rows):
            return X
        filled_columns = filled(columns, self.fills)
        encoded = {}
        causes = Causes()
        for k in self.used_factors:
            factor = self.factors[k]
            with causes.noted():
                if factor.marks_gaps:
                    encoded[k] = factor.encode(pd.isna(columns[factor.name]), len(rows))
                else:
                    encoded[k] = factor.encode(factor.value(filled_columns, extrapolate), len(rows))
                if factor.levels is not None and encoded[k].min() < 0:  # as from C(log(x)) where x is negative
                    row = int(encoded[k].argmin())
                    raise InputError(f"The term {factor.name!r} is nan in {table.row_name(rows[row])}.")
        causes.refuse()
        with np.errstate(all="ignore"):  # the row of a value that is not finite is named below
            for column, term in zip(X.T, self.terms, strict=True):
                column[:] = self._term_values(term, encoded)
            is_clear = np.einsum("ij,ij->j", X, X) < _MAX_SQUARE  # this one pass clears nearly every term
        for j in np.flatnonzero(~is_clear):
            is_within_limits = np.abs(X[:, j]) < MAX_VALUE
            if not is_within_limits.all():
                row = int(is_within_limits.argmin())
                remedy = " Correct it, or rescale the column." if np.isfinite(X[row, j]) else ""
                causes.add(f"The term {self.terms[j].name!r} is {X[row, j]} in {table.row_name(rows[row])}.{remedy}")
        causes.refuse()
        return X

    def misses(self, columns: Columns, n_rows: int) -> np.ndarray:
        """For each row, the errors of its log odds that come from the choice of the terms. They are independent."""
        errors = [np.zeros((n_rows, 0))]
        for name, values in filled(columns, self.fills).items():
            treatment = (self.mending or {}).get(name)
            if treatment and treatment.miss:
                errors.append(treatment.miss.at(np.where(np.isin(values, treatment.marked), treatment.median, values)))
        return np.hstack(errors)

    def _term_values(self, term: Term, encoded: dict[int, np.ndarray]) -> np.ndarray | int:
        """The product of a term's parts, from each factor's `encode`."""
        if not term.parts:
            return 1
        parts = []
        for k, j in term.parts:
            if self.factors[k].levels is not None:
                parts.append(encoded[k] == j)
            elif j < encoded[k].shape[1]:
                parts.append(encoded[k][:, j])
            else:
                raise InputError(f"The term {term.name!r} names a column that its factor does not have.")
        return functools.reduce(np.multiply, parts)


def _among(by_column: dict[str, T], names: set[str]) -> dict[str, T]:
    return {name: value for name, value in by_column.items() if name in names}


def numeric_design(columns: Sequence[str], intercept: bool) -> Design:
    """The design in which each column is one term, as it stands."""
    terms = [Term(name, ((k, 0),)) for k, name in enumerate(columns)]
    if intercept:
        terms.insert(0, Term("Intercept"))
    return Design(dict.fromkeys(columns, "number"), tuple(map(Factor, columns)), distinct_terms(terms))


def distinct_names(names: Sequence[str]) -> list[str]:
    """The names, with backticks around any that an earlier one has taken."""
    taken: dict[str, None] = {}  # a set that keeps its order
    for name in names:
        while name in taken:
            name = f"`{name}`"
        taken[name] = None
    return list(taken)


def distinct_terms(terms: Sequence[Term]) -> tuple[Term, ...]:
    names = distinct_names([term.name for term in terms])
    return tuple(dataclasses.replace(term, name=name) for term, name in zip(terms, names, strict=True))


def typed_columns(table: Table, kinds: Mapping[str, str]) -> dict[str, Any]:
    """The named columns of a table, each read as its kind."""
    readers = {"number": table.numbers, "category": table.labels}
    causes = Causes()
    columns = {}
    for name, kind in kinds.items():
        with causes.noted():
            columns[name] = readers[kind](find_column(name, table.frame.columns))
    causes.refuse()
    return columns


def filled(columns: Columns, fills: Mapping[str, Fill]) -> Columns:
    """The columns with their gaps filled. One that has no fill stays as it is."""
    result = dict(columns)
    for name, column in columns.items():
        if name not in fills:
            continue
        value = fills[name].value
        rule = fills[name].not_applicable
        if rule and rule.means_zero and rule.column in columns:
            result[name] = np.where(np.isnan(column), np.where(rule.rows(columns), 0.0, value), column)
        elif isinstance(column, np.ndarray):
            result[name] = np.where(np.isnan(column), value, column)
        elif value in column.categories:
            result[name] = column.fillna(value)
        else:  # a new table need not hold the level that was commonest in training
            result[name] = column.add_categories([value]).fillna(value)
    return result


def complete_rows(columns: Columns, n_rows: int) -> tuple[np.ndarray, str]:
    """Which rows lack nothing, and the count of gaps in each column, as text."""
    complete = np.ones(n_rows, dtype=bool)
    gaps = []
    for name, column in columns.items():
        absent = pd.isna(column)
        if absent.any():
            complete &= ~absent
            gaps.append(f"{name}: {absent.sum():,}")
    return complete, ", ".join(gaps)


def take_rows(columns: Columns, rows: np.ndarray) -> Columns:
    """The columns at these rows, which repeat in grouped data. If each row comes once, nothing is copied."""
    is_rising = (rows[1:] > rows[:-1]).all()
    if is_rising and all(len(column) == len(rows) for column in columns.values()):
        return columns
    return {name: column[rows] for name, column in columns.items()}
