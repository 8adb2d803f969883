"""The error and the warning that users meet, and the checks on options that raise them."""

import contextlib
import contextvars
import difflib
import functools
import inspect
import math
import numbers
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_MOST_CAUSES = 30  # in one refusal
_ADVISED_OPTIONS = ("drop", "missing")  # which the studies' messages name, though they take neither


class InputError(ValueError):
    """The data, a file or an option cannot be used. The message names the cause."""


class SeparationError(InputError):
    """The likelihood has no maximum, so a penalty (`l2=`) is needed."""


class ParetoWarning(UserWarning):
    """A result was produced, but something about it needs the user's attention."""


# The filters of `warnings` are shared by all threads, so the package never sets them. This is each thread's own.
_listener: contextvars.ContextVar[Callable[[str], None] | None] = contextvars.ContextVar("listener", default=None)


@contextlib.contextmanager
def notes_sent_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Within the block, and in this thread alone, `warn` calls the listener. Of nested blocks the innermost counts."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextlib.contextmanager
def collected_notes() -> Iterator[list[str]]:
    """A list that gets the messages of `warn`, which are then not issued."""
    notes: list[str] = []
    with notes_sent_to(notes.append):
        yield notes


def silenced() -> contextlib.AbstractContextManager[None]:
    """Drop the messages of `warn`."""
    return notes_sent_to(lambda message: None)


def warn(*messages: str) -> None:
    """Issue each message as a warning that points at the user's own line."""
    listener = _listener.get()
    if listener is not None:
        for message in messages:
            listener(message)
        return
    # Climb the stack to the first caller outside the package.
    package_folder = os.path.dirname(__file__) + os.sep
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(package_folder):
        frame = frame.f_back
        level += 1
    for message in messages:
        warnings.warn(message, ParetoWarning, stacklevel=level)


class Causes:
    """Gathers the reasons for a refusal, so that the user meets them all at once."""

    def __init__(self) -> None:
        self._messages: list[str] = []

    def add(self, message: str) -> None:
        self._messages += message.splitlines()

    @contextlib.contextmanager
    def noted(self) -> Iterator[None]:
        """An InputError ends the block, and is kept."""
        try:
            yield
        except InputError as error:
            self.add(str(error))

    def refuse(self) -> None:
        """Raise them, if there are any, with a line for each."""
        messages = list(dict.fromkeys(self._messages))
        if len(messages) > _MOST_CAUSES + 1:
            messages[_MOST_CAUSES:] = [f"There are {len(messages) - _MOST_CAUSES:,} more such faults."]
        if messages:
            raise InputError("\n".join(messages))


def listed(names: Iterable[Any], most: int = 12, spelt: Callable[[Any], str] = repr) -> str:
    """The names in quotes, as in "'a', 'b' and 3 more"."""
    quoted = list(map(spelt, names))
    text = ", ".join(quoted[:most])
    if len(quoted) > most:
        text += f" and {len(quoted) - most} more"
    return text


def counted(number: float, noun: str) -> str:
    """As in "1 row" and "1,200 rows"."""
    if number != 1:
        noun += "s"
    return f"{number:,.10g} {noun}"


def check_choice(what: str, value: Any, choices: Iterable[str]) -> str:
    """Return the value if it is one of the choices. The error suggests the nearest."""
    choices = list(choices)
    if isinstance(value, str) and value in choices:
        return value
    message = f"Unknown {what} {value!r}. Choose from {listed(choices, 30)}."
    nearest = difflib.get_close_matches(str(value).lower(), choices, n=1)
    if nearest:
        message += f" Did you mean {nearest[0]!r}?"
    raise InputError(message)


def checks_options(function: Callable[P, T]) -> Callable[P, T]:
    """Answer a misspelt keyword with the valid choices, where Python would raise a bare TypeError."""
    parameters = inspect.signature(function).parameters
    valid_options = [name for name in parameters if name not in ("self", "cls")]

    @functools.wraps(function)
    def checked(*arguments: P.args, **options: P.kwargs) -> T:
        for option in options:
            if option in _ADVISED_OPTIONS and option not in valid_options and "data" in valid_options:
                raise InputError(f"{option}= belongs where the Dataset is made: in Dataset.read or Dataset.from_frame.")
            check_choice("option", option, valid_options)
        return function(*arguments, **options)

    return checked


def check_count(name: str, value: Any, least: int = 1) -> int:
    """Return a whole number of at least `least`. 3.0 will do, but True will not."""
    is_whole = _is_finite(value) and not isinstance(value, bool) and value == int(value)
    if not is_whole or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}; got {value!r}.")
    return int(value)


def check_number(name: str, value: Any, low: float = 0, high: float = math.inf, closed: bool = False) -> float:
    """Return a finite number between `low` and `high`; `closed` admits the ends themselves."""
    if _is_finite(value):
        is_in_range = low <= value <= high if closed else low < value < high
        if is_in_range:
            return float(value)
    raise InputError(f"{name} must be a number {_range_in_words(low, high, closed)}; got {value!r}.")


def _range_in_words(low: float, high: float, closed: bool) -> str:
    if (low, high) == (-math.inf, math.inf):
        return "that is finite"
    if high == math.inf:
        if closed:
            return f"of at least {low:g}"
        return f"above {low:g}"
    if closed:
        return f"between {low:g} and {high:g}"
    return f"strictly between {low:g} and {high:g}"


def _is_finite(value: Any) -> bool:
    return isinstance(value, numbers.Real) and math.isfinite(value)
