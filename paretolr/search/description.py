"""An algorithm's settings as plain data, for a front's provenance."""

import functools
import inspect
import math
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.variable import Variable

from paretolr.search.eda import NormalEDA
from paretolr.search.reuse import has_given_points, own_sampling
from paretolr.search.sweep import UMDASweep

_DEPTH = 2  # an algorithm's operators, and theirs
_MOST_NUMBERS = 100  # a larger array is recorded by its shape
# How a run is shown or ended, and what pymoo assembles from the settings.
_NOT_SETTINGS = {*inspect.signature(Algorithm).parameters, "name", "mating", "options"}


def describe(method: Any) -> dict[str, Any]:
    """Its name, and the value of each argument of its constructor, or of each keyword of a partial function."""
    if isinstance(method, functools.partial):
        return describe(method.func) | {name: _plain(value, _DEPTH) for name, value in method.keywords.items()}
    if inspect.isroutine(method):
        return {"name": method.__name__}
    # pymoo's genetic algorithms hand their selection, crossover and mutation on to `mating`.
    settings = _arguments(method, _attributes(getattr(method, "mating", None)) | _attributes(method), _DEPTH)
    sampling = own_sampling(method)
    if has_given_points(method):
        settings["sampling"] = "given"
    elif sampling is not None:
        settings["sampling"] = _plain(sampling, _DEPTH)
    if isinstance(method, NormalEDA) and hasattr(method, "prior"):  # its own have moved on
        settings["mean"], settings["sigma"] = (_plain(value, 0) for value in method.prior)
    if isinstance(method, UMDASweep):
        settings |= {"sigmas": method.schedule, "pop_size": method.run_size}
    return settings


def _attributes(value: Any) -> dict[str, Any]:
    return getattr(value, "__dict__", {})


def _arguments(value: Any, attributes: dict[str, Any], depth: int) -> dict[str, Any]:
    settings = {"name": type(value).__name__}
    for cls in type(value).__mro__:
        constructor = vars(cls).get("__init__")
        if not inspect.isfunction(constructor):
            continue
        for name in inspect.signature(constructor).parameters:
            if name in attributes and name not in _NOT_SETTINGS:
                settings[name] = _plain(attributes[name], depth)
    return settings


def _plain(value: Any, depth: int) -> Any:
    if isinstance(value, Variable):  # how pymoo holds an operator's setting
        value = value.value
    if isinstance(value, np.ndarray) and value.size > _MOST_NUMBERS:
        return f"an array of shape {value.shape}"
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple) and len(value) <= _MOST_NUMBERS:
        return [_plain(item, depth) for item in value]
    if depth == 0 or not type(value).__module__.startswith("pymoo"):
        return getattr(value, "__name__", type(value).__name__)
    return _arguments(value, _attributes(value), depth - 1)
