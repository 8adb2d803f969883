"""The error and the warning that users meet, and the checks on options that raise them."""

import difflib
import functools
import inspect
import math
import numbers
import os
import sys
import warnings
from collections.abc import Callable, Iterable
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class InputError(ValueError):
    """The data, a file or an option cannot be used. The message names the cause."""


class SeparationError(InputError):
    """The likelihood has no maximum, so a penalty (`l2=`) is needed."""


class ParetoWarning(UserWarning):
    """A result was produced, but something about it needs the user's attention."""


def warn(*messages: str) -> None:
    """Issue each message as a warning that points at the user's own line."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        frame = frame.f_back
        level = level + 1
    for message in messages:
        warnings.warn(message, ParetoWarning, stacklevel=level)


def listed(names: Iterable[Any], most: int = 12) -> str:
    quoted = [repr(name) for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def counted(number: float, noun: str) -> str:
    return f"{number:,.10g} {noun}{'' if number == 1 else 's'}"


def check_choice(what: str, value: Any, choices: Iterable[str]) -> str:
    choices = list(choices)
    if isinstance(value, str) and value in choices:
        return value
    near = difflib.get_close_matches(str(value).lower(), choices, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise InputError(f"Unknown {what} {value!r}. Choose from {listed(choices, 30)}.{hint}")


def checks_options(function: Callable[P, T]) -> Callable[P, T]:
    """Answer a misspelt keyword with the valid choices, where Python would raise a bare TypeError."""
    known = [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]

    @functools.wraps(function)
    def checked(*arguments: P.args, **options: P.kwargs) -> T:
        for option in options:
            check_choice("option", option, known)
        return function(*arguments, **options)

    return checked


def check_count(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not _is_finite(value) or value != int(value) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}; got {value!r}.")
    return int(value)


def check_number(name: str, value: Any, low: float = 0, high: float = math.inf, closed: bool = False) -> float:
    """Return a finite number between `low` and `high`; `closed` admits the ends themselves."""
    if _is_finite(value) and (low <= value <= high if closed else low < value < high):
        return float(value)
    if high < math.inf:
        rule = f"{'' if closed else 'strictly '}between {low:g} and {high:g}"
    else:
        rule = f"{'of at least' if closed else 'above'} {low:g}"
    raise InputError(f"{name} must be a number {rule}; got {value!r}.")


def _is_finite(value: Any) -> bool:
    return isinstance(value, numbers.Real) and math.isfinite(value)
