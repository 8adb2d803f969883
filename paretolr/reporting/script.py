"""The Python that makes a report again."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from paretolr._files import PathLike
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.directions import direction_options
from paretolr.data.observations import Observations
from paretolr.data.tables.origin import Origin, shown_path
from paretolr.data.tables.table import Table
from paretolr.models.model import Model
from paretolr.reporting.practice import Questions
from paretolr.simplifying.candidates import Request
from paretolr.studies.evaluating.baseline import is_saved

# These options say what a cell means. A model applies its own to a test table, but not all of them to other columns.
_OF_MEANING = ("missing", "default_missing")


def reproducing_script(
    as_asked: Observations, test: Any, groups: Any, asked: Request, questions: Questions, seed: int
) -> str:
    """It runs as printed if the tables came from files. A variable stands for whatever was given in memory."""
    variables: list[str] = []
    lines = [f"data = {_reading_call(as_asked.table, as_asked.options, variables)}"]
    arguments = ["data"]
    if test is not None:
        arguments.append(f"test={_test_code(test, as_asked, questions, variables)}")
    if isinstance(groups, str):
        arguments.append(f"groups={groups!r}")
    elif groups is not None:
        variables.append("groups")
        arguments.append("groups=groups")
    arguments += direction_options(as_asked.directions)
    if asked.keep:
        arguments.append(f"keep={list(asked.keep)!r}")
    if asked.prices:
        prices = {(columns if len(columns) > 1 else columns[0]): amount for columns, amount in asked.prices}
        lines.append(f"prices = {prices!r}")
        arguments.append("prices=prices")
    if questions.baseline is not None:
        arguments.append(f"baseline={_baseline_code(questions.baseline, variables)}")
    for name, value in {"by": questions.by, "threshold": questions.threshold}.items():
        if value is not None:
            arguments.append(f"{name}={_plain(value)!r}")
    lines += [f"result = plr.report({', '.join(arguments)}, seed={seed})", "print(result)"]
    if variables:
        lines.insert(0, f"# These came from memory, so define them as before: {', '.join(variables)}.")
    return "\n".join(["import paretolr as plr", "", *lines])


def _reading_call(table: Table, model_options: dict[str, Any], variables: list[str]) -> str:
    """The call that gives the table's Dataset. The variables that it needs are added to the list."""
    origin = table.origin or Origin()
    options = {name: value for name, value in model_options.items() if value is not None} | origin.options
    if options.get("intercept"):
        del options["intercept"]
    if origin.path is not None:
        arguments = [repr(origin.path)]
    elif origin.function == "Dataset.from_arrays":
        arguments = ["X", "y"]
        variables += arguments
        del options["target"]
    else:
        arguments = ["table"]
        variables += arguments
    variables += origin.arrays
    for name, value in options.items():
        arguments.append(f"{name}={name if name in origin.arrays else repr(_plain(value))}")
    return f"plr.{origin.function}({', '.join(arguments)})"


def _baseline_code(baseline: Model | PathLike, variables: list[str]) -> str:
    if isinstance(baseline, Model) and baseline.provenance.method == "given equation":
        return f"plr.Model.from_equation({baseline.provenance.options['equation']!r})"
    if isinstance(baseline, Model):
        variables.append("baseline")
        return "baseline"
    if is_saved(baseline):
        return repr(shown_path(baseline))
    return repr(baseline)


def _test_code(test: Any, training: Observations, questions: Questions, variables: list[str]) -> str:
    if isinstance(test, str | os.PathLike):
        return repr(shown_path(test))
    if isinstance(test, Table) and test.origin is not None:  # as the command line reads it
        reads_more = isinstance(questions.baseline, str) or questions.by is not None
        if all(name in _OF_MEANING and not reads_more for name in test.origin.options):
            return repr(test.origin.path)
        return _reading_call(test, training.options, variables)
    if isinstance(test, Dataset):
        observations = observations_of(test)
        origin = observations.table.origin
        if origin is not None and origin.path is not None and not origin.arrays:
            return _reading_call(observations.table, observations.options, variables)
    variables.append("test")
    return "test"


def _plain(value: Any) -> Any:
    """In Python's own types, whose repr is code that needs no import."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if np.iterable(value):
        return [_plain(item) for item in value]
    return str(value)
