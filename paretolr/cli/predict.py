"""The predict command."""

import sys
from collections.abc import Sequence

import numpy as np
import pandas as pd

import paretolr as plr
from paretolr._errors import InputError, warn
from paretolr._files import csv_text
from paretolr.cli.options import Options, take, take_folder, take_model, take_path
from paretolr.cli.output import print_file, say_where, write_table
from paretolr.data.conforming import conformed
from paretolr.data.design.design import distinct_names
from paretolr.data.new_tables import raw_table
from paretolr.data.options import FILE_OPTIONS
from paretolr.data.tables.cells import parse_number
from paretolr.data.tables.table import Table, find_column
from paretolr.models.model import model_record


def predict(options: Options) -> None:
    out = take_folder(options)
    model, description = take_model(options)
    schema = model_record(model).schema
    path = take_path(options)
    kept_columns = options.pop("keep", ())
    as_read = raw_table(schema, path, kept_columns, **take(options, *FILE_OPTIONS))
    table = conformed(as_read, schema)
    rule = _take_classification_rule(options, len(model.classes))

    columns = _probabilities(model, table, take(options, "level"))
    columns["class"] = model.predict(table, **rule)
    if "trials" in options:
        columns |= _expected_counts(model, table, options["trials"])
    predictions = pd.DataFrame(_copied_columns(as_read, kept_columns, list(columns)) | columns)

    account = sys.stdout if out else sys.stderr  # without a folder, standard output is the table alone
    print(f"Predicting {schema.outcome}. Model: {description}.", *_standing(model), file=account)
    if out:
        write_table(out / "predictions.csv", predictions)
    else:
        print_file(csv_text(predictions))
    if table.has(schema.outcome.name):
        try:
            print(model.confusion(table, **rule), file=account)
        except InputError as error:
            warn(f"No confusion matrix: {error}")
    say_where(out)


def _take_classification_rule(options: Options, n_classes: int) -> Options:
    """The arguments of Model.predict. The wrong number of costs is left for that to refuse."""
    rule = take(options, "cutoff", "costs", "priors")
    if "costs" in rule and len(rule["costs"]) == n_classes**2:
        rule["costs"] = np.reshape(rule["costs"], (n_classes, n_classes))
    return rule


def _standing(model: "plr.Model") -> list[str]:
    """What is known of a model that came from a front or a validation."""
    record = model_record(model)
    if record.concerns is not None and record.held_out:
        return [f"The advice of the report that chose it is: {model.advice}.", record.held_out.verdict]
    if record.held_out:
        return ["The validation that chose it found this.", record.held_out.verdict]
    if record.solution:  # a solver's notes were given when it ran
        return []
    return list(record.notes)


def _probabilities(model: "plr.Model", table: Table, interval_options: Options) -> dict[str, np.ndarray]:
    """With an MLE's intervals, and with those of a ridged or mended model if a level is given."""
    if model.is_mle or (interval_options and model_record(model).has_intervals):
        values = model.predict_interval(table, **interval_options).to_numpy()
        return _named_columns(model, ["probability", "lower", "upper"], values)
    return _named_columns(model, ["probability"], model.predict_proba(table))


def _expected_counts(model: "plr.Model", table: Table, trials: str) -> dict[str, np.ndarray]:
    """`trials` is a number, or else a column's name."""
    number = parse_number(trials, ".")
    expected = model.expected_counts(table, trials if number is None else number)
    return _named_columns(model, ["expected"], expected)


def _named_columns(model: "plr.Model", measures: list[str], values: np.ndarray) -> dict[str, np.ndarray]:
    """With two classes the measures are the event's. With more they repeat for each, as "probability: a"."""
    names = measures
    if len(model.classes) > 2:
        names = [f"{measure}: {label}" for label in model.classes for measure in measures]
    return dict(zip(names, np.atleast_2d(values.T), strict=True))


def _copied_columns(table: Table, wanted: Sequence[str], taken_names: list[str]) -> dict[str, np.ndarray]:
    """The columns of --keep. One whose name is taken by a prediction gets another."""
    cells = table.labelled()
    columns = [find_column(name, table.frame.columns) for name in wanted]
    new_names = distinct_names([*taken_names, *columns])[len(taken_names) :]
    return {new_name: cells[column].to_numpy() for new_name, column in zip(new_names, columns, strict=True)}
