"""The transforms that learn from a column, with what they learn as JSON. All but `curve` are formulaic's."""

import json
from typing import Any

import numpy as np

from paretolr.data.design.distribution import rank_cosines, rank_knots
from paretolr.data.tables.precision import snapped

TRANSFORMS = ["center", "scale", "standardize", "poly", "bs", "cr", "curve"]
# The names of a transform's first arguments after the column, so that its size is seen however it was passed.
_POSITIONAL_NAMES = {"poly": ["degree"], "bs": ["df", "knots", "degree"], "cr": ["df"]}
_MAX_DEGREE = 50
# formulaic takes no weights, so it learns from repeated values. These bound the length of that column.
_MAX_REPEATS = 2_000_000
_FRACTIONAL_REPEATS = 100_000  # at least so many stand in for fractional weights


def learn_state(name: str, values: np.ndarray, args: list[Any], options: dict[Any, Any], weights: np.ndarray) -> str:
    """What a transform learns from the values repeated by their weights, as JSON.

    Training too computes its terms from that JSON, so that a saved model gives the same numbers to the last bit.
    """
    if name == "curve":
        knots, ranks = rank_knots(values, weights)
        return json.dumps({"knots": knots, "ranks": ranks})
    state: dict[str, Any] = {}  # formulaic fills an empty state, and reads a full one
    repeated = np.repeat(values, _repeats(weights), axis=0)
    _call_formulaic(name, repeated, args, options, state)
    return json.dumps(state, default=lambda array: array.tolist())


def transformed(name: str, values: np.ndarray, args: list[Any], options: dict[Any, Any], learned: str) -> np.ndarray:
    """A transform's column or columns for these values, under the state that it `learned`."""
    state = json.loads(learned, object_hook=_with_integer_keys)
    if name == "curve":
        return rank_cosines(values, state["knots"], state["ranks"], _curve_size(*args, **options))
    if name == "bs":  # it refuses a value beyond its bounds, however little
        values = snapped(snapped(values, state["lower_bound"]), state["upper_bound"])
    if isinstance(state.get("constraints"), list):  # `cr` needs its matrix back as an array
        state["constraints"] = np.array(state["constraints"])
    result = _call_formulaic(name, values, args, options, state)
    result = getattr(result, "__wrapped__", result)  # without formulaic's proxy
    if isinstance(result, dict):  # a spline's columns
        return np.column_stack(list(result.values()))
    return np.asarray(result)


def _with_integer_keys(mapping: dict[str, Any]) -> dict[Any, Any]:
    """JSON turns keys into text, but `poly` looks its coefficients up by degree."""
    return {int(key) if key.isdigit() else key: value for key, value in mapping.items()}


def _call_formulaic(
    name: str, values: np.ndarray, args: list[Any], options: dict[Any, Any], state: dict[str, Any]
) -> Any:
    from formulaic import transforms

    arguments = dict(zip(_POSITIONAL_NAMES.get(name, ()), args, strict=False)) | options
    for size in (arguments.get("df"), arguments.get("degree")):
        if size and size > _MAX_DEGREE:
            raise ValueError(f"a degree or df above {_MAX_DEGREE} is not supported")
    return transforms.TRANSFORMS[name](values, *args, **options, _state=state)


def _curve_size(df: int = 4) -> int:
    if not 1 <= df <= _MAX_DEGREE:
        raise ValueError(f"df must be from 1 to {_MAX_DEGREE}")
    return df


def _repeats(weights: np.ndarray) -> np.ndarray:
    """Whole weights as they are. Fractional or vast ones become whole numbers in nearly the same proportions."""
    if (weights % 1).any():
        # Ten repeats for the average row keep the error of rounding small.
        total = min(max(_FRACTIONAL_REPEATS, 10 * len(weights)), _MAX_REPEATS)
    elif weights.sum() > max(_MAX_REPEATS, len(weights)):
        total = _MAX_REPEATS
    else:
        return weights.astype(int)
    repeats = np.rint(weights * total / weights.sum())
    return np.maximum(repeats, 1).astype(int)  # no row is lost, so a spline's range covers them all
