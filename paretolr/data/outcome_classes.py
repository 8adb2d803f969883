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

# Words that say which of two labels is the event.
_EVENTS = {
    *("true", "yes", "pos", "positive", "case", "event", "present", "detected", "checked", "ticked", "selected"),
    "fatal",
    *("dead", "died", "death", "deceased", "expired", "disease", "diseased", "ill", "sick", "abnormal", "malignant"),
    *("relapse", "relapsed", "recurrence", "affected", "infected", "exposed", "default", "defaulted", "fraud"),
    *("ja", "oui", "si", "sí", "sì", "sim", "tak", "da", "да", "evet", "wahr", "vrai", "verdadero", "vero"),
}
_NON_EVENTS = {
    *("false", "neg", "negative", "control", "ctrl", "absent", "none", "censored", "benign", "normal", "remission"),
    *("alive", "survived", "survivor", "living", "survival", "healthy", "well", "nein", "nee", "nej", "nie", "não"),
}
# Of these the event is the denial.
_AS_IT_SHOULD_BE = {"performing", "compliant", "conforming", "adherent", "repaid", "show"}
_NEGATIONS = {"no", "not", "non", "never", "without", "free"}
# These say so only as a whole label, and not as a word in one such as "1 - No" or "T cell".
_EVENT_SYMBOLS = {"1", "t", "y", "+"}
_NON_EVENT_SYMBOLS = {"0", "-"}
_WORD = re.compile(r"[^\W\d_]+")  # letters of any alphabet
_NON_AS_PREFIX = re.compile(r"\bnon(?!e\b)")  # as in "nonsurvivor", but not in "none"


def learn_classes(
    table: Table, name: str, used: np.ndarray, positive: Any, reference: Any
) -> tuple[Outcome, list[str]]:
    """Decide the classes from the rows in the mask `used`. The notes say what was only a guess."""
    places, labels = read_classes(table, name)
    label_counts = np.bincount(places[used], minlength=len(labels))
    classes = [value for value, count in zip(labels, label_counts, strict=True) if count]
    _check_classes(name, classes)

    if len(classes) == 2 or positive is not None:
        return _binary_outcome(table, name, classes, positive, reference)

    # A third class with a single row is far more often a slip in a binary outcome than a class.
    if (label_counts == 1).any():
        lone_label = int((label_counts == 1).argmax())
        lone_row = int((used & (places == lone_label)).argmax())
        raise InputError(
            f"The outcome {name!r} has {len(classes)} classes, and {labels[lone_label]!r} occurs only in "
            f"{table.row_name(lone_row)}. Correct a typo or a truncated last line, "
            "declare it with missing=, name the event with positive=, or give trials= if it counts cases."
        )
    reference_class = classes[-1]
    if reference is not None:
        reference_class = _find_class(table, name, classes, reference, "reference")
    return Outcome(name, tuple(classes), classes.index(reference_class)), _unknown_class_notes(name, classes)


def _check_classes(name: str, classes: list[Label]) -> None:
    if len(classes) < 2:
        raise InputError(f"The outcome {name!r} has only one class ({listed(classes)}); a model needs two.")
    has_fractions = any(isinstance(value, float) for value in classes)  # whole numbers were read as int
    if len(classes) > MAX_CLASSES or (len(classes) > 2 and has_fractions):
        raise InputError(
            f"The outcome {name!r} looks continuous: it has {len(classes):,} distinct values "
            f"({listed(classes, 4)}). Logistic regression needs classes, at most {MAX_CLASSES}; "
            "if it counts cases, give trials=."
        )


def _binary_outcome(
    table: Table, name: str, classes: list[Label], positive: Any, reference: Any
) -> tuple[Outcome, list[str]]:
    """One class as the event, against the other or against all the others pooled."""
    notes: list[str] = []
    if positive is not None:
        event = _find_class(table, name, classes, positive, "positive")
    elif reference is not None:
        non_event = _find_class(table, name, classes, reference, "reference")
        event = classes[1] if non_event == classes[0] else classes[0]
    else:
        event, notes = _default_event(table, name, classes)
    others = tuple(value for value in classes if value != event)
    if len(others) == 1:
        return Outcome(name, (others[0], event)), notes + _unknown_class_notes(name, classes)
    pooling = (
        f"The labels {listed(others)} of {name!r} are pooled as the non-event. "
        "If one of them means that the outcome is unknown, declare it with missing=."
    )
    return Outcome(name, (f"not {event}", event), pooled=others), [pooling]


def _find_class(table: Table, name: str, classes: list[Label], wanted: Any, option: str) -> Label:
    """The class that an option names: by its label, or failing that by the code that a labelled file gives it."""
    wanted_key = class_key(wanted)
    for value in classes:
        if class_key(value) == wanted_key:
            return value
    code_keys = {class_key(text): class_key(code) for code, text in table.value_labels.get(name, {}).items()}
    for value in classes:
        if code_keys.get(class_key(value)) == wanted_key:
            return value
    raise InputError(f"{option}={wanted!r} is not a class of {name!r}, which has {listed(classes)}.")


def _unknown_class_notes(name: str, classes: list[Label]) -> list[str]:
    """A note if a class seems to stand for an outcome that is not known."""
    numbers = list(map(_spelt_number, classes))
    suspects = [value for value in classes if is_non_answer(str(value)) or _is_missing_code(value, numbers)]
    if not suspects:
        return []
    return [
        f"The outcome {name!r} counts {listed(suspects)} as a class. If that means unknown, declare it with missing=."
    ]


def _is_missing_code(value: Label, class_numbers: list[float | None]) -> bool:
    """A code such as 9 or −99, but neither one of only two classes nor the end of a run such as 7, 8, 9."""
    number = _spelt_number(value)
    if number is None or len(class_numbers) == 2 or not looks_like_a_code(number):
        return False
    ordinary = [other for other in class_numbers if other is not None and not looks_like_a_code(other)]
    return not any(abs(other - number) <= 1 for other in ordinary)


def _spelt_number(value: Label) -> float | None:
    return parse_number(label(value), ".")


def _default_event(table: Table, name: str, pair: list[Label]) -> tuple[Label, list[str]]:
    """The larger number, else the one whose words say so, else the last in the column's own order or the alphabet's."""
    first, last = pair
    first_number, last_number = _spelt_number(first), _spelt_number(last)
    if first_number is not None and last_number is not None:
        if first_number > last_number:
            return first, []
        return last, []

    has_codes = name in table.value_labels
    has_own_order = has_codes or getattr(table.frame[name].dtype, "ordered", False)
    if not has_own_order:
        first, last = sorted(pair, key=class_key)
    first_sense, last_sense = _event_sense(first), _event_sense(last)
    remedy = "Name the event with positive=."
    if guess := _event_of_a_denial(first, last):
        other = last if guess == first else first
        return guess, [f"The event of {name!r} is {guess!r}, not {other!r}, which is only a guess. {remedy}"]
    if first_sense > last_sense:
        if has_codes:  # software that goes by the codes would model the other class
            return first, [f"The event of {name!r} is {first!r}, not {last!r}, though it has the lower code. {remedy}"]
        return first, []
    if first_sense == last_sense and not has_own_order:
        reason = "only because it comes last in the alphabet"
        return last, [f"The event of {name!r} is {last!r}, not {first!r}, {reason}. {remedy}"]
    return last, []


def _event_of_a_denial(first: Label, last: Label) -> Label | None:
    """Of a word and its denial, as "smoker" and "non-smoker", if the word alone does not say. Either may be meant."""
    for word, denial in ((first, last), (last, first)):
        text = class_key(word)
        is_denied = re.fullmatch(rf"(non|not|no(?=.?show))[ _-]?{re.escape(text)}", class_key(denial))
        if is_denied and _event_sense(word) == 0:
            return denial if _AS_IT_SHOULD_BE.intersection(_WORD.findall(text)) else word
    return None


def _event_sense(value: Label) -> int:
    """1 if the label names an event, −1 if it names a non-event, and 0 if it does not say."""
    text = class_key(value)
    if text in _EVENT_SYMBOLS or text.startswith((">", "≥")):
        return 1
    if text in _NON_EVENT_SYMBOLS or text.startswith(("<", "≤")):
        return -1
    words = set(_WORD.findall(_NON_AS_PREFIX.sub("non ", text)))
    words |= {word.removesuffix("s") for word in words}  # plurals count too
    is_negated = bool(words & _NEGATIONS)
    if words & _NON_EVENTS:  # these come first, so that "disease absent" is a non-event
        return 1 if is_negated else -1
    if is_negated:  # whatever is denied, as in "no diabetes", is taken to be the event
        return -1
    if words & _EVENTS:
        return 1
    return 0
