"""What a study's results depend on, as plain data, so that a resumed study is the same study.

The entries' names and digests are stored in study folders. Whatever changes one stops those studies from resuming.
"""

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
from paretolr.models.fitting.rare_levels import rare_contrasts
from paretolr.models.fitting.ridge import L2
from paretolr.objectives.catalogue import Measure, Objective, recipes_of
from paretolr.objectives.checks import columns_read
from paretolr.objectives.scorer import Scorer
from paretolr.search.settings import Settings

Identity = dict[str, Any]

_FITTING_RULES = 3  # the format version with which mending and the priors last changed
_N_PROBES = 16  # the models on which a user's own objectives are tried
_PROBE_TOLERANCE = 1e-9  # relative; another processor may round their values otherwise
_DEPTH = 8  # how far `_describe` follows references, which may run in circles
_MUTABLE = (list, dict, set, np.ndarray)
# Code in these folders is not the user's own: Python's, that of installed packages, and ours.
_LIBRARIES = (
    sysconfig.get_path("stdlib"),
    sysconfig.get_path("purelib"),
    sysconfig.get_path("platlib"),
    str(Path(__file__).parents[2]),
)


def settings_identity(settings: Settings) -> Identity:
    """The settings as plain data, with a digest of the algorithm and of any objective of the user's own."""
    return settings.options() | {
        "method": settings.name,
        "algorithm": _digest(settings.method, with_surroundings=not settings.is_function),
        "own objectives": _digest(_user_objectives(settings)),
    }


def surroundings_digest(settings: Settings) -> str | None:
    """Of a function with the lists and the like that it reads. It may write to them too, so they are held apart."""
    return _digest(settings.method) if settings.is_function else None


def fitting_identity(observations: Observations, l2: L2 = 0.0, is_mended: bool = False) -> Identity:
    """Where a fit takes priors or directions, which the data's fingerprint does not cover, the rules that made them."""
    has_rare_prior = l2 == "tuned" and len(rare_contrasts(observations))
    if is_mended or has_rare_prior or observations.prior is not None or observations.directions:
        return {"fitting": [_FITTING_RULES, observations.directions]}
    return {}


def beyond_settings(observations: Observations, plans: Sequence[Settings]) -> Identity:
    """What the user's own code does, and what the folds learn again. All the plans have the same objectives."""
    return {
        **_columns_identity(observations, plans[0].objectives),
        "own objectives' values": _probe(observations, _user_objectives(plans[0])),
        "own algorithms' code": [_digest(_user_code(plan.method, set())) for plan in plans],
        "learned from": raw_digest(observations) if observations.has_learned_parts else None,
        **fitting_identity(observations, plans[0].l2),
    }


def _columns_identity(observations: Observations, objectives: Sequence[Objective]) -> Identity:
    """The fingerprint covers only the terms, and an objective may read any column."""
    names = columns_read(observations, objectives)
    if not names:
        return {}
    cells = pd.DataFrame({name: observations.table.labels(name)[observations.rows] for name in names})
    digest = _digest(pd.util.hash_pandas_object(cells, index=False).to_numpy())
    settings = [list(recipe.settings) for recipe in recipes_of(objectives)]  # in full, whereas a name rounds them
    return {"columns that the objectives read": digest, "objectives' settings": settings}


def differences(ours: Identity, stored: Identity) -> list[str]:
    """The names of the entries that differ."""
    ours, stored = comparable_identities(ours, stored)
    return [name for name in stored if not _is_same_entry(name, ours[name], stored[name])]


def _is_same_entry(name: str, ours: Any, stored: Any) -> bool:
    if name == "own objectives' values" and np.shape(ours) == np.shape(stored):
        return bool(np.allclose(ours, stored, rtol=_PROBE_TOLERANCE, atol=0))
    return bool(ours == stored)


def _user_objectives(settings: Settings) -> list[Objective]:
    return [objective for objective in settings.objectives if not isinstance(objective, Measure)]


def _probe(observations: Observations, objectives: Sequence[Objective]) -> list[list[float]]:
    """The objectives' values on fixed models: a ridge fit, and others ever further from it."""
    if not objectives:
        return []
    with one_thread():
        fit = maximize_or_penalize(observations, 1.0)
        n_coef = fit.sample.n_coef
        # The sines of squares scatter like random numbers, but depend on no generator that a library might change.
        directions = np.sin(np.arange(_N_PROBES * n_coef) ** 2.0).reshape(_N_PROBES, n_coef)
        distances = np.linspace(0, 1, _N_PROBES)[:, None] ** 2 / np.sqrt(n_coef)
        scorer = Scorer(fit.sample.with_cases(observations, objectives), objectives)
        return scorer(fit.theta + distances * directions).tolist()


def raw_digest(observations: Observations) -> str:
    """Of the raw predictors, and of the steps that each fold applies to them. The fingerprint covers neither."""
    frame = pd.DataFrame(observations.columns(observations.schema.design.kinds))
    row_hashes = pd.util.hash_pandas_object(frame, index=False).to_numpy()
    steps = [repr(step) for step in observations.steps]
    return _digest([row_hashes, steps])


def _user_code(value: Any, seen: set[int]) -> list[Any]:
    """The code of the user's own classes and functions that an object holds or calls."""
    if id(value) in seen or inspect.ismodule(value):
        return []
    seen.add(id(value))
    code = []
    if inspect.isfunction(value):
        if value.__code__.co_filename.startswith(_LIBRARIES):
            return []
        code.append(value.__code__)
        reached = [item for item in _globals_read_by(value) if callable(item)]
    else:
        # An instance leads to its attributes and its class, and a class to its methods and its bases.
        reached = list(getattr(value, "__dict__", {}).values())
        if inspect.isclass(value):
            reached.extend(value.__bases__)
        else:
            reached.append(type(value))
    for item in reached:
        code.extend(_user_code(item, seen))
    return code


def _globals_read_by(function: Any) -> list[Any]:
    """The global value of each name in the function's code; None where there is none."""
    return [function.__globals__.get(name) for name in function.__code__.co_names]


def _digest(value: Any, with_surroundings: bool = True) -> str:
    return hashlib.sha256(repr(_describe(value, _DEPTH, with_surroundings)).encode()).hexdigest()


def _describe(value: Any, depth: int, with_surroundings: bool = True) -> Any:
    """What an object is made of, as nested lists, without the addresses and paths that change between processes."""
    if value is None or isinstance(value, str | bytes | int | float | np.generic):
        return value
    if isinstance(value, slice):  # since Python 3.14 that of x[:5] is one constant
        return repr(value)
    if isinstance(value, np.ndarray) and value.dtype != object:
        return hashlib.sha256(value.tobytes()).hexdigest()
    if depth == 0 or isinstance(value, type) or type(value).__name__ == "module":
        return getattr(value, "__name__", type(value).__name__)
    return [_describe(part, depth - 1, with_surroundings) for part in _components(value, with_surroundings)]


def _components(value: Any, with_surroundings: bool) -> Sequence[Any]:
    if hasattr(value, "co_code"):  # a function's compiled code
        return [value.co_code, value.co_consts, value.co_names]
    if hasattr(value, "__code__"):  # a function, with the values that it reads from around it
        constants = [item for item in _globals_read_by(value) if not callable(item)]
        closure = [cell.cell_contents for cell in value.__closure__ or ()]
        if not with_surroundings:
            constants = [item for item in constants if not isinstance(item, _MUTABLE)]
            closure = [item for item in closure if not isinstance(item, _MUTABLE)]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, closure, constants]
    if hasattr(value, "keywords"):  # a functools.partial
        return [value.func, value.args, value.keywords]
    if isinstance(value, list | tuple):
        return value
    # A dict or any other object: the name of its type, and then each key and its value in turn.
    attributes = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    if isinstance(value, Objective) and not value.columns:  # as it was before it could have any
        attributes = {key: item for key, item in attributes.items() if key != "columns"}
    components = [type(value).__name__]
    for key, item in attributes.items():
        components += [key, item]
    return components
