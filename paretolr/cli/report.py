"""The report command."""

import io

import paretolr as plr
from paretolr._errors import warn
from paretolr._files import write_file
from paretolr.cli.messages import respelt
from paretolr.cli.options import Options, among, drop_groups, read_baseline, take_dataset, take_folder, take_test_table
from paretolr.cli.output import say_where, show_dataset
from paretolr.data.options import FILE_OPTIONS
from paretolr.reporting.report import Report
from paretolr.studies.evaluating.baseline import is_column

_FLAGS_IN_ADVICE = {"by": "--by", "drop": "--drop", "groups": "--groups", "missing": "--missing-in"}


def report(options: Options) -> None:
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
        for name, content in _contents(result).items():
            write_file(out / name, content)
    print(respelt(str(result), _FLAGS_IN_ADVICE))
    say_where(out)


def _contents(result: Report) -> dict[str, bytes]:
    """By the file's name. All are made before any is written, so that a folder never mixes two reports."""
    contents = {"report.html": result.to_html().encode()}
    models = {"model.json": result.model, "small_model.json": result.small_model, "card.json": result.card}
    models["cheap_model.json"] = result.cheap_model
    for name, model in [*models.items(), ("gap_front.json", result.gap_front)]:
        if model is not None:
            file = io.BytesIO()
            model.save(file)
            contents[name] = file.getvalue()
    return contents
