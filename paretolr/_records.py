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
from paretolr._older_releases import MIGRATIONS, RENAMED_KINDS

T = TypeVar("T")

VERSION = 4
_FORMAT_PREFIX = "paretolr-"  # and then the kind of record, such as "model"


class NewerFormatError(InputError):
    """The file is not damaged, but is from a later release."""


def save_record(path: File, kind: str, record: Any) -> Path:
    return save_encoded(path, kind, encode(record))


def save_encoded(path: File, kind: str, content: dict[str, Any], **stamps: str) -> Path:
    """Write what `encode` made of a record. `stamps` are further entries, which `load_record` ignores."""
    document = {"format": _FORMAT_PREFIX + kind, "version": VERSION, **stamps, **content}
    return write_file(path, json.dumps(document, allow_nan=False) + "\n")


def load_record(path: File, kinds: dict[str, type[T]]) -> T:
    """Read a file of one of these kinds."""
    wanted = " or ".join(kinds)
    name = shown_name(path)
    document = _read_json(path, wanted)

    file_format = None
    if isinstance(document, dict):
        file_format = document.get("format")
    if not (isinstance(file_format, str) and file_format.startswith(_FORMAT_PREFIX)):
        raise InputError(f"{name!r} is not a {wanted} saved by paretolr.")
    kind = file_format.removeprefix(_FORMAT_PREFIX)
    record_class = kinds.get(RENAMED_KINDS.get(kind, kind))
    if record_class is None:
        raise InputError(f"{name!r} holds a {kind}, not a {wanted}.")

    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{name!r} is damaged: its version is not valid.")
    if version > VERSION:
        raise NewerFormatError(f"{name!r} has format version {version}, newer than {VERSION}. Upgrade paretolr.")

    try:
        for old_version in range(version, VERSION):
            _migrate(old_version, kind, document)
        return decode(record_class, document, kind)
    except (ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{name!r} is damaged: {error}") from None


def _read_json(path: File, wanted: str) -> Any:
    name = shown_name(path)
    try:
        return json.loads(read_file(path))
    except OSError as error:
        raise InputError(f"Cannot read {name!r}: {error.strerror or error}.") from None
    except InputError:  # which is a ValueError, but already names its cause
        raise
    except (ValueError, RecursionError):
        raise InputError(f"{name!r} is not a saved {wanted}: it is truncated, or is not JSON.") from None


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
    """The value in JSON's types. JSON has no NaN or infinity, so in an array they become null."""
    if value is None or type(value) in (float, str, int, bool):  # as nearly all are
        return value
    if dataclasses.is_dataclass(value):
        return {field.name: encode(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, np.ndarray):
        return np.where(np.isfinite(value), value.astype(object), None).tolist()  # type: ignore[call-overload]
    if isinstance(value, dict):
        return {key: encode(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encode(item) for item in value]
    if isinstance(value, np.generic):
        return value.item()
    return value


def decode(hint: Any, value: Any, place: str) -> Any:
    """A value from JSON as the type that `hint` names. `place` is its path in the file, such as "model.schema"."""
    if hint is float:
        return _decode_float(value, place)
    if type(value) is hint:  # the exact type, so that true does not pass for 1
        return value
    origin = typing.get_origin(hint)  # of tuple[int, str] this is tuple,
    arguments = typing.get_args(hint)  # and these are (int, str)
    if origin in (types.UnionType, typing.Union):
        # None, text and numbers show which member of the union they are. Anything else must be its first.
        if type(value) in arguments:
            return decode(type(value), value, place)
        return decode(arguments[0], value, place)
    if dataclasses.is_dataclass(hint) and isinstance(value, dict):
        return _decode_dataclass(hint, value, place)
    if origin is tuple and isinstance(value, list):
        return _decode_tuple(arguments, value, place)
    if origin is dict and isinstance(value, dict):
        _, item_hint = arguments
        return {key: decode(item_hint, item, f"{place}.{key}") for key, item in value.items()}
    if hint is np.ndarray and isinstance(value, list):
        return _decode_array(value, place)
    if hint is Any:
        return value
    raise _wrong_kind(place)


def _decode_dataclass(record_class: Any, entries: dict[str, Any], place: str) -> Any:
    hints = _field_hints(record_class)
    for name in hints:
        require(name in entries, f"{place}.{name} is missing")
    fields = {name: decode(hint, entries[name], f"{place}.{name}") for name, hint in hints.items()}
    return record_class(**fields)


def _decode_tuple(hints: tuple[Any, ...], items: list[Any], place: str) -> tuple[Any, ...]:
    if hints[-1] is ...:  # any number of items, all of one type
        hints = (hints[0],) * len(items)
    if len(items) != len(hints):
        raise _wrong_kind(place)
    return tuple(decode(hint, item, place) for hint, item in zip(hints, items, strict=True))


def _decode_array(items: list[Any], place: str) -> np.ndarray:
    try:
        return np.array(items, dtype=float)  # null becomes NaN
    except (TypeError, ValueError):
        raise _wrong_kind(place) from None


def _decode_float(value: Any, place: str) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise _wrong_kind(place)
    return float(value)


def _wrong_kind(place: str) -> InputError:
    return InputError(f"{place} has a value of the wrong kind.")


_field_hints: Callable[[Any], dict[str, Any]] = functools.cache(typing.get_type_hints)
