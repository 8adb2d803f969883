"""The flags that the user set, under their Python names.

Each `take` function removes the options that it uses, so a command can pass all that remain to its Python function.
"""

from pathlib import Path
from typing import Any

import paretolr as plr
from paretolr._errors import InputError, listed
from paretolr._files import prepare_folder
from paretolr._records import load_record
from paretolr.data.bundled import DATASETS, bundled_path
from paretolr.data.dataset import observations_of
from paretolr.data.new_tables import table_for
from paretolr.data.options import FILE_OPTIONS, MODEL_OPTIONS
from paretolr.data.tables.table import Table
from paretolr.fronts.record import FrontRecord
from paretolr.models.record import ModelRecord

Options = dict[str, Any]


def among(options: Options, *names: str) -> Options:
    """Those of these options that were set."""
    return {name: options[name] for name in names if name in options}


def take(options: Options, *names: str) -> Options:
    taken = among(options, *names)
    for name in taken:
        del options[name]
    return taken


def drop_groups(options: Options) -> None:
    """The column of groups is not a predictor."""
    if "groups" in options:
        options["drop"] = [*options.get("drop", []), options["groups"]]


def read_baseline(options: Options) -> None:
    """An equation becomes a Model."""
    if "baseline_equation" in options and "baseline" in options:
        raise InputError("Give either --baseline or --baseline-equation.")
    if "baseline_equation" in options:
        options["baseline"] = plr.Model.from_equation(options.pop("baseline_equation"))


def take_folder(options: Options) -> Path | None:
    if "out" not in options:
        return None
    out = Path(options.pop("out"))
    if out.suffix in (".csv", ".json", ".png", ".html") and not out.is_dir():
        raise InputError(f"--out takes a folder, but {str(out)!r} looks like a file.")
    return prepare_folder(out)


def is_bundled(source: str) -> bool:
    """Whether DATA names a bundled data set. A file of the same name comes first."""
    if Path(source).is_file():
        return False
    if source in DATASETS:
        return True
    # A bare word is most likely a misspelt name. Anything else is a path, and the reader says what is wrong with it.
    if source.isidentifier():
        raise InputError(f"{source!r} is neither a file nor a bundled data set. Those are {listed(DATASETS)}.")
    return False


def take_path(options: Options) -> str | Path:
    """The file that DATA names, for a model that already exists."""
    source = options.pop("data")
    if is_bundled(source):
        return bundled_path(source)
    return source


def take_dataset(options: Options) -> "plr.Dataset":
    source = options.pop("data")
    reading = take(options, *MODEL_OPTIONS, *FILE_OPTIONS)
    wants_mending = options.pop("mend", False)
    mending = take(options, "curves", "interactions")
    if mending and not wants_mending:
        option = next(iter(mending))
        raise InputError(f"--{'no-curves' if option == 'curves' else option} goes with --mend.")
    read = plr.load if is_bundled(source) else plr.Dataset.read
    data = read(source, **reading)
    if wants_mending:
        return plr.mend(data, **mending)
    return data


def take_test_table(options: Options, data: "plr.Dataset", file_options: Options) -> Table | None:
    """The table of --test, read as the training file was."""
    if "test" not in options:
        return None
    return table_for(observations_of(data).schema, options.pop("test"), **file_options)


def take_choice(options: Options) -> Options:
    """The arguments of Front.select."""
    choice = take(options, "max_loss")
    for option, limits in take(options, "at_most", "at_least").items():
        choice[option] = dict(limits)
    if "select" in options:
        rule = options.pop("select")
        is_row_number = rule.removeprefix("-").isdecimal()
        choice["rule"] = int(rule) if is_row_number else rule
    return choice


def take_model(options: Options) -> tuple["plr.Model", str]:
    """The saved model, or the one chosen from a saved front; and what to call it."""
    choice = take_choice(options)
    record: Any = load_record(options.pop("model"), {"model": ModelRecord, "front": FrontRecord})
    if isinstance(record, ModelRecord):
        if choice:
            raise InputError(
                "--select, --max-loss, --at-most and --at-least choose from a front, but this file holds one model."
            )
        return plr.Model(record), record.provenance.method
    model = plr.Front(record).select(**choice)
    if choice:
        return model, model.provenance.method
    return model, f"{model.provenance.method}, its knee; --select picks another"
