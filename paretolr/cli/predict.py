"""The predict command."""

import sys
from typing import Any

import numpy as np
import pandas as pd

import paretolr as plr
from paretolr._errors import InputError, warn
from paretolr._files import csv_text
from paretolr._records import load_record
from paretolr.cli.options import Given, is_bundled, take, take_choice, take_folder
from paretolr.cli.output import say_where, write_tables
from paretolr.data.bundled import bundled_path
from paretolr.data.design.design import distinct_names
from paretolr.data.new_tables import table_for
from paretolr.data.options import FILE_OPTIONS
from paretolr.data.tables.cells import parse_number
from paretolr.data.tables.table import Table, find_column
from paretolr.fronts.record import FrontRecord
from paretolr.models.model import model_record
from paretolr.models.record import ModelRecord


def predict(given: Given) -> None:
    out = take_folder(given)
    choice = take_choice(given)
    source = given.pop("data")
    record: Any = load_record(given.pop("model"), {"model": ModelRecord, "front": FrontRecord})
    if choice and isinstance(record, ModelRecord):
        raise InputError("--select and --max-loss choose from a front, but this file holds one model.")
    model = plr.Model(record) if isinstance(record, ModelRecord) else plr.Front(record).select(**choice)
    path = bundled_path(source) if is_bundled(source) else source
    schema = model_record(model).schema
    table = table_for(schema, path, given.get("keep", ()), **take(given, *FILE_OPTIONS))
    rule = take(given, "cutoff", "costs", "priors")
    if len(rule.get("costs", ())) == len(model.classes) ** 2:
        rule["costs"] = np.reshape(rule["costs"], (len(model.classes), -1))
    predictions = _predictions(model, table, rule, given)
    account = sys.stdout if out else sys.stderr  # without a folder, standard output is the table alone
    chosen = "" if choice or isinstance(record, ModelRecord) else ", its knee; --select picks another"
    print(f"Predicting {schema.outcome}. Model: {model.provenance.method}{chosen}.", *_standing(model), file=account)
    if out:
        write_tables(out, predictions=predictions)
    else:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8")  # this is a file's content, whatever the console's code page
        print(csv_text(predictions), end="")
    if table.has(schema.outcome.name):
        try:
            print(model.confusion(table, **rule), file=account)
        except InputError as error:
            warn(f"No confusion matrix: {error}")
    say_where(out)


def _standing(model: "plr.Model") -> list[str]:
    """What is known of a model that came from a front or a validation."""
    record = model_record(model)
    if record.held_out:
        return ["The validation that chose it found this.", record.held_out.verdict]
    return [] if record.solution else list(record.notes)


def _predictions(model: "plr.Model", table: Table, rule: Given, given: Given) -> pd.DataFrame:
    suffixes = [""] if len(model.classes) == 2 else [f": {value}" for value in model.classes]
    if model.is_mle:
        measures = ["probability", "lower", "upper"]
        values = model.predict_interval(table, **take(given, "level"))
    else:
        measures = ["probability"]
        values = pd.DataFrame(model.predict_proba(table))
    columns = dict(zip((m + s for s in suffixes for m in measures), values.to_numpy().T, strict=True))
    columns["class"] = model.predict(table, **rule)
    if "trials" in given:
        number = parse_number(given["trials"], ".")
        counts = model.expected_counts(table, given["trials"] if number is None else number)
        columns |= dict(zip((f"expected{s}" for s in suffixes), np.atleast_2d(counts.T), strict=True))
    cells = table.labelled()
    kept = [find_column(name, table.frame.columns) for name in given.get("keep", ())]
    names = distinct_names([*columns, *kept])[len(columns) :]
    return pd.DataFrame({new: cells[old].to_numpy() for new, old in zip(names, kept, strict=True)} | columns)
