"""A study's finished runs on disk, so that a killed study can resume."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from paretolr._errors import InputError, listed
from paretolr._files import PathLike, prepare_folder
from paretolr._records import encode, load_record, save_record
from paretolr.objectives.catalogue import Measure
from paretolr.search.settings import Settings

T = TypeVar("T")


@dataclass(frozen=True)
class Study:
    identity: dict[str, Any]


class Journal:
    """`runs/<study>/` in the output folder: study.json says what is being run, and each run has a file."""

    def __init__(self, out: PathLike, study: str, identity: dict[str, Any]) -> None:
        self._folder = prepare_folder(prepare_folder(out) / "runs" / study)
        header = self._folder / "study.json"
        identity = json.loads(json.dumps(encode(identity)))
        if not any(self._folder.glob("run-*.json")):
            save_record(header, "study", Study(identity))
        earlier = load_record(header, {"study": Study}).identity
        changed = [key for key in identity | earlier if identity.get(key) != earlier.get(key)]
        if changed:
            raise InputError(
                f"{str(self._folder)!r} holds runs of another study, which differs in {listed(changed)}. "
                "Choose another output folder, or delete that one."
            )

    def finished(self, names: Iterable[str], kind: type[T]) -> dict[str, T]:
        paths = {name: self._folder / f"run-{name}.json" for name in names}
        return {name: load_record(path, {_kind(kind): kind}) for name, path in paths.items() if path.exists()}

    def keep(self, name: str, result: Any) -> None:
        save_record(self._folder / f"run-{name}.json", _kind(type(result)), result)


def _kind(record: type) -> str:
    return record.__name__.removesuffix("Record").lower()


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
