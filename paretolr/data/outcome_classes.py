"""Deciding an outcome's classes, and which of two is the event."""

import re
from typing import Any

import numpy as np

from paretolr._errors import InputError, listed
from paretolr.data.options import Label
from paretolr.data.outcome import Outcome, class_key, read_classes
from paretolr.data.tables.cells import is_non_answer, label, looks_like_a_code, parse_number
from paretolr.data.tables.limits import MAX_CLASSES
from paretolr.data.tables.table import Table

_EVENTS = {
    *("true", "yes", "pos", "positive", "case", "event", "present", "detected", "checked", "ticked", "selected"),
    *("dead", "died", "death", "deceased", "expired", "disease", "diseased", "ill", "sick", "abnormal", "malignant"),
    *("relapse", "relapsed", "recurrence", "affected", "infected", "exposed", "default", "defaulted", "fraud"),
    *("ja", "oui", "si", "sí", "sì", "sim", "tak", "da", "да", "evet", "wahr", "vrai", "verdadero", "vero"),
}
_NON_EVENTS = {
    *("false", "neg", "negative", "control", "ctrl", "absent", "none", "censored", "benign", "normal", "remission"),
    *("alive", "survived", "survivor", "living", "survival", "healthy", "well", "nein", "nee", "nej", "nie", "não"),
}
_NEGATIONS = {"no", "not", "non", "never", "without", "free"}
_WHOLE_LABELS = {"1": 1, "t": 1, "y": 1, "+": 1, "0": -1, "-": -1}


def learn_classes(
    table: Table, name: str, used: np.ndarray, positive: Any, reference: Any
) -> tuple[Outcome, list[str]]:
    """Decide the classes from the rows in use, and say what was only a guess."""
    rows, seen = read_classes(table, name)
    counts = np.bincount(rows[used], minlength=len(seen))
    classes = [value for value, count in zip(seen, counts, strict=True) if count]
    _check_classes(name, classes)
    codes = {class_key(text): code for code, text in table.value_labels.get(name, {}).items()}

    def find(wanted: Any, option: str) -> Label:
        for spelt in (class_key, lambda value: class_key(codes.get(class_key(value), value))):
            for value in classes:
                if spelt(value) == class_key(wanted):
                    return value
        raise InputError(f"{option}={wanted!r} is not a class of {name!r}, which has {listed(classes)}.")

    doubts: list[str] = []
    if positive is not None:
        event = find(positive, "positive")
    elif len(classes) == 2 and reference is not None:
        event = classes[1 - classes.index(find(reference, "reference"))]
    elif len(classes) == 2:
        event, doubts = _default_event(table, name, classes)
    else:
        if (counts == 1).any():
            lone = int((counts == 1).argmax())
            raise InputError(
                f"The outcome {name!r} has {len(classes)} classes, and {seen[lone]!r} occurs only in "
                f"{table.where(int((used & (rows == lone)).argmax()))}. Correct a typo or a truncated last line, "
                "declare it with missing=, name the event with positive=, or give trials= if it counts cases."
            )
        base = classes[-1] if reference is None else find(reference, "reference")
        return Outcome(name, tuple(classes), classes.index(base)), _unknown_classes(name, classes)
    others = tuple(value for value in classes if value != event)
    if len(others) == 1:
        return Outcome(name, (others[0], event)), doubts + _unknown_classes(name, classes)
    pooling = (
        f"The labels {listed(others)} of {name!r} are pooled as the non-event. "
        "If one of them means that the outcome is unknown, declare it with missing=."
    )
    return Outcome(name, (f"not {event}", event), 0, others), [pooling]


def _check_classes(name: str, classes: list[Label]) -> None:
    if len(classes) < 2:
        raise InputError(f"The outcome {name!r} has only one class ({listed(classes)}); a model needs two.")
    if len(classes) > MAX_CLASSES or (len(classes) > 2 and any(isinstance(v, float) for v in classes)):
        raise InputError(
            f"The outcome {name!r} looks continuous: it has {len(classes):,} distinct values "
            f"({listed(classes, 4)}). Logistic regression needs classes, at most {MAX_CLASSES}; "
            "if it counts cases, give trials=."
        )


def _unknown_classes(name: str, classes: list[Label]) -> list[str]:
    numbers = [parse_number(label(value), ".") for value in classes]

    def is_code(number: float | None) -> bool:
        """A code such as 9 or −99, but not the end of a run such as 7, 8, 9."""
        if number is None or len(classes) == 2 or not looks_like_a_code(number):
            return False
        return all(other is None or looks_like_a_code(other) or abs(other - number) > 1 for other in numbers)

    unknown = [
        value for value, number in zip(classes, numbers, strict=True) if is_non_answer(str(value)) or is_code(number)
    ]
    doubt = (
        f"The outcome {name!r} counts {listed(unknown)} as a class. If that means unknown, declare it with missing=."
    )
    return [doubt] if unknown else []


def _default_event(table: Table, name: str, pair: list[Label]) -> tuple[Label, list[str]]:
    """The larger number, else the one whose words say so, else the last in the column's own order or the alphabet's."""
    numbers = [parse_number(label(value), ".") for value in pair]
    if numbers[0] is not None and numbers[1] is not None:
        return pair[numbers[1] > numbers[0]], []
    has_codes = name in table.value_labels
    is_ordered = has_codes or getattr(table.frame[name].dtype, "ordered", False)
    first, last = pair if is_ordered else sorted(pair, key=class_key)
    lead = _eventness(first) - _eventness(last)
    event, other = (first, last) if lead > 0 else (last, first)
    choice = f"The event of {name!r} is {event!r}, not {other!r}"
    if lead > 0 and has_codes:
        return event, [f"{choice}, though it has the lower code. Name the event with positive=."]
    if lead == 0 and not is_ordered:
        return event, [f"{choice}, only because it comes last in the alphabet. Name the event with positive=."]
    return event, []


def _eventness(value: Label) -> int:
    """1 if the label's words name an event, −1 if they name or negate to a non-event, and 0 if they do not say."""
    text = class_key(value)
    if text in _WHOLE_LABELS:
        return _WHOLE_LABELS[text]
    if text.startswith(tuple("<>≤≥")):
        return 1 if text[0] in ">≥" else -1
    words = set(re.findall(r"[^\W\d_]+", re.sub(r"\bnon(?!e\b)", "non ", text)))
    words |= {word.removesuffix("s") for word in words}
    sense = -1 if words & _NON_EVENTS else 1 if words & _EVENTS else 0
    return -(sense or 1) if words & _NEGATIONS else sense
