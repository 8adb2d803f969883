"""Exit statuses, warnings and errors. Messages are written for Python, so their options are respelt as flags."""

import contextlib
import re
import sys
from typing import Any

# Exit statuses. As in the shells, one that stands for a signal is 128 plus its number.
SUCCEEDED = 0
FAILED = 2
INTERRUPTED = 130  # SIGINT
BROKEN_PIPE = 141  # SIGPIPE

# Options whose flag is not simply followed by the same value.
_WHOLE_OPTIONS = {
    "folds=None": "--folds 0",
    "header=False": "--no-header",
    "header=True": "--header",
    "impute=True": "--impute",
    "l2='tuned'": "--l2 tuned",
    "points=True": "--points",
}
_RECALIBRATE_CALL = re.compile(r"model\.recalibrate\(data.*?\)")  # such as model.recalibrate(data)
_MISSING_IN_COLUMN = re.compile(r"missing=\{(?P<column>'[^']*'):\s\[(?P<codes>[^]]*)\]\}")  # missing={'sbp': [999]}
_KEYWORD = re.compile(
    r"""
    (?<![\w'])              # not inside a word, nor a quoted name such as 'seed=3'
    (?P<option>\w+)=
    (?P<value_start>[\w'])?  # there is none in "name it with target= or formula="
    """,
    re.VERBOSE,
)


class Messenger:
    """Prints each message once, on standard error. `flags` has the flag that sets each Python option."""

    def __init__(self, flags: dict[str, str]) -> None:
        self._flags = flags
        self._told: set[str] = set()

    def error(self, message: Any) -> None:
        self._tell("error", message)

    def note(self, message: str) -> None:
        self._tell("note", message)

    def warning(self, message: Any, *_origin: Any, **_destination: Any) -> None:
        """Takes the arguments of `warnings.showwarning`, so that it can stand in for that."""
        self._tell("warning", message)

    def _tell(self, kind: str, message: Any) -> None:
        text = respelt(str(message), self._flags)
        if text in self._told:
            return
        self._told.add(text)
        with contextlib.suppress(OSError):  # if standard error fails, there is nowhere left to say so
            print(f"paretolr: {kind}: {text}", file=sys.stderr)


def respelt(text: str, flags: dict[str, str]) -> str:
    """The text with `max_evals=500` as `--max-evals 500`, and so on."""

    def as_flag(keyword: re.Match[str]) -> str:
        if keyword["option"] not in flags:
            return keyword[0]
        flag = flags[keyword["option"]]
        if keyword["value_start"] is None:
            return flag
        return f"{flag} {keyword['value_start']}"

    for option, flag in _WHOLE_OPTIONS.items():
        text = text.replace(option, flag)
    text = _MISSING_IN_COLUMN.sub(_as_missing_in, text)
    text = _RECALIBRATE_CALL.sub("paretolr front --recalibrate", text)
    return _KEYWORD.sub(as_flag, text)


def _as_missing_in(option: re.Match[str]) -> str:
    return f"--missing-in {option['column']} {option['codes'].replace(',', '')}"
