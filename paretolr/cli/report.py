"""The report command."""

import argparse
import functools
import io
import os
import shlex

import paretolr as plr
from paretolr._errors import warn
from paretolr._files import write_file
from paretolr.cli.messages import respelt
from paretolr.cli.options import Options, among, drop_groups, read_baseline, take_dataset, take_folder, take_test_table
from paretolr.cli.output import say_where, show_dataset
from paretolr.cli.parser import build_parser
from paretolr.data.options import FILE_OPTIONS
from paretolr.data.tables.origin import shown_path
from paretolr.reporting.content import Command
from paretolr.reporting.report import Report, page_of
from paretolr.studies.evaluating.baseline import is_column


def report(options: Options) -> None:
    flags = build_parser().commands["report"].flags() | {"missing": "--missing-in"}
    command = Command(_line(options.pop("arguments"), options["data"]), functools.partial(_respelt, flags))
    out = take_folder(options)
    drop_groups(options)
    read_baseline(options)
    baseline = options.get("baseline")
    if is_column(baseline):  # as the report would, so that the printed account agrees
        options["drop"] = [*options.get("drop", []), baseline]
    options["impute"] = True  # the report does so anyway, and the account that is printed first should agree
    file_options = among(options, *FILE_OPTIONS)
    data = take_dataset(options)
    test = take_test_table(options, data, file_options)
    if not out:
        warn("Nothing will be saved. --out DIR writes the page and the models.")
    show_dataset(data)
    result = plr.report(data, test, out=out, **options)
    if out:
        for name, content in _contents(result, command).items():
            write_file(out / name, content)
    print(command.respelt(str(result)))
    say_where(out)


def _respelt(flags: dict[str, str], text: str) -> str:
    """A report tunes its own penalty, so that has no flag."""
    text = text.replace("penalty of l2 = ", "penalty of ").replace("l2= keeps", "A penalty keeps")
    return respelt(text, flags)


def _line(arguments: list[str], data: str) -> str:
    """The command as a colleague could repeat it: without the flags that say where it ran, or a home folder's name."""
    local = argparse.ArgumentParser()
    for flag in ("--out", "--n-jobs", "--scheduler"):
        local.add_argument(flag)
    _, (name, *rest) = local.parse_known_args(arguments)
    if rest[0] != data:  # it goes first, or a flag that takes a list might now take it too
        rest.reverse()
        rest.remove(data)
        rest = [data, *reversed(rest)]
    shown = [shown_path(word) if os.path.isabs(word) else word for word in rest]
    return shlex.join(["paretolr", name, *shown, "--out", "results"])


def _contents(result: Report, command: Command) -> dict[str, bytes]:
    """By the file's name. All are made before any is written, so that a folder never mixes two reports."""
    contents = {"report.html": page_of(result, command).encode()}
    models = {"model.json": result.model, "small_model.json": result.small_model, "card.json": result.card}
    models["cheap_model.json"] = result.cheap_model
    for name, model in [*models.items(), ("gap_front.json", result.gap_front)]:
        if model is not None:
            file = io.BytesIO()
            model.save(file)
            contents[name] = file.getvalue()
    return contents
