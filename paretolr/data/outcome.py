"""The outcome column: its classes, which is the event, and each row's weight."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr._records import require
from paretolr.data.options import Label
from paretolr.data.tables.cells import MISSING, MISSING_AMONG_NUMBERS, is_number, label, parse_number
from paretolr.data.tables.table import Table, find_column


@dataclass(frozen=True)
class Outcome:
    """How a table's outcome is read. With two classes the order is (non-event, event)."""

    name: str
    classes: tuple[Label, ...]
    reference: int = 0  # the class whose linear predictor is zero
    pooled: tuple[Label, ...] = ()  # the labels that make up the non-event, when there are several
    trials: str | None = None
    weights: str | None = None

    def __post_init__(self) -> None:
        require(len(set(self.classes)) == len(self.classes) >= 2, "the outcome needs two or more distinct classes")
        require(0 <= self.reference < (len(self.classes) if len(self.classes) > 2 else 1), "the reference is no class")

    @classmethod
    def of(cls, classes: Iterable[Any]) -> "Outcome":
        """An outcome called y with these classes; of three or more, the last is the reference."""
        labels = [value.item() if isinstance(value, np.generic) else value for value in classes]
        plain = tuple(value if isinstance(value, Label) else str(value) for value in labels)
        return cls("y", plain, len(plain) - 1 if len(plain) > 2 else 0)

    @property
    def order(self) -> np.ndarray:
        """The classes' places, the reference first."""
        return np.array([self.reference, *(k for k in range(len(self.classes)) if k != self.reference)])

    @property
    def modelled(self) -> list[Label]:
        """The classes that have coefficients."""
        return [value for k, value in enumerate(self.classes) if k != self.reference]

    def __str__(self) -> str:
        if self.trials:
            return f"{self.name} out of {self.trials}"
        if len(self.classes) == 2:
            return f"{self.name} = {self.classes[1]}"
        return f"{self.name}, against {self.classes[self.reference]}"

    def counts(self, y: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Cases as classes × rows, the reference class first."""
        return (y == self.order[:, None]) * weights

    def columns_of(self, table: Table) -> dict[str, np.ndarray]:
        """The outcome, trials and weights by column name, as floats that are NaN where a cell is missing."""
        counts = [name for name in (self.name if self.trials else None, self.trials, self.weights) if name]
        columns = {name: _amounts(table, find_column(name, table.frame.columns)) for name in counts}
        if self.trials is None:
            places, _ = read_classes(table, self.name)
            return columns | {self.name: np.where(places < 0, np.nan, places)}
        excess = columns[self.name] > columns[self.trials]
        if excess.any():
            row = int(excess.argmax())
            raise InputError(
                f"There are more cases than trials in {table.where(row)}: {self.name!r} is "
                f"{columns[self.name][row]:g} and {self.trials!r} is {columns[self.trials][row]:g}."
            )
        return columns

    def encoded(self, table: Table, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each case's place in `rows`, class and weight. A row of grouped data gives non-events and events."""
        columns = {name: column[rows] for name, column in self.columns_of(table).items()}
        weights = columns[self.weights] if self.weights else np.ones(len(rows))
        if self.trials:
            events = columns[self.name]
            split = np.column_stack([columns[self.trials] - events, events]) * weights[:, None]
            places, y = np.nonzero(split)
            return places, y, split[places, y]
        _, seen = read_classes(table, self.name)
        places = columns[self.name].astype(np.intp)
        y = self._places(seen)[places]
        if y.min() < 0:
            raise InputError(
                f"The outcome {self.name!r} is {seen[places[y.argmin()]]!r} in {table.where(rows[y.argmin()])}, "
                f"which is none of the model's classes ({listed(self.classes)})."
            )
        return np.arange(len(rows)), y, weights

    def tally(self, table: Table, rows: np.ndarray) -> np.ndarray:
        """The weight of each class among those of the rows that have a known one."""
        columns = self.columns_of(table)
        known = rows & ~np.isnan(list(columns.values())).any(axis=0)
        if not self.trials:
            _, seen = read_classes(table, self.name)
            known &= np.isin(columns[self.name], np.flatnonzero(self._places(seen) >= 0))
        if not known.any():
            return np.zeros(len(self.classes))
        _, y, weights = self.encoded(table, np.flatnonzero(known))
        return np.bincount(y, weights, len(self.classes))

    def _places(self, labels: list[Label]) -> np.ndarray:
        """Each label's class, or -1."""
        known = {class_key(value): k for k, value in enumerate(self.classes)} | {class_key(v): 0 for v in self.pooled}
        return np.array([known.get(class_key(value), -1) for value in labels])


def class_key(value: Any) -> str:
    """What two spellings of one class have in common: case, padding and "1.0" against "1" do not count."""
    text = label(value)
    number = parse_number(text, ".")
    return text.casefold() if number is None else label(number)


def read_classes(table: Table, name: str) -> tuple[np.ndarray, list[Label]]:
    """Each row's place (-1 if missing) in the list of distinct labels."""
    name = find_column(name, table.frame.columns, "outcome column")
    if pd.api.types.is_numeric_dtype(table.frame[name]) and name not in table.value_labels:
        rows, numbers = table.distinct_numbers(name)
        kind = bool if pd.api.types.is_bool_dtype(table.frame[name]) else int
        return rows, [kind(value) if value.is_integer() else value for value in numbers.tolist()]
    levels = table.labels(name)
    # Case does not split a class, so it does not count in a declared marker either.
    gaps = {class_key(marker) for marker in table.markers(name) if marker not in MISSING}
    if sum(map(is_number, levels.categories)) > 1 and name not in table.value_labels:
        gaps |= MISSING_AMONG_NUMBERS
    spelling: dict[str, Label] = {}
    for text in levels.categories:
        if class_key(text) not in gaps:
            spelling.setdefault(class_key(text), text)
    place = {key: k for k, key in enumerate(spelling)}
    recode = np.array([place.get(class_key(text), -1) for text in levels.categories] + [-1])
    return recode[levels.codes], list(spelling.values())


def _amounts(table: Table, name: str) -> np.ndarray:
    values = table.numbers(name)
    wrong = (values < 0) | (values > 1e15)
    if wrong.any():
        row = int(wrong.argmax())
        rule = "must not be negative" if values[row] < 0 else "must not exceed 1e15"
        raise InputError(f"Weights and counts {rule}, but {name!r} is {values[row]:g} in {table.where(row)}.")
    return values
