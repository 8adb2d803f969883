"""The transforms that learn from a column, with what they learn as JSON. All but `curve` are formulaic's."""

import json
from typing import Any

import numpy as np

from paretolr.data.design.distribution import rank_cosines, rank_knots

TRANSFORMS = ["center", "scale", "standardize", "poly", "bs", "cr", "curve"]
_SIZES = {"poly": ["degree"], "bs": ["df", "knots", "degree"], "cr": ["df"]}  # their first arguments after the column
_MAX_DEGREE = 50
_MAX_REPEATS = 2_000_000
_FRACTIONAL_REPEATS = 100_000


def learn_state(name: str, values: np.ndarray, args: list[Any], options: dict[Any, Any], weights: np.ndarray) -> str:
    """Learn from the values repeated by their weights. Training reads the JSON too, to get a loaded model's bits."""
    state: dict[str, Any] = {}
    if name == "curve":
        return json.dumps(dict(zip(("knots", "ranks"), rank_knots(values, weights), strict=True)))
    _call(name, np.repeat(values, _repeats(weights), axis=0), args, options, state)
    return json.dumps(state, default=lambda array: array.tolist())


def transformed(name: str, values: np.ndarray, args: list[Any], options: dict[Any, Any], learned: str) -> np.ndarray:
    state = json.loads(learned, object_hook=lambda d: {int(k) if k.isdigit() else k: v for k, v in d.items()})
    if name == "curve":
        return rank_cosines(values, state["knots"], state["ranks"], _curve_size(*args, **options))
    if isinstance(state.get("constraints"), list):
        state["constraints"] = np.array(state["constraints"])
    result = _call(name, values, args, options, state)
    result = getattr(result, "__wrapped__", result)
    return np.column_stack(list(result.values())) if isinstance(result, dict) else np.asarray(result)


def _call(name: str, values: np.ndarray, args: list[Any], options: dict[Any, Any], state: dict[str, Any]) -> Any:
    from formulaic import transforms

    settings = dict(zip(_SIZES.get(name, ()), args, strict=False)) | options
    if any((settings.get(size) or 0) > _MAX_DEGREE for size in ("df", "degree")):
        raise ValueError(f"a degree or df above {_MAX_DEGREE} is not supported")
    return transforms.TRANSFORMS[name](values, *args, **options, _state=state)


def _curve_size(df: int = 4) -> int:
    if not 1 <= df <= _MAX_DEGREE:
        raise ValueError(f"df must be from 1 to {_MAX_DEGREE}")
    return df


def _repeats(weights: np.ndarray) -> np.ndarray:
    """Whole weights as they are. Fractional or vast ones become whole numbers in nearly the same proportions."""
    is_whole = not (weights % 1).any()
    if is_whole and weights.sum() <= max(_MAX_REPEATS, len(weights)):
        return weights.astype(int)
    total = _MAX_REPEATS if is_whole else min(max(_FRACTIONAL_REPEATS, 10 * len(weights)), _MAX_REPEATS)
    return np.maximum(np.rint(weights * total / weights.sum()), 1).astype(int)
