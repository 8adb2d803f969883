"""The command line. Results go to standard output; warnings and progress go to standard error."""

import contextlib
import importlib
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from paretolr._errors import InputError, notes_sent_to
from paretolr.cli.earlier import keeping_earlier_results
from paretolr.cli.messages import BROKEN_PIPE, FAILED, INTERRUPTED, SUCCEEDED, Messenger
from paretolr.cli.parser import build_parser, with_missing_by_column
from paretolr.cli.process import exit_after, loading, owning_the_process

# The rest are in commands.py.
_COMMANDS_WITH_OWN_MODULE = ("compare", "evaluate", "export", "front", "paper", "predict", "report", "simplify")


def run() -> NoReturn:
    """The program itself, which ends the process."""
    exit_after(main)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    _open_absent_streams()
    parser = build_parser()
    arguments = _with_equation_attached(sys.argv[1:] if argv is None else argv)
    options = vars(parser.parse_args(arguments))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a console's code page may lack a column's letters
    messenger = Messenger(parser.flags())
    try:
        options = with_missing_by_column(options)
        name = options.pop("command")
        if name == "report":  # whose page repeats the command
            options["arguments"] = arguments
        if argv is None:
            with loading():
                command = _load_command(name)
            with owning_the_process(options, messenger), keeping_earlier_results(options.get("out"), name):
                status = command(options)
        else:
            with notes_sent_to(messenger.warning), keeping_earlier_results(options.get("out"), name):
                status = _load_command(name)(options)
        sys.stdout.flush()  # now, while a full disk can still be reported
        return SUCCEEDED if status is None else status
    except InputError as error:
        messenger.error(error)
    except MemoryError:
        messenger.error("There is not enough memory for this table. Use fewer rows or terms.")
    except KeyboardInterrupt:
        messenger.error("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as head, has seen enough
        _discard_output()
        return BROKEN_PIPE
    except OSError as error:  # files report their own faults, so this is most likely standard output
        _discard_output()
        messenger.error(f"Cannot write the output: {error.strerror or error}.")
    return FAILED


def _open_absent_streams() -> None:
    """Under pythonw, or after 2>&-, a stream is None."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115


def _load_command(name: str) -> Callable[[dict[str, Any]], int | None]:
    """The numerical libraries load only now, so that --help and a mistyped flag are answered at once."""
    module_name = name if name in _COMMANDS_WITH_OWN_MODULE else "commands"
    module = importlib.import_module(f"paretolr.cli.{module_name}")
    return getattr(module, name)


def _discard_output() -> None:
    """Point standard output at the null device. Otherwise Python would flush it on exit, and fail again."""
    with contextlib.suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _with_equation_attached(arguments: Sequence[str]) -> list[str]:
    """argparse would take -2+0.1*age for a flag."""
    attached = list(arguments)
    if "--baseline-equation" in attached[:-1]:
        place = attached.index("--baseline-equation")
        if not attached[place + 1].startswith("--"):
            attached[place : place + 2] = ["=".join(attached[place : place + 2])]
    return attached
