"""The outcome column: its classes, which is the event, and each row's weight."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr._records import require
from paretolr.data.options import Label
from paretolr.data.tables.cells import MISSING_AMONG_NUMBERS, USUAL_MARKERS, is_number, label, parse_number
from paretolr.data.tables.precision import as_typed
from paretolr.data.tables.table import Table, find_column

_MAX_AMOUNT = 1e15  # of a weight or a count; not far above it, floats no longer hold every whole number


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
        n_choices = 1 if len(self.classes) == 2 else len(self.classes)  # of two, it is the first
        require(0 <= self.reference < n_choices, "the reference is no class")

    @classmethod
    def of(cls, classes: Iterable[Any]) -> "Outcome":
        """An outcome called y with these classes; of three or more, the last is the reference."""
        if not np.iterable(classes):
            raise InputError(f"classes takes the outcome's labels, such as [0, 1]; got {classes!r}.")
        labels = tuple(map(_as_label, classes))
        if len(labels) > 2:
            return cls("y", labels, reference=len(labels) - 1)
        return cls("y", labels)

    @property
    def column_names(self) -> list[str]:
        """The outcome's column, and those of its weights and trials if it has any."""
        return [self.name, *filter(None, (self.weights, self.trials))]

    @property
    def order(self) -> np.ndarray:
        """The classes' places, the reference first."""
        others = [k for k in range(len(self.classes)) if k != self.reference]
        return np.array([self.reference, *others])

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
        """The weights as classes × rows, the reference class first."""
        is_of_class = y == self.order[:, None]
        return is_of_class * weights

    def columns_of(self, table: Table) -> dict[str, np.ndarray]:
        """The outcome, trials and weights by column name, as floats that are NaN where a cell is missing.

        Without trials, the outcome is each row's place among the labels of `read_classes`.
        """
        columns = {}
        if self.trials:
            columns[self.name] = _amounts(table, self.name)
            columns[self.trials] = _amounts(table, self.trials)
        if self.weights:
            columns[self.weights] = _amounts(table, self.weights)
        if self.trials is None:
            places, _ = read_classes(table, self.name)
            columns[self.name] = np.where(places < 0, np.nan, places)
            return columns
        excess = columns[self.name] > columns[self.trials]
        if excess.any():
            row = int(excess.argmax())
            raise InputError(
                f"There are more cases than trials in {table.row_name(row)}: {self.name!r} is "
                f"{columns[self.name][row]:g} and {self.trials!r} is {columns[self.trials][row]:g}."
            )
        return columns

    def encoded(self, table: Table, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each observation's place in `rows`, class and weight. A row of grouped data gives non-events and events."""
        columns = {name: column[rows] for name, column in self.columns_of(table).items()}
        weights = columns[self.weights] if self.weights else np.ones(len(rows))
        if self.trials:
            # The weights as rows × classes. Each cell that is not zero becomes an observation.
            events = columns[self.name]
            non_events = columns[self.trials] - events
            by_class = np.column_stack([non_events, events]) * weights[:, None]
            places, y = np.nonzero(by_class)
            return places, y, by_class[places, y]
        _, labels = read_classes(table, self.name)
        label_places = columns[self.name].astype(np.intp)
        y = self._classes_of(labels)[label_places]
        if y.min() < 0:
            first = y.argmin()
            raise InputError(
                f"The outcome {self.name!r} is {labels[label_places[first]]!r} in {table.row_name(rows[first])}, "
                f"which is none of the model's classes ({listed(self.classes)})."
            )
        return np.arange(len(rows)), y, weights

    def tally(self, table: Table, mask: np.ndarray) -> np.ndarray:
        """The weight of each class in the rows of this mask. Rows without a class or a weight do not count."""
        columns = self.columns_of(table)
        has_gap = np.isnan(list(columns.values())).any(axis=0)
        counted = mask & ~has_gap
        if not self.trials:
            _, labels = read_classes(table, self.name)
            labels_with_class = np.flatnonzero(self._classes_of(labels) >= 0)
            counted &= np.isin(columns[self.name], labels_with_class)
        if not counted.any():
            return np.zeros(len(self.classes))
        _, y, weights = self.encoded(table, np.flatnonzero(counted))
        return np.bincount(y, weights, len(self.classes))

    def _classes_of(self, labels: list[Label]) -> np.ndarray:
        """Each label's place in `classes`, or -1."""
        class_of = {class_key(value): k for k, value in enumerate(self.classes)}
        for value in self.pooled:
            class_of[class_key(value)] = 0
        return np.array([class_of.get(class_key(value), -1) for value in labels])


def class_key(value: Any) -> str:
    """What two spellings of one class have in common: case, padding and "1.0" against "1" do not count."""
    text = label(value)
    number = parse_number(text, ".")
    if number is None:
        return text.casefold()
    return label(as_typed(number))


def read_classes(table: Table, name: str) -> tuple[np.ndarray, list[Label]]:
    """Each row's place (-1 if missing) in the list of distinct labels, and that list."""
    name = find_column(name, table.frame.columns, "outcome column")
    if pd.api.types.is_numeric_dtype(table.frame[name]) and name not in table.value_labels:
        return _numeric_classes(table, name)
    return _text_classes(table, name)


def _numeric_classes(table: Table, name: str) -> tuple[np.ndarray, list[Label]]:
    places, numbers = table.distinct_numbers(name)
    whole_type = bool if pd.api.types.is_bool_dtype(table.frame[name]) else int
    return places, [whole_type(number) if number.is_integer() else number for number in numbers.tolist()]


def _text_classes(table: Table, name: str) -> tuple[np.ndarray, list[Label]]:
    """Levels with one `class_key` are one class, which takes the first of their spellings."""
    column = table.labels(name)
    # Case does not split a class, so it does not count in a declared marker either.
    gap_keys = {class_key(marker) for marker in table.markers(name) if marker not in USUAL_MARKERS}
    if sum(map(is_number, column.categories)) > 1 and name not in table.value_labels:
        gap_keys |= MISSING_AMONG_NUMBERS  # beside "0" and "1", "none" is a gap; beside "mild" it is a class
    labels: list[Label] = []
    place_of: dict[str, int] = {}
    level_places = []
    for level in column.categories:
        key = class_key(level)
        if key not in gap_keys and key not in place_of:
            place_of[key] = len(labels)
            labels.append(level)
        level_places.append(place_of.get(key, -1))
    level_places.append(-1)  # a missing cell has the code -1, and so takes the last entry
    return np.array(level_places)[column.codes], labels


def _as_label(value: Any) -> Label:
    """The value in a type that JSON can store."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Label):
        return value
    return str(value)


def _amounts(table: Table, name: str) -> np.ndarray:
    """A column of weights, trials or counts of events."""
    name = find_column(name, table.frame.columns)
    values = table.numbers(name)
    is_wrong = (values < 0) | (values > _MAX_AMOUNT)
    if is_wrong.any():
        row = int(is_wrong.argmax())
        rule = "must not be negative" if values[row] < 0 else "must not exceed 1e15"
        raise InputError(f"Weights and counts {rule}, but {name!r} is {values[row]:g} in {table.row_name(row)}.")
    return values
