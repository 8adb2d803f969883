"""The flags that the user set, under their Python names. Each function here removes those that it uses."""

from pathlib import Path
from typing import Any

import paretolr as plr
from paretolr._errors import InputError, listed
from paretolr._files import prepare_folder
from paretolr.data.bundled import DATASETS
from paretolr.data.options import FILE_OPTIONS, MODEL_OPTIONS

Given = dict[str, Any]


def take(given: Given, *names: str) -> Given:
    return {name: given.pop(name) for name in names if name in given}


def take_folder(given: Given) -> Path | None:
    if "out" not in given:
        return None
    out = Path(given.pop("out"))
    if out.suffix in (".csv", ".json", ".png", ".html") and not out.is_dir():
        raise InputError(f"--out takes a folder, but {str(out)!r} looks like a file.")
    return prepare_folder(out)


def is_bundled(source: str) -> bool:
    if Path(source).is_file() or source in DATASETS:
        return not Path(source).is_file()
    if source.isidentifier():
        raise InputError(f"{source!r} is neither a file nor a bundled data set. Those are {listed(DATASETS)}.")
    return False


def take_dataset(given: Given, keep_file_options: bool = False) -> "plr.Dataset":
    source = given.pop("data")
    file_options = take(given, *FILE_OPTIONS)
    options = take(given, *MODEL_OPTIONS) | file_options
    given |= file_options if keep_file_options else {}
    wants_mending = given.pop("mend", False)
    mending = take(given, "curves")
    if mending and not wants_mending:
        raise InputError("--no-curves goes with --mend.")
    data = plr.load(source, **options) if is_bundled(source) else plr.Dataset.read(source, **options)
    return plr.mend(data, **mending) if wants_mending else data


def take_choice(given: Given) -> Given:
    """The arguments of Front.select."""
    choice = take(given, "max_loss")
    rule = given.pop("select", None)
    if rule is not None:
        choice["rule"] = int(rule) if rule.removeprefix("-").isdecimal() else rule
    return choice
