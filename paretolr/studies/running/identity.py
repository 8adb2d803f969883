"""What a study's results depend on, as plain data, so that a resumed study is the same study."""

import hashlib
import inspect
import sysconfig
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from paretolr._older_releases import comparable_identities
from paretolr._runtime import one_thread
from paretolr.data.observations import Observations
from paretolr.models.fitting.maximum import maximize_or_penalize
from paretolr.objectives.catalogue import Measure, Objective
from paretolr.objectives.scorer import Scorer
from paretolr.search.settings import Settings

_PROBES = 16
_LIBRARIES = (*(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), str(Path(__file__).parents[2]))
Identity = dict[str, Any]


def differences(ours: Identity, stored: Identity) -> list[str]:
    """The names of the entries that differ."""
    ours, stored = comparable_identities(ours, stored)
    return [name for name in stored if not _same(ours[name], stored[name], name)]


def _same(ours: Any, theirs: Any, name: str) -> bool:
    if name == "own objectives' values" and np.shape(ours) == np.shape(theirs):
        return bool(np.allclose(ours, theirs, rtol=1e-9, atol=0))  # another processor may round otherwise
    return bool(ours == theirs)


def beyond_settings(observations: Observations, plans: Sequence[Settings]) -> Identity:
    """What the user's own code does, and what the folds learn again."""
    own = [objective for objective in plans[0].objectives if not isinstance(objective, Measure)]
    return {
        "own objectives' values": _probe(observations, own),
        "own algorithms' code": [_digest(_own_code(plan.method, set())) for plan in plans],
        "learned from": _raw_digest(observations) if observations.has_learned_parts else None,
    }


def _probe(observations: Observations, objectives: Sequence[Objective]) -> list[list[float]]:
    """The objectives' values on fixed models: a ridge fit, and others ever further from it."""
    if not objectives:
        return []
    with one_thread():
        found = maximize_or_penalize(observations, 1.0)
        moves = np.sin(np.arange(_PROBES * found.sample.n_coef) ** 2.0).reshape(_PROBES, -1)
        sizes = np.linspace(0, 1, _PROBES)[:, None] ** 2 / np.sqrt(found.sample.n_coef)
        return Scorer(found.sample, objectives)(found.theta + sizes * moves).tolist()


def _raw_digest(observations: Observations) -> str:
    frame = pd.DataFrame(observations.columns(observations.schema.design.kinds))
    return _digest(
        [pd.util.hash_pandas_object(frame, index=False).to_numpy(), [repr(step) for step in observations.steps]]
    )


def _own_code(value: Any, seen: set[int]) -> list[Any]:
    """The code of the user's own classes and functions that an object holds or calls."""
    if id(value) in seen or inspect.ismodule(value):
        return []
    seen.add(id(value))
    if inspect.isfunction(value):
        if value.__code__.co_filename.startswith(_LIBRARIES):
            return []
        called = [value.__globals__.get(name) for name in value.__code__.co_names]
        return [value.__code__, *(code for item in called if callable(item) for code in _own_code(item, seen))]
    parts = list(getattr(value, "__dict__", {}).values())
    parts += value.__bases__ if inspect.isclass(value) else [type(value)]
    return [code for part in parts for code in _own_code(part, seen)]


def settings_identity(settings: Settings) -> dict[str, Any]:
    """The settings as plain data, with a digest of any algorithm or objective of the user's own."""
    own = [objective for objective in settings.objectives if not isinstance(objective, Measure)]
    digests = {"algorithm": _digest(settings.method), "own objectives": _digest(own)}
    return settings.options() | {"method": settings.name} | digests


def _digest(value: Any) -> str:
    return hashlib.sha256(repr(_describe(value, depth=8)).encode()).hexdigest()


def _describe(value: Any, depth: int) -> Any:
    """What an object is made of, without the addresses and file names that change between processes."""
    if value is None or isinstance(value, str | bytes | int | float | np.generic):
        return value
    if isinstance(value, np.ndarray) and value.dtype != object:
        return hashlib.sha256(value.tobytes()).hexdigest()
    if depth == 0 or isinstance(value, type) or type(value).__name__ == "module":
        return getattr(value, "__name__", type(value).__name__)
    parts: Any
    if hasattr(value, "co_code"):
        parts = [value.co_code, value.co_consts, value.co_names]
    elif hasattr(value, "__code__"):
        read = [value.__globals__.get(name) for name in value.__code__.co_names]
        constants = [item for item in read if not callable(item)]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        parts = [value.__code__, value.__defaults__, value.__kwdefaults__, cells, constants]
    elif hasattr(value, "keywords"):
        parts = [value.func, value.args, value.keywords]
    elif isinstance(value, list | tuple):
        parts = value
    else:
        attributes = value if isinstance(value, dict) else getattr(value, "__dict__", {})
        parts = [type(value).__name__, *(part for item in attributes.items() for part in item)]
    return [_describe(part, depth - 1) for part in parts]
