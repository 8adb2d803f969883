"""Versioned JSON files of frozen dataclasses. Reading checks every value against its annotation.

The fields of a stored dataclass are therefore part of a file format: changing one needs a new version
and an entry in `_older_releases.py`.
"""

import dataclasses
import functools
import json
import math
import types
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from paretolr._errors import InputError
from paretolr._files import File, read_file, shown_name, write_file
from paretolr._older_releases import MIGRATIONS

T = TypeVar("T")

VERSION = 2


def save_record(path: File, kind: str, record: Any, **stamps: str) -> Path:
    document = {"format": f"paretolr-{kind}", "version": VERSION, **stamps, **encode(record)}
    return write_file(path, json.dumps(document, allow_nan=False) + "\n")


def load_record(path: File, kinds: dict[str, type[T]]) -> T:
    """Read a file of one of these kinds."""
    wanted = " or ".join(kinds)
    name = shown_name(path)
    try:
        document = json.loads(read_file(path))
    except OSError as error:
        raise InputError(f"Cannot read {name!r}: {error.strerror or error}.") from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError(f"{name!r} is not a saved {wanted}: it is truncated, or is not JSON.") from None
    found = document.get("format") if isinstance(document, dict) else None
    if not (isinstance(found, str) and found.startswith("paretolr-")):
        raise InputError(f"{name!r} is not a {wanted} saved by paretolr.")
    kind = found.removeprefix("paretolr-")
    version = document.get("version")
    if kind not in kinds:
        raise InputError(f"{name!r} holds a {kind}, not a {wanted}.")
    if type(version) is int and version > VERSION:
        raise InputError(f"{name!r} has format version {version}, newer than {VERSION}. Upgrade paretolr.")
    try:
        require(type(version) is int and version >= 1, "its version is not valid")
        for old in range(version, VERSION):
            _migrate(old, kind, document)
        return decode(kinds[kind], document, kind)
    except (ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{name!r} is damaged: {error}") from None


def _migrate(version: int, kind: str, document: dict[str, Any]) -> None:
    try:
        MIGRATIONS[version](kind, document)
    except (LookupError, TypeError, AttributeError):
        raise InputError(f"it lacks part of what a {kind} of version {version} holds.") from None


def require(condition: Any, problem: str) -> None:
    """For the checks by which a record refuses inconsistent content."""
    if not condition:
        raise InputError(f"{problem}.")


def encode(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return {field.name: encode(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, np.ndarray):
        return np.where(np.isfinite(value), value.astype(object), None).tolist()  # type: ignore[call-overload]
    if isinstance(value, dict):
        return {key: encode(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encode(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def decode(hint: Any, value: Any, place: str) -> Any:
    origin, args = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        if type(value) in args:
            return decode(type(value), value, place)
        return decode(args[0], value, place)
    if dataclasses.is_dataclass(hint) and isinstance(value, dict):
        hints = _hints(hint)
        for name in hints:
            require(name in value, f"{place}.{name} is missing")
        return hint(**{name: decode(hints[name], value[name], f"{place}.{name}") for name in hints})  # type: ignore[operator]
    if origin is tuple and isinstance(value, list) and (args[-1] is ... or len(args) == len(value)):
        return tuple(decode(args[0 if args[-1] is ... else k], item, place) for k, item in enumerate(value))
    if origin is dict and isinstance(value, dict):
        return {key: decode(args[1], item, f"{place}.{key}") for key, item in value.items()}
    if hint is np.ndarray and isinstance(value, list):
        try:
            return np.array(value, dtype=float)
        except (TypeError, ValueError):
            pass
    if hint is float and type(value) in (int, float) and math.isfinite(value):
        return float(value)
    require(hint is Any or (type(value) is hint and hint is not float), f"{place} has a value of the wrong kind")
    return value


_hints: Callable[[Any], dict[str, Any]] = functools.cache(typing.get_type_hints)
