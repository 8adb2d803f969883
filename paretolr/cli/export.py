"""The export command."""

from typing import Any

from paretolr._errors import InputError, check_choice
from paretolr._files import csv_text, write_file
from paretolr.cli.options import Options, take_folder, take_model
from paretolr.cli.output import print_file, say_where

_FILES = {"sql": "model.sql", "python": "model.py", "r": "model.R", "lookup": "lookup.csv"}


def export(options: Options) -> None:
    form: Any = check_choice("form for --to", options.pop("to").lower(), _FILES)
    out = take_folder(options)
    model, _ = take_model(options)
    if form != "lookup":
        text = model.to_code(form, **options)
    elif options:
        raise InputError("table= and dialect= are for SQL alone.")
    else:
        text = csv_text(model.lookup())
    if out:
        write_file(out / _FILES[form], text)
    else:
        print_file(text)
    say_where(out)
