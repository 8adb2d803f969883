"""The report command."""

import io
import itertools
import shutil
from pathlib import Path

import paretolr as plr
from paretolr._errors import InputError, warn
from paretolr._files import prepare_folder, write_file
from paretolr.cli.export import EXPORTED_FILES
from paretolr.cli.messages import respelt
from paretolr.cli.options import Options, among, drop_groups, take, take_dataset, take_folder, take_test_table
from paretolr.cli.output import say_where, show_dataset, warn_of_stale_files
from paretolr.data.options import FILE_OPTIONS
from paretolr.reporting.report import Report

_FILES = ("report.html", "model.json", "small_model.json", "card.json")
_FLAGS_IN_ADVICE = {"drop": "--drop", "groups": "--groups", "missing": "--missing-in"}


def report(options: Options) -> None:
    out = take_folder(options)
    drop_groups(options)
    options["impute"] = True  # the report does so anyway, and the account that is printed first should agree
    file_options = among(options, *FILE_OPTIONS)
    directions = take(options, "rising", "falling")  # here they need no --mend
    data = take_dataset(options)
    test = take_test_table(options, data, file_options)
    if not out:
        warn("Nothing will be saved. --out DIR writes the page and the models.")
    show_dataset(data)
    result = plr.report(data, test, out=out, **directions, **options)
    if out:
        _write_files(out, _contents(result))
    print(respelt(str(result), _FLAGS_IN_ADVICE))
    say_where(out)


def _contents(result: Report) -> dict[str, bytes]:
    """By the file's name. All are made before any is written, so that a folder never mixes two reports."""
    contents = {"report.html": result.to_html().encode()}
    models = {"model.json": result.model, "small_model.json": result.small_model, "card.json": result.card}
    for name, model in models.items():
        if model is not None:
            file = io.BytesIO()
            model.save(file)
            contents[name] = file.getvalue()
    return contents


def _write_files(out: Path, contents: dict[str, bytes]) -> None:
    """The files of a different report first go to a numbered folder, since someone may depend on its models."""
    present = [out / name for name in _FILES if (out / name).is_file()]
    try:
        if any(path.read_bytes() != contents.get(path.name) for path in present):
            numbered = (out / "earlier" / str(number) for number in itertools.count(1))
            folder = prepare_folder(next(folder for folder in numbered if not folder.exists()))
            for path in present:
                shutil.copy2(path, folder)  # not moved, so that a new file gets its old one's permissions
                if path.name not in contents:
                    path.unlink()
            warn(f"The folder held another report. Its files are now in {str(folder)!r}.")
            warn_of_stale_files(out, list(EXPORTED_FILES.values()))
    except OSError as error:
        raise InputError(f"Cannot put aside the earlier report in {str(out)!r}: {error.strerror}.") from None
    for name, content in contents.items():
        write_file(out / name, content)
