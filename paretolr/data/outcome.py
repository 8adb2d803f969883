"""The outcome column: its classes, which is the event, and each row's weight."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed
from paretolr._records import require
from paretolr.data.cells import label, parse_number
from paretolr.data.limits import MAX_CLASSES
from paretolr.data.options import Label
from paretolr.data.table import Table, find_column

_EVENTS = {"1", "true", "t", "yes", "y", "pos", "positive", "+", "case", "event", "present", "dead", "died"}
_EVENTS |= {"death", "deceased", "disease", "diseased", "ill", "sick", "abnormal", "relapse", "detected", "ja"}
_NON_EVENTS = {"false", "no", "neg", "negative", "control", "absent", "none", "alive", "survived"}
_NON_EVENTS |= {"living", "survival", "healthy", "well", "normal", "remission"}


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
            places, _ = _read_labels(table, self.name)
            return columns | {self.name: np.where(places < 0, np.nan, places)}
        excess = columns[self.name] > columns[self.trials]
        if excess.any():
            row = int(excess.argmax())
            raise InputError(
                f"There are more cases than trials in {table.where(row)}: {self.name!r} is "
                f"{columns[self.name][row]:g} and {self.trials!r} is {columns[self.trials][row]:g}."
            )
        return columns

    def cases(self, table: Table, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each case's place in `rows`, class and weight. A row of grouped data gives non-events and events."""
        columns = {name: column[rows] for name, column in self.columns_of(table).items()}
        weights = columns[self.weights] if self.weights else np.ones(len(rows))
        if self.trials:
            events = columns[self.name]
            split = np.column_stack([columns[self.trials] - events, events]) * weights[:, None]
            places, y = np.nonzero(split)
            return places, y, split[places, y]
        _, seen = _read_labels(table, self.name)
        known = {_key(value): k for k, value in enumerate(self.classes)} | {_key(v): 0 for v in self.pooled}
        places = columns[self.name].astype(np.intp)
        y = np.array([known.get(_key(value), -1) for value in seen])[places]
        if y.min() < 0:
            raise InputError(
                f"The outcome {self.name!r} is {seen[places[y.argmin()]]!r} in {table.where(rows[y.argmin()])}, "
                f"which is none of the model's classes ({listed(self.classes)})."
            )
        return np.arange(len(rows)), y, weights


def learn_classes(table: Table, name: str, used: np.ndarray, positive: Any, reference: Any) -> Outcome:
    """Decide the classes from the rows in use.

    Of two labels the event is the obvious one (1, true, yes, pos, ...) or else the one that sorts last.
    """
    rows, seen = _read_labels(table, name)
    counts = np.bincount(rows[used], minlength=len(seen))
    classes = [value for value, count in zip(seen, counts, strict=True) if count]
    if len(classes) < 2:
        raise InputError(f"The outcome {name!r} has only one class ({listed(classes)}); a model needs two.")
    if len(classes) > MAX_CLASSES or (len(classes) > 2 and any(isinstance(v, float) for v in classes)):
        raise InputError(
            f"The outcome {name!r} looks continuous: it has {len(classes):,} distinct values "
            f"({listed(classes, 4)}). Logistic regression needs classes, at most {MAX_CLASSES}; "
            "if it counts cases, give trials=."
        )
    if positive is not None:
        event = _find_class(positive, classes, name, "positive")
    elif len(classes) == 2 and reference is not None:
        event = classes[1 - classes.index(_find_class(reference, classes, name, "reference"))]
    elif len(classes) == 2:
        event = _default_event(classes, is_ordered=getattr(table.frame[name].dtype, "ordered", False))
    else:
        if (counts == 1).any():
            lone = int((counts == 1).argmax())
            raise InputError(
                f"The outcome {name!r} has {len(classes)} classes, and {seen[lone]!r} occurs only in "
                f"{table.where(int((used & (rows == lone)).argmax()))}. Correct a typo or a truncated last line, "
                "declare it with missing=, name the event with positive=, or give trials= if it counts cases."
            )
        base = classes[-1] if reference is None else _find_class(reference, classes, name, "reference")
        return Outcome(name, tuple(classes), classes.index(base))
    others = tuple(value for value in classes if value != event)
    return Outcome(name, (others[0], event)) if len(others) == 1 else Outcome(name, (f"not {event}", event), 0, others)


def _default_event(pair: list[Label], is_ordered: bool) -> Label:
    numbers = [parse_number(label(value), ".") for value in pair]
    if numbers[0] is not None and numbers[1] is not None:
        return pair[numbers[1] > numbers[0]]
    first, last = pair if is_ordered else sorted(pair, key=_key)
    word, other = _key(first), _key(last)
    negated = other in _NON_EVENTS or other.startswith(("no ", "not ", "non", "no_", "not_", "no-", "not."))
    is_obvious = (word in _EVENTS or negated) and other not in _EVENTS and word not in _NON_EVENTS
    return first if is_obvious else last


def _find_class(wanted: Any, classes: list[Label], name: str, option: str) -> Label:
    for value in classes:
        if _key(value) == _key(wanted):
            return value
    raise InputError(f"{option}={wanted!r} is not a class of {name!r}, which has {listed(classes)}.")


def _key(value: Any) -> str:
    """What two spellings of one class have in common: case, padding and "1.0" against "1" do not count."""
    text = label(value)
    number = parse_number(text, ".")
    return text.casefold() if number is None else label(number)


def _read_labels(table: Table, name: str) -> tuple[np.ndarray, list[Label]]:
    """Each row's place (-1 if missing) in the list of distinct labels."""
    name = find_column(name, table.frame.columns, "outcome column")
    if pd.api.types.is_numeric_dtype(table.frame[name]):
        rows, numbers = table.distinct_numbers(name)
        kind = bool if pd.api.types.is_bool_dtype(table.frame[name]) else int
        return rows, [kind(value) if value.is_integer() else value for value in numbers.tolist()]
    levels = table.labels(name)
    spelling: dict[str, Label] = {}
    for text in levels.categories:
        spelling.setdefault(_key(text), text)
    place = {key: k for k, key in enumerate(spelling)}
    return np.array([place[_key(text)] for text in levels.categories] + [-1])[levels.codes], list(spelling.values())


def _amounts(table: Table, name: str) -> np.ndarray:
    values = table.numbers(name)
    wrong = (values < 0) | (values > 1e15)
    if wrong.any():
        row = int(wrong.argmax())
        rule = "must not be negative" if values[row] < 0 else "must not exceed 1e15"
        raise InputError(f"Weights and counts {rule}, but {name!r} is {values[row]:g} in {table.where(row)}.")
    return values
