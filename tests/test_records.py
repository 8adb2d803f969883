import io
import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pytest

import paretolr as plr
from paretolr import _records
from paretolr._records import VERSION, decode, encode, load_record, require, save_encoded, save_record


@dataclass(frozen=True)
class Point:
    x: float
    name: str | None

    def __post_init__(self):
        require(self.x >= 0, "x is negative")


@dataclass(frozen=True)
class Line:
    points: tuple[Point, ...]


LINE = Line((Point(0.1, "a"), Point(2.0, None)))
KINDS = {"line": Line, "point": Point}
POINT = {"format": "paretolr-point", "version": VERSION, "x": 1, "name": "a"}


def load(document):
    return load_record(io.StringIO(json.dumps(document)), KINDS)


def test_a_saved_record_is_loaded_as_it_was(tmp_path):
    assert load_record(save_encoded(tmp_path / "file", "line", encode(LINE), study="abc"), KINDS) == LINE


def test_a_file_states_its_kind_version_and_stamps(tmp_path):
    path = save_encoded(tmp_path / "file", "point", encode(Point(1.0, "a")), study="abc")
    assert json.loads(path.read_text()) == POINT | {"study": "abc"}


def test_a_number_that_json_lacks_is_never_written(tmp_path):
    with pytest.raises(ValueError, match="JSON"):
        save_record(tmp_path / "file", "point", Point(math.inf, "a"))


def test_numpys_values_become_plain_json():
    value = {"array": np.array([[1.5, np.nan], [np.inf, 2]]), "tuple": (np.int64(1), np.True_)}
    assert json.dumps(encode(value)) == '{"array": [[1.5, null], [null, 2.0]], "tuple": [1, true]}'


@pytest.mark.parametrize(
    ("hint", "value", "decoded"),
    [
        (float, 1, 1.0),
        (bool, True, True),
        (Any, [1], [1]),
        (float | None, None, None),
        (float | None, 1, 1.0),
        (float | str, "a", "a"),
        (tuple[float, ...] | None, [1, 2, 3], (1.0, 2.0, 3.0)),
        (tuple[float, ...], [], ()),
        (tuple[str, float], ["a", 1], ("a", 1.0)),
        (dict[str, float], {"a": 1}, {"a": 1.0}),
        (np.ndarray, [[1, None]], np.array([[1.0, np.nan]])),
    ],
)
def test_a_value_takes_the_type_of_its_annotation(hint, value, decoded):
    assert repr(decode(hint, value, "place")) == repr(decoded)


@pytest.mark.parametrize(
    ("hint", "value"),
    [
        (int, True),
        (int, 1.0),
        (float, True),
        (float, "1"),
        (float, math.nan),
        (float | None, math.inf),
        (str, None),
        (str, ["a"]),
        (str, {}),
        (tuple[str, ...], "ab"),
        (tuple[int, ...], [1, "a"]),
        (tuple[int, int], [1]),
        (tuple[int, int], [1, 2, 3]),
        (dict[str, int], []),
        (np.ndarray, 1),
        (np.ndarray, [[1], [1, 2]]),
        (np.ndarray, [{}]),
        (Point, [1, "a"]),
    ],
)
def test_a_value_of_another_type_is_refused(hint, value):
    with pytest.raises(plr.InputError, match=r"^place has a value of the wrong kind\.$"):
        decode(hint, value, "place")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([], "is not a line or point saved by paretolr"),
        (POINT | {"format": "point"}, "is not a line or point saved by paretolr"),
        (POINT | {"format": 3}, "is not a line or point saved by paretolr"),
        (POINT | {"format": "paretolr-front"}, "holds a front, not a line or point"),
        (POINT | {"version": VERSION + 1}, "Upgrade paretolr"),
        (POINT | {"version": 0}, "damaged: its version is not valid"),
        (POINT | {"version": True}, "damaged: its version is not valid"),
        (POINT | {"version": None}, "damaged: its version is not valid"),
        (POINT | {"x": -1}, "damaged: x is negative"),
        (POINT | {"x": 10**400}, "damaged"),
        (POINT | {"format": "paretolr-line", "points": [{"x": 1}]}, r"damaged: line\.points\.name is missing"),
        (POINT | {"name": 3}, r"damaged: point\.name has a value of the wrong kind"),
    ],
)
def test_a_fault_in_a_document_is_named(document, message):
    with pytest.raises(plr.InputError, match=message):
        load(document)


@pytest.mark.parametrize("content", [b'{"format": ', b"\xff\x00\x01", b"[" * 100_000], ids=["cut", "binary", "deep"])
def test_what_is_not_json_is_refused(content):
    with pytest.raises(plr.InputError, match="truncated, or is not JSON"):
        load_record(io.BytesIO(content), KINDS)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(plr.InputError, match=r"Cannot read .*nothing': No such file or directory\.$"):
        load_record(tmp_path / "nothing", KINDS)


def test_what_is_no_file_is_not_called_truncated():
    with pytest.raises(plr.InputError, match="Expected a path"):
        load_record(3, KINDS)


@pytest.mark.parametrize(("version", "name"), [(1, "a12"), (2, "a2"), (3, "a")])
def test_a_file_goes_through_each_later_migration_in_turn(version, name, monkeypatch):
    def appending(suffix):
        return lambda kind, document: document.update(name=document["name"] + suffix)

    monkeypatch.setattr(_records, "VERSION", 3)
    monkeypatch.setattr(_records, "MIGRATIONS", {1: appending("1"), 2: appending("2")})
    assert load(POINT | {"version": version}).name == name


def test_an_old_file_that_lacks_a_part_is_damaged():
    with pytest.raises(plr.InputError, match="damaged: it lacks part of what a model of version 1 holds"):
        plr.Model.load(io.StringIO('{"format": "paretolr-model", "version": 1}'))
