"""The command line. Results go to standard output; warnings and progress go to standard error."""

import contextlib
import importlib
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from paretolr._errors import InputError
from paretolr.cli.parser import build_parser


def main(argv: Sequence[str] | None = None) -> int:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # as under pythonw, or after 2>&-
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
    parser = build_parser()
    arguments = vars(parser.parse_args(argv))
    flags = parser.flags()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a console's code page may lack a column's letters

    told: set[str] = set()

    def tell(kind: str, message: Any) -> None:
        """Messages are written for Python, so their options are respelt as flags."""
        text = str(message).replace("header=False", "--no-header").replace("header=True", "--header")
        text = text.replace("impute=True", "--impute").replace("l2='tuned'", "--l2 tuned")
        text = re.sub(r"model\.recalibrate\(.*?\)", "paretolr front --recalibrate", text)
        text = re.sub(r"(?<![\w'])(\w+)=([\w'])?", lambda m: _as_flag(m, flags), text)
        if text in told:
            return
        told.add(text)
        with contextlib.suppress(OSError):
            print(f"paretolr: {kind}: {text}", file=sys.stderr)

    try:
        name = arguments.pop("command")
        home = name if name in ("front", "paper", "predict") else "commands"
        command = getattr(importlib.import_module(f"paretolr.cli.{home}"), name)  # numerical libraries load only now
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell("warning", message)
            status = command(arguments) or 0
        sys.stdout.flush()
        return status
    except InputError as error:
        tell("error", error)
    except MemoryError:
        tell("error", "There is not enough memory for this table. Use fewer rows or terms.")
    except KeyboardInterrupt:
        tell("error", "Interrupted.")
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        _discard_output()
        return 141
    except OSError as error:  # files report their own faults, so this is most likely standard output
        _discard_output()
        tell("error", f"Cannot write the output: {error.strerror or error}.")
    return 2


def _discard_output() -> None:
    """Or Python would try again to flush it on the way out."""
    with contextlib.suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _as_flag(match: re.Match[str], flags: dict[str, str]) -> str:
    return f"{flags[match[1]]} {match[2] or ''}".rstrip() if match[1] in flags else match[0]
