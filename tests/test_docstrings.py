"""`help()` is enough to use the package."""

import contextlib
import doctest
import inspect
import re

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from tests.helpers import hurried
from tests.surface import parameters, public_objects

DOCUMENTED = {name: value for name, value in public_objects().items() if callable(value) or isinstance(value, property)}
WITH_EXAMPLES = [name for name, value in DOCUMENTED.items() if ">>>" in (value.__doc__ or "")]


def described(docstring):
    """The names that head an entry of the Parameters section."""
    section = re.search(r"^Parameters\n-+\n(.*?)(?:\n\n|\Z)", inspect.cleandoc(docstring), re.DOTALL | re.MULTILINE)
    heads = [line.partition(" : ")[0] for line in section[1].splitlines() if line[0] != " "] if section else []
    return {name.lstrip("*") for head in heads for name in head.split(", ")}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_every_argument_and_result_is_described(name):
    value = DOCUMENTED[name]
    assert value.__doc__
    assert described(value.__doc__) == {parameter.name for parameter in parameters(value)}
    assert not inspect.isroutine(value) or re.search(r"Returns\n *-------\n", value.__doc__)


def test_arguments_have_true_types():
    untyped = [
        name
        for name, value in DOCUMENTED.items()
        for parameter in parameters(value)
        if parameter.annotation is parameter.empty or str(parameter.annotation) == "typing.Any"
    ]
    assert untyped == ["EMNA", "RMMEDA", "UMDA", "EMNASweep", "UMDASweep"]  # the options that they pass on to pymoo


def test_the_main_entry_points_have_examples():
    assert {"load", "Dataset.read", "explore", "fit", "compare", "validate", "evaluate"} <= set(WITH_EXAMPLES)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"plr": plr, "np": np, "pd": pd}
    example = doctest.DocTestParser().get_doctest(DOCUMENTED[name].__doc__, names, name, None, None)
    with hurried() if name in ("report", "explain") else contextlib.nullcontext():
        result = doctest.DocTestRunner().run(example)
    assert (result.attempted > 0, result.failed) == (True, 0)
